import os
import re
import shutil
import subprocess
import sys

import pytest

import ldauth
from ldauth.catalog import Catalog, schema
from ldauth.checking.findings import RULES
from ldauth.cli import COMMANDS
from ldauth.settings import TABLE
from tests.support import BASE, DEMO, ROOT, client, exported, load, record, run


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def blocks(name, language):
    return re.findall(f"```{language}\n(.*?)```", page(name), re.S)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_every_command_and_flag_is_documented(command):
    [row] = re.findall(rf"^\| `{command.name}\b.*", page("commands"), re.M)
    flags = {each.opts[-1] for each in command.params if each.opts[-1].startswith("--")}
    assert set(re.findall(r"(--[\w-]+)", row.split("`")[1])) == flags - {"--data"}


def test_every_setting_finding_and_page_is_documented():
    assert set(re.findall(r"^\| `(\w+)`", page("commands").partition("## Settings")[2], re.M)) == set(TABLE)
    assert set(re.findall(r"^\| `(\w[\w-]*)`", page("input"), re.M)) == set(RULES)
    assert set(re.findall(r"docs/(\w+\.md)", (ROOT / "README.md").read_text())) == {
        each.name for each in ROOT.glob("docs/*.md")
    }


def test_every_route_is_documented(demo):
    def shapes(paths):
        return {re.sub(r"(<[^>]*>|\{\w+\})(\.\{\w+\})?", "*", path) for path in paths}

    routes = shapes(rule.rule for rule in demo.application.url_map.iter_rules() if rule.endpoint != "static")
    assert (
        routes
        == shapes(demo.get("/openapi.json").json["paths"])
        == shapes(re.findall(r"^\| `(/\S*)`", page("http"), re.M))
    )


def test_every_link_leads_to_a_page_and_its_heading():
    for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", path.read_text()):
            target = path.parent / name if name else path
            assert target.is_file(), (path.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings], path.name


def test_the_architecture_names_every_package_and_only_real_files():
    paths = set(re.findall(r"`([\w/]+(?:/|\.py|\.md))`", page("architecture")))
    packages = {f"{each.parent.name}/" for each in ROOT.glob("ldauth/*/__init__.py")}
    inner = {f"{each.parent.name}/" for each in ROOT.glob("ldauth/*/*/__init__.py")}
    folders = [ROOT, ROOT / "ldauth", *(ROOT / "ldauth" / each for each in packages)]
    assert packages | inner <= paths
    assert [path for path in paths if not any((folder / path).exists() for folder in folders)] == []


@pytest.fixture
def follow(tmp_path):
    """Runs a page's commands among the files that it speaks of."""
    shutil.copy(DEMO, tmp_path / "authorities.mrc")
    (tmp_path / "places.mrc").write_text(record(1, "215 ## $aFrance"))
    (tmp_path / "agency.mrc").write_text(record("A1", "200 #1 $aFlaubert$bGustave$f1821-1880"))
    (tmp_path / "books.mrc").write_text(
        record(1, "200 1# $aA book", "606 ## $aFelis catus", label="na", language="")
        + record(2, "200 1# $aAnother", "606 ## $aNothing known", label="na", language="")
    )
    environment = os.environ | {"PATH": os.path.dirname(sys.executable)}

    def run(*scripts):
        for script in scripts:
            subprocess.run(["/bin/sh", "-ec", script], cwd=tmp_path, check=True, env=environment)

    return run


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


def test_the_examples_run(follow, data, tmp_path):
    first, *rest = (script for name in ("publishing", "linking", "operation") for script in blocks(name, "sh"))
    follow(first)
    (data / "ldauth.toml").write_text(blocks("publishing", "toml")[0])
    follow(*rest)
    subprocess.run([sys.executable, "-c", blocks("publishing", "python")[0]], cwd=tmp_path, check=True)
    assert "Place names" in (tmp_path / "everything.ttl").read_text()
    assert "id/cats" in (tmp_path / "links.nt").read_text()


def test_publishing_from_koha(follow, data):
    follow(*blocks("koha", "sh"))
    assert "opac-detail.pl?biblionumber=1" in client(data).get("/doc/cats.html").text


