"""Each folder here was written by the release that it is named for. Never make one again."""

import gzip
import json
import shutil

import pytest

from tests.released import history, interface
from tests.support import assert_agreement, client, get, run, serving

RELEASES = sorted(path.parent for path in interface.HERE.glob("*/interface.txt"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def data(release, tmp_path):
    shutil.unpack_archive(release / "data.tar.xz", tmp_path / "data")
    return tmp_path / "data"


@pytest.fixture
def recorded(release):
    return json.loads((release / "answers.json").read_text())


@pytest.fixture(scope="module")
def offered(history_data, tmp_path_factory):
    return interface.describe(shutil.copytree(history_data, tmp_path_factory.mktemp("offered") / "data"))


def test_all_that_was_released_is_still_offered(release, offered):
    released = set((release / "interface.txt").read_text().splitlines())
    assert sorted(released - offered) == []


def test_a_released_folder_is_served_as_it_is(data, recorded):
    before = (data / "catalog.sqlite").read_bytes()
    assert interface.answers(data) == recorded
    with serving(data, "--workers", 1) as server:
        site = f"{server.url}lod/"
        for what, key in history.KEYS.items():
            response = get(f"{site}id/{key}", allow_redirects=False)
            assert [response.status_code, response.headers.get("Location")] == recorded["uris"][what]
            assert get(f"{site}id/{key}", "text/html").status_code == (410 if what == "withdrawn" else 200)
        for path in ("", "browse", "browse?view=tree", "scheme", "scheme/places", "dumps/", "beacon/isni.txt"):
            assert get(site + path, "text/html").status_code == 200
        assert [each["id"] for each in get(f"{site}search?q=rotomagus").json()["results"]] == ["places:n1"]
        assert get(f"{site}resolve?id=0000000122762442").url.endswith("doc/flaubert.ttl")
        assert "skos:broader " in get(f"{site}sparql", "text/html").text  # A term to complete.
        assert get(f"{site}sparql", params={"query": 'ASK { ?s ?p "Chats"@fr }'}).json()["boolean"]
        assert "Chats" in gzip.decompress(get(f"{site}dumps/authorities.nt.gz").content).decode()
    assert f",renamed,cats,{history.BASE}id/cats,Matous,Chats,,1" in run("changes", "--data", data).stdout
    assert (data / "catalog.sqlite").read_bytes() == before


@pytest.mark.parametrize("command", [["load", "-"], ["rebuild"]], ids=" ".join)
def test_a_released_folder_is_whole_after_it_is_written_to(data, recorded, command):
    assert run(*command, "--data", data, input=history.LATER).returncode < 2
    now, site = interface.answers(data), client(data)
    assert now["uris"] == recorded["uris"]
    assert now["feed"][: len(recorded["feed"])] == recorded["feed"]
    for what, triples in recorded["triples"].items():
        assert set(triples) <= set(now["triples"][what])
    assert "Matous" not in site.get("/doc/cats.html").text  # Its earlier version.
    assert "Matous" in client(data, publish_history=True).get("/doc/cats.html").text
    assert "Madame Bovary" in site.get("/doc/flaubert.html").text
    assert [len(list((data / part).iterdir())) for part in ("store", "dumps")] == [1, 1]
    assert run("load", "-", "--data", data, input=history.FIRST).returncode < 2
    assert site.get("/id/erased").status_code == 410
    assert not any("Oubliettes" in line or "private remark" in line for line in assert_agreement(data))
    assert json.loads(run("status", "--json", "--data", data).stdout)["problems"] == []
