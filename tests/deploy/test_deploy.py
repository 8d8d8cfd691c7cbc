import os
import shutil
import subprocess
import sys
from urllib.parse import quote

import psutil

from ldauth.rdf.uris import key_path
from tests.support import AWKWARD, ROOT, free_port, get, listens, load, record, running, serving, tool, wait_for

DEPLOY = ROOT / "deploy"


def test_nginx_in_front_of_two_replicas(tmp_path):
    load(
        data := tmp_path / "data",
        *(record(number, f"250 ## $aTerm {at}") for at, number in enumerate(AWKWARD)),
        base_uri="https://example.org/authorities/",
    )
    key, certificate, port = tmp_path / "privkey.pem", tmp_path / "fullchain.pem", free_port()
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [tool("openssl", "openssl"), *request.split(), "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    options = {"env": {"LDAUTH_TRUST_FORWARDED": "true"}}
    with serving(data, "--workers", "1", **options) as first, serving(data, "--workers", "1", **options) as second:
        site = (DEPLOY / "nginx.conf").read_text()
        for old, new in {
            ":8000;": f":{first.port};",
            ":8001;": f":{second.port};",
            "listen 80;": f"listen 127.0.0.1:{free_port()};",
            "listen 443": f"listen 127.0.0.1:{port}",
            "/etc/ssl/ldauth": tmp_path,
            "/var/cache/nginx": tmp_path,
        }.items():
            site = site.replace(old, str(new))
        folders = "".join(
            f"{name}_temp_path {tmp_path}/{name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        user = "user root;" * (os.geteuid() == 0)
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; {user} pid {tmp_path}/pid; events {{}} http {{ access_log off; {folders} {site} }}"
        )
        with running([tool("nginx", "nginx-light"), "-e", tmp_path / "log", "-c", tmp_path / "nginx.conf"]):
            wait_for(lambda: listens(port))

            def fetch(path, accept="*/*", **options):
                return get(f"https://127.0.0.1:{port}/authorities/{path}", accept, verify=str(certificate), **options)

            for at, number in enumerate(AWKWARD):
                if at == 5:
                    for process in [*psutil.Process(first.pid).children(), first]:
                        process.kill()
                for accept in ("text/turtle", "text/html"):
                    answer = fetch(f"id/{key_path('', number.replace(' ', ''))}", accept)
                    assert (f"Term {at}" in answer.text, answer.headers["Content-Type"].startswith(accept)) == (
                        True,
                        True,
                    ), number
            assert "HIT" in [fetch("vocab").headers["X-Cache"] for _ in range(3)]
            assert fetch("changes").json()["id"] == f"https://127.0.0.1:{port}/authorities/changes"
            assert (fetch("metrics").status_code, fetch(f"sparql?query={quote('ASK {}')}").status_code) == (403, 200)


def test_the_systemd_units_are_valid(tmp_path):
    for unit in DEPLOY.glob("ldauth*"):
        (tmp_path / unit.name).write_text(unit.read_text().replace("/opt/ldauth/bin", os.path.dirname(sys.executable)))
    done = subprocess.run(
        [tool("systemd-analyze", "systemd"), "verify", *tmp_path.iterdir()], capture_output=True, text=True
    )
    assert (done.returncode, "ldauth" in done.stderr) == (0, False), done.stderr


def test_the_dockerfiles_install_serves_the_demo_outside_the_checkout(tmp_path):
    (source := tmp_path / "src").mkdir()
    steps = [
        line.split(" ", 1)
        for line in (DEPLOY / "Dockerfile").read_text().splitlines()
        if line.startswith(("COPY", "RUN python"))
    ]
    for instruction, rest in steps:
        if instruction == "RUN":
            subprocess.run(
                rest.replace("/opt", str(tmp_path)).replace("python", sys.executable, 1),
                shell=True,
                check=True,
                cwd=source,
                capture_output=True,
            )
        else:
            for name in rest.split()[:-1]:
                (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    shutil.rmtree(source)
    with serving(tmp_path / "data", "--demo", command=[tmp_path / "ldauth" / "bin" / "ldauth"], cwd=tmp_path) as server:
        assert [
            get(server.url + path, "text/html").status_code
            for path in ("id/cats?lang=fr", "vocab", "static/site.css", "sparql?query=ASK{}")
        ] == [200] * 4
