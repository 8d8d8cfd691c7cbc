"""`serve` answers for records without Flask. The same app with Flask shows what the answers must be."""

import pytest
from flask import abort
from werkzeug.test import Client

import ldauth
from ldauth.catalog import Catalog
from ldauth.settings import Settings
from ldauth.web.app import build_app
from tests.released import history

_HEADERS = [
    {},
    {"Accept": "text/html", "Accept-Language": "el"},
    {"Accept": "application/xhtml+xml", "Cookie": "a=b; lang=fr"},
    {"If-Modified-Since": "Fri, 01 Jan 2100 00:00:00 GMT"},
]
_DOCUMENTS = [f"doc/{{}}.{each}" for each in ("ttl", "nt", "rdf", "jsonld", "html", "mrc", "marcxml")]


@pytest.fixture
def data(history_data):
    return history_data


def _both(data, tmp_path):
    """The two apps, and the list in which the one of `serve` notes each request that reaches Flask."""
    served, reached = build_app(Settings.read(data), tmp_path), []
    served.before_request(lambda: reached.append(True))
    return Client(served, use_cookies=False), Client(ldauth.create_app(data), use_cookies=False), reached


def _answer(client, path, **options):
    response = client.open(path, **options)
    return response.status.upper(), sorted(response.headers), response.data


@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_every_kind_of_record_is_answered_alike_and_none_reaches_flask(data, tmp_path, method):
    short, whole, reached = _both(data, tmp_path)
    statuses = set()
    for key in (*history.KEYS.values(), "unknown", "%FF", "flaubert.ttl"):
        for path in (f"/lod/{each.format(key)}" for each in ("id/{}", "doc/{}.none", *_DOCUMENTS)):
            for headers in (*_HEADERS, {"Accept": "image/png"}):
                answer = _answer(short, path, method=method, headers=headers)
                assert answer == _answer(whole, path, method=method, headers=headers)
                statuses.add(int(answer[0][:3]))
                assert not reached, path
    assert statuses == {200, 301, 303, 304, 404, 406, 410}


@pytest.mark.parametrize("accept", ["text/html", "text/turtle"])
def test_a_fault_is_met_once_logged_once_and_answered_as_flask_would(data, tmp_path, monkeypatch, caplog, accept):
    short, whole, reached = _both(data, tmp_path)
    asked = []

    def fail(_, key):
        asked.append(key)
        raise KeyError("secret")

    monkeypatch.setattr(Catalog, "find", fail)
    status, _, body = answer = _answer(short, "/id/flaubert", headers={"Accept": accept})
    assert (status[:3], asked, reached, b"secret" in body) == ("500", ["flaubert"], [], False)
    assert [each.exc_info[0] for each in caplog.records] == [KeyError]
    assert answer == _answer(whole, "/id/flaubert", headers={"Accept": accept})


def test_no_real_record_needs_flask(corpus_data, tmp_path):
    short, _, reached = _both(corpus_data, tmp_path)
    with Catalog(corpus_data) as catalog:
        records = [each for each in catalog.get(range(1, 2000, 3)) if each.key.replace(":", "").isalnum()]
    assert {short.get(f"/doc/{each.key}.html", headers=_HEADERS[1]).status_code for each in records} == {200}
    assert not reached


@pytest.mark.parametrize(
    ("method", "path"),
    [("GET", "/doc/flaubert.html?lang=fr"), ("POST", "/id/flaubert"), ("OPTIONS", "/id/flaubert"), ("GET", "/id/")],
)
def test_other_requests_are_left_to_flask(data, tmp_path, method, path):
    short, _, reached = _both(data, tmp_path)
    short.open(path, method=method)
    assert reached


def test_a_hook_on_the_app_of_the_python_api_sees_requests_for_records(data):
    app = ldauth.create_app(data)
    app.before_request(lambda: abort(401))
    assert [app.test_client().get(path).status_code for path in ("/id/flaubert", "/doc/flaubert.ttl")] == [401, 401]
