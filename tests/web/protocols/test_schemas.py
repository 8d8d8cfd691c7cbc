"""Every kind of OAI-PMH and SRU answer, against the schemas that their makers publish."""

import io
from pathlib import Path
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import ldauth
from ldauth.marc import Field, Record, detect_format
from ldauth.marc.general_data import with_standard_100
from ldauth.web.protocols import oai, xml_records
from tests.support import AWKWARD, BASE, client, load, record, run

SRW, OASIS = "http://www.loc.gov/zing/srw/", "http://docs.oasis-open.org/ns/search-ws/"
FILES = {
    "http://www.openarchives.org/OAI/2.0/": "OAI-PMH.xsd",
    "http://www.openarchives.org/OAI/2.0/oai_dc/": "oai_dc.xsd",
    "http://www.loc.gov/MARC21/slim": "MARC21slim.xsd",
    "info:lc/xmlns/marcxchange-v2": "marcxchange-2-0.xsd",
    "http://explain.z3950.org/dtd/2.0/": "zeerex-2.0.xsd",
}
SRU = {
    "1.1": (SRW, "sru1/srw-types.xsd"),
    "1.2": (SRW, "sru1/srw-types1.2.xsd"),  # It describes only searchRetrieve.
    "2.0": (f"{OASIS}sruResponse", "sru2/sruResponse.xsd"),
}


class Beside(etree.Resolver):
    """The schemas import each other by web addresses. Nothing is fetched."""

    def __init__(self, folder):
        self.folder = folder

    def resolve(self, url, _, context):
        if url.startswith("http"):
            name = {"diagnostic.xsd": "sru1/diagnostics.xsd"}.get(Path(url).name, Path(url).name)
            return self.resolve_filename(str(self.folder / name), context)
        return None


@pytest.fixture(scope="module")
def check(corpus):
    """Validates an answer, and the records inside it."""
    folder, parser = corpus.parent / "reference" / "schemas", etree.XMLParser(no_network=True)
    parser.resolvers.add(Beside(folder))
    schemas = {}
    for version, (namespace, name) in SRU.items():
        imports = "".join(
            f'<import namespace="{each}" schemaLocation="{(folder / file).as_uri()}"/>'
            for each, file in (FILES | {namespace: name}).items()
        )
        whole = f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>'
        schemas[version] = etree.XMLSchema(etree.fromstring(whole, parser))

    def validate(text, version="2.0"):
        schemas[version].assertValid(root := etree.fromstring(text))
        return root

    return validate


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    data = tmp_path_factory.mktemp("odd")
    load(data, *(record(key, f"250 ## $aTerm {at}") for at, key in enumerate(AWKWARD)), base_uri="http://localhost/")
    fields = (
        '<datafield tag="250" ind1="|" ind2="é"><subfield code="a">Term</subfield><subfield code="ж">Kept</subfield>'
        '</datafield><controlfield tag="001">odd</controlfield><controlfield tag="300">A note</controlfield>'
        '<datafield tag="009"><subfield code="a">1</subfield></datafield><datafield tag="450"/>'
    )
    ldauth.load(io.BytesIO(f"<record><leader>     c#| |22     3  45  </leader>{fields}</record>".encode()), data)
    ldauth.load(io.BytesIO(record("a+b", label="dx").encode()), data)
    run("withdraw", "a:b", "--data", data)
    return client(data)


def pages(web, check, **arguments):
    while True:
        yield (page := check(web.get("/oai", query_string=arguments).data))
        if not (token := page.findtext(".//{*}resumptionToken")):
            return
        arguments = {"verb": arguments["verb"], "resumptionToken": token}


def test_the_check_refuses_a_record_as_it_is_downloaded(check, odd):
    with pytest.raises(etree.DocumentInvalid, match="leader"):
        check(odd.get("/doc/odd.marcxml").data)


@pytest.mark.parametrize("prefix", oai.FORMATS)
def test_every_page_of_real_and_odd_records(check, corpus_data, odd, prefix):
    for web, least in ((client(corpus_data), 3000), (odd, len(AWKWARD))):
        listed = list(pages(web, check, verb="ListRecords", metadataPrefix=prefix))
        assert sum(len(page.findall(".//{*}header")) for page in listed) > least


def test_an_odd_record_keeps_its_words(check, odd):
    answer = check(odd.get("/oai?verb=GetRecord&metadataPrefix=marcxml&identifier=http://localhost/id/odd").data)
    assert answer.findtext(".//{*}leader") == "00000cx   22000003  4500"
    assert [(each.get("code"), each.text) for each in answer.iter("{*}subfield")] == [("a", "Term"), ("?", "Kept")]


