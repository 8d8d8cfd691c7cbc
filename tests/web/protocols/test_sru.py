import re
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import sruthi
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import ldauth
from ldauth.web.protocols.sru import searching
from tests.support import BASE, ROOT, client, load, record, run, serving, tool

MANUAL = dict(re.findall(r"^\| ([\w ()/-]+) \| `([^`]*)`", (ROOT / "docs" / "koha.md").read_text(), re.M))
# The boxes of Koha's popup, sru_modmapping_auth.tt, by the keys under which it saves them.
BOXES = {
    "srchany": "Keyword (any)",
    "nameany": "Name (any)",
    "authorany": "Author (any)",
    "authorpersonal": "Author (personal)",
    "authorcorp": "Author (corporate)",
    "authormeetingcon": "Author (meeting/conference)",
    "subject": "Subject heading",
    "subjectsubdiv": "Subject sub-division",
    "title": "Title (any)",
    "uniformtitle": "Title (uniform)",
}


def ask(web, path="/sru", **arguments):
    return etree.fromstring(web.get(path, query_string=arguments).data)


def found(web, query, **arguments):
    answer = ask(web, query=query, **{"maximumRecords": 100, **arguments})
    assert fault(answer) is None, etree.tostring(answer)
    return [each.text for each in answer.iterfind(".//{*}controlfield[@tag='001']")]


def fault(answer):
    uri = answer.findtext(".//{*}diagnostic/{*}uri")
    return uri and int(uri.removeprefix("info:srw/diagnostic/1/"))


def koha(url, syntax, options=MANUAL["Additional SRU options"], **form):
    if subprocess.run([perl := tool("perl", "perl"), "-MZOOM", "-MMARC::File::XML", "-e1"]).returncode:
        pytest.skip("install libnet-z3950-zoom-perl and libmarc-xml-perl")
    address = urlsplit(url)
    server = [
        address.hostname,
        str(address.port),
        address.path[1:],
        syntax,
        options,
        ",".join(f"{key}={MANUAL[box]}" for key, box in BOXES.items()),
    ]
    command = [perl, Path(__file__).with_name("koha.pl"), *server, *(each for pair in form.items() for each in pair)]
    return dict(line.split("\t") for line in subprocess.check_output(command, text=True, timeout=60).splitlines())


@pytest.mark.parametrize(
    ("query", "keys"),
    [
        ("Flaubert", "flaubert bovary"),
        ("flaub", ""),
        ("bath.personalName = flaub*", "flaubert"),
        ('BATH.PERSONALNAME ALL "gustave FLAUBERT"', "flaubert"),
        ('bath.name any "hugo sand"', "hugo sand"),
        ('bath.name all "hugo sand"', ""),
        ('bath.subject == "literature"', "literature"),
        ('bath.subject cql.exact "french lit*"', "french-literature"),
        ('bath.subject == "lit*"', "literature"),
        ("bath.corporateName = paris", "sorbonne"),
        ("bath.conferenceName = paris", "paris-principles"),
        ("bath.geographicName = paris", "paris"),
        ("bath.uniformTitle = dracula", "dracula"),
        ('dc.title = "madame bov*"', "bovary"),
        ("personalName = Толстой", "tolstoy"),
        ("rec.id = dumas-pere", "dumas-pere"),
        ('rec.id any "cats nobody hugo"', "cats hugo"),
        (f'dc.identifier = "{BASE}id/cats"', "cats"),
        ('dc.identifier == "0000 0001 2281 0491"', "doyle"),
        ('"0000 0001 2281 0491"', "doyle"),
        ('rec.id = "0000 0001 2281 0491"', ""),
        ("bath.name = dumas not 1824", "dumas-pere"),
        ("rec.id = hugo or rec.id = sand and george", "sand"),
        ("rec.id = hugo OR (rec.id = sand AND george)", "hugo sand"),
        ("dc.title = war and and", "war-and-peace"),
        (r'"\"cats\?\""', "cats"),
        ('> b = "http://zing.z3950.org/cql/bath/2.0/" b.subject = cats', "cats"),
        ('> c = "info:srw/cql-context-set/1/cql-v1.1" c.serverChoice = cats', "cats"),
        ('> "info:srw/cql-context-set/1/cql-v1.1" anywhere = cats', "cats"),
        ("cql.anywhere = Flaubert", "flaubert bovary"),
        ("dc.creator = Flaubert", "flaubert"),
        ("dc.subject = cats", "cats"),
        ("dc.subject = Flaubert", ""),
        ('dc.title adj "madame bovary"', "bovary"),
        ('dc.title adj "madame bov*"', "bovary"),
        ('dc.title adj "madame bov"', ""),
        ('dc.title adj "bovary madame"', ""),
        ('dc.title adj "war peace"', ""),
        ("cql.allRecords = 1 and cats", "cats"),
        ("cats not cql.allRecords = 1", ""),
        ("cql.allRecords = 1 not (cql.allRecords = 1 not cats)", "cats"),
    ],
)
def test_queries(demo, query, keys):
    assert sorted(found(demo, query)) == sorted(keys.split())


