"""The triples that join a record to others, to outside resources, and to the works by and about it."""

from collections.abc import Iterable
from functools import lru_cache

from ldauth.authority import Relation, ResolvedLink
from ldauth.rdf.terms import Terms, literal
from ldauth.rdf.uris import scheme_uri
from ldauth.uris import Uris

# Every other relation is skos:related, with a term of ours beside it.
_PROPERTIES = {
    Relation.RELATED: ("skos:related",),
    Relation.BROADER: ("skos:broader",),
    Relation.NARROWER: ("skos:narrower",),
    Relation.EXACT_MATCH: ("skos:exactMatch",),
    Relation.CLOSE_MATCH: ("skos:closeMatch",),
    Relation.BROAD_MATCH: ("skos:broadMatch",),
    Relation.NARROW_MATCH: ("skos:narrowMatch",),
    Relation.RELATED_MATCH: ("skos:relatedMatch",),
    Relation.SEE: ("rdfs:seeAlso",),
    Relation.SEE_FROM: ("rdfs:seeAlso",),
    Relation.REPLACED_BY: ("dct:isReplacedBy",),
    Relation.REPLACES: ("dct:replaces",),
    Relation.EARLIER_NAME: ("skos:related", "mads:hasEarlierEstablishedForm"),
    Relation.LATER_NAME: ("skos:related", "mads:hasLaterEstablishedForm"),
}
_BROADER, _NARROWER = Relation.BROADER.value, Relation.NARROWER.value
_HIERARCHICAL = {"skos:broader", "skos:narrower", "skos:broadMatch", "skos:narrowMatch"}
_INEXACT = {"skos:closeMatch", "skos:broadMatch", "skos:narrowMatch", "skos:relatedMatch"}
WORK_PROPERTIES = {"creator": "dct:creator", "contributor": "dct:contributor", "subject": "dct:subject",
                   "form": "schema:genre", "work": "schema:exampleOfWork", "series": "dct:isPartOf",
                   "related": "dct:relation"}  # fmt: skip


@lru_cache(4096)
def properties(relations: tuple[str, ...]) -> list[str]:
    """The properties for one pair, less those that SKOS forbids beside the others."""
    names = {
        name for each in relations if each for name in _PROPERTIES.get(Relation(each), ("skos:related", f"ld:{each}"))
    }
    if "skos:exactMatch" in names:
        names -= _INEXACT
    if names & _HIERARCHICAL:
        names -= {"skos:related", "skos:relatedMatch"}
    return sorted(names)


class LinkMapper:
    def __init__(self, uris: Uris) -> None:
        self.uris, self.base = uris, uris.base
        self.terms = Terms(uris.base)

    def triples(
        self,
        scheme: str,
        number: str,
        resolved_links: Iterable[ResolvedLink],
        works: Iterable[tuple[str, str, str]] = (),
    ) -> tuple[str, str]:
        """The record's own lines, and those about outside resources, which other records may state too."""
        base, terms = self.base, self.terms
        uri = self.uris.concept(scheme, number)
        targets: dict[str, tuple[str, ...]] = {}
        own: set[str] = set()
        shared: set[str] = set()
        heads_others = False
        for link in resolved_links:
            relation, stored_scheme, stored_number, outside, fragment, label, language, term, _, _, _ = link
            if stored_number:
                target = self.uris.concept(stored_scheme, stored_number)
                heads_others = heads_others or (relation == _NARROWER and stored_scheme == scheme)
            else:
                target = outside or f"{uri}#{fragment}"
                if label:
                    (shared if outside else own).add(f"<{target}> {terms['rdfs:label']} {literal(label, language)} .\n")
            if relation not in (known := targets.get(target, ())):
                targets[target] = (*known, relation)
            if term:
                own.add(f"<{uri}{'#entity' * link.of_entity}> <{term}> <{target}{'#entity' * link.to_entity}> .\n")
        if heads_others and not any(_BROADER in each for each in targets.values()):
            own.add(f"<{uri}> {terms['skos:topConceptOf']} <{scheme_uri(base, scheme)}> .\n")
            own.add(self.top_concept(scheme, number))
        for work, role, title in works:
            own.add(self.work_link(work, role, uri))
            if title:
                shared.add(f"<{work}> {terms['dct:title']} {literal(title)} .\n")
        lines = [
            f"<{uri}> {terms[name]} <{target}> .\n" for target, each in targets.items() for name in properties(each)
        ]
        return "".join(sorted(lines) + sorted(own)), "".join(sorted(shared))

    def top_concept(self, scheme: str, number: str) -> str:
        concept = self.uris.concept(scheme, number)
        return f"<{scheme_uri(self.base, scheme)}> {self.terms['skos:hasTopConcept']} <{concept}> .\n"

    def work_link(self, work: str, role: str, concept: str) -> str:
        return f"<{work}> {self.terms[WORK_PROPERTIES[role]]} <{concept}> .\n"
