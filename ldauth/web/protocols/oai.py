"""`/oai`: OAI-PMH 2.0."""

import re
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple
from urllib.parse import urlsplit

from flask import Blueprint, Response, request

from ldauth.catalog import LIVE, WITHDRAWN, StoredRecord
from ldauth.catalog.read import datestamps
from ldauth.catalog.read.datestamps import FOR_EVER, Dated, Selection
from ldauth.catalog.read.redirects import with_former_numbers
from ldauth.marc.serialisations.oai import DATE, DEFAULT_SCHEME, WITH_DELETED
from ldauth.web.context import catalog, refresh_catalog, settings, site_url, uri_of
from ldauth.web.pages import wording
from ldauth.web.protocols import xml_records
from ldauth.web.protocols.lookups import record_at
from ldauth.web.protocols.xml_records import MARCXCHANGE, MARCXML, Schema, element, text
from ldauth.web.responses import timestamp

blueprint = Blueprint("oai", __name__)
PAGE_SIZE = 500
_OAI = Schema("http://www.openarchives.org/OAI/2.0/", "http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd")
_DC = Schema("http://www.openarchives.org/OAI/2.0/oai_dc/", "http://www.openarchives.org/OAI/2.0/oai_dc.xsd")
FORMATS = {"oai_dc": _DC, "marcxml": MARCXML, "marcxchange": MARCXCHANGE, WITH_DELETED: MARCXML}
_WORD = r"[A-Za-z0-9_.!~*'()-]+"
_SYNTAX = {"metadataPrefix": _WORD, "set": f"{_WORD}(:{_WORD})*", "from": DATE, "until": DATE}
_TOKEN = re.compile(r"(\w+)\.([\w:-]*)" + r"\.([0-9]{1,12})" * 5, re.A)
_URI_PART = r"(?:[\w.~!$&'()*+,;=:@/?-]|%[0-9A-Fa-f]{2})*"
_URI = re.compile(
    rf"[A-Za-z][A-Za-z0-9+.-]*:(?://[\w.-]+(?::[0-9]{{1,5}})?(?=/|$)|(?!//)){_URI_PART}(?:#{_URI_PART})?", re.A
)
Arguments = dict[str, str]


class _OaiError(Exception):
    def __init__(self, code: str, message: str) -> None:
        self.code, self.message = code, message


class _Position(NamedTuple):
    """All that a resumption token holds. `until` and `size` are 0 when there is none."""

    prefix: str
    set_spec: str
    until: int
    size: int
    cursor: int
    stamp: int
    record: int


def _identify(_: Arguments, now: int) -> list[str]:
    host = urlsplit(catalog().base).hostname or ""
    values = {
        "repositoryName": settings().title,
        "baseURL": f"{site_url()}oai",
        "protocolVersion": "2.0",
        "adminEmail": settings().admin_email or f"webmaster@{host if '.' in host else 'localhost.localdomain'}",
        "earliestDatestamp": timestamp(datestamps.earliest(catalog().db, now)),
        "deletedRecord": "persistent",
        "granularity": "YYYY-MM-DDThh:mm:ssZ",
    }
    return [element(*each) for each in values.items()]


def _list_formats(arguments: Arguments, _: int) -> list[str]:
    if "identifier" in arguments:
        _item(arguments)
    return [
        f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><schema>{schema.location}</schema>"
        f"<metadataNamespace>{schema.namespace}</metadataNamespace></metadataFormat>"
        for prefix, schema in FORMATS.items()
    ]


def _list_sets(arguments: Arguments, _: int) -> list[str]:
    if "resumptionToken" in arguments:
        raise _OaiError("badResumptionToken", "The sets come in one answer, with no token.")
    kinds = {kind for _, kind, _, _ in catalog().tally()}
    names = {
        "scheme": "All records, by scheme",
        **{f"scheme:{name or DEFAULT_SCHEME}": settings().of_scheme(name).title for name in catalog().policies},
        "kind": "All records, by kind of heading",
        **{f"kind:{kind}": name for kind, name in wording.KINDS.items() if kind in kinds},
    }
    return [f"<set><setSpec>{spec}</setSpec>{element('setName', name)}</set>" for spec, name in names.items()]


