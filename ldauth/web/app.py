"""The application factory."""

from pathlib import Path

from flask import Flask
from werkzeug.exceptions import HTTPException, ServiceUnavailable
from werkzeug.middleware.proxy_fix import ProxyFix
from werkzeug.routing import PathConverter

from ldauth.catalog import Catalog
from ldauth.settings import Settings
from ldauth.store.pool import QueryPool
from ldauth.store.queries.spool import NoRoom
from ldauth.web.catalogs import Catalogs
from ldauth.web.context import Service
from ldauth.web.handling import monitoring
from ldauth.web.handling.bodies import require_whole_body
from ldauth.web.handling.mounting import mounted
from ldauth.web.handling.shortcut import with_shortcut
from ldauth.web.protocols import (
    beacon,
    browsing,
    dataset,
    discovery,
    dumps,
    feed,
    oai,
    openapi,
    recent,
    reconcile,
    records,
    search,
    skosmos,
    sparql,
    sru,
)
from ldauth.web.responses import Reply, problem

_MODULES = (
    records, search, browsing, dataset, dumps, feed, beacon, discovery, sparql, reconcile, oai, sru, skosmos,
    recent, openapi, monitoring,
)  # fmt: skip


class _KeyConverter(PathConverter):
    """Any text at all: a 001 may begin with a slash."""

    regex = r"[\s\S]+"
    part_isolating = False


def build_app(settings: Settings, shared: Path | None = None) -> Flask:
    """Only `serve` gives `shared`. Any other caller may add hooks to the app, which no request must pass by."""
    Catalog(settings.data).close()  # So that a wrong folder is told now, not at the first request.
    app = Flask("ldauth.web", template_folder=None, static_folder="pages/static")
    most = settings.max_request_bytes
    app.config.update(MAX_CONTENT_LENGTH=most, MAX_FORM_MEMORY_SIZE=most, SEND_FILE_MAX_AGE_DEFAULT=None)
    app.url_map.merge_slashes = False
    app.url_map.converters["key"] = _KeyConverter
    service = app.extensions["ldauth"] = Service(settings, shared, QueryPool(settings, shared), Catalogs(settings.data))
    app.before_request(require_whole_body)
    for module in _MODULES:
        app.register_blueprint(module.blueprint)
    app.register_error_handler(HTTPException, problem)

    @app.errorhandler(NoRoom)
    def put_off(error: NoRoom) -> Reply:
        app.logger.error("%s", error)
        return problem(ServiceUnavailable("The server has no room for so large an answer now.", retry_after=30))

    routed = with_shortcut(app.wsgi_app, app.logger) if shared else app.wsgi_app
    meter = app.extensions["ldauth.meter"] = monitoring.Meter(mounted(routed, service), log=settings.access_log)
    behind_proxy = ProxyFix(meter, x_for=1, x_proto=1, x_host=1, x_port=1, x_prefix=1)
    app.wsgi_app = behind_proxy if settings.trust_forwarded else meter  # type: ignore[method-assign]
    return app
