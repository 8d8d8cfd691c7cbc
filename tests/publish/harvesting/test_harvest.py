import gzip
import json
import time
from unittest.mock import Mock
from urllib.parse import parse_qsl, urlsplit

import pytest

import ldauth
from ldauth.catalog import WITHDRAWN, Catalog, writer_lock
from ldauth.errors import LdauthError
from ldauth.publish import maintenance
from ldauth.publish.harvesting import client as asking
from ldauth.publish.harvesting import fetching
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.publish.harvesting.sources import harvest, live, marc, outcome, reply, served
from tests.support import AWKWARD, BASE, DEMO, assert_agreement, client, exported, load, record, run, serving

FORMATS = "".join(
    f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><metadataNamespace>{namespace}</metadataNamespace>"
    "</metadataFormat>"
    for prefix, namespace in (
        ("oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc/"),
        ("oai_marc", "http://www.openarchives.org/OAI/1.1/oai_marc"),
        ("MARC21plus-xml", "http://www.loc.gov/MARC21/slim"),
        ("MARC21-xml", "http://www.loc.gov/MARC21/slim"),
    )
)


class Repository:
    """Pages of two records. `faults` has, by the number of a ListRecords request, what to do instead of answering."""

    def __init__(self):
        self.items = {f"oai:x:{n}": (f"2020-01-0{n}", marc(n, f"Topic {n}")) for n in range(1, 7)}
        self.today, self.deletions, self.formats, self.tokens = "2020-02-01", "persistent", FORMATS, "a"
        self.faults, self.asked, self.sent = {}, [], []

    def document(self, content):
        return (
            '<?xml version="1.0"?><!-- <header> --><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
            f"<responseDate>{self.today}T12:00:00Z</responseDate>{content}</OAI-PMH>"
        ).encode(errors="surrogateescape")

    def content(self, verb, given):
        if verb == "Identify":
            return f"<deletedRecord>{self.deletions}</deletedRecord><granularity>YYYY-MM-DD</granularity>"
        if verb == "ListMetadataFormats":
            return self.formats
        tokens, since, start = given.get("resumptionToken", f"{self.tokens}&{given.get('from', '')}&0").split("&")
        found = [(name, *item) for name, item in self.items.items() if item[0] >= since]
        if tokens != self.tokens or len(since) > 10 or not found:
            raise LookupError(
                "badResumptionToken" if tokens != self.tokens else "badArgument" if found else "noRecordsMatch"
            )
        text, end = "", int(start) + 2
        for name, date, metadata in found[int(start) : end]:
            status = "" if metadata else ' status="deleted"'
            header = f"<header{status}>\n<identifier>{name}</identifier><datestamp>{date}</datestamp></header>"
            body = f"<metadata>\n{metadata}</metadata>" if metadata else ""
            text += f"<record>{header}{body}</record>" if verb == "ListRecords" else header
            self.sent += [name] * (verb == "ListRecords")
        return text + f"<resumptionToken>\n {tokens}&amp;{since}&amp;{end}\n</resumptionToken>" * (end < len(found))

    def answer(self, handler):
        given = dict(parse_qsl(urlsplit(handler.path).query))
        if (verb := given["verb"]) == "ListRecords":
            self.asked.append(given)
            if (fault := self.faults.get(len(self.asked))) and fault(handler) is not False:
                return
        try:
            body = self.document(f"<{verb}>{self.content(verb, given)}</{verb}>")
        except LookupError as error:
            body = self.document(f'<error code="{error.args[0]}"/>')
        reply(200, gzip.compress(body), {"Content-Encoding": "gzip"})(handler)


@pytest.fixture
def source():
    with served(Repository()) as made:
        yield made


def cut_off(data, source, message="it answered 404"):
    """At the third page."""
    source.faults[3] = reply(404)
    with pytest.raises(LdauthError, match=f"{message}.* The 4 records that came are kept"):
        harvest(data, source)


ALL = {str(n): f"Topic {n}" for n in range(1, 7)}


def public_records(data):
    with Catalog(data) as catalog:
        ids = [each for (each,) in catalog.db.execute(f"SELECT id FROM record WHERE state != {WITHDRAWN}")]
        records = {each: catalog.public_record(each) for each in catalog.get(ids)}
    # MARCXML has its own end for the record label, and puts control fields first.
    return {
        each.key: (each.state, marc.leader[:20], sorted(marc.fields, key=lambda field: not field.is_control))
        for each, marc in records.items()
    }


