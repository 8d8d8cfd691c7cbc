"""What stays unpublished, in every format, unless a setting says otherwise."""

import re
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from ldauth.authority.model import Policy
from ldauth.marc import Field, Format, Record


class _Private(NamedTuple):
    tags: set[str]
    subfields: dict[str, str]
    when_marked: set[str]  # Their first indicator is 0 for "private".
    gender: str
    heading_block: str


_PRIVATE = {
    Format.UNIMARC_AUTHORITY: _Private({"303", "820", "825", "830"}, {"856": "klx"}, set(), "120", "2"),
    Format.MARC21_AUTHORITY: _Private(
        {"371", "667", "681"},
        {"361": "x", "583": "x", "852": "x", "856": "klx", "857": "x", "885": "x"},
        {"361", "541", "542", "561", "583"},
        "375",
        "1",
    ),
}
# What 886 $2 calls the format that a field came from. With no name, it may be either.
_SOURCE_FORMATS = {
    **dict.fromkeys(("marc21", "usmarc", "canmarc", "marca", "marc"), (Format.MARC21_AUTHORITY,)),
    **dict.fromkeys(("unimarc", "unimarca"), (Format.UNIMARC_AUTHORITY,)),
    "": tuple(_PRIVATE),
}
_CARRIED = re.compile(r"\x1fa *(\w{3}) *(?:\x1f2[^\x1f]*)?\x1fb(.*?)(?=\x1fa *\d{3} *\x1fb|$)", re.S)
_WRITTEN_DELIMITER = re.compile(r"[$‡ǂ|](?=[a-z0-9])")
_FIRST = itemgetter(0)  # A field's tag, and a tag's block.


class _Filter(dict[str, bool]):
    """Whether each tag is public."""

    def __init__(self, form: Format, policy: Policy) -> None:
        self.form, self.policy, self.private = form, policy, _PRIVATE[form]
        self.partly = {*self.private.subfields, *self.private.when_marked, "886"} - policy.publish_fields | {"880"}

    def __missing__(self, tag: str) -> bool:
        if tag in self.policy.publish_fields:
            public = True
        elif tag == self.private.gender:
            public = self.policy.publish_gender
        elif "9" in tag:  # National headings and tracings, such as RUSMARC's 219, are not local data.
            public = self.form is Format.UNIMARC_AUTHORITY and tag[0] in "2457" and tag[1] not in "09"
        else:
            public = tag.isdigit() and tag not in self.private.tags
        self[tag] = public
        return public

    def public_part(self, field: Field, withheld: frozenset[str] = frozenset()) -> Field | None:
        """`withheld` has the $6 by which an 880 would name each field that is left out."""
        tag = field.tag
        if tag == "880":  # Another script's copy of a field.
            link = field.first("6").strip()
            if link[:6] in withheld or not self[tag := link[:3] or tag]:
                return None
        if tag not in self.partly:
            return field
        if self.is_marked(tag, field) or (tag == "886" and not self._carries_only_public(field)):
            return None
        codes = self.private.subfields.get(tag, "")
        kept = [subfield for subfield in field.subfields if subfield[0].lower() not in codes]
        if len(kept) == len(field.subfields):
            return field
        return Field.build(field.tag, field.indicators, kept) if any(code != "6" for code, _ in kept) else None

    def is_marked(self, tag: str, field: Field) -> bool:
        return field.data[:1] == "0" and tag in self.private.when_marked and tag in self.partly

    def _carries_only_public(self, field: Field) -> bool:
        """An 886 holds a field of the format that the record was converted from, whose own rules then apply."""
        names = [re.sub(r"[^a-z0-9]", "", name.lower()) for name in field.all("2")] or [""]
        forms = _SOURCE_FORMATS.get(names[0]) or _SOURCE_FORMATS.get(names[-1], ())
        carried = [Field(tag, _WRITTEN_DELIMITER.sub("\x1f", data)) for tag, data in _CARRIED.findall(field.data)]
        filters = [_filter(form, self.policy) for form in forms]
        return bool(filters and (carried or field.data[0] == "0")) and all(  # Indicator 0 is for a record label.
            each.tag != "886" and rules[each.tag] and rules.public_part(each) is each
            for each in carried
            for rules in filters
        )


_filter = lru_cache(64)(_Filter)


def public_record(record: Record, form: Format, policy: Policy) -> Record:
    public = _filter(form, policy)
    fields = [field for field in record.fields if public[field[0]]]
    tags = list(map(_FIRST, fields))
    block = public.private.heading_block
    if len(fields) < len(record.fields) and block not in map(_FIRST, tags):
        # A whole file may stand under a local heading tag, with its tracings under the same last digits.
        local = {field.tag[1:] for field in record.fields if field.tag[0] == block}
        fields = [f for f in record.fields if public[f.tag] or (f.tag[0] in block + "457" and f.tag[1:] in local)]
    if not public.partly.isdisjoint(tags):
        withheld = frozenset(
            field.tag + field.first("6").strip()[3:6] for field in fields if public.is_marked(field.tag, field)
        )
        fields = [kept for field in fields if (kept := public.public_part(field, withheld))]
    return Record(record.leader, fields)
