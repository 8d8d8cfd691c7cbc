"""What ldauth is measured against. Each runs as a process of its own, as the commands do."""

import io
import os
import sys
from functools import partial
from pathlib import Path


def pymarc_read(path):
    import pymarc

    with open(path, "rb") as file:
        for _ in pymarc.MARCReader(file, force_utf8=True):
            pass


def map_only(path):
    """Each of two processes takes half of the file to its records' own triples."""
    from ldauth.authority import Policy, read_authority
    from ldauth.child import collect_rarely
    from ldauth.marc import batches, read
    from ldauth.rdf.mapper import Mapper
    from ldauth.uris import Uris

    collect_rarely()
    content, mapper, policy = Path(path).read_bytes(), Mapper(Uris("http://example.org/")), Policy()
    middle, child = content.index(b"\x1d", len(content) // 2) + 1, os.fork()
    for batch in batches(read([io.BytesIO(content[:middle] if child else content[middle:])]), 400):
        for authority in [read_authority(entry.record, policy) for entry in batch]:
            mapper.triples(authority, "").encode()
    if child and os.wait()[1]:
        raise SystemExit("The second half failed.")


def bulk_load(path, folder):
    from pyoxigraph import Store

    store = Store(folder)
    store.bulk_load(path=path)
    store.optimize()


def empty_application():
    from flask import Flask

    app = Flask(__name__)
    app.add_url_rule("/doc/<key>", view_func=lambda key: "")
    return app


def reading_application(data):
    """With no Flask and no template. It gathers the record, its links and its JSON-LD, and sends only that."""
    from ldauth.catalog import Catalog
    from ldauth.rdf.jsonld import compactor

    catalog = Catalog(data)

    def application(environ, start_response):
        with catalog.snapshot():
            stored = catalog.find(environ["PATH_INFO"].removeprefix("/doc/").removesuffix(".html")) or catalog.example()
            catalog.authority_and_record(stored)
            catalog.resolved_links(stored)
            text = compactor(catalog.base).text(catalog.document(stored.id)[0].decode())
        start_response("200 OK", [])
        return [text.encode()]

    return application


def _serve(make_application, port):
    from ldauth.settings import Settings
    from ldauth.web.server import running

    running.run(Settings(port=int(port)), make_application, lambda: None)


def empty_route(port):
    _serve(empty_application, port)


def unwritten_page(data, port):
    _serve(partial(reading_application, data), port)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