def test_one_ldauth_follows_another(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    ldauth.load(DEMO, first, base_uri=BASE)
    awkward = [
        record(number, f"250 ## $aTerm <{at}> & co", "005 20990101000000.0") for at, number in enumerate(AWKWARD)
    ]
    load(first, record("cats", "215 ## $aCats Island"), *awkward, scheme="more")

    def follow(*arguments):
        done = run("harvest", *arguments, "--data", second, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout), done.stderr

    with serving(first, "--workers", "1") as server:
        counts, _ = follow(f"{server.url}oai?verb=Identify", "--base-uri", BASE)
        assert (counts["added"], public_records(second)) == (len(live(first)), public_records(first))
        load(
            first,
            record("physics", "250 ## $aNatural philosophy", "035 ## $zchemistry"),
            record("chemistry", label="dx"),
            record("cats", "250 ## $aCats", "835 ## $bMammals", label="dx"),
            record("dogs", "250 ## $aDogs", "550 ## $3mammals$5g$aMammals"),
        )
        load(first, *awkward[6:], record("cats", "215 ## $aCat Island"), scheme="more", replace=True, yes=True)
        load(first, record("a+b", "250 ## $aAn older form", "005 19990101000000.0"), scheme="more", force=True)
        counts, _ = follow()
        assert (counts["added"], counts["updated"], counts["deleted"]) == (1, 3, 8)
        assert (public_records(second), assert_agreement(second)) == (public_records(first), exported(first))
        assert client(second).get("/id/cats").headers["Location"] == "/id/mammals"
        maintenance.withdraw(Settings.read(first), "more:50%25", Progress())
        counts, told = follow()
        assert (counts["deleted"], live(second), "deprecated here: more:50%25" in told) == (1, live(first), True)


def test_only_changes_are_fetched_by_the_sources_clock_and_precision(tmp_path, source):
    assert (outcome(harvest(tmp_path, source, set_spec="a")), live(tmp_path)) == ({"read": 6, "added": 6}, ALL)
    assert source.asked[0] == {"verb": "ListRecords", "metadataPrefix": "MARC21-xml", "set": "a"}
    source.today = "2020-03-01"
    assert (outcome(harvest(tmp_path)), source.asked[-1]["from"], source.asked[-1]["set"]) == ({}, "2020-01-31", "a")
    source.items |= {"oai:x:1": ("2020-03-01", marc(1, "Back", "20100101000000.0")), "oai:x:2": ("2020-03-02", "")}
    assert (outcome(harvest(tmp_path)), source.asked[-1]["from"]) == (
        {"read": 2, "updated": 1, "deleted": 1},
        "2020-02-29",
    )
    assert outcome(harvest(tmp_path, since="2020-01-06T23:00:00-05:00")) == {"read": 2, "unchanged": 2}
    source.items["oai:x:2"] = ("2020-03-03", marc(2, "Restored"))
    harvest(tmp_path)
    assert (live(tmp_path), list((tmp_path / "harvest").iterdir())) == (ALL | {"1": "Back", "2": "Restored"}, [])


def test_a_first_harvest_that_finds_nothing_is_remembered(tmp_path, source):
    source.deletions = "no"
    report = harvest(tmp_path, source, since="2020-01-31")
    assert (report.read, report.failed, "does not keep its deletions" in report.messages[-1]) == (0, False, True)
    assert client(tmp_path).get("/").status_code == 200
    source.items["oai:x:7"] = ("2020-02-02", marc(7, "New"))
    harvest(tmp_path)
    assert live(tmp_path) == {"7": "New"}


def test_a_deleted_header_never_takes_a_record_that_only_shares_its_number(tmp_path, source):
    source.items = {"oai:x:1": ("2020-01-01", marc(2, "Two")), "oai:x:2": ("2020-01-01", marc(3, "Three"))}
    harvest(tmp_path, source)
    source.items = {"oai:x:1": ("2020-02-02", ""), "oai:x:3": ("2020-02-02", "")}
    assert (harvest(tmp_path).deleted, live(tmp_path)) == (1, {"3": "Three"})


def test_deletions_reach_records_that_came_in_a_file_or_have_no_001(tmp_path, source):
    (tmp_path / "ldauth.toml").write_text('key_field = "035$a"')
    load(tmp_path, record(8, "250 ## $aFrom a file"))
    source.items = {"KOHA:9": ("2020-01-01", marc(9, "Nine")), "Z": ("2020-01-01", marc("", "Keyless"))}
    harvest(tmp_path, source)
    assert set(live(tmp_path)) == {"8", "9", "key-K"}
    source.items = {"KOHA:8": ("2020-02-02", ""), "Z": ("2020-02-02", "")}
    harvest(tmp_path)
    assert set(live(tmp_path)) == {"9"}


def test_a_bad_record_costs_no_other_and_is_saved(tmp_path, source):
    bad = {1: "A\x0b & B", 2: "<b>", 3: "", 4: "\udce9t\udce9"}
    source.items |= {f"oai:x:{n}": ("2020-01-01", marc(n, name)) for n, name in bad.items()}
    source.items["oai:x:7"] = ("2020-01-01", f"<collection>{marc(7, 'One')}{marc(8, 'Another')}</collection>")
    report = harvest(tmp_path, source)
    assert (report.rejected, report.failed, live(tmp_path)) == (4, True, {"1": "A & B", "5": "Topic 5", "6": "Topic 6"})
    [saved] = (tmp_path / "rejected").iterdir()
    assert saved.read_bytes().count(b'controlfield tag="001"') == 5


def test_two_records_with_one_001_are_told(tmp_path, source):
    source.items["oai:y:1"] = ("2020-01-01", marc(1, "From another file"))
    report = harvest(tmp_path, source)
    assert (report.stale, "same 001" in report.messages[-1]) == (1, True)


def test_passing_faults_are_waited_out_with_no_lock_held(tmp_path, source, monkeypatch):
    def takes_the_lock(_):
        with writer_lock(tmp_path, 0):
            return False

    pauses = []  # Only the harvester's: other threads of this process sleep too.
    monkeypatch.setattr(asking, "time", Mock(wraps=time, sleep=pauses.append))
    source.faults = {
        1: reply(503, headers={"Retry-After": "120"}),
        2: reply(503, headers={"Retry-After": "Wed, 01 Jan 2020 00:00:00 GMT"}),
        4: reply(200, source.document("<ListRecords>")[:-5]),
        5: lambda handler: None,
        6: takes_the_lock,
    }
    harvest(tmp_path, source)
    assert (live(tmp_path), pauses[:4], len(source.asked)) == (ALL, [120, 0, 0, 0], 7)


def endless(handler):
    reply(200, b"<OAI-PMH>")(handler)
    while True:
        handler.wfile.write(b" " * 4096)


HEADER = '<record><header status="deleted"><identifier>oai:x:9</identifier></header></record>'


def page_with(token, records=""):
    content = f"<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>"
    return reply(200, Repository().document(content))


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda n: reply(500), "answered 500 .* last of 3 tries"),
        (lambda n: reply(503, headers={"Retry-After": "86400"}), "a wait of 86,400 seconds"),
        (lambda n: reply(200, b"<!DOCTYPE html><html><title>Down</title>"), r"a web page \(Down\)"),
        (lambda n: reply(302, headers={"Location": "ftp://127.0.0.1/"}), "leaves the web"),
        (lambda n: reply(422, Repository().document('<error code="badArgument">No</error>')), r"badArgument \(No\)"),
        (lambda n: reply(200, Repository().document("")), "neither that element nor an error"),
        (lambda n: endless, "does not end within 50,000 bytes"),
        (lambda n: reply(200, gzip.compress(b" " * 99_999), {"Content-Encoding": "gzip"}), "does not end"),
        (lambda n: page_with(f"t{n % 2}"), "repeats the resumption token t1"),
        (lambda n: page_with(n, HEADER), "5 pages only repeated records"),
    ],
)
def test_a_lasting_fault_is_told_and_publishes_nothing(tmp_path, source, monkeypatch, fault, message):
    monkeypatch.setattr(asking, "MOST_BYTES", 50_000)
    monkeypatch.setattr(fetching, "MOST_REPEATED_PAGES", 5)
    source.faults = {number: fault(number) for number in range(3, 20)}
    with pytest.raises(LdauthError, match=message):
        harvest(tmp_path, source)
    assert not (tmp_path / "catalog.sqlite").exists()


