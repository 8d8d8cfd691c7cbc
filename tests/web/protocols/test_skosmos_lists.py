"""The routes of Skosmos's API that list or count a whole vocabulary, or show a concept in its surroundings."""

import json
import shutil
from collections import Counter

import jsonschema
import pytest
from rdflib import OWL, RDF, SKOS, Graph

from ldauth.web.protocols.skosmos import alphabet, browsing
from tests.support import BASE, ROOT, client, exported, load, record, run

ID = f"{BASE}id/"
IDREF = "033 ## $ahttp://www.idref.fr/027219038"


def topic(number, name, *fields, created="20000101", label="nx"):
    return record(number, *fields, f"100 ## $a{created}afrey50######ba0", f"250 ## $a{name}", label=label)


def below(parent):
    return f"550 ## $3{parent}$5g$a{parent}"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    load(
        data := tmp_path_factory.mktemp("lists"),
        topic("animal", "Animaux", "005 20200101000000.0"),
        topic("felin", "Félins", below("animal"), created="20100101"),
        topic("compagnon", "Compagnons", below("animal")),
        topic("chat", "Vieux nom", "005 20210101000000.0"),
        topic("lynx", "Lynx", below("felin")),
        topic("plante", "Plantes"),
        topic("erable", "Érables", below("plante"), "450 ## $aÉrablières", "450 ## $5z0$aEsrables"),
        topic("guerre", "1914-1918"),
        topic("see", "Chatteries", "450 ## $aChattes", label="ny"),
        topic("gone", "Chats sauvages", "005 20240101000000.0", created="20240101"),
        topic("erased", "Chats secrets", "005 20240101000000.0", created="20240101"),
    )
    load(data, record(1, "215 ## $aChatou"), topic(2, "Chats domestiques", IDREF), scheme="other")
    chat = ["005 20220304050607.0", below("felin"), below("compagnon"), "450 ## $aMatous", "250 ## $8freeng$aCats"]
    chat += [IDREF]
    load(data, record("chat", "100 ## $a20150101afrey50######ba0", "250 ## $aChat", *chat), record("gone", label="dx"))
    run("withdraw", "erased", "--data", data)
    return data


@pytest.fixture(scope="module")
def ask(data):
    web = client(data)
    return lambda route: web.get(f"/rest/v1/-/{route}").json


def test_the_hierarchy_has_every_way_up_and_the_children_along_it(ask, monkeypatch):
    nodes = {uri.removeprefix(ID): node for uri, node in ask(f"hierarchy?uri={ID}chat")["broaderTransitive"].items()}
    assert list(nodes) == ["chat", "compagnon", "felin", "animal", "plante"]
    assert nodes["chat"] == {
        "uri": f"{ID}chat",
        "prefLabel": "Chat",
        "hasChildren": False,
        "broader": [f"{ID}compagnon", f"{ID}felin"],
    }
    assert [(each["label"], each["hasChildren"]) for each in nodes["felin"]["narrower"]] == [
        ("Chat", False),
        ("Lynx", False),
    ]
    assert [key for key, node in nodes.items() if node.get("top") == f"{BASE}scheme"] == ["animal", "plante"]
    monkeypatch.setattr(browsing, "MOST_SIBLINGS", 1)
    cut = ask(f"hierarchy?uri={ID}lynx")["broaderTransitive"][f"{ID}animal"]["narrower"]
    assert [each["label"] for each in cut] == ["Compagnons", "Félins"]


def test_a_circle_of_broader_terms_ends(tmp_path):
    load(tmp_path, topic("a", "A", below("b")), topic("b", "B", below("c")), topic("c", "C", below("a")))
    assert len(client(tmp_path).get(f"/rest/v1/-/hierarchy?uri={ID}a").json["broaderTransitive"]) == 3


def test_mappings(ask):
    answer = ask(f"mappings?uri={ID}chat")
    found = {each["to"]["memberSet"][0]["uri"]: (each["prefLabel"], each["vocabName"]) for each in answer["mappings"]}
    assert found["http://www.idref.fr/027219038/id"] == ("http://www.idref.fr/027219038/id", "IdRef")
    assert found[f"{ID}other:2"][0] == "Chats domestiques"
    graph = Graph().parse(data=answer["graph"], format="json-ld")
    stated = {(f"skos:{p.fragment}", str(o)) for _, p, o in graph if p.endswith("Match")}
    assert {(each["type"][0], each["to"]["memberSet"][0]["uri"]) for each in answer["mappings"]} == stated
    assert [each["toScheme"] for each in ask(f"mappings?uri={ID}chat&external=false")["mappings"]] == [
        {"uri": f"{BASE}scheme/other"}
    ]


@pytest.mark.parametrize(
    ("route", "labels"),
    [
        ("C", "Cats, Chat, Compagnons"),
        ("c?lang=fr", "Chat, Compagnons"),
        ("C?lang=de&offset=1&limit=1", "Chat"),
        ("E", "Érables, Érablières"),
        ("Erabli", "Érablières"),
        ("Ch", "Chat"),
        ("0-9", "1914-1918"),
        ("Z", ""),
        ("!*", ""),
    ],
)
def test_the_index(ask, monkeypatch, route, labels):
    monkeypatch.setattr(alphabet, "_AT_ONCE", 2)
    found = ask(f"index/{route}")["indexConcepts"]
    assert ", ".join(each.get("altLabel", each["prefLabel"]) for each in found) == labels


def test_the_letters_and_a_variant(ask):
    assert ask("index/")["indexLetters"] == [*"ACEFLMP", "0-9"]
    assert ask("index/M")["indexConcepts"] == [
        {"uri": f"{ID}chat", "prefLabel": "Chat", "altLabel": "Matous", "lang": "fr"}
    ]


