"""What stays unpublished, in every format, unless a setting says otherwise."""

from functools import lru_cache
from operator import itemgetter

from ldauth.authority.model import Policy
from ldauth.marc import Field, Format, Record

_PRIVATE_TAGS = {
    Format.UNIMARC_AUTHORITY: {"303", "820", "825", "830"},  # BnF keeps addresses in 303.
    Format.MARC21_AUTHORITY: {"371", "667", "681"},
}
_GENDER_TAGS = {Format.UNIMARC_AUTHORITY: "120", Format.MARC21_AUTHORITY: "375"}
_HEADING_BLOCKS = {Format.UNIMARC_AUTHORITY: "2", Format.MARC21_AUTHORITY: "1"}
_FIRST = itemgetter(0)  # A field's tag, and a tag's block.


class _Verdicts(dict[str, bool]):
    """Whether each tag is public."""

    def __init__(self, form: Format, policy: Policy) -> None:
        self.form, self.policy = form, policy

    def __missing__(self, tag: str) -> bool:
        if tag in self.policy.publish_fields:
            public = True
        elif tag == _GENDER_TAGS[self.form]:
            public = self.policy.publish_gender
        elif "9" in tag:  # National headings and tracings, such as RUSMARC's 219, are not local data.
            public = self.form is Format.UNIMARC_AUTHORITY and tag[0] in "2457" and tag[1] not in "09"
        else:
            public = tag.isdigit() and tag not in _PRIVATE_TAGS[self.form]
        self[tag] = public
        return public


_verdicts = lru_cache(64)(_Verdicts)


def public_record(record: Record, form: Format, policy: Policy) -> Record:
    public = _verdicts(form, policy)
    fields = [field for field in record.fields if public[field[0]]]
    tags = list(map(_FIRST, fields))
    block = _HEADING_BLOCKS[form]
    if len(fields) < len(record.fields) and block not in map(_FIRST, tags):
        # A whole file may stand under a local heading tag, with its tracings under the same last digits.
        local = {field.tag[1:] for field in record.fields if field.tag[0] == block}
        fields = [f for f in record.fields if public[f.tag] or (f.tag[0] in block + "457" and f.tag[1:] in local)]
    if form is Format.MARC21_AUTHORITY or "856" in tags:
        fields = [kept for field in fields if (kept := _public_part(field, policy, public))]
    return Record(record.leader, fields)


def _public_part(field: Field, policy: Policy, public: _Verdicts) -> Field | None:
    if field.tag == "880" and not public[field.first("6")[:3] or "880"]:
        return None  # Another script's copy of a private field.
    if field.tag != "856" or "856" in policy.publish_fields:
        return field
    subfields = [subfield for subfield in field.subfields if subfield[0] not in "klx"]
    return Field.build(field.tag, field.indicators, subfields) if subfields else None
