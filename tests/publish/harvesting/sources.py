"""OAI-PMH sources with the habits of real agencies, on a loopback port, and what tests ask of a mirror."""

import threading
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from ldauth.catalog import LIVE, Catalog
from ldauth.publish.harvesting import job
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.support import BASE


def marc(number, name, version="20200101000000.0"):
    return (
        '<m:record xmlns:m="http://www.loc.gov/MARC21/slim"><m:leader>00000nx   2200000   450 </m:leader>'
        + f'<m:controlfield tag="001">{number}</m:controlfield>' * bool(number)
        + f'<m:controlfield tag="005">{version}</m:controlfield>'
        f'<m:datafield tag="035" ind1=" " ind2=" "><m:subfield code="a">key-{name[:1]}</m:subfield></m:datafield>'
        f'<m:datafield tag="250" ind1=" " ind2=" "><m:subfield code="a">{name}</m:subfield></m:datafield></m:record>'
    )


def reply(status, body=b"", headers=None):
    def send(handler):
        handler.send_response(status)
        for header in (headers or {}).items():
            handler.send_header(*header)
        handler.end_headers()
        handler.wfile.write(body)

    return send


@contextmanager
def served(source):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            with suppress(ConnectionError):
                source.answer(self)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        source.url = f"http://127.0.0.1:{server.server_port}/oai"
        try:
            yield source
        finally:
            server.shutdown()


def harvest(data, source=None, since="", until="", progress=None, **options):
    return job.harvest(
        Settings.read(data, base_uri=BASE),
        progress or Progress(),
        source and job.named(source.url, **options),
        since,
        until,
    )


def outcome(report):
    return {name: count for name, count in report.counts().items() if count}


def live(data):
    with Catalog(data) as catalog:
        return dict(catalog.db.execute(f"SELECT key, label FROM record WHERE state = {LIVE}"))


class Row(NamedTuple):
    """With no name, it is deleted. With no number, it is a book, which no list of authorities shows."""

    time: str
    identifier: str
    number: str = ""
    name: str = ""


class Agency:
    """It keeps to the protocol, and lists in order of date. The options are habits:

    `most` records in a period, or else 413, as at the German National Library.
    `slow` seconds between fixing a list's `until` and writing its `responseDate`, as at Libris.
    `by_offset` tokens, under which a record that changes pushes the others up.

    `faults` has, by the number of a list request, a function of the handler and the body that was due. It returns
    another body, or None if it has answered.
    """

    def __init__(self, *, days=False, most=None, slow=0, by_offset=False, tells_size=True):
        self.days, self.most, self.slow, self.by_offset, self.tells_size = days, most, slow, by_offset, tells_size
        self.clock, self.rows, self.session = datetime(2020, 1, 1), {}, "a"
        self.faults, self.asked, self.sent, self.changed = {}, [], [], set()

    @property
    def now(self):
        return f"{self.clock.isoformat()}Z"

    def wait(self, **time):
        self.clock += timedelta(**time)

    def put(self, number, name, identifier=None):
        identifier = identifier or f"oai:dnb.de/authorities/{number}"
        self.rows[identifier] = Row(self.now[:10] if self.days else self.now, identifier, str(number), name)
        self.changed.add(str(number))

    def fill(self, count, **apart):
        for number in range(1, count + 1):
            self.put(number, f"Topic {number}")
            self.wait(**apart or {"days": 1})
        self.wait(days=2)
        return self

    def live(self):
        return {row.number: row.name for row in self.rows.values() if row.name}

    def document(self, content):
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
            f"<responseDate>{self.now}</responseDate><request/>{content}</OAI-PMH>\n"
        ).encode()

    def error(self, code):
        return self.document(f'<error code="{code}"/>')

    def answer(self, handler):
        given = dict(parse_qsl(urlsplit(handler.path).query))
        if (verb := given["verb"]) == "Identify":
            body = self.document(
                "<Identify><earliestDatestamp>2020-01-01</earliestDatestamp><deletedRecord>persistent</deletedRecord>"
                f"<granularity>YYYY-MM-DD{'Thh:mm:ssZ' * (not self.days)}</granularity></Identify>"
            )
        elif verb == "ListMetadataFormats":
            body = self.document(f"<{verb}><metadataFormat><metadataPrefix>MARC21-xml</metadataPrefix></{verb}>")
        else:
            self.asked.append(given)
            body = self.page(verb, given, handler)
            if body and (fault := self.faults.get(len(self.asked))):
                body = fault(handler, body)
        if body:
            reply(200, body)(handler)

    def page(self, verb, given, handler):
        token = given.get("resumptionToken")
        until = given.get("until", self.now if self.slow and not self.days else "")
        session, start, end, *after = token.split("|") if token else (self.session, given.get("from", ""), until)
        if session != self.session:
            return self.error("badResumptionToken")
        if {len(start), len(end)} - {0, 10 if self.days else 20} or start > (end or start):
            return self.error("badArgument")
        rows = sorted(row for row in self.rows.values() if start <= row.time <= (end or row.time))
        size = sum(bool(row.number) for row in rows)
        self.wait(seconds=self.slow)
        if self.most and size > self.most and not token:
            said = f"Over the limit (&amp;gt;{self.most}): {size} records. Shorten the period."
            return reply(413, f"<html><head><title>Error</title></head><body>{said}</body></html>".encode())(handler)
        skipped = int(after[0]) if after else 0
        rest = rows[skipped:] if self.by_offset else [row for row in rows if list(row[:2]) > after[1:]]
        if not rest:
            return self.error("noRecordsMatch")
        following = "|".join([session, start, end, str(skipped + 2), *rest[1][:2]]) if rest[2:] else ""
        told = f' completeListSize="{size}"' * self.tells_size
        items = "".join(self.item(verb, row) for row in rest[:2] if row.number)
        return self.document(f"<{verb}>{items}<resumptionToken{told}>{following}</resumptionToken></{verb}>")

    def item(self, verb, row):
        status = "" if row.name else ' status="deleted"'
        header = f"<header{status}><identifier>{row.identifier}</identifier><datestamp>{row.time}</datestamp></header>"
        if verb != "ListRecords":
            return header
        self.sent.append(row.number)
        return f"<record>{header}{f'<metadata>{marc(row.number, row.name)}</metadata>' * bool(row.name)}</record>"


def refuse(status, words=""):
    return lambda handler, _: reply(status, words.encode())(handler)


def end_early(_, body):
    """The page comes, without its token."""
    start, found, rest = body.partition(b"<resumptionToken")
    return start + found + rest[: rest.index(b">") + 1] + rest[rest.index(b"</") :] if found else body
