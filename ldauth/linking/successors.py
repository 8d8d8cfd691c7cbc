"""The table of `redirect`: each deleted record that has no successor, with its likely one and the evidence."""

from collections.abc import Iterator

from ldauth.authority import Kind
from ldauth.catalog import DEPRECATED, LIVE, Catalog, StoredRecord
from ldauth.catalog.forms import OTHER_SCRIPT
from ldauth.catalog.read import lookup
from ldauth.catalog.read.records import RECORD_COLUMNS
from ldauth.errors import LdauthError
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.comparing import Likeness, compare, evidence
from ldauth.linking.matcher.names import parse
from ldauth.linking.matcher.outcomes import AMBIGUOUS, LINKED, MOST_CANDIDATES, SUGGESTED, UNMATCHED, fits
from ldauth.linking.tables import REJECTED, corrected_rows

# Each kind of evidence, with its weight.
_WEIGHTS = {"works": 8, "identifier": 8, "split": 4, "heading": 3, "variant": 2, "close": 1}
_Evidence = dict[StoredRecord, dict[str, str]]  # For each live record, by its method.


def rows(catalog: Catalog) -> Iterator[tuple[str, ...]]:
    matcher = Matcher(catalog)
    for is_rejected, *columns in catalog.db.execute(
        f"SELECT redirection.key IS NOT NULL AND target IS NULL, {RECORD_COLUMNS} FROM record"
        f" LEFT JOIN redirection USING (key) WHERE state = {DEPRECATED} AND successor IS NULL ORDER BY id"
    ):
        gone = StoredRecord._make(columns)
        own = gone.key, catalog.uri(gone), gone.label
        found = {} if is_rejected else _evidence(matcher, gone)
        weights = {each: sum(map(_WEIGHTS.__getitem__, found[each])) for each in found}
        best = [each for each in found if weights[each] == max(weights.values())]
        if len(best) == 1:
            facts = found[best[0]]
            method = max(facts, key=_WEIGHTS.__getitem__)
            yield *own, SUGGESTED, method, catalog.uri(best[0]), best[0].label, "; ".join(facts.values())
        else:
            told = (f"{catalog.uri(each)} {each.label} ({'; '.join(found[each].values())})" for each in best)
            status = REJECTED if is_rejected else AMBIGUOUS if best else UNMATCHED
            yield *own, status, "", "", "", " | ".join([*told][:MOST_CANDIDATES])


def _evidence(matcher: Matcher, gone: StoredRecord) -> _Evidence:
    found: _Evidence = {}
    for method, other, fact in (*_by_works(matcher.catalog, gone), *_by_records(matcher, gone)):
        other = matcher.catalog.survivor(other)
        if other.state == LIVE and (method == "split" or fits(gone.kind, other.kind)):
            found.setdefault(other, {}).setdefault(method, fact)
    return found


def _by_works(catalog: Catalog, gone: StoredRecord) -> Iterator[tuple[str, StoredRecord, str]]:
    """Only the records that most of its works have gone to."""
    query = "SELECT target, count(*) FROM moved_work WHERE record = ? GROUP BY 1"
    counts = dict(catalog.db.execute(query, (gone.id,)))
    fitting = [each for each in catalog.get(counts) if fits(gone.kind, each.kind)]
    for other in fitting:
        if (count := counts[other.id]) == max(counts[each.id] for each in fitting):
            yield "works", other, f"{count:,} of its works now point{'s' * (count == 1)} here"


def _by_records(matcher: Matcher, gone: StoredRecord) -> Iterator[tuple[str, StoredRecord, str]]:
    catalog, kind = matcher.catalog, Kind(gone.kind)
    yield from (("split", other, "it is one of several that replace it") for other in catalog.successors(gone))
    for uri in sorted(lookup.identifiers_of(catalog, gone.id)):
        yield from (("identifier", other, f"both have {uri}") for other in lookup.records_known_by(catalog, uri))
    name = parse(gone.label, kind)
    for form in [*matcher.named(gone.label, kind), *matcher.shortened(name, kind)] if gone.label else ():
        found = compare(name, theirs := parse(form.label, kind), kind)
        if found.likeness >= Likeness.CLOSE and matcher.traits(gone).shares_thesaurus(matcher.traits(form.stored)):
            is_heading = form.rank <= OTHER_SCRIPT
            method = "close" if found.likeness < Likeness.SAME else "heading" if is_heading else "variant"
            yield method, form.stored, f"{'' if is_heading else 'a variant has '}{evidence(name, theirs, found)}"


def read(content: bytes, source: str) -> Iterator[tuple[str, str, str]]:
    """The place of each row that decides something, its old record, and its new one unless it is rejected."""
    for place, row in corrected_rows(content, source, {"uri", "status", "other_uri"}, (LINKED, REJECTED), "redirect"):
        if row["status"] == LINKED and not row["other_uri"]:
            raise LdauthError(f"{place}: the status is linked, but other_uri is empty. Nothing was changed.")
        yield f"{place}: ", row["uri"] or row.get("id", ""), row["other_uri"] if row["status"] == LINKED else ""
