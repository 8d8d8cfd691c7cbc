"""Putting an authorized heading in the place of a field's words."""

import re
from functools import lru_cache, partial

from ldauth.authority import Kind
from ldauth.authority.model import Subfields
from ldauth.catalog import Catalog, StoredRecord
from ldauth.linking.books.access_points import AccessPoint, label_of
from ldauth.linking.books.authorized import Authorized, authorized, closed, non_filing, punctuated, wording
from ldauth.linking.books.links import Result
from ldauth.linking.books.proof import LeftAlone
from ldauth.linking.books.tags import SUBDIVISION_KINDS, tag_for
from ldauth.linking.matcher.comparing import TERM_KINDS
from ldauth.marc import Field

_PUNCTUATION_OMITTED = ("c", "n")  # MARC 21's label/18.
_NON_FILING_SECOND = ("240", "830")  # In other titles the first indicator counts the article's characters.
_NO_SUBDIVISION = "its heading has another form as a subdivision"


class Rewriter:
    """It asks for no proof, which is `updating`'s to do. Where the heading does not fit, it raises LeftAlone."""

    def __init__(self, catalog: Catalog) -> None:
        self._profiles = catalog.profiles
        self._authorized = lru_cache(20_000)(partial(authorized, catalog))

    def author_of(self, stored: StoredRecord, is_marc21: bool) -> str:
        """The name that a work's heading begins with, if it can be told."""
        heading = self._authorized(stored, is_marc21)
        codes = [code for code, _ in heading.subfields] if heading else []
        if not heading or "t" not in codes or "1" in codes:
            return ""
        return label_of(heading.family, heading.subfields[: codes.index("t")], self._profiles.plain(is_marc21))

    def rewritten(self, field: Field, result: Result, stored: StoredRecord, leader: str) -> Field:
        point, subfields = result.point, field.subfields
        parts = point.parts[result.part : result.end]
        if not (positions := [at for part in parts for at in part.positions]):
            return field
        old = [subfields[at] for at in positions]
        heading = self._heading_for(result, stored, old)
        if sorted(wording(old)) == sorted(wording(heading.subfields)):
            return field
        if point.is_in_chain and len(old) > len(parts[0].subfields):
            raise LeftAlone("the field has its heading twice")
        is_described = not result.part and not point.is_in_chain and not point.is_leading_name
        tag = _tag(field, point, heading, stored) if is_described else field.tag
        new = heading.subfields
        if point.is_marc21:
            omits_punctuation = leader[18] in _PUNCTUATION_OMITTED or point.is_in_chain
            following = next((code for code, _ in subfields[positions[-1] + 1 :] if code.islower()), "")
            *new, (code, text) = punctuated(heading, omits_punctuation)
            new.append((code, text if omits_punctuation else closed(text, old[-1][1], following, field.tag)))
        rest = [each for at, each in enumerate(subfields) if at > positions[0] and at not in positions]
        indicators = field.indicators
        if is_described or (point.is_leading_name and heading.family in (point.family, "51")):
            indicators = indicators_for(field, tag, heading, point.is_marc21)
        return Field.build(tag, indicators, [*subfields[: positions[0]], *new, *rest])

    def _heading_for(self, result: Result, stored: StoredRecord, old: Subfields) -> Authorized:
        """As much of the record's heading as belongs in this place of the field."""
        point = result.point
        if not (heading := self._authorized(stored, point.is_marc21)):
            raise LeftAlone("its heading has no sure equivalent in this format")
        new = heading.subfields
        codes = [code for code, _ in new]
        if "1" in codes or "1" in dict(old):
            raise LeftAlone("its heading is in embedded fields")
        if result.part:
            new = self._as_subdivision(result, stored, new, old[0][0])
        elif point.author and "t" in codes:
            (_, title), *rest = new[codes.index("t") :]
            heading, new = heading._replace(family=point.family, indicators="  "), [("a", title), *rest]
        elif point.is_leading_name and point.family[0] == "4" and not point.is_marc21:  # There $a has all the name.
            new = new if len(old) > 1 else [("a", label_of(heading.family, new, self._profiles.plain(False)))]
        elif (point.is_leading_name or point.is_in_chain) and heading.family != point.family:
            if not _keeps_its_tag(result.kind, stored.kind) and not (point.is_government and stored.kind == Kind.PLACE):
                raise LeftAlone("its heading needs another tag")
        is_subdivided = "--" in stored.label and (point.tag[0] != "6" or point.is_leading_name)
        if is_subdivided or any(code in point.extras for code, _ in new):
            raise LeftAlone("its heading has a part that this field cannot hold")
        return heading._replace(subfields=new)

    def _as_subdivision(self, result: Result, stored: StoredRecord, heading: Subfields, code: str) -> Subfields:
        is_marc21 = result.point.is_marc21
        if is_marc21 and (own := self._authorized(stored, is_marc21, code)):
            if result.is_within_place and len(own.subfields) > 1:  # It would name the larger place again.
                raise LeftAlone(_NO_SUBDIVISION)
            return own.subfields
        subdivisions = SUBDIVISION_KINDS[is_marc21]
        (first, text), *rest = heading
        if (is_marc21 and code == "z" and "(" in stored.label) or any(each not in subdivisions for each, _ in rest):
            raise LeftAlone(_NO_SUBDIVISION)
        return [(first if first in subdivisions else code, text), *rest]


def _keeps_its_tag(kind: str, of_record: str) -> bool:
    return kind in TERM_KINDS and of_record in TERM_KINDS


def _tag(field: Field, point: AccessPoint, heading: Authorized, stored: StoredRecord) -> str:
    is_government = stored.kind == Kind.PLACE and point.family == "10" and point.tag[0] != "6"
    if heading.family == point.family or _keeps_its_tag(point.parts[0].kind, stored.kind) or is_government:
        return field.tag
    # A relator has another code in a meeting, and a $6 ties the field's tag to its twin in another script.
    is_tied = point.is_marc21 and (
        field.first("6") or (field.first("e") + field.first("j") and "11" in (point.family, heading.family))
    )
    if is_tied or not (tag := tag_for(point.tag, heading.family, point.is_marc21)):
        raise LeftAlone("its heading needs another tag")
    return tag


def indicators_for(field: Field, tag: str, heading: Authorized, is_marc21: bool) -> str:
    """Those that describe the heading come from its record. The others, such as the thesaurus, stay."""
    first, second = field.indicators[0], field.indicators[1]
    if not is_marc21:
        own = field.indicators if tag == field.tag else "  "
        if heading.family == "00" and heading.indicators[1] in "01":
            return own[0] + heading.indicators[1]
        return heading.indicators if heading.family == "10" and re.match("[01][012]", heading.indicators) else own
    if tag in _NON_FILING_SECOND:
        return first + non_filing(heading)
    if tag[1:] == "30":
        return non_filing(heading) + second
    if heading.family in ("00", "10", "11") and heading.indicators[0].isdigit():
        return heading.indicators[0] + second
    return ("1" if tag[1:] == "10" else first if tag == field.tag else " ") + second
