"""Which fields and subfields reach no triple.

No table says so, since it would drift from the mapping. A field is mapped with and without each subfield, beside
little else, so that it is not hidden by another field that says the same. A few trials speak for all fields alike.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ldauth.authority import Authority, Policy, UnusableRecord
from ldauth.authority.privacy import public_record
from ldauth.authority.reading import read_with_profile
from ldauth.marc import Field, Record, detect_format
from ldauth.profiles import Profile
from ldauth.rdf.mapper import Mapper
from ldauth.uris import Uris

_TRIALS, _MOST_SORTS = 4, 50_000
_CODES = re.compile("\x1f(.)").findall
_NUMBERS = re.compile(r"[\w-]*\d[\w -]*|(?<=[^/]/)[^/\x1f][^\x1f]*")
_FRAME = {True: ("001", "003", "008", "040"), False: ("001", "100")}  # These say how all else is read.
_NEXT_DIGIT = str.maketrans("0123456789", "1234501234")
_MAPPER = Mapper(Uris("http://localhost/"))


class Unused(NamedTuple):
    """With no `subfield`, the whole field. It is `private` when withheld on purpose."""

    tag: str
    subfield: str
    private: bool
    fields: int


@dataclass(slots=True)
class _Sort:
    """Fields that are read alike."""

    tag: str
    codes: set[str]  # An empty one for a control field.
    unused: set[str]
    withheld: set[str] = field(default_factory=set)
    fields: int = 0


# Of fields that are read alike: what their records have in common, the tag, the codes, a number's shape, and a relator.
_Key = tuple[tuple[object, ...], str, frozenset[str], str, str]


class FieldTally:
    """Of one batch: how many fields are of each sort, and the positions of the first few, and of their records."""

    def __init__(self) -> None:
        self.counts: dict[_Key, int] = {}
        self.firsts: dict[_Key, list[tuple[int, int]]] = {}

    def add(self, position: int, record: Record, authority: Authority, profile: Profile) -> None:
        context = profile.is_marc21, profile.names, authority.kind.value, authority.role.value, authority.has_entity
        counts = self.counts
        for at, each in enumerate(record.fields):
            tag, data = each
            codes = _CODES(data)
            # What a number or a code gives depends on its shape, and on whose it is.
            shape = _NUMBERS.sub("0", data)[:32] + each.first("2") if tag < "100" and codes else ""
            key = context, tag, frozenset(codes), shape, each.first("4")[:4] if "4" in codes else ""
            count = counts[key] = counts.get(key, 0) + 1
            if count <= _TRIALS:
                self.firsts.setdefault(key, []).append((position, at))


class UnusedFields:
    def __init__(self) -> None:
        self._sorts: dict[tuple[Policy, _Key], _Sort] = {}
        self._counts: Counter[tuple[str, str, bool]] = Counter()

    def add(self, tally: FieldTally, packed: Sequence[str], policy: Policy) -> None:
        """`packed` are the records of the tally's batch."""
        if len(self._sorts) > _MOST_SORTS:
            self._settle()
        for key, count in tally.counts.items():
            if not (sort := self._sorts.get((policy, key))):
                _, tag, codes, *_ = key
                sort = self._sorts[policy, key] = _Sort(tag, set(codes or [""]), set(codes or [""]))
            for position, at in tally.firsts[key][: max(0, _TRIALS - sort.fields)]:
                if sort.unused:
                    record = Record.unpack(packed[position])
                    profile = policy.profiles.of(record, detect_format(record).is_marc21)
                    _try(sort, record.fields[at], record, profile, policy)
            sort.fields += count

    def _settle(self) -> None:
        for sort in self._sorts.values():
            is_whole = sort.unused == sort.codes
            for code in [""] if is_whole else sort.unused:
                self._counts[sort.tag, code, (sort.codes if is_whole else {code}) <= sort.withheld] += sort.fields
        self._sorts.clear()

    def found(self) -> list[Unused]:
        self._settle()
        return [Unused(*place, count) for place, count in sorted(self._counts.items())]


def _try(sort: _Sort, tried: Field, record: Record, profile: Profile, policy: Policy) -> None:
    """A subfield is used if the result changes without it, or with another value: it may only repeat a default."""
    frame = _frame(record, tried, profile)

    def result(*fields: Field) -> object:
        return _result(Record(record.leader, [*fields, *frame]), profile, policy)

    public = public_record(Record(record.leader, [tried, *frame]), profile, policy).first(tried.tag)
    sort.withheld = sort.codes - set(_CODES(public.data) or [""]) if public else sort.codes
    if (whole := result(tried)) != result() or tried.tag in _FRAME[profile.is_marc21]:
        sort.unused = {
            code
            for code in sort.unused - {""}
            if result(_without(tried, code)) == whole and result(_altered(tried, code)) == whole
        }


def _frame(record: Record, tried: Field, profile: Profile) -> list[Field]:
    """What the record needs to be read, less the field that is tried. The heading loses its dates."""
    key = profile.key_field.tag if profile.key_field and not record.control("001") else ""
    tags = (*_FRAME[profile.is_marc21], key)
    heading = next((each for each in record.fields if each.tag[0] == profile.heading_block), None)
    frame = [each for each in record.fields if each.tag in tags and each.tag != tried.tag]
    if heading and heading is not tried:
        frame.append(_without(heading, ("d" if profile.is_marc21 else "f") + profile.link_subfield))
    return frame


def _without(whole: Field, codes: str) -> Field:
    return Field.build(whole.tag, whole.indicators, [each for each in whole.subfields if each[0] not in codes])


def _altered(whole: Field, code: str) -> Field:
    """With another language for a code of three letters, and else with other digits or one letter more."""

    def other(value: str) -> str:
        if re.fullmatch("[a-z]{3}", value):
            return "zul"
        return moved if (moved := value.translate(_NEXT_DIGIT)) != value else f"{value}x"

    subfields = [(each, other(value) if each == code else value) for each, value in whole.subfields]
    return Field.build(whole.tag, whole.indicators, subfields)


def _result(record: Record, profile: Profile, policy: Policy) -> object:
    """All that the triples are made from."""
    try:
        authority = read_with_profile(record, profile, policy)
    except UnusableRecord:
        return None
    links = [
        (each.relation, each.heading.label, each.heading.language, each.number, each.uri, each.identifiers, each.guess,
         each.thesaurus, each.term)
        for each in authority.links
    ]  # fmt: skip
    return _MAPPER.triples(authority, ""), links, authority.former_numbers, authority.known_as
