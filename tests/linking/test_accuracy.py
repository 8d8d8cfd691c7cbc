"""The figures of docs/linking.md. `-rP` shows them, and each case that went wrong."""

import io
import random
import re
from collections import Counter, defaultdict

import pytest

import ldauth
from ldauth.catalog import Catalog
from ldauth.linking import duplicates
from ldauth.linking.alignment.aligner import Aligner, records_of
from ldauth.linking.books.access_points import access_points
from ldauth.linking.books.links import link
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.reconciliation import reconcile
from ldauth.marc import Field, Record, to_marcxml
from ldauth.text.folding import fold
from tests.linking import truth
from tests.support import BASE

# For each sample and measure, the fewest right answers and the most wrong ones.
MEASURES = (
    "link",
    "link, removed",
    "suggest",
    "suggest, removed",
    "altered",
    "altered, removed",
    "reconcile",
    "align",
    "duplicates",
)
FIGURES = {
    "unimarc": [(156, 2), (0, 1), (2, 1), (0, 0), (63, 0), (0, 1), (160, 3), (135, 3), (52, 1)],
    "folio": [(104, 2), (0, 0), (5, 0), (0, 0), (49, 0), (0, 0), (109, 2), (63, 0), (46, 0)],
    "poland": [(180, 0), (0, 0), (0, 0), (0, 0), (0, 0), (0, 0), (181, 0), (96, 0), (0, 0)],
    "czech": [(65, 0), (0, 0), (0, 0), (0, 0), (12, 0), (0, 0), (65, 1), (62, 0), (10, 0)],
    "fast": [(999, 0), (0, 0), (0, 0), (0, 0), (128, 0), (0, 0), (999, 0), (158, 0), (122, 0)],
    "argentina": [(397, 0), (0, 1), (0, 0), (0, 0), (0, 0), (0, 0), (423, 0), (402, 0), (0, 0)],
}


class Score(Counter):
    """`due` counts the cases whose record is in the file."""

    def __init__(self, sample):
        super().__init__()
        self.sample, self.faults = sample, []

    def add(self, case, found, number, *, is_due=True):
        is_due = is_due and number in self.sample.owners
        is_right = found and self.sample.is_right(found.number, number)
        self["due"] += is_due
        if found:
            self[{True: "right", False: "wrong", None: "not judged"}[is_right]] += 1
        if is_right is False or (is_due and not is_right):
            self.faults.append(f"  {case} -> {found and found.label}")


class Without(Matcher):
    """As if these records had never been loaded."""

    def __init__(self, catalog, numbers):
        super().__init__(catalog, "")
        self._numbers = numbers

    def may_match(self, stored):
        return super().may_match(stored) and stored.number not in self._numbers


def load(records, data, **options):
    text = f"<collection>{''.join(map(to_marcxml, records))}</collection>"
    ldauth.load(io.BytesIO(text.encode()), data, base_uri=BASE, **options)