def test_a_harvest_that_was_cut_off_goes_on_from_its_token(tmp_path, source):
    cut_off(tmp_path, source)
    [spool] = (tmp_path / "harvest").iterdir()
    assert spool.stat().st_mode & 0o77 == 0
    source.today = "2020-03-01"
    assert (harvest(tmp_path).added, source.sent) == (6, list(source.items))
    assert source.asked[-1]["from"] == "2020-01-31"  # For what changed while it was cut off.


@pytest.mark.parametrize(("last_date", "again"), [("2020-01-06", []), ("2020-01-03", [3, 4])])
def test_an_expired_token_loses_nothing_in_a_list_of_any_order(tmp_path, source, last_date, again):
    source.items["oai:x:6"] = (last_date, source.items["oai:x:6"][1])
    cut_off(tmp_path, source)
    source.tokens, source.sent = "b", []
    assert (outcome(harvest(tmp_path)), live(tmp_path)) == ({"read": 6, "added": 6}, ALL)
    assert source.sent == [f"oai:x:{n}" for n in (*again, 5, 6)]


def test_tokens_that_never_work_end_in_an_error(tmp_path, source):
    source.items = {name: ("2020-01-01", metadata) for name, (_, metadata) in source.items.items()}
    source.faults = dict.fromkeys(range(2, 99, 2), reply(200, source.document('<error code="badResumptionToken"/>')))
    with pytest.raises(LdauthError, match="badResumptionToken"):
        harvest(tmp_path, source)


