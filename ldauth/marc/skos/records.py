"""One concept as a MARC 21 authority record. The profile `skos` reads it back."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from operator import itemgetter

import langcodes

from ldauth.marc.record import Field, Record
from ldauth.marc.skos.concepts import Concept, Concepts
from ldauth.marc.skos.graph import RESOURCE, Graph, Said, Value
from ldauth.marc.skos.terms import LABELS, LINKS, NOTES, PERSON, HeadingKind, Target
from ldauth.text.addresses import stated_uri
from ldauth.text.languages import language_tag

Subfields = list[tuple[str, str]]
_CONVERSION = "ldauth SKOS to MARC 21"
_MOST_NARROWER = 200  # ISO 2709 has no room for many more. Each of them names its broader concept anyway.
_YEARS = range(1968, 2068)  # That the two digits of 008 can stand for.
_DATES = re.compile(r"(.+,) ([0-9]{3,4}\??-(?:[0-9]{3,4}\??)?)")
_SUBDIVISION = re.compile(r"(?<=[^\s-])--(?=[^\s-])")
_PLAIN_DATATYPES = ("http://www.w3.org/2001/XMLSchema#", "http://www.w3.org/1999/02/22-rdf-syntax-ns#")


class RecordMaker:
    """For one concept. What it does not take from `said` is counted as unused."""

    def __init__(self, graph: Graph, concepts: Concepts, concept: Concept, said: Said) -> None:
        self._graph, self._concepts, self._concept, self._said = graph, concepts, concept, dict(said)
        self._code, self._language = _marc_language(concept.labels[0].form if concept.labels else "")

    def record(self, uri: str, key: str) -> Record:
        said, kind = self._said, self._concept.kind
        is_deprecated = any(each.text.lower() in ("true", "1") for each in said.pop("owl:deprecated", ()))
        if not is_deprecated:  # Only a deleted record has successors.
            self._graph.unused["dct:isReplacedBy"] += len(said.pop("dct:isReplacedBy", ()))
        said["skos:exactMatch"] = sorted({*said.get("skos:exactMatch", ()), *said.pop("owl:sameAs", ())})
        fields = [
            Field("001", key),
            *self._dates(),
            Field.build("024", "7 ", [("a", uri), ("2", "uri")]),
            *self._things(),
            Field.build("040", "  ", [("b", self._code)]),
            *self._notations(),
            *[Field.build("075", "  ", [("a", kind.name), ("2", "ldauth")])] * bool(kind.name),
            *self._labels(),
            *self._links(uri),
            *self._notes(),
            *(Field.build("856", "4 ", [("u", page)]) for page in self._uris("foaf:page")),
            Field.build("884", "  ", [("a", _CONVERSION)]),
        ]
        for name in said.keys() - {"rdf:type", "dct:replaces"}:  # These were read by other means.
            self._graph.unused[name] += len(said[name])
        return Record(f"00000{'d' if is_deprecated else 'n'}z  a2200000n  4500", sorted(fields, key=itemgetter(0)))

    def _uris(self, name: str) -> list[str]:
        if not (values := self._said.pop(name, None)):
            return []
        uris = [text for form, text in values if form == RESOURCE and stated_uri(text)]
        self._graph.unused[name] += len(values) - len(uris)
        return uris

    def _texts(self, name: str) -> list[Value]:
        if not (values := self._said.pop(name, None)):
            return []
        self._graph.unused[name] += sum(not self._concepts.texts([each]) for each in values if each.form == RESOURCE)
        return self._concepts.texts(values)

    def _moments(self, name: str, years: range) -> list[datetime]:
        values = self._said.pop(name, ())
        moments = [moment for each in values if (moment := _moment(each.text)) and moment.year in years]
        self._graph.unused[name] += len(values) - len(moments)
        return moments

    def _dates(self) -> Iterator[Field]:
        if modified := self._moments("dct:modified", range(1000, 9999)):
            yield Field("005", f"{max(modified):%Y%m%d%H%M%S}.0")
        created = self._moments("dct:created", _YEARS)
        thesaurus = "|" if self._concept.kind.is_thing else "z"  # A term is of this vocabulary; a name may be of any.
        entered = f"{min(created):%y%m%d}" if created else "000000"
        yield Field("008", f"{entered}|||a|{thesaurus}||||||          || ||a    ||")

    def _things(self) -> Iterator[Field]:
        """What the concept is about, by all the URIs that the file has for it."""
        kind, labels = self._concept
        if (focuses := self._said.get("foaf:focus")) and kind.is_thing and labels and "--" not in labels[0].text:
            same = (each for focus in focuses for each in self._graph.about(focus.text).get("owl:sameAs", ()))
            self._said["foaf:focus"] = sorted({*focuses, *same})
            yield from (Field.build("024", "8 ", [("1", thing)]) for thing in self._uris("foaf:focus"))

    def _notations(self) -> Iterator[Field]:
        for datatype, text in self._said.pop("skos:notation", ()):
            is_plain = datatype.startswith(_PLAIN_DATATYPES) or not stated_uri(datatype)
            yield Field.build("065", "  ", [("a", text), *[("2", datatype)] * (not is_plain)])

    def _tagged(self, language: str) -> Subfields:
        return [] if language == self._language else [("7", f"(bcp47){language or 'und'}")]

    def _heading(self, target: Target, kind: HeadingKind, label: Value | None, uri: str = "") -> Field:
        indicators, subfields = kind.indicators, []
        if label:
            subfields = _parts(label.text, kind) + self._tagged(label.form)
            indicators = "0 " if kind is PERSON and "," not in subfields[0][1].rstrip(",") else indicators
        subfields += [("0", uri)] * bool(uri)
        if target.mark:
            subfields.insert(0 if target.mark[0] == "w" else len(subfields), target.mark)
        indicators = indicators[0] + "4" if target.tag[0] == "7" else indicators  # Its thesaurus is not named.
        return Field.build(target.tag[0] + kind.digits, indicators, subfields)

    def _labels(self) -> Iterator[Field]:
        kind, preferred = self._concept
        if not self._texts("skos:prefLabel"):
            self._said.pop("rdfs:label", None)  # It stands for them.
        yield from (self._heading(Target("1XX"), kind, label) for label in preferred[:1])
        for name, target in LABELS.items():
            for label in preferred[1:] if name == "skos:prefLabel" else self._texts(name):
                yield self._heading(target, kind, label)

    def _links(self, own: str) -> Iterator[Field]:
        concepts = self._concepts
        for name, target in LINKS.items():
            uris = [uri for uri in self._uris(name) if uri != own]
            if name == "skos:narrower" and len(uris) > _MOST_NARROWER:
                uris = [uri for uri in uris if not concepts.get(uri)]
            for uri in uris:
                kind, labels = concepts.get(uri) or concepts.outside(uri, self._concept.kind)
                if target.tag.endswith("XX"):
                    yield self._heading(target, kind, labels[0] if labels else None, uri)
                else:
                    yield Field.build(target.tag, "  ", [("0", uri)])

    def _notes(self) -> Iterator[Field]:
        for name, target in NOTES.items():
            for language, text in self._texts(name):
                yield Field.build(target.tag, "  ", [(target.code, text), *self._tagged(language)])


def _parts(label: str, kind: HeadingKind) -> Subfields:
    """A person's dates and any subdivisions get subfields, which join to the same label again."""
    first, *subdivisions = _SUBDIVISION.split(label) if "--" in label else [label]
    dated = _DATES.fullmatch(first) if kind is PERSON else None
    return [*([("a", dated[1]), ("d", dated[2])] if dated else [("a", first)]), *(("x", each) for each in subdivisions)]


@lru_cache(1024)
def _marc_language(tag: str) -> tuple[str, str]:
    """The code for 040 $b, and the tag that this code stands for."""
    code = "und"
    with suppress(LookupError):
        code = langcodes.Language.get(tag or code).to_alpha3(variant="B")
    return code, language_tag(code)


@lru_cache(4096)
def _moment(text: str) -> datetime | None:
    """In UTC. None for less than a whole day."""
    try:
        moment = datetime.fromisoformat(text if "T" in text or " " in text else text[:10])
        return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        return None