@pytest.mark.parametrize("write", [xml_records.marcxml, lambda each: xml_records.marcxchange(with_standard_100(each))])
def test_real_records_mean_the_same_once_they_are_valid(corpus, write):
    files = [*(corpus / "unimarc-auth").glob("*.mrc"), corpus / "unimarc-auth" / "idref-sample.xml"]
    files += [corpus / "world" / "comarc-manual-examples.txt", corpus / "world" / "folio-authorities.mrc"]
    for path in files:
        before = [each for each in ldauth.read_records(path) if each.control("001")][:100]
        text = "".join(map(write, before))
        after = list(ldauth.read_records(io.BytesIO(f"<collection>{text}</collection>".encode()))) if before else []
        assert list(map(detect_format, after)) == list(map(detect_format, before)), path
        assert set(ldauth.to_graph(after, BASE)) == set(ldauth.to_graph(before, BASE)), path


def test_any_record_is_made_valid(check):
    def text(size):
        return st.text("0 19az|#Z@{é٣ж<", min_size=size, max_size=size)

    subfields = st.lists(st.tuples(text(1), text(2)), max_size=2)
    tags = st.sampled_from(["000", "001", "009", "00a", "010", "0A1", "200", "aB1", "FMT"])
    fields = st.builds(Field.build, tags, text(2), subfields)

    @given(st.builds(Record, text(24), st.lists(fields, max_size=4)))
    def is_valid(marc):
        check(xml_records.marcxml(marc))
        check(xml_records.marcxchange(marc))

    is_valid()


@pytest.mark.parametrize(
    "query",
    [
        "verb=Identify",
        "verb=ListSets",
        "verb=ListMetadataFormats",
        "verb=ListIdentifiers&metadataPrefix=marcxml&set=kind:topic&from=2001-01-01",
        "verb=GetRecord&metadataPrefix=marcxchange&identifier=http://localhost/id/a%252Bb",
        "verb=Other",
        "verb=ListSets&resumptionToken=%00<",
        "verb=ListRecords&metadataPrefix=mods",
        "verb=ListRecords&metadataPrefix=mods&from=2001-02-30",
        "verb=ListRecords&metadataPrefix=a b",
        "verb=ListRecords&metadataPrefix=marcxml&set=none",
    ],
)
def test_other_oai_answers(check, odd, query):
    check(odd.get(f"/oai?{query}").data)


def test_only_a_legal_identifier_is_echoed(check, odd):
    def echoed(identifier, prefix="marcxml"):
        query = urlencode({"verb": "GetRecord", "metadataPrefix": prefix, "identifier": identifier})
        return check(odd.get(f"/oai?{query}").data).find("{*}request").get("identifier")

    assert [echoed(each) for each in ("oai:x:1", "%zz", "a#b#c", "http://[")] == ["oai:x:1", None, None, None]
    assert echoed("%zz", "mods") is None
    pieces = st.sampled_from(["http://", "oai:", "a", "%", "%41", "#", "[", ":", "/", "@", " ", "1", "é"])
    settings(max_examples=300)(given(st.lists(pieces, min_size=1).map("".join))(lambda each: echoed(each) and None))()


@pytest.mark.parametrize("version", SRU)
def test_sru_searches(check, corpus_data, odd, version):
    for web, query in ((client(corpus_data), "de*"), (client(corpus_data), "cql.allRecords=1"), (odd, "term")):
        for more in ("marcxml", "marcxchange", "dc", "marcxml&recordPacking=string"):
            text = web.get(f"/sru?version={version}&query={query}&maximumRecords=100&recordSchema={more}").data
            assert len(check(text, version).findall("{*}records/*")) > 10
    for query in ("nothing", "(", "term&startRecord=99", "term&maximumRecords=0", "term&sortKeys=a"):
        check(odd.get(f"/sru?version={version}&query={query}").data, version)


@pytest.mark.parametrize("version", SRU)
@pytest.mark.parametrize(
    "request_",
    [
        "?operation=explain",
        "?operation=explain&recordPacking=string",
        "?operation=explain&recordPacking=json",
        "?operation=update",
        "/none?operation=explain",
        "?scanClause=term",
        "?scanClause=zzz",
        "?scanClause=rec.id=1",
    ],
)
def test_sru_explain_and_scan(check, odd, version, request_):
    check(odd.get(f"/sru{request_}&version={version}").data, version.replace("1.2", "1.1"))
