"""The Python API."""

import io
import os
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from flask import Flask
from rdflib import Graph

from ldauth import marc
from ldauth.errors import LdauthError
from ldauth.marc.serialisations.marcjson import from_document
from ldauth.publish import exporting, loading
from ldauth.publish.jobs.load_log import Report
from ldauth.publish.jobs.progress import Progress
from ldauth.rdf.terms import Terms
from ldauth.settings import TABLE, Settings
from ldauth.web.app import build_app

Folder = str | os.PathLike[str] | None


def _listed(sources: marc.Source | Iterable[marc.Source]) -> list[marc.Source]:
    is_one = isinstance(sources, str | os.PathLike) or hasattr(sources, "read")
    return [sources] if is_one else list(sources)  # type: ignore[arg-type, list-item]


def read_records(
    sources: marc.Source | Iterable[marc.Source], *, encoding: str | None = None, strict: bool = False
) -> Iterator[marc.Record]:
    """The records in files, folders or binary streams, one at a time.

    A bad record is skipped with a warning, or with `strict` raises LdauthError. So does a file that cannot be read.
    """
    try:
        for entry in marc.read(_listed(sources), encoding=encoding):
            if entry.packed:
                yield entry.record
            elif entry.error:
                message = f"{marc.place(entry.source, entry.number, entry.identifier)}: {entry.error}."
                if strict or not entry.number:
                    raise LdauthError(message)
                warnings.warn(message, stacklevel=2)
    except marc.MarcError as error:
        raise LdauthError(str(error)) from error


def to_graph(records: Any, base_uri: str, *, scheme: str = "", **settings: Any) -> Graph:
    """One record or several, ours or pymarc's, as the graph that `ldauth convert` gives for them."""
    many = [records] if hasattr(records, "leader") else records
    ours = (
        each if isinstance(each, marc.Record) else from_document({**each.as_dict(), "leader": str(each.leader)})
        for each in many
    )
    source = io.BytesIO(f"{marc.MARCXML_HEAD}{''.join(map(marc.to_marcxml, ours))}{marc.MARCXML_TAIL}".encode())
    chosen, output = Settings.of(base_uri=base_uri, **settings), io.BytesIO()
    exporting.convert([source], chosen, Progress(), output, scheme=scheme, strict=True)
    graph = Graph(bind_namespaces="core")
    for prefix, namespace in Terms(chosen.base_uri).prefixes.items():
        graph.bind(prefix, namespace)
    return graph.parse(data=output.getvalue(), format="nt")


def load(sources: marc.Source | Iterable[marc.Source], data: Folder = None, **options: Any) -> Report:
    """As `ldauth load`. Options are its flags and any setting. The result has its counts, and `messages`."""
    settings = Settings.read(data, **{name: options.pop(name) for name in list(options) if name in TABLE})
    return loading.load(_listed(sources), settings, Progress(), **options)


def create_app(data: Folder = None, **settings: Any) -> Flask:
    """The WSGI application for a data folder."""
    return build_app(Settings.read(data, **settings))
