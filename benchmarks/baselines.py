"""What ldauth is measured against. Each runs as a process of its own, as the commands do."""

import sys


def pymarc_read(path):
    import pymarc

    with open(path, "rb") as file:
        for _ in pymarc.MARCReader(file, force_utf8=True):
            pass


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


def empty_route(port):
    from ldauth.settings import Settings
    from ldauth.web.server import running

    running.run(Settings(port=int(port)), empty_application, lambda: None)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
