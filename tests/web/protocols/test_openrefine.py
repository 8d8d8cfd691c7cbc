import csv
import json
import os
import signal
import subprocess
from urllib.parse import parse_qs, urlsplit

import pytest
import requests

from tests.support import free_port, get, listens, running, tool, wait_for


@pytest.fixture
def openrefine(tmp_path):
    """Calls its commands. It can look up no host but this one, so its extensions cannot call out."""
    program, port = tool("openrefine", "openrefine"), free_port()
    (hosts := tmp_path / "hosts").write_text("127.0.0.1 localhost\n")
    options = f"-Djdk.net.hosts.file={hosts} -Duser.home={tmp_path} -XX:TieredStopAtLevel=1"
    environment = {"PATH": "/usr/bin:/bin", "HOME": str(tmp_path), "JAVA_TOOL_OPTIONS": options}
    command = [
        program,
        "-i",
        "127.0.0.1",
        "-p",
        port,
        "-d",
        tmp_path / "work",
        "-m",
        "256M",
        "-x",
        "refine.headless=true",
    ]

    def call(name, files=None, **form):
        start = f"http://127.0.0.1:{port}/command/core/"
        token = {"csrf_token": get(f"{start}get-csrf-token").json()["token"]}
        answer = requests.post(start + name, form, params=token, files=files, allow_redirects=False, timeout=60)
        assert '"code":"error"' not in answer.text.replace(" ", ""), answer.text
        while (
            "project" in form and get(f"{start}get-processes", params={"project": form["project"]}).json()["processes"]
        ):
            pass
        return answer

    with running(command, env=environment, stdout=subprocess.DEVNULL, start_new_session=True) as script:
        try:
            wait_for(lambda: listens(port), 120)
            yield call
        finally:
            os.killpg(script.pid, signal.SIGKILL)  # Java would outlive the script that starts it.


def test_openrefine_reconciles_and_extends(site, openrefine):
    names = "name\nGustave Flaubert\nMarie Curie\nAlexandre Dumas\nNobody Atall\n"
    made = openrefine(
        "create-project-from-upload", {"project-file": ("names.csv", names)}, format="text/line-based/*sv"
    )
    [project] = parse_qs(urlsplit(made.headers["Location"]).query)["project"]
    url, on = f"{site}reconcile", {"project": project, "engine": '{"facets": [], "mode": "row-based"}'}
    spaces = {name: value for name, value in get(url).json().items() if name.endswith("Space")}
    config = {"mode": "standard-service", "service": url, "type": {"id": "person", "name": "Person"}, "autoMatch": True}
    openrefine("reconcile", columnName="name", config=json.dumps({**config, **spaces, "columnDetails": []}), **on)
    born = json.dumps({"properties": [{"id": "birthDate", "name": "born"}]})
    openrefine("extend-data", baseColumnName="name", endpoint=url, extension=born, columnInsertIndex=1, **spaces, **on)
    matches = {"expression": "grel:cell.recon.match.id", "onError": "set-to-blank", "columnInsertIndex": 2}
    openrefine("add-column", baseColumnName="name", newColumnName="key", **matches, **on)
    rows = csv.reader(openrefine("export-rows", format="csv", **on).text.splitlines())
    assert [(key, born[:4]) for _, born, key in list(rows)[1:]] == [
        ("flaubert", "1821"),
        ("marie-curie", "1867"),
        ("", ""),
        ("", ""),
    ]
