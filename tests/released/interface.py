"""What a release offers, as lines of text. A later release must give every line that an earlier one gave.

To record a release, run this with that release's Python: `python -P tests/released/interface.py COMMIT`.
"""

import inspect
import io
import json
import runpy
import shutil
import sys
import tempfile
from dataclasses import MISSING
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlencode

import ldauth
from ldauth.cli import cli
from ldauth.settings import TABLE

HERE = Path(__file__).parent
history = SimpleNamespace(**runpy.run_path(str(HERE / "history.py")))
_QUERY = {"q": {"query": "Flaubert, Gustave"}}
_EXTENSION = {"ids": ["flaubert", "cats"], "properties": [{"id": "birthDate"}, {"id": "broader"}]}
_JSON_ROUTES = [
    "search?q=chats", "search?q=flaubret", "suggest?q=ch", "dumps/", "changes", "changes/2", "healthz", "id/none",
    "doc/flaubert.jsonld", "reconcile", "reconcile/properties", "reconcile/suggest/entity?prefix=ch",
    "reconcile/suggest/type?prefix=p", "reconcile/suggest/property?prefix=b",
    "reconcile?" + urlencode({"queries": json.dumps(_QUERY)}),
    "reconcile?" + urlencode({"extend": json.dumps(_EXTENSION)}),
    "sparql?" + urlencode({"query": "SELECT * { ?s ?p ?o }"}), "sparql?" + urlencode({"query": "ASK {}"}),
]  # fmt: skip


def _shape(value, path):
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _shape(each, f"{path}.{key}")
    elif isinstance(value, list):
        yield f"{path}: list"
        for each in value:
            yield from _shape(each, f"{path}[]")
    else:
        yield f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"


def _commands():
    for name, command in cli.commands.items():
        for each in command.params:
            for spelling in each.opts:
                yield f"flag {name} {spelling}{' (switch)' * getattr(each, 'is_flag', False)}"
            yield from (f"flag {name} {each.opts[-1]} {choice}" for choice in getattr(each.type, "choices", ()))
        yield f"flag {name} needs {[each.name for each in command.params if each.required]}"
        # An argument that has become optional breaks no call.
        given = [each.name for each in command.params if each.required or each.param_type_name == "argument"]
        yield f"flag {name} needs {given}"


def _settings():
    for name, entry in TABLE.items():
        yield f"setting {name} = {entry.default_factory() if entry.default is MISSING else entry.default!r}"
        if entry.metadata.get("per_scheme"):
            yield f"setting {name} in a scheme"


def _python(data):
    for name in ldauth.__all__:
        yield f"python {name}"
        if inspect.isfunction(member := getattr(ldauth, name)):
            for position, each in enumerate(inspect.signature(member).parameters.values()):
                at = position if each.kind is each.POSITIONAL_OR_KEYWORD else each.kind.description
                yield f"python {name}({at}: {each.replace(annotation=each.empty)})"
    [record] = ldauth.read_records(io.BytesIO(history.LATER.encode()), encoding="utf-8", strict=True)
    flags = dict.fromkeys(("strict", "replace", "force", "yes"), False) | {"scheme": "", "encoding": None}
    report = ldauth.load(io.BytesIO(history.LATER.encode()), data, dry_run=True, lock_timeout=1, **flags)
    for name, value in (("record", record), ("field", record.fields[-1]), ("report", report)):
        for member in dir(value):
            if member[0] != "_":
                yield f"python {name}.{member}: {type(getattr(value, member)).__name__}"


def _http(data):
    site = ldauth.create_app(data).test_client()
    for rule in site.application.url_map.iter_rules():
        yield from (f"route {method} {rule.rule}" for method in rule.methods)
    for path, operations in site.get("/openapi.json").json["paths"].items():
        yield from (f"route {path} {each['name']}" for each in operations["get"].get("parameters", []))
    for path in _JSON_ROUTES:
        answer = json.loads(site.get(path, headers={"Accept": "application/json"}).text)
        yield from _shape(answer, f"json /{path.partition('=')[0]} ")
    yield from (f"property {each['id']}" for each in site.get("/reconcile/properties").json["properties"])
    yield from (f"metric {line.split()[2]}" for line in site.get("/metrics").text.splitlines() if "# TYPE" in line)
    yield from (f"header {name}" for name in site.get("/id/flaubert").headers.keys())  # noqa: SIM118 - not a dict


def _output(data):
    yield "csv link " + history.ldauth(data, "link", "-", text=history.BOOKS).splitlines()[0]
    for command in (["status"], ["check"], ["load", "-", "--dry-run"]):
        answer = json.loads(history.ldauth(data, *command, "--json", text=history.LATER))
        yield from _shape(answer, f"json {command[0]} ")


def describe(data):
    return {*_commands(), *_settings(), *_python(data), *_http(data), *_output(data)}


def answers(data):
    """What each URI of the history's folder gives, and all of its feed."""
    site = ldauth.create_app(data).test_client()
    found = {"uris": {}, "triples": {}}
    for what, key in history.KEYS.items():
        response = site.get(f"/lod/id/{key}")
        found["uris"][what] = [response.status_code, response.location]
        if (document := site.get(f"/lod/doc/{key}.nt")).status_code == 200:
            found["triples"][what] = sorted(document.text.splitlines())
    pages = range(1, int(site.get("/changes").json["last"]["id"].rpartition("/")[2]) + 1)
    found["feed"] = [
        [[each["type"], each["object"]["id"], each["published"]] for each in page["orderedItems"]]
        for page in (site.get(f"/changes/{number}").json for number in pages)
    ]
    return found


def _record(commit):
    (folder := HERE / commit).mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        history.write(data := Path(scratch, "data"))
        for log in data.glob("store/*/LOG*"):  # It names the machine and the folder.
            log.write_text("")
        shutil.make_archive(folder / "data", "xztar", data)
        (folder / "answers.json").write_text(json.dumps(answers(data), indent=1, ensure_ascii=False) + "\n")
        (folder / "interface.txt").write_text("".join(f"{line}\n" for line in sorted(describe(data))))


if __name__ == "__main__":
    _record(sys.argv[1])
