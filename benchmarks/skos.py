"""Loading a SKOS vocabulary, beside the same records from MARC: python -m benchmarks.skos SIZE FOLDER"""

import argparse
import os
import shutil
from pathlib import Path

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, parse, serialize

import ldauth
from benchmarks.folders import BASE
from benchmarks.measuring import LDAUTH, cost, print_rows
from benchmarks.records import write

SYNTAXES = {"ttl": RdfFormat.TURTLE, "nt": RdfFormat.N_TRIPLES, "rdf": RdfFormat.RDF_XML, "jsonld": RdfFormat.JSON_LD}
SKOS = "http://www.w3.org/2004/02/skos/core#"


def triples(size, is_short):
    """Copies of the Finnish genre vocabulary, each with its own URIs and labels."""
    real = [quad.triple for quad in parse(path=Path(os.environ["LDAUTH_CORPUS"], "skos", "slm.ttl"))]
    real = [each for each in real if not is_short or each.predicate.value.endswith(("#type", "Label", "#broader"))]
    concepts = sorted({each.subject for each in real if each.object == NamedNode(f"{SKOS}Concept")}, key=str)
    for first in range(0, size, len(concepts)):
        new = {each: NamedNode(f"http://vocabulary.example/c{at}") for at, each in enumerate(concepts, first)}
        for subject, predicate, value in real:
            if subject in new and int(new[subject].value.rpartition("c")[2]) < size:
                if predicate.value.endswith("Label"):
                    value = Literal(f"{value.value} {first // len(concepts)}", language=value.language)
                yield Triple(new[subject], predicate, new.get(value, value))


def anew(path):
    shutil.rmtree(data := path.with_name("data-skos"), ignore_errors=True)
    try:
        return cost(*LDAUTH, "load", path, "--data", data, "--base-uri", BASE)
    finally:
        shutil.rmtree(data, ignore_errors=True)


def rows(size, folder, syntax, short):
    name = f"skos-{'short' if short else 'full'}-{size}"
    if not (path := folder / f"{name}.{syntax}").exists():
        serialize(triples(size, short), path, SYNTAXES[syntax], prefixes={"skos": SKOS})
    yield f"`load` of {size:,} concepts from .{syntax}", (ours := anew(path))
    yield "The same records from ISO 2709", (baseline := anew(write(folder / f"{name}.mrc", ldauth.read_records(path))))
    yield "The ratio", f"{ours.seconds / baseline.seconds:.2f} ({ours.processor / baseline.processor:.2f} of CPU)"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--syntax", choices=SYNTAXES, default="ttl")
    parser.add_argument("--short", action="store_true", help="only labels and broader concepts")
    print_rows(rows(**vars(parser.parse_args())))