def test_mirroring_an_agency(follow, data, site):
    data.mkdir()
    (data / "ldauth.toml").write_text(blocks("mirroring", "toml")[0])
    *harvests, new_dump = (each.replace("https://agency.example/", site) for each in blocks("mirroring", "sh"))
    follow(*harvests)
    mirror = client(data)
    assert "Cats" in mirror.get("/doc/agency:cats.nt").text
    assert "The agency's name" in mirror.get("/scheme/agency").text
    shutil.copy(DEMO, data.parent / "agency.mrc")
    follow(new_dump)
    assert "owl#deprecated" in mirror.get("/doc/agency:A1.nt").text


def test_correcting_headings(follow, data, demo_data, tmp_path):
    shutil.copytree(demo_data, data)
    follow(*blocks("correcting", "sh"))
    assert "rewritten: 606" in (tmp_path / "changes.csv").read_text()
    assert [each.control("001") for each in ldauth.read_records(tmp_path / "used.mrc")] == ["cats"]
    [book] = ldauth.read_records(tmp_path / "import.mrc")
    assert [dict(field.subfields) for field in book.fields if field.tag == "606"] == [{"3": "cats", "a": "Cats"}]


def test_aligning_with_another_file(follow, data, demo_data):
    shutil.copytree(demo_data, data)
    compare, publish, later = blocks("aligning", "sh")
    match = f"<{BASE}id/flaubert> <http://www.w3.org/2004/02/skos/core#exactMatch> <{BASE}id/agency:A1> ."
    for script, is_published in ((compare, False), (publish, True), (later, True)):
        follow(script)
        assert (match in exported(data)) == is_published


def test_changing_library_systems(follow, data, tmp_path):
    def person(key, name, *more):
        return record(key, f"200 #1 $a{name}", *more)

    old = person(1, "Aho$bEva"), person(2, "Berg$bUno$f1950-"), record(3, "250 ## $aWeirs"), person(4, "Dahl$bIda")
    load(data, *old, person(5, "Eng$bBo"), record(6, "250 ## $aLocks"))
    # Each old number but the last two now stands for something else.
    (tmp_path / "new.mrc").write_text(
        record(1, "250 ## $aWeirs")
        + person(2, "Dahl$bIda")
        + person(3, "Aho$bEva", "035 ## $a(Old)1")
        + person(4, "Berg$bUno$f1950-")
        + person(5, "Eng$bBo")
    )

    def leads_to():
        answers = [client(data).get(f"/id/{key}") for key in range(1, 7)]
        return [each.location.removeprefix("/id/") if each.status_code == 301 else None for each in answers]

    change, table, publish, nightly = blocks("migrating", "sh")
    follow(change, table)
    assert leads_to() == ["new:3", "new:4", "new:1", None, None, None]
    path = tmp_path / "successors.csv"
    path.write_text(path.read_text().replace("suggested", "linked"))
    follow(publish, nightly)
    assert leads_to() == ["new:3", "new:4", "new:1", "new:2", "new:5", None]
    assert '"Locks"' in client(data).get("/doc/6.nt").text
    assert run("load", tmp_path / "new.mrc", "--data", data, "--scheme", "new", "--succeeds", "new").returncode == 2


def test_the_example_of_a_librarys_own_uris(data):
    data.mkdir()
    (data / "ldauth.toml").write_text(blocks("operation", "toml")[0])
    load(data, record(1, "215 ## $aRouen"), scheme="places", base_uri="https://data.example.org/")
    pattern, target = blocks("operation", "apache")[0].split()[1:3]
    forwarded = re.sub(pattern, target.replace("$1", r"\1"), "places/1").removeprefix("https://data.example.org")
    assert "https://w3id.org/example/places/1" in client(data).get(forwarded, follow_redirects=True).text


def test_upgrading_the_first_releases_folder(follow, data, tmp_path, capfd):
    shutil.unpack_archive(ROOT / "tests" / "released" / "5bfcc2d" / "data.tar.xz", data)
    follow(*blocks("upgrading", "sh"))
    assert re.search(r"format \d+, mapper \d+", page("upgrading"))[0] in capfd.readouterr().out
    with Catalog(tmp_path / "before-upgrade") as copy:
        assert schema.format_version(copy.db) == 1


@pytest.mark.parametrize("query", blocks("sparql", "sparql"), ids=len)
def test_the_recipes_give_rows(demo, query):
    assert demo.post("/sparql", data={"query": query}).json["results"]["bindings"]
