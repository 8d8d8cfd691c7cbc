"""The identifiers that a linked field is given, and those of its own that are replaced."""

from collections.abc import Collection
from functools import lru_cache

from ldauth.authority.model import Subfields
from ldauth.catalog import LIVE, StoredRecord
from ldauth.catalog.columns import MANUAL
from ldauth.linking.books.links import Result
from ldauth.linking.books.local_system import is_counted, is_local, mirrors
from ldauth.linking.books.proof import LeftAlone
from ldauth.linking.books.tags import IDENTIFIERS
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.identifiers import renumbered


class Numbers:
    """`own_schemes` are those whose records are of the library system that the books are from."""

    def __init__(self, matcher: Matcher, own_schemes: Collection[str] = ()) -> None:
        self._matcher, self._catalog, self._own_schemes = matcher, matcher.catalog, own_schemes
        self._uris = self._catalog.uris
        self._mirrors = mirrors(self._catalog)
        self._is_local = lru_cache(20_000)(self._read_is_local)

    def check(self, result: Result, stored: StoredRecord, *, is_heading: bool) -> None:
        """Raises LeftAlone if the field has a number that would be wrong for this record's words."""
        for code, value in result.identifiers:
            named = self._others_named(code, value, result, stored)
            if named is None or self._is_overruled(code, value, result, stored):
                continue
            if code == "9" and is_counted(value) and self._is_own(stored) and not is_heading:
                raise LeftAlone(f"its $9 names {'another record' if named else 'no record here'}")
            for other in named:
                is_ours = bool(self._uris.key_in(value)) and not is_heading
                if other.state == LIVE and (is_ours or self._matcher.forms.has(other, result.heading)):
                    if len(self._matcher.distinct([stored, other])) > 1:
                        raise LeftAlone(f"another of its identifiers names record {other.key}")

    def _is_overruled(self, code: str, value: str, result: Result, stored: StoredRecord) -> bool:
        """The library's link replaces the number of a deleted record, and in the book that it was made for, any."""
        if result.match.method != MANUAL or (code, value.strip()) not in result.identifiers or result.is_wider:
            return False
        if (named := self._others_named(code, value.strip(), result, stored)) is None:
            return False
        is_ours = self._is_own(stored) if code == "9" else bool(named)  # A $9 may be another library system's.
        return is_ours and (result.is_decided_here or all(each.state != LIVE for each in named))

    def _others_named(self, code: str, value: str, result: Result, stored: StoredRecord) -> list[StoredRecord] | None:
        """The records of its scheme that an identifier names. None if it is right, for this part or another."""
        named = [self._catalog.survivor(each) for each in self._matcher.identified_by(code, value)]
        named = [each for each in named if each.scheme == stored.scheme]
        return None if stored in named or any(self._is_of_other_part(result, each) for each in named) else named

    def _is_of_other_part(self, result: Result, stored: StoredRecord) -> bool:
        parts = result.point.parts
        return len(parts) > 1 and any(self._matcher.forms.has(stored, part.label) for part in parts)

    def renewed(self, subfields: Subfields, result: Result, stored: StoredRecord, *, only_ours: bool) -> Subfields:
        """With the survivor's number for each merged record's, and the record's URIs for ours that no longer hold."""
        codes = IDENTIFIERS[result.point.is_marc21]
        new = [
            (code, self._renewed(code, value, result, stored, only_ours) if code in codes else value)
            for code, value in subfields
        ]
        if new == subfields:
            return subfields
        # It may have had the survivor's number too. In a subject string two parts may have the same one.
        return [
            each
            for at, (each, old) in enumerate(zip(new, subfields, strict=True))
            if each[0] not in codes or ((each[1] or not old[1]) and not (result.is_whole and each in new[:at]))
        ]

    def _renewed(self, code: str, value: str, result: Result, stored: StoredRecord, only_ours: bool) -> str:
        key = self._uris.key_in(value.strip())
        if not key and self._is_overruled(code, value, result, stored):
            return {"3": self._agency_number(stored), "9": stored.number}.get(code, "")
        if value == stored.number or (only_ours and not key):
            return value
        # With its own key it may be in an earlier form.
        if key == stored.key or (key and self._stands_for_field(result) and self._is_outdated(value, result, stored)):
            return self._uri(stored, of_entity=value.strip().endswith("#entity"))
        return renumbered(self._catalog, code, value, stored)

    def _is_outdated(self, uri: str, result: Result, stored: StoredRecord) -> bool:
        key = self._uris.key_in(uri.strip())
        if not (other := self._catalog.with_key(key)):
            return self._uris.is_minted(uri.strip())
        return other.scheme == stored.scheme and (other.state != LIVE or not self._is_of_other_part(result, other))

    @staticmethod
    def _stands_for_field(result: Result) -> bool:
        """UNIMARC's $R is for the main heading. A MARC 21 $0 stands for the whole field, so a part gets none."""
        return result.is_whole if result.point.is_marc21 else result.part == 0

    def _uri(self, stored: StoredRecord, *, of_entity: bool) -> str:
        uri = self._uris.concept(stored.scheme, stored.number)
        return uri if not of_entity else f"{uri}#entity" if self._matcher.traits(stored).has_entity else ""

    def with_link(self, subfields: Subfields, result: Result, stored: StoredRecord) -> Subfields:
        point, added = result.point, []
        if not point.is_marc21 and not self._is_numbered(subfields, result) and (number := self._agency_number(stored)):
            at = next(iter(point.parts[result.part].positions), 0)
            subfields = [*subfields[:at], ("3", number), *subfields[at:]]
        if self._stands_for_field(result):
            if point.is_marc21:
                added.append(("0", self._uri(stored, of_entity=False)))
            if entity := self._uri(stored, of_entity=True):
                added.append(("1" if point.is_marc21 else "R", entity))
            if self._is_own(stored) and _takes_local_link(result) and "9" not in dict(subfields):
                added.append(("9", stored.number))
        return subfields + [subfield for subfield in added if subfield not in subfields]

    def lacks_local_link(self, result: Result) -> bool:
        """Whether the field would get a $9, if the books were known to be of its record's library system."""
        if not (stored := result.stored) or stored.scheme in self._own_schemes or stored.scheme in self._mirrors:
            return False
        return _takes_local_link(result) and "9" not in dict(result.identifiers) and self._is_local(stored)

    def _is_numbered(self, subfields: Subfields, result: Result) -> bool:
        """Whether a $3 stands before the part or after the text, or names the part's record from another place."""
        point = result.point
        return any(code == "3" for code, _ in point.parts[result.part].identifiers + point.loose) or any(
            code == "3" and result.stored in self._matcher.identified_by(code, value.strip())
            for code, value in subfields
        )

    def _is_own(self, stored: StoredRecord) -> bool:
        return stored.scheme in self._own_schemes and self._is_local(stored)

    def _read_is_local(self, stored: StoredRecord) -> bool:
        return is_local(self._catalog, stored, is_said=stored.scheme in self._own_schemes)

    def _agency_number(self, stored: StoredRecord) -> str:
        """What $3 takes: the 001, or where that is only a library system's, the number of the agency's record."""
        if not self._is_local(stored):
            return stored.number
        authority = self._matcher.authority(stored)
        bare = self._catalog.profiles.plain(is_marc21=False).bare_numbers
        uris = authority.known_as + authority.same_records
        return next((each.number_in_links(uri) for uri in uris for each in bare if uri.startswith(each.prefix)), "")


def _takes_local_link(result: Result) -> bool:
    """A library system rewrites a linked field by subfield codes, and would drop a subdivision that it takes for the
    record's own. It keeps a name and a title in one field.
    """
    point = result.point
    return not point.author and not point.is_in_chain and (result.is_whole or (not point.is_marc21 and result.end == 1))
