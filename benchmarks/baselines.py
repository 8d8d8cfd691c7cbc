"""What ldauth is measured against. Each runs as a process of its own, as the commands do."""

import sys


def pymarc_read(path):
    import pymarc

    with open(path, "rb") as file:
        for _ in pymarc.MARCReader(file, force_utf8=True):
            pass


def plain_script(path, output):
    import pymarc
    from rdflib import RDF, SKOS, Graph, Literal, URIRef

    graph = Graph()
    properties = {"2": SKOS.prefLabel, "4": SKOS.altLabel, "5": SKOS.related, "7": SKOS.exactMatch}
    with open(path, "rb") as file:
        for record in pymarc.MARCReader(file, force_utf8=True):
            concept = URIRef(f"http://example.org/id/{record['001'].data}")
            graph.add((concept, RDF.type, SKOS.Concept))
            for field in record.fields:
                if field.tag[0] in "24":
                    graph.add(
                        (concept, properties[field.tag[0]], Literal(", ".join(field.get_subfields(*"abcf")), lang="fr"))
                    )
                elif field.tag[0] in "57":
                    graph.add((concept, properties[field.tag[0]], URIRef(f"http://example.org/id/{field.get('3')}")))
    graph.serialize(output, format="nt", encoding="utf-8")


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
