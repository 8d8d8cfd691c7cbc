import pytest

from ldauth.catalog import LIVE, Catalog
from ldauth.text.folding import fold
from tests.support import client

PAGE = {"Accept": "text/html"}


def found(web, text, **more):
    return [each["id"] for each in web.get("/search", query_string={"q": text, **more}).json["results"]]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("maria sklodowska", "marie-curie"),
        ("FLAUB", "flaubert"),
        ("flaubert g", "flaubert"),
        ("漱石", "soseki"),
        ("树人", "luxun"),
        ("гюго", "hugo"),
        ("0000 0001 2276 2442", "flaubert"),
        ("Q90", "paris"),
        ("france", "france"),
        ("bronte emily", "emily-bronte"),
        ("alices adventures", "alice-french"),
    ],
)
def test_search(demo, text, first):
    assert found(demo, text)[0] == first


def test_filters_paging_near_spellings_and_odd_text(demo):
    assert found(demo, "curie", limit=1, offset=1) == found(demo, "curie")[1:2]
    assert found(demo, "bronte", kind="family") == ["bronte"]
    assert demo.get("/search?q=flaubret").json["suggestions"][0]["id"] == "flaubert"
    for text in ('"', "a* OR (", "NEAR(", "\0", "%", "x " * 5000):
        assert demo.get("/search", query_string={"q": text}, headers=PAGE).status_code == 200
    assert demo.get("/search?q=a&offset=99999999999").status_code == 400


def test_look_ups(demo):
    assert demo.get("/suggest?q=zool").json == ["zool", ["Zoology"], ["Topic"], ["http://example.org/id/zoology"]]
    assert demo.head("/label/leningrad").headers["X-PrefLabel-Encoded"] == "Saint%20Petersburg%20%28Russia%29"
    assert demo.get("/resolve?id=https://isni.org/isni/0000000122810491").location == "/id/doyle"
    assert demo.get("/label/nothing").status_code == 404


def test_corpus_headings_typed_plainly_come_first(corpus_data):
    web, right = client(corpus_data), []
    with Catalog(corpus_data) as catalog:
        for stored in catalog.get(range(1, 4000, 3)):
            names = [fold(stored.label)] + [catalog.authority(stored).entity.name] * (stored.kind == "person")
            for text in names * (stored.state == LIVE):
                [first] = catalog.get(catalog.find(key).id for key in found(web, text, limit=1)) or [None]
                right.append(
                    bool(first)
                    and (fold(first.label) == names[0] or fold(catalog.authority(first).entity.name) == fold(text))
                )
    assert len(right) > 1500
    assert sum(right) / len(right) >= 0.99
