import os
import re
import shutil
import subprocess
import sys

import pytest

from ldauth.checking.findings import RULES
from ldauth.cli import COMMANDS
from ldauth.settings import TABLE
from tests.support import DEMO, ROOT, record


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
    assert set(re.findall(r"^\| `([\w-]+)`", page("input"), re.M)) == set(RULES)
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


def test_the_examples_run(tmp_path):
    shutil.copy(DEMO, tmp_path / "authorities.mrc")
    (tmp_path / "places.mrc").write_text(record(1, "215 ## $aFrance"))
    (tmp_path / "books.mrc").write_text(record(1, "200 1# $aA book", "606 ## $aCats", label="na", language=""))
    options = {"cwd": tmp_path, "check": True, "env": os.environ | {"PATH": os.path.dirname(sys.executable)}}
    for name in ("publishing", "linking", "operation"):
        for script in blocks(name, "sh"):
            subprocess.run(["/bin/sh", "-ec", script], **options)
            (tmp_path / "data" / "ldauth.toml").write_text(blocks("publishing", "toml")[0])
    subprocess.run([sys.executable, "-c", blocks("publishing", "python")[0]], **options)
    assert "Place names" in (tmp_path / "everything.ttl").read_text()
    assert "id/cats" in (tmp_path / "links.nt").read_text()


@pytest.mark.parametrize("query", blocks("sparql", "sparql"), ids=len)
def test_the_recipes_give_rows(demo, query):
    assert demo.post("/sparql", data={"query": query}).json["results"]["bindings"]
