"""What tests share, other than fixtures."""

import fcntl
import gzip
import io
import itertools
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from unittest import mock

import pytest
import requests
from click.testing import CliRunner
from pyoxigraph import RdfFormat, Store, parse
from rdflib import Graph

import ldauth
from ldauth.catalog import Catalog
from ldauth.cli import main
from ldauth.publish import exporting
from ldauth.publish.jobs.progress import Progress
from ldauth.rdf.counts import Counts

ROOT = Path(__file__).parent.parent
DEMO = ROOT / "ldauth" / "demo.txt"
BASE = "http://example.org/"
PREFIXES = """
@prefix dct: <http://purl.org/dc/terms/> . @prefix foaf: <http://xmlns.com/foaf/0.1/> . @prefix ld: <vocab#> .
@prefix mads: <http://www.loc.gov/mads/rdf/v1#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix schema: <http://schema.org/> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
AWKWARD = [
    "IT\\ICCU\\SBLV\\218266",
    "78/34279",
    "/a//b/",
    "n 80 1",
    "a.ttl",
    "..",
    "50%25",
    "a#b",
    "a?b=c",
    "Ж.12",
    "a:b",
    "a+b",
]
_PORTS = itertools.count(os.getpid())


def tool(name, package):
    """The path of a program, or a skip that names the package to install."""
    folders = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"], "/usr/sbin"])
    return shutil.which(name, path=folders) or pytest.skip(f"{name} is missing: install {package}")


def in_own_mounts(script, *arguments):
    command = [tool("unshare", "util-linux"), "--mount", "--map-root-user", "sh", "-ec"]
    if subprocess.run([*command, "true"], capture_output=True).returncode:
        pytest.skip("this system allows no private mounts")
    return [*command, script, "sh", *map(str, arguments)]


def made_once(tmp_path_factory, name, make):
    """A folder that all the processes of a test run share. No test may change it."""
    run_folder = tmp_path_factory.getbasetemp()
    folder = (run_folder.parent if "PYTEST_XDIST_WORKER" in os.environ else run_folder) / f"shared-{name}"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            make(unfinished := tmp_path_factory.mktemp(name) / "data")
            unfinished.rename(folder)
    return folder


def free_port():
    """Below the range that the kernel gives to clients, and apart from other test processes' ports."""
    while True:
        port = 12000 + int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 16 * 1000 + next(_PORTS) % 1000
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def run(*arguments, env=None, input="", cwd="."):
    """The command, in this process: starting Python and importing ldauth takes longer than most commands do."""
    argv = ["ldauth", *map(str, arguments)]
    with chdir(cwd), mock.patch("sys.argv", argv), CliRunner().isolation(input, env) as (stdout, stderr, _):
        with pytest.raises(SystemExit) as stopped:
            main()
        sys.stdout.flush()
        sys.stderr.flush()
        told = [stream.getvalue().decode().replace("\r\n", "\n") for stream in (stdout, stderr)]
    return subprocess.CompletedProcess(argv, stopped.value.code or 0, *told)


def run_process(*arguments, env=None, **options):
    """For a test of what only a process has: its own streams, its locks, or a fresh start."""
    command = [sys.executable, "-m", "ldauth", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}), timeout=180, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


@contextmanager
def running(command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()


@contextmanager
def serving(data, *arguments, port=None, env=None, command=(sys.executable, "-m", "ldauth"), **options):
    """A real `ldauth serve`, with its `url`."""
    port = port or free_port()
    whole = [*command, "serve", "--data", data, "--port", port, *arguments]
    with running(whole, stdout=subprocess.PIPE, text=True, env=os.environ | (env or {}), **options) as process:
        assert "Serving" in process.stdout.readline()
        process.url, process.port = f"http://127.0.0.1:{port}/", port
        yield process


def get(url, accept="*/*", **options):
    return requests.get(url, headers={"Accept": accept, **options.pop("headers", {})}, timeout=60, **options)


def record(number, *fields, label="nx", language="fre"):
    """A UNIMARC authority in the notation of the IFLA manual."""
    general = (
        [f"100 ## $a########a{language}y50######ba0"]
        if language and not any(each[:3] == "100" for each in fields)
        else []
    )
    return "\n".join([f"LDR 00000{label}###2200000###450#", f"001 {number}", *general, *fields]) + "\n\n"


def source(*records):
    return io.BytesIO("".join(records).encode())


def load(data, *records, **options):
    return ldauth.load(source(*records), data, **{"base_uri": BASE, **options})


def client(data, **settings):
    return ldauth.create_app(data, **settings).test_client()


def graph_of(*records, **settings):
    return ldauth.to_graph(list(ldauth.read_records(source(*records))), BASE, **settings)


def turtle(text):
    return Graph().parse(data=PREFIXES + text, format="turtle", publicID=BASE)


def about(graph, *predicates):
    return {triple for triple in graph if triple[1] in predicates}


def exported(data):
    """The lines of the N-Triples export, each of which must occur once."""
    output = io.BytesIO()
    with Catalog(data) as catalog:
        exporting.export(catalog, "nt", output, Progress())
        lines = output.getvalue().decode().split("\n")[:-1]
        assert len(lines) == len(set(lines)) == catalog.counts()["triples"]
    return set(lines)


def parsed(content, syntax=RdfFormat.N_TRIPLES):
    return {quad.triple for quad in parse(content, syntax)}


def assert_counted(counts, store):
    def counted(pattern):
        rows = store.query(f"SELECT ?k (COUNT(*) AS ?n) {{ {pattern} }} GROUP BY ?k")
        return {str(key): int(count.value) for key, count in rows}

    assert (dict(counts.properties), dict(counts.classes)) == (counted("?s ?k ?o"), counted("?s a ?k"))
    kinds = {(name, kind) for name, kinds in counts.kinds.items() for kind in kinds}
    assert kinds == {
        (str(quad.predicate), "<" if (value := str(quad.object))[0] == "<" else value.rpartition('"')[2])
        for quad in store
    }


def assert_agreement(data):
    """The export, the store and the dumps hold the same triples, which are rightly counted. Returns the export."""
    lines = exported(data)
    triples = parsed("\n".join(lines))
    with Catalog(data) as catalog:
        assert {quad.triple for quad in Store.read_only(str(catalog.store_path))} == triples
        assert_counted(Counts(catalog.stored_counts), Store.read_only(str(catalog.store_path)))
        for name, syntax in (("nt", RdfFormat.N_TRIPLES), ("ttl", RdfFormat.TURTLE)):
            assert (
                parsed(gzip.decompress((catalog.dumps_path / f"authorities.{name}.gz").read_bytes()), syntax) == triples
            )
    return lines
