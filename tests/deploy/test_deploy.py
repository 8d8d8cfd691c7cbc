import http.client
import itertools
import os
import shutil
import ssl
import subprocess
import sys
from contextlib import closing, contextmanager
from urllib.parse import quote

import psutil
import pytest

from ldauth.catalog import Catalog
from ldauth.uris import key_path
from tests.support import AWKWARD, ROOT, free_port, get, listens, load, record, running, serving, tool, wait_for

DEPLOY = ROOT / "deploy"
BEHIND_A_PROXY = {"LDAUTH_TRUST_FORWARDED": "true"}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    load(
        data := tmp_path_factory.mktemp("data"),
        *(record(number, f"250 ## $aTerm {at}") for at, number in enumerate(AWKWARD)),
        base_uri="https://example.org/authorities/",
    )
    return data


@pytest.fixture(scope="module")
def replica(data):
    with serving(data, "--workers", "1", env=BEHIND_A_PROXY) as server:
        yield server


@contextmanager
def nginx(folder, first, second, changes=None, http_block=""):
    """Our site in front of two servers. It has a `port`, a `connection`, and a `fetch` for paths under the base."""
    key, certificate, port = folder / "privkey.pem", folder / "fullchain.pem", free_port()
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [tool("openssl", "openssl"), *request.split(), "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    site = (DEPLOY / "nginx.conf").read_text()
    for old, new in {
        ":8000;": f":{first.port};",
        ":8001;": f":{second.port};",
        "listen 80;": f"listen 127.0.0.1:{free_port()};",
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/ssl/ldauth": folder,
        "/var/cache/nginx": folder,
        **(changes or {}),
    }.items():
        assert old in site
        site = site.replace(old, str(new))
    folders = "".join(
        f"{name}_temp_path {folder}/{name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    user = "user root;" * (os.geteuid() == 0)
    (folder / "nginx.conf").write_text(
        f"daemon off; {user} pid {folder}/pid; events {{}} http {{ access_log off; {http_block} {folders} {site} }}"
    )

    def fetch(path, accept="*/*", **options):
        return get(f"https://127.0.0.1:{port}/authorities/{path}", accept, verify=str(certificate), **options)

    with running([tool("nginx", "nginx-light"), "-e", folder / "log", "-c", folder / "nginx.conf"]) as proxy:
        wait_for(lambda: listens(port))
        context = ssl.create_default_context(cafile=certificate)
        with closing(http.client.HTTPSConnection("127.0.0.1", port, context=context, timeout=60)) as proxy.connection:
            proxy.port, proxy.fetch = port, fetch
            yield proxy


def status_of(proxy, target):
    """Sends the target as it is spelled, which `requests` would not."""
    proxy.connection.request("GET", target)
    with proxy.connection.getresponse() as response:
        response.read()
        return response.status


def spellings(route):
    starts = ["/authorities", "//authorities", "/%61uthorities", "/x/../authorities", "https://127.0.0.1/authorities"]
    joints = ["/", "//", "///", "/%2F", "%2F", "%2f/", "/./", "/id/../", "/dumps/..%2F", "/authorities/"]
    names = [route, f"%{ord(route[0]):x}{route[1:]}", *(route + end for end in ("/", "//", "/.", "%0A", ";a", "?#"))]
    return map("".join, itertools.product(starts, joints, names))


def test_nginx_in_front_of_two_replicas(data, replica, tmp_path):
    with serving(data, "--workers", "1", env=BEHIND_A_PROXY) as first, nginx(tmp_path, first, replica) as proxy:
        fetch = proxy.fetch
        for at, number in enumerate(AWKWARD):
            if at == 5:
                for process in [*psutil.Process(first.pid).children(), first]:
                    process.kill()
            for accept in ("text/turtle", "text/html"):
                answer = fetch(f"id/{key_path('', number.replace(' ', ''))}", accept)
                assert f"Term {at}" in answer.text, number
                assert answer.headers["Content-Type"].startswith(accept), number
        assert f"Term {AWKWARD.index('/a//b/')}" in fetch("doc//a//b/.ttl").text
        assert "HIT" in [fetch("vocab").headers["X-Cache"] for _ in range(3)]
        search = ["set sru get", f"connect https://127.0.0.1:{proxy.port}/authorities/sru", "search cql:term", "quit"]
        assert f"{len(AWKWARD)} hits" in subprocess.check_output([tool("zoomsh", "yaz"), *search], text=True)
        assert "X-Cache" not in fetch("oai?verb=Identify").headers
        assert fetch("changes").json()["id"] == f"https://127.0.0.1:{proxy.port}/authorities/changes"
        assert (fetch("metrics").status_code, fetch(f"sparql?query={quote('ASK {}')}").status_code) == (403, 200)


@pytest.mark.parametrize("http_block", ["", "merge_slashes off;"])
def test_no_spelling_reaches_the_metrics_or_escapes_the_rate_limit(replica, tmp_path, http_block):
    one_costly_request = {"rate=5r/s": "rate=1r/m", " burst=30": "", "burst=200": "burst=99999"}
    one_costly_request |= {"rate=20r/s": "rate=1r/m", " burst=100 delay=50": ""}
    with nginx(tmp_path, replica, replica, one_costly_request, http_block) as proxy:
        assert status_of(proxy, "/authorities/sparql") == 200
        assert status_of(proxy, "/authorities/sru") == 200
        limited = ("sparql", "reconcile", "beacon/viaf.txt", "oai", "sru", "rest/v1/search")
        for route, refusal in {"metrics": 403, **dict.fromkeys(limited, 429)}.items():
            statuses = {target: status_of(proxy, target) for target in spellings(route)}
            assert {target: each for target, each in statuses.items() if each not in (refusal, 404)} == {}
            assert statuses[f"/authorities//{route}"] == refusal


def test_nginx_asks_for_no_more_of_a_dump_than_its_client_does(data, replica, tmp_path):
    with Catalog(data) as catalog:
        content = (catalog.dumps_path / "authorities.nt.gz").read_bytes()
    log = {"client_max_body_size": f"access_log {tmp_path}/sizes sizes; client_max_body_size"}
    with nginx(
        tmp_path, replica, replica, log, "log_format sizes '$upstream_status $upstream_response_length';"
    ) as proxy:
        part = proxy.fetch("dumps/authorities.nt.gz", headers={"Range": "bytes=-100"})
        assert (part.status_code, part.content) == (206, content[-100:])
        proxy.fetch("dumps/authorities.nt.gz", headers={"If-None-Match": part.headers["ETag"]})
    assert (tmp_path / "sizes").read_text().splitlines() == ["206 100", "304 0"]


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
                env=os.environ | {"PIP_COMPILE": "false"},  # Or half the time goes on modules that are never run.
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
