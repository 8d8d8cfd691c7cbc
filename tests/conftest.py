import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import ldauth
from ldauth.child import collect_rarely
from tests.released import history
from tests.support import DEMO, free_port, made_once, serving

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
collect_rarely()  # As every command does, and `run` would from its first call on.


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="count a skipped test as a failure")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--fail-on-skip"):
        report.outcome, report.longrepr = "failed", report.longrepr[2]
    return report


@pytest.fixture(scope="session")
def corpus():
    if not (folder := os.environ.get("LDAUTH_CORPUS")):
        pytest.skip("LDAUTH_CORPUS does not name the folder of real records")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def corpus_data(corpus, tmp_path_factory):
    """The UNIMARC authorities in the default scheme, and the MARC 21 ones in another."""

    def make(data):
        ldauth.load(corpus / "unimarc-auth", data, base_uri="http://example.org/")
        ldauth.load(corpus / "marc21-auth", data, scheme="m21")

    return made_once(tmp_path_factory, "corpus", make)


@pytest.fixture(scope="session")
def history_data(tmp_path_factory):
    """A record in each state, as this version writes them."""
    return made_once(tmp_path_factory, "history", history.write)


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    data = tmp_path_factory.mktemp("demo")
    ldauth.load(DEMO, data, base_uri="http://example.org/")
    return data


@pytest.fixture(scope="session")
def demo_app(demo_data):
    return ldauth.create_app(demo_data)


@pytest.fixture
def demo(demo_app):
    return demo_app.test_client()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A real server for the demo, whose URIs lead to it, under a path."""
    port = free_port()
    base = f"http://127.0.0.1:{port}/lod/names/"
    with serving(tmp_path_factory.mktemp("site"), "--demo", "--base-uri", base, port=port):
        yield base