def test_changes_show_only_live_concepts_under_their_present_headings(ask):
    assert ask("modified")["changeList"] == [
        {"uri": f"{ID}chat", "prefLabel": "Chat", "date": "2022-03-04T05:06:07+00:00"},
        {"uri": f"{ID}animal", "prefLabel": "Animaux", "date": "2020-01-01T00:00:00+00:00"},
    ]
    assert [(each["prefLabel"], each["date"][:10]) for each in ask("new?limit=2&lang=en")["changeList"]] == [
        ("Cats", "2015-01-01"),
        ("Félins", "2010-01-01"),
    ]
    assert len(ask("new?offset=2")["changeList"]) == 6


def assert_counts_agree_with_the_triples(data, vocabulary, scheme):
    graph, web = Graph().parse(data="\n".join(exported(data)), format="nt"), client(data)
    concepts = {
        each for each in graph.subjects(RDF.type, SKOS.Concept) if str(graph.value(each, SKOS.inScheme)) == scheme
    }
    classes = Counter(
        (str(kind), (each, OWL.deprecated, None) in graph)
        for each in concepts
        for kind in graph.objects(each, RDF.type)
    )
    answer = web.get(f"/rest/v1/{vocabulary}/vocabularyStatistics").json
    assert classes == +Counter({
        (each.get("class") or each["type"], name != "count"): each[name]
        for each in (answer["concepts"], *answer["subTypes"]) for name in ("count", "deprecatedCount")
    })  # fmt: skip
    labels = Counter(
        (text.language or "und", name)
        for each in concepts
        for name in ("skos:prefLabel", "skos:altLabel", "skos:hiddenLabel")
        for text in graph.objects(each, SKOS[name[5:]])
    )
    languages = web.get(f"/rest/v1/{vocabulary}/labelStatistics").json["languages"]
    assert labels == +Counter(
        {(each["language"], one["property"]): one["labels"] for each in languages for one in each["properties"]}
    )
    assert len(labels) > 2


def test_statistics_follow_updates_deletions_and_withdrawals(data, ask):
    assert_counts_agree_with_the_triples(data, "-", f"{BASE}scheme")
    assert [each["literal"] for each in ask("labelStatistics?lang=fr")["languages"]] == ["français", "anglais"]


def test_statistics_of_real_records(corpus_data):
    assert_counts_agree_with_the_triples(corpus_data, "m21", f"{BASE}scheme/m21")


def test_a_folder_of_an_earlier_release_has_statistics_once_it_is_rebuilt(tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "released" / "5bfcc2d" / "data.tar.xz", tmp_path)
    web = client(tmp_path)
    assert "Chats" in json.dumps(web.get("/lod/rest/v1/-/index/C").json["indexConcepts"])
    assert "ldauth rebuild" in web.get("/lod/rest/v1/-/labelStatistics").json["detail"]
    run("rebuild", "--data", tmp_path)
    assert web.get("/lod/rest/v1/-/labelStatistics").json["languages"][0]["language"] == "fr"


@pytest.mark.parametrize(
    ("route", "status"),
    [("groupMembers", 400), ("groupMembers?uri=x:y", 404), ("hierarchy", 400), (f"mappings?uri={ID}erased", 404)],
)
def test_refusals(ask, route, status):
    assert ask(route)["status"] == status


def test_the_answers_fit_skosmoss_description(corpus, ask):
    """In three places the description contradicts Skosmos's own code, which clients follow."""
    swagger = json.loads((corpus.parent / "reference" / "schemas" / "swagger.json").read_text())
    definitions = swagger["definitions"]
    definitions["IndexConcepts"]["required"] = ["uri", "indexConcepts"]
    definitions["Hierarchy"]["properties"]["broaderTransitive"] = {
        "additionalProperties": {"$ref": "#/definitions/HierarchyResult"}
    }
    definitions["ConceptMapping"]["required"] = definitions["ConceptMappings"].pop("required")
    definitions["ConceptMappings"]["properties"]["mappings"] = {"items": {"$ref": "#/definitions/ConceptMapping"}}
    routes = "hierarchy mappings index/ index/{letter} new modified groupMembers vocabularyStatistics labelStatistics"
    for route in routes.split():
        schema = swagger["paths"][f"/{{vocid}}/{route}"]["get"]["responses"]["200"]["schema"]
        answer = ask(f"{route.format(letter='C')}?uri={ID}chat")
        assert "@context" in answer
        jsonschema.Draft4Validator(schema | {"definitions": definitions}).validate(answer)


def test_no_route_takes_more_steps_in_a_larger_file(tmp_path, monkeypatch):
    monkeypatch.setattr(alphabet, "_AT_ONCE", 5)
    routes = ["new?limit=5", "modified?limit=5", "vocabularyStatistics", "labelStatistics", "index/", "index/A"]
    routes += [f"hierarchy?uri={ID}a", f"mappings?uri={ID}a"]
    load(tmp_path, topic("a", "Ant", below("b")), topic("b", "Bee"))

    def steps(first, last):
        load(tmp_path, *(topic(n, f"Term {n}", "005 20200101000000.0") for n in range(first, last)))
        web, counts = client(tmp_path), Counter()
        catalogs = web.application.extensions["ldauth"].catalogs
        (catalog := catalogs.borrow()).db.set_progress_handler(lambda: counts.update([route]), 1)
        catalogs.give_back(catalog)
        for route in routes:
            assert web.get(f"/rest/v1/-/{route}").status_code == 200
        return counts

    small, large = steps(0, 20), steps(20, 600)
    assert [route for route in routes if not 0 < large[route] <= small[route] * 1.2] == []
