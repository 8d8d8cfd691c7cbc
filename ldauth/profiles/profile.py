"""All the rules that hold for one record, in the shapes that reading it needs."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from ldauth.marc import Field
from ldauth.profiles.identifiers import System, Systems
from ldauth.profiles.kinds import FieldKind, Kind, NoteKind, Period
from ldauth.profiles.number_rules import FORMS
from ldauth.profiles.relations import Relation
from ldauth.profiles.thesauri import Thesauri, Thesaurus
from ldauth.profiles.wordings import Wordings
from ldauth.text.languages import language_tag
from ldauth.text.non_sorting import NonSorting

Table = Mapping[str, Any]


class Place(NamedTuple):
    """A subfield, or with no `code` a control field."""

    tag: str
    code: str

    @classmethod
    def of(cls, text: str) -> "Place":
        return cls(text[:3], text[4:])

    def __str__(self) -> str:
        return f"{self.tag}${self.code}" if self.code else self.tag


class FormerNumbers(NamedTuple):
    """Where the numbers of merged records stand. With a `subfield`, only in fields where it has this `value`."""

    place: Place
    subfield: str
    value: str


class _NumberShape:
    """Record numbers that show whose they are."""

    def __init__(self, table: Table, systems: Systems) -> None:
        self.match = re.compile(table["shape"], re.I if "system" in table else 0).fullmatch
        self.in_full = FORMS.get(table.get("in_full", ""))
        self._system, self._uri = systems.get(table.get("system", "")), str(table.get("uri", ""))

    def uri(self, match: re.Match[str]) -> str:
        return self._system.uri(match[0]) if self._system else self._uri.replace("{id}", "".join(match.groups("")))


class _ByTag(dict[str, str]):
    """The subfield codes of every pattern, such as 2XX, that a tag fits."""

    def __init__(self, patterns: Table) -> None:
        self._patterns = patterns

    def __missing__(self, tag: str) -> str:
        fitting = (codes for each, codes in self._patterns.items() if re.fullmatch(re.sub("[X-]", ".", each), tag))
        self[tag] = found = "".join(fitting)
        return found


def _codes_by_tag(texts: Iterable[str]) -> dict[str, str]:
    places = list(map(Place.of, texts))
    return {tag: "".join(each.code for each in places if each.tag == tag) for tag, _ in places}


def _relations(table: Table) -> dict[str, Relation]:
    return {word: Relation(name) for word, name in table.items()}


class Profile:
    """`rules` are those of the plain format and of each of `names`, laid one over another."""

    def __init__(self, names: tuple[str, ...], rules: Table, systems: Systems, thesauri: Thesauri) -> None:
        self.names, self.systems, self.thesauri = names, systems, thesauri
        self._rules = rules
        self.is_marc21 = rules["format"] == "marc21"
        self.heading_block = "1" if self.is_marc21 else "2"

        self.language: str = rules.get("language", "")
        self.language_in_fragments = self.language if rules.get("language_in_fragments") else ""
        self.parallel_languages = {
            language_tag(own): language_tag(other) for own, other in rules.get("parallel_languages", {}).items()
        }
        self.general_subfields: Mapping[str, str] = rules.get("general_subfields", {})
        self.script_codes: Mapping[str, str] = rules.get("script_codes", {})
        self.thesaurus = thesauri.called(rules.get("thesaurus", "")).code
        self.language_subfield: str = rules.get("language_subfield", "")
        self.language_prefixes: list[str] = rules.get("language_prefixes", [])
        self.language_codes: Mapping[str, str] = rules.get("language_codes", {})
        self.script_subfield: str = rules.get("script_subfield", "")
        self.variant_marks: Mapping[str, list[str]] = rules.get("variant_marks", {})
        self.key_field = Place.of(rules["key_field"]) if "key_field" in rules else None
        self.key_candidates = list(map(Place.of, rules["key_candidates"]))

        self.private_tags = {each for each in rules["private_fields"] if "$" not in each}
        self.public_tags = set(rules.get("public_fields", ()))
        self.private_subfields = _codes_by_tag(rules["private_fields"])
        self.private_when_marked = set(rules.get("private_when_marked", ()))
        self.gender_field: str = rules["gender_field"]
        self.gender_words = {word.lower(): name for name, words in rules["gender_words"].items() for word in words}
        self.sensitive_fields = {self.gender_field, *rules.get("sensitive_fields", ())}
        self.sensitive_when_worded = _codes_by_tag(rules.get("sensitive_when_worded", ()))

        # By the last two digits, which a heading shares with its tracings.
        self.kinds = {
            tag[1:]: Kind(kind) for tag, kind in rules["heading_tags"].items() if tag[0] == self.heading_block
        }
        ignored = rules.get("ignored_fields", ())
        self.fields = {tag: FieldKind(kind) for tag, kind in rules["fields"].items() if tag not in ignored}
        self.notes = {tag: NoteKind(kind) for tag, kind in rules["notes"].items() if tag not in ignored}
        self.classifications = {tag: name for tag, name in rules["classifications"].items() if tag not in ignored}
        self.number_fields = {tag: own for tag, own in rules.get("number_fields", {}).items() if tag not in ignored}
        self.control_subfields = _ByTag(rules.get("control_subfields", {}))
        self.type_code_field = Place.of(rules.get("type_code_field", ""))
        self.country_prefixes: list[str] = rules.get("country_prefixes", [])
        self.as_stated = bool(rules.get("as_stated"))
        self.omits_punctuation = bool(rules.get("omits_punctuation"))
        self.non_sorting = NonSorting(**rules["non_sorting"])
        self.date_words = {
            re.sub(r"[ .-]", "", word.lower()): meaning
            for meaning, words in rules["date_words"].items()
            for word in words
        }
        self.doubting_remarks = {
            side: list(map(re.compile, remarks)) for side, remarks in rules.get("doubting_remarks", {}).items()
        }
        self.byname_starts: tuple[str, ...] = tuple(rules["byname_starts"])
        self.era_often_omitted = bool(rules.get("era_often_omitted"))
        self.date_codes = {code: Period(name) for code, name in rules.get("date_codes", {}).items()}
        self.is_page = re.compile("|".join(rules["page_addresses"]), re.I).search

        self.link_source: str = rules.get("link_source", "")
        self.bare_numbers = [systems[code] for code in dict.fromkeys(rules.get("bare_numbers", ()))]
        self.local_link_subfield: str = rules.get("local_link_subfield", "")
        self.link_subfield: str = rules.get("link_subfield", "")
        self.local_links = bool(rules.get("local_links"))
        self.old_number_fields = list(map(Place.of, rules["old_number_fields"]))
        self.local_numbers = bool(rules.get("local_numbers"))
        self.book_number_field = Place.of(rules["book_number_field"]) if "book_number_field" in rules else None
        self.ignores_use_codes = bool(rules.get("ignores_use_codes"))
        self.default_008: list[str] = rules.get("default_008", [])
        self.generated_note: str = rules.get("generated_note", "")
        chains = rules.get("subject_chains", {})
        self.chain_field: str = chains.get("field", "")
        self.chain_kinds: Mapping[str, str] = chains.get("kinds", {})
        self.subject_tags: Mapping[str, str] = rules.get("subject_tags", {})
        self.not_links = set(rules.get("not_links", ()))
        self.own_numbers: dict[str, list[tuple[Place, System]]] = {}
        for each in rules.get("own_numbers", ()):
            if (place := Place.of(each["field"])).tag not in ignored:
                self.own_numbers.setdefault(place.tag, []).append((place, systems[each["system"]]))
        self.former_numbers = [
            FormerNumbers(Place.of(each["field"]), each.get("subfield", ""), each.get("value", "").lower())
            for each in rules["former_numbers"]
        ]
        marks = (f"\x1f{code}" if (code := each.subfield or each.place.code) else "" for each in self.former_numbers)
        self.may_hold_former_number = re.compile("|".join(marks)).search  # Of a field's data.
        self.former_number_tags = {each.place.tag for each in self.former_numbers}
        read = {*self.fields, *self.number_fields, *self.former_number_tags, *self.own_numbers}
        self.local_tags = {tag for tag in read if "9" in tag} - self.private_subfields.keys()
        self._shapes = [_NumberShape(each, systems) for each in rules.get("record_numbers", ())]

        self.relation_codes = {int(at): _relations(codes) for at, codes in sorted(rules["relation_codes"].items())}
        self.short_agent_codes = bool(rules.get("short_agent_codes"))
        self.relators = _relations(rules.get("relators", {}))
        self.mappings = _relations(rules.get("mappings", {}))

    @cached_property
    def wordings(self) -> Wordings:
        return Wordings(self._rules)

    @cached_property
    def sensitive_words(self) -> re.Pattern[str]:
        return re.compile(rf"\b(?:{'|'.join(self._rules['sensitive_words'])})\b", re.I)

    def number_uri(self, number: str) -> str:
        """The URI that a record number stands for, when its shape alone tells whose it is."""
        for shape in self._shapes:
            if match := shape.match(number):
                return shape.uri(match)
        return ""

    def number_in_full(self, number: str, own: str) -> str:
        """A cancelled number as the 001 that it was, in the file of the record `own`. Empty if it is another file's."""
        for shape in self._shapes:
            if shape.in_full and shape.match(number):
                return shape.in_full(number) if shape.match(own) else ""
        return number

    def systems_called(self, source: str) -> list[System]:
        """Whose numbers a field may hold, by the system or thesaurus that its $2 names."""
        return [system] if (system := self.systems.called(source)) else list(self.thesauri.called(source).systems)

    def thesaurus_of(self, field: Field) -> Thesaurus:
        """The one that a subject field of a book, or a 7XX of an authority, names. Its code is empty if none."""
        by_indicator = self.thesauri.by_indicator.get(field.data[1:2]) if self.is_marc21 else None
        return by_indicator or self.thesauri.called(field.first("2"))
