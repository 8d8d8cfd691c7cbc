import subprocess

import pytest
from rdflib import SKOS, Graph, URIRef

from tests.support import AWKWARD, client, get, load, record, serving, tool

RDF_XML, HTML, XHTML = "application/rdf+xml", "text/html", "application/xhtml+xml"


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        (None, "text/turtle"),
        ("*/*", "text/turtle"),
        (RDF_XML, RDF_XML),
        (f"{XHTML},{HTML}", XHTML),
        (f"{RDF_XML};q=0.5,{HTML};q=.3", RDF_XML),
        (f"{RDF_XML};q=0.3,{HTML};q=.5", HTML),
        (f"{HTML};q=.5,{RDF_XML};q=0.5", RDF_XML),
        (f"{HTML},{RDF_XML}", HTML),
        (f"{RDF_XML},{HTML}", RDF_XML),
        (f"{XHTML};q=0.5", XHTML),
        (f"{HTML};q=0.5", HTML),
        ("text/turtle;q=0,*/*", RDF_XML),
        ("application/json", "application/ld+json"),
        ("application/marc", "application/marc"),
    ],
)
def test_the_accept_cases_of_vapour(site, accept, expected):
    response = get(f"{site}id/flaubert", accept)
    assert [(each.status_code, each.headers["Vary"]) for each in response.history] == [(303, "Accept")]
    assert (response.status_code, response.headers["Content-Type"].partition(";")[0]) == (200, expected)


def test_real_clients_follow_a_uri(site):
    uri = f"{site}id/flaubert"
    assert (URIRef(uri), SKOS.related, URIRef(f"{site}id/sand")) in Graph().parse(uri)
    assert b"Flaubert, Gustave" in subprocess.check_output([tool("curl", "curl"), "-sL", uri])
    for described in ("", "scheme", "vocab", "sparql", "vocab/classification/local"):
        assert (URIRef(site + described), None, None) in Graph().parse(site + described)


def test_every_awkward_number_resolves_under_a_path(tmp_path):
    base = "http://example.org/a%20b/"
    load(
        tmp_path,
        *(record(number, f"250 ## $aTerm {position}") for position, number in enumerate(AWKWARD)),
        base_uri=base,
    )
    with serving(tmp_path) as server:
        for position in range(len(AWKWARD)):
            uri = get(f"{server.url}a%20b/label/Term {position}", allow_redirects=False).headers["X-URI"]
            response = get(uri.replace("http://example.org/", server.url), headers={"Host": "elsewhere.example"})
            assert Graph().parse(data=response.text).value(URIRef(uri), SKOS.prefLabel).value == f"Term {position}"


def test_caching_errors_and_cors(demo):
    first = demo.get("/doc/cats.ttl")
    for header, value in (
        ("If-None-Match", first.headers["ETag"]),
        ("If-Modified-Since", first.headers["Last-Modified"]),
    ):
        assert demo.get("/doc/cats.ttl", headers={header: value}).status_code == 304
    assert (demo.head("/doc/cats.ttl").data, first.headers["Access-Control-Allow-Origin"]) == (b"", "*")
    assert demo.get("/id/cats.nt").location == "/doc/cats.nt"
    assert demo.get("/id/cats", headers={"Accept": "image/png"}).status_code == 406
    assert (demo.get("/id/dogs").mimetype, demo.get("/id/dogs", headers={"Accept": HTML}).mimetype) == (
        "application/problem+json",
        HTML,
    )
    assert demo.put("/id/cats").status_code == 405


def test_json_ld_is_plain_json(demo):
    found = demo.get("/doc/flaubert.jsonld").json
    assert (found["prefLabel"], found["focus"]["name"]) == ({"en": "Flaubert, Gustave (1821-1880)"}, "Gustave Flaubert")
    assert found["exactMatch"][0]["label"] == {"ru": ["Флобер, Гюстав"]}


def test_private_fields_appear_nowhere(tmp_path):
    private = [f"{tag} ## $aSecret" for tag in ("303", "820", "825", "830", "499", "999")] + [
        "856 4# $uhttp://x.org/$kSecret$lSecret$xSecret",
        "120 ## $aba",
    ]
    load(tmp_path, record("A", "200 #1 $aName", *private))
    load(tmp_path, record("A", "200 #1 $aName again"))
    load(tmp_path, record("A", "200 #1 $aName", *private))
    web = client(tmp_path)
    for extension in ("html", "ttl", "rdf", "nt", "jsonld", "marcxml", "mrc"):
        body = web.get(f"/doc/A.{extension}").data
        assert (b"http://x.org/" in body, b"Secret" in body, b"Male" in body, b'"120"' in body) == (
            True,
            False,
            False,
            False,
        )
    assert web.get("/search?q=secret").json["total"] == 0


def test_a_page_names_an_agency_once_however_it_is_capitalised(tmp_path):
    load(tmp_path, record(1, "250 ## $aCats", "801 #0 $bBnF", "801 #3 $bAbes", "801 #2 $bBNF"))
    assert "<dd>BnF, Abes</dd>" in client(tmp_path).get("/doc/1.html").text
