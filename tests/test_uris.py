"""A library's own pattern of URIs."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ldauth
from ldauth.uris import ROUTES, Uris
from tests.linking.support import MARC21, marc21, table, updated
from tests.support import AWKWARD, assert_agreement, client, get, graph_of, load, record, run, serving

BASE = "https://data.example.org/lod/"
ARK, W3ID = "https://data.example.org/ark:/12345/a{key}", "https://w3id.org/places/{key}/id"
NAMES = [
    record("1", "010 ## $a0000000122762442", "200 #1 $aFlaubert$bGustave", "550 ## $32$aRomans"),
    record("2", "035 ## $zold", "250 ## $aRomans"),
    *(record(key, f"250 ## $aTerm {at}") for at, key in enumerate(AWKWARD)),
]


def settle(data, top="", places=""):
    text = f'base_uri = "{BASE}"\nuri_pattern = "{top}"\n[schemes.places]\nuri_pattern = "{places}"'
    (data / "ldauth.toml").write_text(text)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    settle(data := tmp_path_factory.mktemp("patterns"), ARK, W3ID)
    load(data, *NAMES, base_uri=BASE)
    load(data, marc21("1", "024 8# $ahttps://w3id.org/places/1/id", "151 ## $aRouen"), scheme="places", base_uri=BASE)
    load(data, marc21("1", "150 ## $aTides"), scheme="terms", base_uri=BASE)
    return data


def test_it_is_the_records_uri_everywhere(data):
    site, own, place = client(data), ARK.format(key=1), W3ID.format(key=1)
    triples = assert_agreement(data)
    assert f"<{own}> <http://www.w3.org/2004/02/skos/core#related> <{ARK.format(key=2)}> ." in triples
    assert not any(f"{BASE}id/" in line or line.count(f"<{place}>") > 1 for line in triples)
    query = {"query": 'SELECT ?s { ?s ld:matches "flaubert" }'}
    extend = {"extend": json.dumps({"ids": ["1"], "properties": [{"id": "uri"}]})}
    for path, arguments in (
        ("/search", {"q": "flaubert"}), ("/suggest", {"q": "flau"}), ("/sparql", query), ("/reconcile", extend),
        ("/doc/1.html", {}), ("/doc/1.jsonld", {}), ("/beacon/isni.txt", {}), ("/changes/1", {}),
        ("/oai", {"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": own}),
        ("/rest/v1/search", {"query": "flau*"}), ("/.well-known/void", {}),
    ):  # fmt: skip
        text = site.get(path, query_string=arguments, follow_redirects=True).text
        assert (path, own in text, f"{BASE}id/1" in text) == (path, True, False)
    assert site.get("/resolve", query_string={"id": place}).headers["X-URI"] == place
    book = MARC21 + "650 #0 $aTides.\n651 #0 $aRouen."
    assert [row["uri"] for row in table(run("link", "-", "--data", data, input=book).stdout)] == [
        ARK.format(key="terms:1"),
        place,
    ]


def test_it_is_answered_on_our_host_and_the_plain_uri_is_too(data):
    with serving(data) as server:

        def location(path):
            answer = get(server.url[:-1] + path, allow_redirects=False)
            return answer.status_code, answer.headers.get("Location")

        assert location("/ark:/12345/a1") == location("/lod/id/1") == (303, "/lod/doc/1.ttl")
        assert location("/lod/id/old") == location("/ark:/12345/aold") == (301, "/ark:/12345/a2")
        assert location("/lod/id/places:1") == (303, "/lod/doc/places:1.ttl")
        assert location("/ark:/12345/a9")[0] == location("/places/1/id")[0] == 404
        for at in range(len(AWKWARD)):
            uri = get(f"{server.url}lod/label/Term {at}", allow_redirects=False).headers["X-URI"]
            assert f'"Term {at}"' in get(uri.replace("https://data.example.org/", server.url)).text


def test_only_a_rebuild_changes_it_and_the_earlier_uris_redirect(tmp_path):
    settle(tmp_path, ARK)
    load(tmp_path, marc21("1", "150 ## $aTides"), base_uri=BASE)
    settle(tmp_path, new := f"{BASE}names/{{key}}")
    with pytest.raises(ldauth.LdauthError, match="ldauth rebuild"):
        load(tmp_path, marc21("2", "150 ## $aWeirs"), base_uri=BASE)
    assert "uri_pattern" in run("status", "--data", tmp_path).stderr
    run("rebuild", "--data", tmp_path)
    (tmp_path / "ldauth.toml").unlink()  # The catalog remembers it.
    load(tmp_path, marc21("2", "150 ## $aWeirs"), base_uri=BASE)
    site = client(tmp_path)
    answers = [site.get(path) for path in ("/ark:/12345/a1", "/lod/names/1", "/names/2")]
    assert [(each.status_code, each.location) for each in answers] == [
        (301, "/lod/names/1"),
        (303, "/lod/doc/1.ttl"),
        (303, "/doc/2.ttl"),
    ]
    field = "650 #0 $aTides.$0"
    assert updated(tmp_path, MARC21 + field + ARK.format(key=1))[0] == [field + new.format(key=1)]


@pytest.mark.parametrize(
    ("top", "places", "cause"),
    [
        (f"{BASE}{{key}}", "", "hide the route"),
        (f"{BASE}s{{key}}/about", "", "hide the route /scheme"),
        (f"{BASE}doc/n{{key}}", "", "hide the route /doc"),
        ("https://data.example.org/search/{key}", "", "hide the route /search"),
        (ARK, ARK, "two records one URI"),
        (ARK, ARK.replace("/a{", "/ab{"), "two records one URI"),
        ("https://example.org/names/", "", "{key} once"),
        ("https://example.org/{key}/{key}", "", "{key} once"),
        ("https://example.org/terms#{key}", "", "no . or #"),
        ("https://example.org/<a>/{key}", "", "{key} once"),
    ],
)
def test_a_pattern_that_would_do_harm_is_refused(tmp_path, top, places, cause):
    settle(tmp_path, top, places)
    with pytest.raises(ldauth.LdauthError, match=cause):
        load(tmp_path, NAMES[0], base_uri=BASE, scheme="places")
    assert not (tmp_path / "catalog.sqlite").exists()


def test_a_new_pattern_may_not_take_over_an_earlier_ones_uris():
    held = Uris(BASE).with_patterns({"": ARK})
    assert held.with_patterns({"": W3ID}).with_patterns({"": ARK}).earlier[0].start == "https://w3id.org/places/"
    assert held.with_patterns({"": f"{BASE}id/{{key}}"}).concept("", "1") == f"{BASE}id/1"
    with pytest.raises(ldauth.LdauthError, match="two records one URI"):
        held.with_patterns({"": ARK.replace("/a{", "/{")})


PIECES = st.lists(st.sampled_from(["a", "b", "/", ":", "."]), max_size=3).map("".join)


@given(PIECES, PIECES, PIECES, PIECES, PIECES, PIECES)
def test_patterns_that_are_accepted_never_share_a_uri(start, end, other_start, other_end, number, other_number):
    given = {"": f"https://w3id.org/{start}{{key}}{end}", "b": f"https://w3id.org/{other_start}{{key}}{other_end}"}
    try:
        uris = Uris(BASE).with_patterns(given)
    except ldauth.LdauthError:
        return
    assert uris.key_in(uris.concept("", f"a{number}")) == f"a{number}"
    assert uris.key_in(uris.concept("b", f"a{other_number}")) == f"b:a{other_number}"


def test_convert_follows_it():
    assert ARK.format(key=2) in map(str, graph_of(NAMES[1], uri_pattern=ARK).subjects())


def test_every_route_is_known(demo):
    first = {rule.rule.split("/")[1].partition("<")[0] for rule in demo.application.url_map.iter_rules()}
    assert first - {""} == set(ROUTES)
