import json
import subprocess
from functools import partialmethod
from pathlib import Path

import pytest
from rdflib import SKOS, Graph, Literal, URIRef
from skosmos_client import SkosmosClient

from tests.support import BASE, ROOT, client, get, load, record, run, serving, tool

ID = f"{BASE}id/"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    """Subjects in French, two of them in English too, and places in another scheme."""
    load(
        data := tmp_path_factory.mktemp("skosmos"),
        record("animal", "250 ## $aAnimaux", "250 ## $8freeng$aAnimals"),
        record("felin", "250 ## $aFélins", "550 ## $3animal$5g$aAnimaux", "550 ## $5h$aLynx"),
        record("chat", "250 ## $aChat", "250 ## $8freeng$aCats", "450 ## $aChatons", "550 ## $3felin$5g$aFélins"),
        record("chateau", "250 ## $aChâteaux forts", "450 ## $aCHAT", "450 ## $5z0$aChastels", "830 ## $aSecret"),
        record("see", "250 ## $aChatteries", label="ny"),
        record("gone", "250 ## $aChats sauvages"),
        record("erased", "250 ## $aChats secrets"),
    )
    load(data, record("gone", "250 ## $aChats sauvages", "835 ## $bChat", label="dx"))
    load(data, record(1, "215 ## $aChatou"), scheme="places")
    run("withdraw", "erased", "--data", data)
    return client(data)


def keys(items):
    return [each["uri"].removeprefix(ID) for each in items]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("query=chat", "chat chateau"),
        ("query=chat*", "chat chat chateau chateau places:1"),
        ("query=chat*&unique=true", "chat chateau places:1"),
        ("query=chat*&unique=True&offset=1&maxhits=1", "chateau"),
        ("query=forts", ""),
        ("query=*forts", "chateau"),
        ("query=*ELI*", "felin"),
        ("query=ch*x f*", "chateau"),
        ("query=*&vocab=places", "places:1"),
        ("query=%3F*", ""),
        ("query=chat*&unique=true&vocab=- places&type=http://www.loc.gov/mads/rdf/v1%23Geographic", "places:1"),
        ("query=chat&type=skos:Concept", "chat chateau"),
        ("query=chat&type=skos:Collection", ""),
        (f"query=chat*&unique=true&parent={ID}animal", "chat"),
        (f"lang=fr&parent={ID}animal", "chat felin"),
        (f"query=chat&parent={ID}nobody", ""),
        ("query=cats&lang=en", "chat"),
        ("query=cats&lang=fr", ""),
        ("query=chat*&lang=en", "places:1"),
    ],
)
def test_search(web, query, expected):
    assert keys(web.get(f"/rest/v1/search?{query}").json["results"]) == expected.split()


def test_a_result_says_which_label_matched(web):
    def result(query):
        [found] = web.get(f"/rest/v1/-/search?{query}").json["results"]
        return {name: value for name, value in found.items() if name not in ("uri", "type", "localname", "vocab")}

    assert result("query=chatons") == {"prefLabel": "Chat", "altLabel": "Chatons", "lang": "fr"}
    assert result("query=chastels") == {"prefLabel": "Châteaux forts", "hiddenLabel": "Chastels", "lang": "fr"}
    assert result("query=cats") == {"prefLabel": "Cats", "lang": "en"}
    assert result("query=cats&labellang=fr&fields=prefLabel broader") == {
        "prefLabel": "Chat",
        "matchedPrefLabel": "Cats",
        "lang": "en",
        "prefLabels": {"fr": "Chat", "en": "Cats"},
        "broader": [{"uri": f"{ID}felin", "prefLabel": "Félins"}],
    }


def test_lookup_gives_only_the_best(web):
    found = {label: web.get(f"/rest/v1/-/lookup?label={label}") for label in ("CHAT", "chatons", "felins", "chat*s")}
    assert [each.status_code == 200 and keys(each.json["result"]) for each in found.values()] == [
        ["chat"],
        ["chat"],
        ["felin"],
        False,
    ]


def test_the_hierarchy(web):
    def ask(route, key):
        return web.get(f"/rest/v1/-/{route}?uri={ID}{key}&lang=en").json

    assert ask("topConcepts", "")["topconcepts"] == [
        {"uri": f"{ID}animal", "label": "Animals", "hasChildren": True, "topConceptOf": f"{BASE}scheme"}
    ]
    assert ask("children", "felin")["narrower"] == [{"uri": f"{ID}chat", "prefLabel": "Cats", "hasChildren": False}]
    assert sorted(each["prefLabel"] for each in ask("narrower", "felin")["narrower"]) == ["Cats", "Lynx"]
    assert ask("broaderTransitive", "chat")["broaderTransitive"] == {
        f"{ID}chat": {"uri": f"{ID}chat", "prefLabel": "Cats", "broader": [f"{ID}felin"]},
        f"{ID}felin": {"uri": f"{ID}felin", "prefLabel": "Félins", "broader": [f"{ID}animal"]},
        f"{ID}animal": {"uri": f"{ID}animal", "prefLabel": "Animals"},
    }
    assert keys(ask("narrowerTransitive", "animal&limit=2")["narrowerTransitive"].values()) == ["animal", "felin"]


