"""What NACO's comparison rules keep apart stays apart in every command, though search finds both."""

import json

import pytest

import ldauth
from ldauth.catalog import Catalog
from ldauth.linking.reconciliation import reconcile
from tests.linking.support import MARC21, marc21, results, table
from tests.support import BASE, client, load, run, source

# The authority's tag, the heading that is loaded, and another thing's.
PAIRS = [
    ("130 #0", "Sonata in E♭ major", "Sonata in E major"),
    ("130 #0", "Suite in F major", "Suite in F♯ major"),
    ("130 #0", "Trio for B♭ clarinet in A", "Trio for B clarinet in A♭"),
    ("130 #0", "Etudes no. 12", "Etudes no. 1-2"),
    ("150 ##", "Q (Language)", "Q♯ (Language)"),
    ("150 ##", "K-algebras", "K*-algebras"),
    ("110 2#", "Brook & Field", "Brook Field"),
    ("110 2#", "Home Fund", "@Home Fund"),
    ("100 1#", "Tamsin, Orlo", "Tamsin Orlo"),
    ("151 ##", "Vell, Lake", "Vell Lake"),
]
SHARPS = [("V{U+0023} (Language)", "V♯ (Language)"), ("W♯ (Language)", "W# (Language)")]


def authorities(side, prefix=""):
    return [marc21(f"{prefix}{at}", f"{pair[0]} $a{pair[side]}") for at, pair in enumerate(PAIRS)]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    sharps = [marc21(f"sharp{at}", f"150 ## $a{held}") for at, (held, _) in enumerate(SHARPS)]
    load(data := tmp_path_factory.mktemp("distinctions"), *authorities(1), *sharps)
    return data


def found(data, tag, text):
    """The key that `link`, reconciliation and /label each give."""
    field = f"6{tag[1:5]}4 $a{text.replace('#', '{U+0023}')}"
    [result] = results(data, MARC21 + field)
    with Catalog(data) as catalog:
        match = next((each.stored.key for each in reconcile(catalog, text, [], {}) if each.is_match), None)
    uri = client(data).get("/label/" + text.replace("#", "%23")).headers.get("X-URI")
    return [result.stored and result.stored.key, match, uri and uri.removeprefix(f"{BASE}id/")]


@pytest.mark.parametrize("at", range(len(PAIRS)))
def test_only_the_heading_itself_is_its_record(data, at):
    tag, own, other = PAIRS[at]
    assert (found(data, tag, own), found(data, tag, other)) == ([str(at)] * 3, [None] * 3)


@pytest.mark.parametrize("at", range(len(SHARPS)))
def test_the_two_ways_to_write_a_sharp_are_one(data, at):
    assert found(data, "150 ##", SHARPS[at][1]) == [f"sharp{at}"] * 3


def test_search_is_lenient(data):
    assert client(data).get("/search?q=sonata in e major").json["results"][0]["id"] == "0"


def test_align_keeps_them_apart(tmp_path):
    load(tmp_path, *authorities(1), marc21("same", "130 #0 $aRondo in A♭"))
    load(tmp_path, *authorities(2), marc21("same", "130 #0 $aRondo in A♭."), scheme="other")
    rows = table(run("align", "--with", "other", "--data", tmp_path).stdout)
    assert [row["id"] for row in rows if row["status"] == "linked"] == ["same"]


def test_check_advises_merging_only_twins_of_one_thesaurus():
    def genre(key, thesaurus, heading, *more):
        return marc21(key, f"155 ## $a{heading}", *more, thesaurus="z").replace("$beng", f"$beng$f{thesaurus}")

    records = [
        *authorities(1),
        *authorities(2, "other"),
        *(genre(f"{code}1", code, "Sea stories") for code in ("fast", "gsafd", "rbgenr", "lcgft")),
        genre("twin", "lcgft", "Sea stories."),
        genre("fast2", "fast", "Nautical fiction", "455 ## $aRomans à clef"),
        genre("lcgft2", "lcgft", "Romans à clef"),
        genre("gsafd2", "gsafd", "Romans a clef"),
        *(marc21(code, f"150 ## $aPumps$2{code}", thesaurus="z") for code in ("alpha", "beta")),
    ]
    report = json.loads(run("check", "-", "--json", input="".join(records)).stdout)
    codes = ("same-heading", "variant-is-heading", "probable-duplicate")
    messages = [each["message"] for each in report["findings"] if each["code"] in codes]
    assert messages == ["“Sea stories.” is the heading of record lcgft1."]


def test_a_library_can_give_a_thesaurus_other_names(tmp_path):
    (tmp_path / "own.toml").write_text('[thesauri.eit]\ncodes = ["Engineering Terms"]\n')
    ldauth.load(source(marc21("1", "150 ## $aPumps$2EIT")), tmp_path, base_uri=BASE, profile="own.toml")
    book = MARC21 + "650 #7 $aPumps$2Engineering Terms\n650 #7 $aPumps$2Other Terms"
    assert [each.match.status for each in results(tmp_path, book)] == ["linked", "unmatched"]