@pytest.mark.parametrize(
    ("arguments", "number"),
    [
        ({"operation": "update"}, 4),
        ({"version": "3.0"}, 5),
        ({"startRecord": "0"}, 6),
        ({"maximumRecords": "ten"}, 6),
        ({"query": "", "operation": "searchRetrieve"}, 7),
        ({"colour": "red"}, 8),
        *(({"query": each}, 10) for each in ("(cats", "cats)", '"cats', "cats and", "two words", "a = b = c", "=")),
        ({"query": "a" * 5000}, 12),
        ({"query": "(" * 1000 + "a" + ")" * 1000}, 13),
        ({"query": "norzig.name = a"}, 15),
        ({"query": "bath.isbn = \x01"}, 16),
        ({"query": "dc.title < a"}, 19),
        ({"query": "dc.title within a"}, 19),
        ({"query": "dc.title =/stem a"}, 20),
        ({"query": "a" * 600}, 23),
        ({"query": 'dc.title = ""'}, 27),
        ({"query": "c?ts"}, 28),
        ({"query": "rec.id = ca*"}, 28),
        ({"query": "*"}, 29),
        ({"query": "^cats"}, 31),
        ({"query": " or ".join("a" * 60)}, 38),
        ({"query": "a prox b"}, 39),
        ({"query": "a and/rel.combine=sum b"}, 46),
        ({"query": "*ats"}, 49),
        ({"query": "victor*hugo"}, 49),
        ({"query": "victor?hugo"}, 28),
        ({"query": 'dc.title adj "mad* bovary"'}, 49),
        ({"query": 'dc.title="madame" bovary'}, 10),
        ({"startRecord": "2"}, 61),
        ({"recordSchema": "mods"}, 66),
        ({"recordPacking": "json"}, 71),
        ({"query": "cats sortBy dc.title"}, 80),
        ({"stylesheet": "a.xsl"}, 110),
        ({"query": "", "scanClause": "a", "responsePosition": "22"}, 120),
        ({"query": "", "scanClause": "a", "maximumTerms": "101"}, 121),
        ({"query": "", "scanClause": "rec.id = a"}, 16),
        ({"path": "/sru/none"}, 235),
    ],
)
def test_diagnostics(demo, arguments, number):
    assert fault(ask(demo, **{"query": "cats", **arguments})) == number


def test_any_query_gets_records_or_a_diagnostic(demo):
    pieces = [
        "(",
        ")",
        '"',
        "\\",
        "*",
        "=",
        "==",
        ">",
        "/",
        " ",
        " and ",
        " not ",
        " any ",
        "rec.id",
        "a",
        "鲁",
        "1",
        "\0",
    ]

    @given(st.lists(st.sampled_from(pieces), min_size=1, max_size=9).map("".join))
    def check(query):
        assert ask(demo, operation="searchRetrieve", query=query).findtext("{*}numberOfRecords").isdigit()

    check()