def test_a_withdrawal_reaches_the_spool_and_is_not_undone(tmp_path, source):
    load(tmp_path, record(1, "250 ## $aOne"), record(2, "250 ## $aTwo"))
    maintenance.withdraw(Settings.read(tmp_path), "1", Progress())
    cut_off(tmp_path, source)
    maintenance.withdraw(Settings.read(tmp_path), "2", Progress())
    content = b"".join(path.read_bytes() for path in (tmp_path / "harvest").iterdir())
    assert [f"Topic {n}".encode() in content for n in (1, 2, 3)] == [False, False, True]
    harvest(tmp_path)
    assert set(live(tmp_path)) == {"3", "4", "5", "6"}


def test_files_that_are_not_ours_are_left_alone(tmp_path, source):
    cut_off(tmp_path, source)
    [spool] = (tmp_path / "harvest").iterdir()
    spool.write_text("Notes")
    with pytest.raises(LdauthError, match="not a file that ldauth made"):
        harvest(tmp_path, source)
    assert spool.read_text() == "Notes"


def test_one_failing_source_does_not_stop_the_next_and_can_be_forgotten(tmp_path, source):
    with served(Repository()) as other:
        harvest(tmp_path, other, scheme="other")
        harvest(tmp_path, source)
        other.faults = dict.fromkeys(range(9), reply(403))
        source.items["oai:x:1"] = ("2020-02-02", "")
        done = run("harvest", "--data", tmp_path)
    assert (done.returncode, done.stdout) == (1, "Read 1 record: 1 deleted.\n")
    assert f"{other.url} --scheme other: it answered 403" in done.stderr
    assert run("harvest", other.url, "--scheme", "other", "--forget", "--data", tmp_path).returncode == 0
    assert (harvest(tmp_path).failed, len(live(tmp_path))) == (False, 11)


def test_the_wrong_format_or_set_is_told_and_not_remembered(tmp_path, source):
    source.items = {"oai:x:1": ("2020-01-01", "<dc><title>A book</title></dc>")}
    with pytest.raises(LdauthError, match="oai_dc is not MARCXML"):
        harvest(tmp_path, source, prefix="oai_dc")
    source.items = {"oai:x:1": ("2020-01-01", marc(1, "A book").replace("nx", "na"))}
    with pytest.raises(LdauthError, match="No authority record could be read"):
        harvest(tmp_path, source)
    source.formats = FORMATS.partition("</metadataFormat>")[0]
    with pytest.raises(LdauthError, match="lists no MARC format, only oai_dc"):
        harvest(tmp_path, source)
    with pytest.raises(LdauthError, match="no source has been harvested here yet"):
        harvest(tmp_path)


@pytest.mark.parametrize(
    "arguments",
    [
        ["file:///none"],
        ["127.0.0.1/oai"],
        ["http://127.0.0.1:x/"],
        ["--from", "May"],
        ["--until", "May"],
        ["--set", "a"],
    ],
)
def test_bad_arguments_make_nothing(tmp_path, arguments):
    assert (run("harvest", *arguments, "--data", tmp_path / "data").returncode, list(tmp_path.iterdir())) == (2, [])
