"""For operators: health, metrics and the access log."""

from __future__ import annotations  # Or those of a nested function are worked out for each request.

import json
import logging
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Blueprint, Response, current_app
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector

from ldauth.web.context import catalog, refresh_catalog, service, settings

blueprint = Blueprint("monitoring", __name__)
_access = logging.getLogger("ldauth.access")
_BUCKETS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10)
# The first segment of a path is its route. All else counts as one, so clients cannot make the metrics grow.
_ROUTES = {
    "", "id", "doc", "sparql", "search", "suggest", "label", "resolve", "browse", "reconcile", "changes",
    "dumps", "healthz",
}  # fmt: skip


class Meter:
    """The WSGI layer that counts, times and logs requests."""

    def __init__(self, application: WSGIApplication, *, log: bool) -> None:
        self._application, self._log = application, log
        self.registry = CollectorRegistry()
        self._requests = Counter("ldauth_requests", "Requests answered", ["route", "status"], registry=self.registry)
        self._seconds = Histogram(
            "ldauth_request_seconds", "Time to answer", ["route"], buckets=_BUCKETS, registry=self.registry
        )
        self._series: dict[tuple[str, str], tuple[Counter, Histogram]] = {}

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        began = time.perf_counter()

        def start(status: str, headers: list[tuple[str, str]], *failure: Any) -> Callable[[bytes], object]:
            self._note(environ, status[:3], time.perf_counter() - began)
            return start_response(status, headers, *failure)

        return self._application(environ, start)

    def _note(self, environ: WSGIEnvironment, status: str, seconds: float) -> None:
        route = environ["PATH_INFO"][1:].partition("/")[0]
        key = f"/{route}" if route in _ROUTES else "other", status
        if key not in self._series:
            self._series[key] = self._requests.labels(*key), self._seconds.labels(key[0])
        self._series[key][0].inc()
        self._series[key][1].observe(seconds)
        if self._log:
            query = environ.get("QUERY_STRING")
            path = environ.get("SCRIPT_NAME", "") + environ["PATH_INFO"] + (f"?{query}" if query else "")
            client, target = (
                quote(text, "/?&=%+:,", "latin-1", "replace") for text in (environ.get("REMOTE_ADDR", "-"), path[:2000])
            )
            _access.info('%s "%s %s" %s %.1f ms', client, environ["REQUEST_METHOD"], target, status, seconds * 1000)


def _store_state() -> str:
    if settings().store_query_url:
        return "behind" if catalog().store_behind or catalog().store_path or catalog().virtuoso_path else "ok"
    if generation := catalog().virtuoso_path:
        return "down" if not service().keeper.is_ready(generation) else "behind" if catalog().store_behind else "ok"
    for _ in range(2):
        if (path := catalog().store_path) and (path / "CURRENT").exists():
            return "ok"
        refresh_catalog()  # A load may have just replaced it.
    return "missing"


@blueprint.get("/healthz")
def health() -> Response:
    """200 whenever URIs can be answered: a load balancer must not drop the site because its store is in trouble."""
    store = _store_state()
    body = {
        "status": "ok" if store == "ok" else "degraded",
        "store": store,
        **catalog().counts(),
        "loaded_at": catalog().meta["loaded_at"],
    }
    return Response(json.dumps(body), headers={"Cache-Control": "no-store"}, mimetype="application/json")


@blueprint.get("/metrics")
def metrics() -> Response:
    state, counts = CollectorRegistry(), catalog().counts()
    for name, about, value in (
        ("records", "Live records", counts["records"]),
        ("triples", "Triples published", counts["triples"]),
        ("last_change_timestamp_seconds", "When a load last changed anything", int(catalog().meta["changed"])),
        ("store_ok", "1 when the triple store is there and up to date", int(_store_state() == "ok")),
    ):
        state.register(_Gauge(f"ldauth_{name}", about, value))
    if shared := service().shared:
        MultiProcessCollector(state, str(shared))  # type: ignore[no-untyped-call]
    own = b"" if shared else generate_latest(current_app.extensions["ldauth.meter"].registry)
    return Response(
        generate_latest(state) + own, headers={"Cache-Control": "no-store"}, content_type=CONTENT_TYPE_PLAIN_0_0_4
    )


class _Gauge(NamedTuple):
    """A value that is read from the catalog, so it is the same in every worker and must not be added up."""

    name: str
    about: str
    value: int

    def collect(self) -> list[GaugeMetricFamily]:
        return [GaugeMetricFamily(*self)]