def test_each_version_has_its_own_words(demo):
    old = etree.fromstring(demo.post("/sru", data={"version": "1.1", "query": "cats", "recordPacking": "string"}).data)
    assert (old.tag, old.findtext("{*}version")) == ("{http://www.loc.gov/zing/srw/}searchRetrieveResponse", "1.1")
    assert etree.fromstring(old.findtext(".//{*}recordData")).tag == "{http://www.loc.gov/MARC21/slim}record"
    new = ask(demo, query="cats", recordPacking="packed", recordSchema="info:srw/schema/1/dc-v1.1")
    assert new.tag == "{http://docs.oasis-open.org/ns/search-ws/sruResponse}searchRetrieveResponse"
    assert (new.findtext(".//{*}recordXMLEscaping"), new.findtext(".//{*}dc/{*}title")) == ("xml", "Cats")
    assert ask(demo, scanClause="a").tag == "{http://docs.oasis-open.org/ns/search-ws/scan}scanResponse"


@pytest.mark.parametrize(
    ("position", "terms"), [(0, "Dd Ee"), (1, "Cc Dd"), (2, "Bb Cc"), (3, "Aa Bb")], ids=lambda each: str(each)[:1]
)
def test_scan_puts_the_term_where_it_is_asked_for(tmp_path, position, terms):
    names = ["Aa", "Bb", "Bb", "Bb", "Cc", "Cc", "Dd", "Ee"]
    load(tmp_path, *(record(at, f"250 ## $a{name}") for at, name in enumerate(names)), record(9, "200 #0 $aCd"))
    answer = ask(client(tmp_path), scanClause="bath.subject = cc", responsePosition=position, maximumTerms=2)
    assert [[part.text for part in term] for term in answer.iter("{*}term")] == [
        [name, str(names.count(name))] for name in terms.split()
    ]


def test_pages_are_limited_and_the_whole_heading_comes_first(tmp_path, monkeypatch):
    load(tmp_path, *(record(at, f"250 ## $aOld maps {at}") for at in range(120)), record("x", "250 ## $aMaps"))
    load(tmp_path, record(119, "250 ## $aMaps, Old"))
    web = client(tmp_path)
    first = ask(web, query="maps", maximumRecords=999)
    assert (first.findtext("{*}numberOfRecords"), first.findtext("{*}nextRecordPosition")) == ("121", "101")
    assert found(web, "maps") + found(web, "maps", startRecord=101) == ["x", "119", *map(str, range(119))]
    monkeypatch.setattr(searching, "MOST_MATCHES", 200)
    assert fault(ask(web, query="maps and old")) == 60


def test_merges_withdrawals_schemes_and_privacy(tmp_path):
    load(tmp_path, *(record(at, f"250 ## $aTerm {name}") for at, name in enumerate(["kept", "merged", "erased"])))
    load(
        tmp_path, record(0, "250 ## $aTerm kept", "035 ## $z1", "035 ## $z7", "830 ## $aSecret"), record(1, label="dx")
    )
    load(tmp_path, record(5, "215 ## $aTerm elsewhere"), scheme="places")
    run("withdraw", 2, "--data", tmp_path)
    web = client(tmp_path)
    assert [found(web, f"rec.id = {number}") for number in (1, 7, 2, 5, "places:5")] == [["0"], ["0"], [], ["5"], ["5"]]
    assert [found(web, "term", path=f"/sru{name}") for name in ("", "/-", "/places")] == [["0", "5"], ["0"], ["5"]]
    assert b"Secret" not in web.get("/sru?query=term").data