def _get_record(arguments: Arguments, now: int) -> list[str]:
    prefix = _prefix(arguments)
    return [_record(datestamps.dated(catalog().db, _item(arguments).id, now), prefix, "")]


def _item(arguments: Arguments) -> StoredRecord:
    if not (stored := record_at(arguments["identifier"])):
        raise _OaiError("idDoesNotExist", f"An identifier is a record's URI: {catalog().uris.pattern_of('')}.")
    return stored


def _prefix(arguments: Arguments) -> str:
    if arguments["metadataPrefix"] not in FORMATS:
        raise _OaiError("cannotDisseminateFormat", f"The formats are {', '.join(FORMATS)}.")
    return arguments["metadataPrefix"]


def _is_deleted(stored: StoredRecord, prefix: str) -> bool:
    return stored.state == WITHDRAWN if prefix == WITH_DELETED else stored.state != LIVE


def _header(each: Dated, prefix: str, asked_kind: str) -> str:
    stored = each.stored
    status = ' status="deleted"' if _is_deleted(stored, prefix) else ""
    kind = f"<setSpec>kind:{name}</setSpec>" if (name := stored.kind or asked_kind) else ""
    return (
        f"<header{status}>{element('identifier', uri_of(stored))}<datestamp>{timestamp(each.datestamp)}</datestamp>"
        f"<setSpec>scheme:{stored.scheme or DEFAULT_SCHEME}</setSpec>{kind}</header>"
    )


def _record(each: Dated, prefix: str, asked_kind: str) -> str:
    header = _header(each, prefix, asked_kind)
    if _is_deleted(each.stored, prefix):
        return f"<record>{header}</record>\n"
    if FORMATS[prefix] is _DC:
        metadata = xml_records.dublin_core(each.stored, prefix, _DC)
    else:
        write = xml_records.marcxml if FORMATS[prefix] is MARCXML else xml_records.marcxchange
        record = catalog().public_record(each.stored)
        metadata = write(with_former_numbers(catalog(), each.stored, record) if prefix == WITH_DELETED else record)
    return f"<record>{header}<metadata>{metadata}</metadata></record>\n"


def _no_records() -> _OaiError:
    return _OaiError("noRecordsMatch", "No record is in this set and between these dates.")


def _selection(set_spec: str) -> Selection:
    top, _, name = set_spec.partition(":")
    if top not in ("", "scheme", "kind") or (top == "kind" and name and name not in wording.KINDS):
        raise _no_records()
    if top == "scheme" and name:
        return Selection(scheme="" if name == DEFAULT_SCHEME else name)
    return Selection(kind=name)


def _seconds(date: str, time_of_day: str) -> int:
    try:
        return int(datetime.fromisoformat(f"{date}T{time_of_day}"[:19]).replace(tzinfo=UTC).timestamp())
    except ValueError:
        raise _OaiError("badArgument", f"There is no such date as {date}.") from None


def _start(arguments: Arguments, now: int) -> _Position:
    first, last = arguments.get("from"), arguments.get("until")
    start, end = _seconds(first, "00:00:00") if first else 0, _seconds(last, "23:59:59") if last else FOR_EVER
    if first and last and (len(first) != len(last) or start > end):
        raise _OaiError("badArgument", "from and until must be equally precise, and from must not be the later one.")
    prefix, set_spec = _prefix(arguments), arguments.get("set", "")
    if not (stamps := datestamps.stamps_between(catalog().db, start, end, now)):
        raise _no_records()
    size = 0 if first or last else datestamps.size(catalog().db, _selection(set_spec))
    return _Position(prefix, set_spec, end if last else 0, size, 0, stamps[0], 0)


def _resumed(token: str) -> _Position:
    if not (parts := _TOKEN.fullmatch(token)) or parts[1] not in FORMATS:
        raise _OaiError("badResumptionToken", "This is no token that was given here.")
    return _Position(parts[1], parts[2], *map(int, parts.groups()[2:]))