@pytest.mark.parametrize("key", ["chat", "chateau", "gone"])
def test_data_is_the_records_own_triples_in_every_format(web, key):
    own = set(Graph().parse(data=web.get(f"/doc/{key}.nt").text, format="nt"))
    graphs = [
        set(Graph().parse(data=web.get(f"/rest/v1/data?uri={ID}{key}&format={media_type}").text, format=media_type))
        for media_type in ("application/rdf+xml", "text/turtle", "application/ld+json")
    ]
    assert own < graphs[0] == graphs[1] == graphs[2]
    assert "Secret" not in web.get(f"/rest/v1/data?uri={ID}{key}&format=application/marcxml+xml").text


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("search", 400),
        ("search?query=a&offset=-1", 400),
        ("search?query=a&callback=alert(1)", 400),
        ("search?query=a&vocab=none", 404),
        ("none/", 404),
        ("data", 400),
        (f"data?uri={ID}erased", 404),
        (f"data?uri={ID}chat&format=text/csv", 406),
        ("label?uri=http://elsewhere.example/id/chat", 404),
        (f"places/broader?uri={ID}chat", 404),
    ],
)
def test_refusals(web, path, status):
    assert web.get(f"/rest/v1/{path}").status_code == status


def test_skosmos_client(site, monkeypatch):
    skosmos, cats = SkosmosClient(f"{site}rest/v1/"), f"{site}id/cats"
    [vocabulary] = [each["id"] for each in skosmos.vocabularies("en")]
    about = skosmos.get_vocabulary(vocabulary)
    assert (about["defaultLanguage"], about["conceptschemes"][0]["uri"]) == ("en", f"{site}scheme")
    assert [each["uri"] for each in skosmos.search("cats*", "en", vocabs=[vocabulary], unique=True)] == [cats]
    assert [each["uri"] for each in skosmos.lookup(vocabulary, "Cats", "en")] == [cats]
    with pytest.raises(ValueError, match="No concept has the label"):
        skosmos.lookup(vocabulary, "Unicorns")
    assert {"Science", "Europe"} < {each["label"] for each in skosmos.top_concepts(vocabulary, "en")}
    assert {"Concept", "Person", "Topic"} < {each["label"] for each in skosmos.types("en", vocabulary)}
    assert skosmos.groups(vocabulary) == []
    concept = skosmos.get_concept(vocabulary, f"{site}id/physics")
    assert (concept.label("en"), concept.related()) == ("Physics", [])
    assert [each["prefLabel"] for each in concept.broader() + concept.narrower()] == ["Science", "Radioactivity"]
    assert (len(concept.broaderTransitive()), len(concept.narrowerTransitive(limit=5))) == (2, 2)
    # The client asks for RDF/XML and counts on rdflib to expect it, as rdflib did before version 6.
    monkeypatch.setattr(Graph, "parse", partialmethod(Graph.parse, format="xml"))
    assert (URIRef(cats), SKOS.prefLabel, Literal("Cats", "en")) in skosmos.data(cats)


@pytest.mark.parametrize(("typed", "label"), [("mamm", "Mammals"), ("Hugo, V", "Hugo, Victor (1802-1885)")])
def test_dataverse_picks_a_term_and_shows_it_again(site, typed, label):
    [found] = get(f"{site}rest/v1/search?unique=true&vocab=-&parent=&lang=de&query={typed}*").json()["results"]
    graph = get(f"{site}rest/v1/data", "application/json", params={"uri": found["uri"]}).json()["graph"]
    [shown] = [each["prefLabel"] for each in graph if each["uri"] == found["uri"]]
    assert (found["prefLabel"], (shown[0] if isinstance(shown, list) else shown)["value"]) == (label, label)


def test_dataverse_finds_the_vocabularys_name(web):
    """Its example settings read /graph/type=skos:ConceptScheme/prefLabel."""
    graph = web.get(f"/rest/v1/data?uri={ID}chat", headers={"Accept": "application/json"}).json["graph"]
    [name] = [each["prefLabel"]["value"] for each in graph if each.get("type") == "skos:ConceptScheme"]
    assert name == web.get("/rest/v1/-/").json["title"]


def test_cocoda_sdk(tmp_path):
    if not (packages := ROOT / ".venv" / "node").joinpath("installed").exists():
        pytest.skip("cocoda-sdk is missing: run make .venv/node/installed")
    felins = ["250 ## $aFelidae", "450 ## $aFelis", "450 ## $aFelinae", "550 ## $3top$5g$aAnimaux", "550 ## $5h$aLynx"]
    load(
        tmp_path,
        record("top", "250 ## $aAnimaux"),
        record("felin", *felins, language=""),
        record("chat", "250 ## $aChat", "550 ## $3felin$5g$aFelidae"),
    )
    with serving(tmp_path, "--workers", "1") as server:
        arguments = [f"{server.url}rest/v1/", f"{BASE}scheme", f"{ID}felin", "felid"]
        script = Path(__file__).with_name("cocoda.mjs").read_text()
        command = [tool("node", "nodejs"), "--input-type=module", "-", *arguments]
        text = subprocess.check_output(command, input=script, cwd=packages, text=True, timeout=60)
    got = json.loads(text)
    labels = {name: [each["prefLabel"] for each in found] for name, found in got.items() if name != "schemes"}
    assert "undefined" not in text
    assert labels == {
        "types": [{"fr": "Sujet"}],
        "top": [{"fr": "Animaux"}],
        "concepts": [{"und": "Felidae"}],
        "narrower": [{"en": "Chat"}],  # It asks in French, and takes these answers for English.
        "ancestors": [{"en": "Animaux"}],
        "found": [{"und": "Felidae"}],
    }
    [concept] = got["concepts"]
    assert concept["altLabel"] == {"und": ["Felis", "Felinae"]}
    assert sorted(label for each in concept["narrower"] for label in each["prefLabel"].values()) == ["Chat", "Lynx"]


def test_jsonp(web):
    text = web.get(f"/rest/v1/label?uri={ID}chat&callback=jQuery_1").text
    assert json.loads(text.removeprefix("/**/jQuery_1(").removesuffix(");"))["altLabel"] == ["Chatons"]