def altered(field, is_marc21, way):
    """A person's heading as another cataloguer might have it."""
    subfields, dates = dict(field.subfields), "d" if is_marc21 else "f"
    surname, _, given = subfields["a"].partition(", ") if is_marc21 else (subfields["a"], "", subfields.get("b", ""))
    if way == "no dates":
        del subfields[dates]
    elif way == "initials":
        given = " ".join(f"{word[0]}." for word in re.findall(r"\w+", given))
    elif way == "slip":
        surname = surname[: len(surname) // 2] + surname[len(surname) // 2 + 1 :]
    else:
        subfields[dates], surname = re.sub(r"-\d+", "-", subfields[dates]), fold(surname).title()
    subfields |= {"a": f"{surname}, {given}"} if is_marc21 else {"a": surname, "b": given}
    return Field.build(field.tag, field.indicators, subfields.items())


def is_dated(field, is_marc21):
    return re.search(r"\d{4}", field.first("d" if is_marc21 else "f"))


def measure_links(catalog, sample, scores):
    profile, chance, whole = catalog.profiles.plain(sample.is_marc21), random.Random(1), Matcher(catalog, "")

    def matched(matcher, field):
        [point] = access_points(Record("", [field]), profile)
        result = next(link(matcher, point))
        status = result.match.status if result.is_whole else ""
        return point, {status: next(iter(result.match.candidates), None)}

    for field, number in sample.citations:
        expected = sample.owners.get(number, set())
        point, found = matched(whole, field)
        text, kind = point.text(0, len(point.parts)), point.parts[0].kind
        scores["link"].add(text, found.get("linked"), number)
        scores["suggest"].add(text, found.get("suggested"), number, is_due=False)
        first = next((each.stored for each in reconcile(catalog, text, [kind], {}) if each.is_match), None)
        scores["reconcile"].add(text, first, number)
        if expected:
            without = Without(catalog, expected)
            found = matched(without, field)[1]
            scores["link, removed"].add(text, found.get("linked"), number, is_due=False)
            scores["suggest, removed"].add(text, found.get("suggested"), number, is_due=False)
            if kind == "person" and is_dated(field, sample.is_marc21):
                field = altered(field, sample.is_marc21, chance.choice(["no dates", "initials", "slip"]))
                for name, matcher in (("altered", whole), ("altered, removed", without)):
                    point, found = matched(matcher, field)
                    scores[name].add(
                        point.text(0, 1), found.get("suggested") or found.get("linked"), number, is_due=matcher is whole
                    )


def measure_alignment(catalog, sample, numbers, scores):
    """A person with no year is never linked, so recall is counted over the others, and over all."""
    aligner = Aligner(catalog, "cited", "")
    for stored in catalog.get(records_of(catalog, "cited")):
        offer, number = aligner.align(stored), numbers[stored.number]
        found = offer.other if offer.status == "linked" else None
        scores["align, all"].add(stored.label, found, number)
        if (
            found
            or stored.kind not in ("person", "family")
            or any(word.isdigit() and len(word) > 2 for word in fold(stored.label).split())
        ):
            scores["align"].add(f"{stored.label} ({offer.status})", found, number)


def measure_duplicates(catalog, sample, numbers, scores):
    """The second file's persons, altered, are in the first one's scheme."""
    found = {}
    for first, others in duplicates.groups(catalog.db, catalog.systems):
        for other in (each.stored for each in others if each.stored.number in numbers):
            found[other.number] = first
    for key, number in numbers.items():
        stored = catalog.find(key)
        copies = [catalog.find(each) for each in sample.owners.get(number, ())]
        if not any(each and each.label.casefold() == stored.label.casefold() for each in copies):  # `same-heading`.
            scores["duplicates"].add(stored.label, found.get(key), number)


@pytest.fixture(
    scope="module", params=[truth.unimarc, truth.folio, truth.poland, truth.czech, truth.fast, truth.argentina]
)
def scores(request, corpus, tmp_path_factory):
    sample, data = request.param(corpus), tmp_path_factory.mktemp("accuracy")
    scores = defaultdict(lambda: Score(sample))
    (data / "ldauth.toml").write_text("dumps = false")
    load(sample.authorities, data)
    with Catalog(data) as catalog, catalog.snapshot():
        measure_links(catalog, sample, scores)
    cited = list(truth.as_records(sample))
    load([record for record, _ in cited], data, scheme="cited")
    with Catalog(data) as catalog, catalog.snapshot():
        measure_alignment(catalog, sample, {record.control("001"): number for record, number in cited}, scores)
    chance, twins = random.Random(1), {}
    for record, number in cited:
        if (
            (heading := record.fields[1]).tag[1:] == "00"
            and not heading.first("t")
            and is_dated(heading, sample.is_marc21)
        ):
            way = chance.choice(["no dates", "initials", "no accents or death"])
            record.fields[1] = altered(heading, sample.is_marc21, way)
            twins[record.control("001")] = record, number
    if twins:
        load([record for record, _ in twins.values()], data)
    with Catalog(data) as catalog, catalog.snapshot():
        measure_duplicates(catalog, sample, {key: number for key, (_, number) in twins.items()}, scores)
    return request.param.__name__, scores


def test_corpus_accuracy(scores):
    name, found = scores
    for measure, score in found.items():
        print(f"{measure}: {dict(score)}", *score.faults[:20], sep="\n")
    for measure, (right, wrong) in zip(MEASURES, FIGURES[name], strict=True):
        assert (measure, found[measure]["right"] >= right, found[measure]["wrong"] <= wrong) == (measure, True, True)