@pytest.mark.parametrize(
    ("stored", "sent"),
    [
        ("100 ## $a20121025afrey50######ba0", "20121025afrey50      ba0"),
        ("100 ## $a20121025##############frey50#######", "20121025|frey50      |||"),
        ("100 ## $a201210253afrey50######ba0", "20121025afrey50      ba|"),
        ("152 ## $aAFNOR", "|||||||||||||50      |||"),
    ],
)
def test_field_100_has_the_character_set_where_koha_looks(tmp_path, stored, sent):
    load(tmp_path, record(1, stored, "250 ## $aChats", language=""))
    assert ask(client(tmp_path), query="chats").findtext(".//*[@tag='100']/*") == sent


def test_all_records_are_counted_and_paged(tmp_path):
    load(tmp_path, *(record(at, f"250 ## $aTerm {name}") for at, name in enumerate("abcde")), record(1, label="dx"))
    load(tmp_path, record(9, "215 ## $aElsewhere"), scheme="places")
    web = client(tmp_path)
    assert ask(web, "/sru/", query="cql.allRecords = 1").findtext("{*}numberOfRecords") == "5"
    assert found(web, "cql.allRecords = 1", startRecord=2, maximumRecords=2) == ["2", "3"]
    assert found(web, "cql.allRecords = 1 not c", path="/sru/-/") == ["0", "3", "4"]
    assert found(web, "d or (cql.allRecords = 1 not term)") == ["3", "9"]


@pytest.fixture(scope="module")
def headings(tmp_path_factory):
    load(
        data := tmp_path_factory.mktemp("sru"),
        record("doubt", "200 #1 $aSmith$bJohn$f1793?-1855"),
        record("other", "200 #1 $aSmith$bJohn$f1801-1855"),
        record("unknown", "200 #1 $aMartin$bPierre$f17??-18??"),
        record("rabelais", "200 #1 $aRabelais$bFrançois$f1494?-1553"),
        record("pantagruel", "240 ## $aRabelais, François (1494?-1553)$tPantagruel"),
        record("opera", "240 ## $aTerrasse, Claude$tPantagruel", "540 ## $3pantagruel$aRabelais$tPantagruel"),
        record("pasolini", "200 #1 $aPasolini$bPier Paolo"),
        record("ricotta", "230 ## $aLa Ricotta (film)", "500 #1 $3pasolini$aPasolini$bPier Paolo"),
        record("ricotta2", "230 ## $aRicotta (revue)"),
        record("law", "210 02 $aUnesco"),
        record("charter", "240 ## $aUnesco$tActe constitutif"),
        record("criticism", "200 #1 $aPasolini$bPier Paolo$xCritique"),
        record("mash", "230 ## $aM*A*S*H (série)"),
        record("initials", "230 ## $aH. S. A. M."),
        record("japan", "215 ## $aJapon ** 20e siècle"),
        record("quoted", '230 ## $aColecção "O Campo da palavra"'),
        record("who", "230 ## $aQui a tué Roger Ackroyd ?"),
        record("FRBNF123", "250 ## $aChats"),
    )
    return client(data)


@pytest.mark.parametrize(
    ("query", "keys"),
    [
        ('bath.personalName="Smith, John, 1793?-1855"', "doubt"),
        ('cql.anywhere="1793?-1855"', "doubt"),
        ('bath.name="Martin, Pierre (17??-18??)"', "unknown"),
        ('dc.title="Qui a tué Roger Ackroyd?"', "who"),
        ('dc.title="M*A*S*H"', "mash"),
        ('bath.subject="Japon ** 20e siècle"', "japan"),
        ('bath.uniformTitle="Colecção "O Campo da palavra""', "quoted"),
        ('bath.personalName="Rabelais, François, 1494?-1553" and dc.title="Pantagruel"', "pantagruel"),
        ('bath.name="Terrasse" and bath.uniformTitle="Pantagruel"', "opera"),
        ('bath.corporateName="Unesco" and dc.title="Acte constitutif"', "charter"),
        ('bath.personalName="Pasolini" and dc.title="Ricotta"', "ricotta"),
        ('bath.personalName="Smith" and dc.title="Pantagruel"', ""),
        ('bath.corporateName="Pasolini" and dc.title="Ricotta"', ""),
        ('bath.personalName="Rabelais"', "rabelais"),
        ('bath.personalName="Pasolini" and cql.anywhere="Critique"', "criticism"),
        ('cql.anywhere="FRBNF123"', "FRBNF123"),
    ],
)
def test_queries_as_koha_sends_them(headings, query, keys):
    """It escapes nothing that the cataloguer types."""
    assert found(headings, query, version="1.2", operation="searchRetrieve") == keys.split()


