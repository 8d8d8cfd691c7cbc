import itertools
import json
import random

import jsonschema
import pytest
import referencing
import requests
from referencing.jsonschema import DRAFT4

from ldauth.catalog import LIVE, Catalog
from ldauth.linking.reconciliation import reconcile
from ldauth.text.folding import fold
from tests.support import get


def answer(web, **query):
    return web.post("/reconcile", data={"queries": json.dumps({"q": query})}).json["q"]["result"]


@pytest.mark.parametrize(
    ("text", "key", "is_match"),
    [
        ("Gustave Flaubert", "flaubert", True),
        ("Bronte, Emily.", "emily-bronte", True),
        ("Bible: Genesis", "genesis", True),
        ("cats", "cats", True),
        ("0000 0001 2281 0491", "doyle", True),
        ("Gustave Flaubret", "flaubert", False),
        ("Alexandre Dumas", "dumas-pere", False),
        ("Hugo, Victor, 1950-", "hugo", False),
    ],
)
def test_names(demo, text, key, is_match):
    first = answer(demo, query=text)[0]
    assert (first["id"], first["match"]) == (key, is_match)


def test_properties_settle_namesakes_and_prevent_a_match(demo):
    born = [{"pid": "birthDate", "v": 1824}]
    assert [
        (each["id"], each["match"]) for each in answer(demo, query="Alexandre Dumas", type="person", properties=born)
    ] == [("dumas-fils", True), ("dumas-pere", False)]
    doubted = answer(demo, query="Victor Hugo", properties=born)[0]
    assert (doubted["match"], doubted["score"] < answer(demo, query="Victor Hugo")[0]["score"]) == (False, True)
    assert answer(demo, properties=[{"pid": "wikidata", "v": "Q90"}])[0]["id"] == "paris"


@pytest.mark.parametrize(
    "queries",
    [
        "{",
        "[]",
        '{"q": 1}',
        '{"q": {"query": "a", "limit": "x"}}',
        "[" * 99_999,
        json.dumps(dict.fromkeys(range(999), 0)),
    ],
    ids=range(6),
)
def test_bad_batches_are_refused(demo, queries):
    assert demo.post("/reconcile", data={"queries": queries}).status_code in (400, 413)


def test_openrefines_requests_get_answers_that_fit_the_schemas(site, corpus):
    schemas = {
        path.stem: json.loads(path.read_text())
        for path in (corpus.parent / "reference" / "reconciliation-schemas").glob("*.json")
    }
    registry = referencing.Registry().with_resources(
        (each.get("$id") or each["id"].rstrip("#"), DRAFT4.create_resource(each)) for each in schemas.values()
    )

    def valid(name, response):
        jsonschema.Draft7Validator(schemas[name], registry=registry).validate(response.json())
        return response.json()

    manifest = valid("manifest", get(url := f"{site}reconcile"))
    for more in ({"limit": 3}, {"type": "person", "type_strict": "should"}):
        batch = valid(
            "reconciliation-result-batch",
            requests.post(url, {"queries": json.dumps({"q0": {"query": "Marie Curie", **more}})}, timeout=60),
        )
    key = batch["q0"]["result"][0]["id"]
    preview = get(manifest["preview"]["url"].replace("{{id}}", key))
    assert ("Curie, Marie" in preview.text, "frame-ancestors" in preview.headers["Content-Security-Policy"]) == (
        True,
        False,
    )
    assert get(manifest["view"]["url"].replace("{{id}}", key), "text/html").url == f"{site}doc/marie-curie.html"
    for what, plural, prefix in (
        ("entity", "entities", "cur"),
        ("type", "types", "pers"),
        ("property", "properties", "birth"),
    ):
        assert valid(
            f"suggest-{plural}-response",
            get("".join(manifest["suggest"][what].values()), params={"prefix": prefix, "spell": "always"}),
        )["result"]
    offered = valid(
        "data-extension-property-proposal",
        get("".join(manifest["extend"]["propose_properties"].values()), params={"type": "person"}),
    )
    extend = {"ids": [key, "unknown"], "properties": [{"id": each["id"]} for each in offered["properties"]]}
    rows = valid("data-extension-response", requests.post(url, {"extend": json.dumps(extend)}, timeout=60))["rows"]
    assert rows[key]["birthDate"] == [{"str": "1867-11-07"}]


def test_corpus_names_are_found_and_strangers_are_not_matched(corpus_data):
    chance = random.Random(1)
    with Catalog(corpus_data) as catalog:
        entities = [
            catalog.authority(stored).entity
            for stored in catalog.get(range(1, 4000))
            if stored.kind == "person" and stored.state == LIVE
        ]
        loaded = {fold(each.name) for each in entities}
        people = chance.sample([each for each in entities if each.given_name], 300)
        right = []
        for person in people:
            at = chance.choice([at for at, letter in enumerate(person.name) if letter.isalpha()])
            slipped = person.name[:at] + chance.choice(["", "x", person.name[at] * 2]) + person.name[at + 1 :]
            for text in (person.name, fold(person.name), slipped):
                right.append(
                    any(
                        fold(catalog.authority(each.stored).entity.name) == fold(person.name)
                        for each in reconcile(catalog, text, [], {})[:1]
                    )
                )
        strangers = [f"{first.given_name} {second.family_name}" for first, second in itertools.pairwise(people)]
        matched = [
            any(each.is_match for each in reconcile(catalog, name, [], {}))
            for name in strangers
            if fold(name) not in loaded
        ]
    print([sum(right[each::3]) for each in range(3)], sum(matched), len(matched))
    assert min(sum(right[each::3]) for each in range(3)) / len(people) >= 0.95
    assert sum(matched) / len(matched) < 0.01