def _list(arguments: Arguments, now: int) -> list[str]:
    """A record that changes moves to the end of the list, so a token holds through any number of loads."""
    db, token = catalog().db, arguments.get("resumptionToken")
    at = _resumed(token) if token else _start(arguments, now)
    selection, last = _selection(at.set_spec), FOR_EVER
    if at.until:
        _, last = datestamps.stamps_between(db, 0, at.until, now) or (0, 0)
    if not (found := datestamps.following(db, selection, (at.stamp, at.record), last, PAGE_SIZE + 1, now)):
        raise _no_records()
    write = _record if arguments["verb"] == "ListRecords" else _header
    parts = xml_records.page_of(write(each, at.prefix, selection.kind) for each in found[:PAGE_SIZE])
    sent, following = at.cursor + len(parts), ""
    if len(parts) < len(found):
        end = found[len(parts) - 1]
        following = ".".join(map(str, at._replace(cursor=sent, stamp=end.stamp, record=end.stored.id)))
    if following or token:
        size = f' completeListSize="{max(at.size, sent + 1) if following else sent}"' if at.size else ""
        parts.append(f'<resumptionToken{size} cursor="{at.cursor}">{following}</resumptionToken>')
    return parts


class _Verb(NamedTuple):
    answer: Callable[[Arguments, int], list[str]]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    is_resumable: bool = False


_LISTING = _Verb(_list, ("metadataPrefix",), ("from", "until", "set"), is_resumable=True)
VERBS = {
    "Identify": _Verb(_identify),
    "ListMetadataFormats": _Verb(_list_formats, optional=("identifier",)),
    "ListSets": _Verb(_list_sets, is_resumable=True),
    "GetRecord": _Verb(_get_record, ("identifier", "metadataPrefix")),
    "ListIdentifiers": _LISTING,
    "ListRecords": _LISTING,
}


def _arguments() -> Arguments:
    given = request.values
    if len(given.getlist("verb")) != 1 or not (verb := VERBS.get(given["verb"])):
        raise _OaiError("badVerb", f"Give verb once, as one of {', '.join(VERBS)}.")
    is_resumed = verb.is_resumable and "resumptionToken" in given
    required, optional = (("resumptionToken",), ()) if is_resumed else (verb.required, verb.optional)
    for name, values in given.lists():
        if name not in ("verb", *required, *optional):
            raise _OaiError("badArgument", f"This request takes no argument called {name[:100]}.")
        if len(values) > 1 or not re.fullmatch(_SYNTAX.get(name, "(?s).+"), values[0]):
            raise _OaiError("badArgument", f"{name} is repeated, empty or wrongly written.")
    if missing := [name for name in required if name not in given]:
        raise _OaiError("badArgument", f"{given['verb']} needs {' and '.join(missing)}.")
    return given.to_dict()


@blueprint.route("/oai", methods=["GET", "POST"])
def oai() -> Response:
    now = int(time.time())
    refresh_catalog()  # Whatever the answer lacks must have been published after its responseDate.
    arguments: Arguments = {}
    try:
        arguments = _arguments()
        verb = arguments["verb"]
        parts = [f"<{verb}>\n", *VERBS[verb].answer(arguments, now), f"</{verb}>"]
    except _OaiError as error:
        arguments = {} if error.code == "badArgument" else arguments
        if not _URI.fullmatch(arguments.get("identifier", "")):  # The schema lets only a URI be repeated.
            arguments.pop("identifier", None)
        parts = [element("error", error.message, f' code="{error.code}"')]
    echo = element(
        "request", f"{site_url()}oai", "".join(f' {name}="{text(each)}"' for name, each in arguments.items())
    )
    head = f"<OAI-PMH{_OAI.attributes()}>\n<responseDate>{timestamp(now)}</responseDate>\n{echo}\n"
    return xml_records.xml_answer([head, *parts, "\n</OAI-PMH>"])