@pytest.mark.parametrize("method", ["get", "post", "soap"])
@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
def test_zoomsh(site, method, version):
    commands = [f"set sru {method}", f"set sru_version {version}", f"connect {site}sru"]
    commands += ["search cql:bath.personalName = dumas", "show 1 1", "set number 2", "scan cql:bath.subject = cats"]
    commands += ["search cql:bath.isbn = 1", "quit"]
    done = subprocess.run([tool("zoomsh", "yaz"), *commands], capture_output=True, text=True, timeout=60)
    for expected in ("2 hits", '<subfield code="a">Dumas</subfield>', "Cats 1", "Chemistry 1", "diagnostic/1:16"):
        assert expected in done.stdout


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
def test_sruthi(site):
    about = sruthi.explain(f"{site}sru")
    assert (about.server["database"], about.config["maximumRecords"]) == ("lod/names/sru", 100)
    assert (about.index["bath"]["personalName"], "marcxml" in about.schema) == ("Personal name", True)
    records = sruthi.searchretrieve(f"{site}sru", query="bath.personalName = curie", maximum_records=2)
    assert (records.count, len({str(each) for each in records})) == (3, 3)
    with pytest.raises(sruthi.errors.SruError, match="Unsupported index"):
        sruthi.searchretrieve(f"{site}sru", query="bath.isbn = 1")


@pytest.mark.parametrize("options", [MANUAL["Additional SRU options"], ""])
def test_koha_with_the_manuals_values(site, options):
    assert koha(f"{site}sru", "UNIMARC", options, authorpersonal="Brontë", srchany="emily") == {
        "emily-bronte": "Brontë"
    }
    assert koha(f"{site}sru", "UNIMARC", options, controlnumber="cats", subjectsubdiv="cat*") == {"cats": "Cats"}


def test_koha_parses_real_and_odd_records(corpus, tmp_path):
    odd = (
        '<record><leader>00000nx   2200000   450 </leader><controlfield tag="001">odd</controlfield>'
        '<controlfield tag="099">x</controlfield><controlfield tag="300">A note</controlfield>'
        '<datafield tag="250"><subfield code="a">A &lt;b></subfield></datafield><datafield tag="450"/></record>'
    )
    load(tmp_path, odd, scheme="odd")
    ldauth.load(corpus / "unimarc-auth" / "idref-sample.xml", tmp_path)
    ldauth.load(corpus / "unimarc-auth" / "koha-zebraexport.mrc", tmp_path, scheme="koha")
    ldauth.load(corpus / "marc21-auth" / "gnd-dump.mrc.gz", tmp_path, scheme="gnd")
    with serving(tmp_path, "--workers", "1") as server:
        assert koha(f"{server.url}sru/odd", "UNIMARC", srchany="a") == {"odd": "A <b>"}
        for name, syntax in (("-", "UNIMARC"), ("koha", "UNIMARC"), ("gnd", "MARC21")):
            total = ask(client(tmp_path), f"/sru/{name}", query="de*").findtext("{*}numberOfRecords")
            assert len(koha(f"{server.url}sru/{name}", syntax, srchany="de*")) == int(total) > 0
