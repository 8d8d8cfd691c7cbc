"""All that is found in records one by one. This is what workers run."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

from ldauth.authority import Authority, Policy, UnusableRecord, read_authority
from ldauth.authority.identity import key_of
from ldauth.checking import record_rules
from ldauth.checking.elements import ELEMENTS
from ldauth.checking.record_rules import Problem
from ldauth.checking.unused import FieldTally
from ldauth.marc import Format, Record, detect_format
from ldauth.publish.publication.mapping import Deriver, Results

_TESTS = [element.is_in for element in ELEMENTS]


@dataclass
class Examination:
    """Of one batch. `keys` and `problems` have an item for each record."""

    keys: list[str] = field(default_factory=list)
    problems: list[list[Problem]] = field(default_factory=list)
    profiles: set[str] = field(default_factory=set)
    # How many records gave each row of answers about the elements. None is for one that does not apply.
    elements: Counter[tuple[bool | None, ...]] = field(default_factory=Counter)
    fields: FieldTally = field(default_factory=FieldTally)

    def add(self, record: Record, policy: Policy, authority: Authority | None = None) -> None:
        """`authority` is the record as `_plain(policy)` reads it, if that is at hand."""
        if (form := detect_format(record)) not in (Format.UNIMARC_AUTHORITY, Format.MARC21_AUTHORITY):
            self.keys.append(record.control("001").strip())
            self.problems.append([])
            return
        key, profile = "", policy.profiles.of(record, form.is_marc21)
        self.profiles.update(profile.names)
        with suppress(UnusableRecord):  # The mapping reports it.
            key = authority.identifier if authority else key_of(record, profile)[0]
            if not (authority := authority or read_authority(record, _plain(policy))).deleted:
                self.fields.add(len(self.keys), record, authority, profile)
                answers = [is_in(record, authority, profile.is_marc21) for is_in in _TESTS]
                self.elements[tuple([None if each is None else bool(each) for each in answers])] += 1
        self.keys.append(key)
        clashes = [("dates-disagree", *each) for each in authority.disagreements] if authority else []
        self.problems.append([*record_rules.problems(record, profile), *clashes])


def _plain(policy: Policy) -> Policy:
    """A default language would hide that a record states none."""
    return Policy(practice=policy.practice, collation=policy.collation)


def examine(policy: Policy, packed: list[str]) -> Examination:
    found = Examination()
    for marc in packed:
        found.add(Record.unpack(marc), policy)
    return found


def derive_and_examine(deriver: Deriver, packed: list[str]) -> tuple[Results, Examination]:
    """No rule reads a record's triples, so none are made."""
    records, found = list(map(Record.unpack, packed)), Examination()
    authorities = deriver.read_all([(record, None) for record in records])
    is_plain = deriver.policy == _plain(deriver.policy)
    for record, authority in zip(records, authorities, strict=True):
        found.add(record, deriver.policy, authority if is_plain and isinstance(authority, Authority) else None)
    return deriver.results(authorities, [""] * len(records)), found
