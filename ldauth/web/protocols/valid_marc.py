"""Records as the schemas of MARCXML and MarcXchange will take them. One invalid record costs a harvester its page."""

import re
from typing import NamedTuple

from ldauth.marc import Field, Record


class Rules(NamedTuple):
    """Each pattern finds what the schema forbids."""

    label_code: re.Pattern[str]
    indicator: re.Pattern[str]
    subfield_code: re.Pattern[str]
    data_tag: re.Pattern[str]  # But this one is what it allows.


MARCXML_RULES = Rules(
    re.compile("[^0-9A-Za-z ]"),
    re.compile("[^0-9a-z ]"),
    re.compile("\x1f[^\x1f!-?A-Z\\[-{}~]"),
    re.compile("(?!00)(?:[0-9A-Z]{3}|[0-9a-z]{3})"),
)
# It allows a data field under 010 too, but Koha then drops the whole record.
MARCXCHANGE_RULES = Rules(
    re.compile("[^ -~]"),
    re.compile("[^ -~]"),
    re.compile("\x1f[^\x1f -~\xa0-\xff]"),
    re.compile("(?!00)[0-9A-Za-z]{3}"),
)
_CONTROL_TAG = re.compile("00[1-9A-Za-z]")


def valid_record(record: Record, rules: Rules, *, is_marc21: bool) -> Record:
    """A field that has no place in the schema is left out. ldauth reads nothing from such a field either."""
    control = [each for each in record.fields if each.is_control and _CONTROL_TAG.fullmatch(each.tag)]
    data = [
        _data_field(each, rules) for each in record.fields if each.has_subfields and rules.data_tag.fullmatch(each.tag)
    ]
    return Record(_label(record.leader, rules, is_marc21), control + data)


def _data_field(field: Field, rules: Rules) -> Field:
    """Text under a code that the schema forbids is kept, under a code that means nothing."""
    if not rules.indicator.search(field.data, 0, 2) and not rules.subfield_code.search(field.data):
        return field
    return Field(
        field.tag, rules.indicator.sub(" ", field.indicators) + rules.subfield_code.sub("\x1f?", field.data[2:])
    )


def _label(label: str, rules: Rules, is_marc21: bool) -> str:
    """The lengths and the directory map mean nothing in XML. MARCXML wants the map to end in 0, even in UNIMARC."""
    label = rules.label_code.sub(" ", label)
    length, base = (part if part.isdigit() else "00000" for part in (label[:5], label[12:17]))
    kind = "z" if is_marc21 else label[6] if label[6] in "xyz" else "x"
    last = "0" if is_marc21 or rules is MARCXML_RULES else label[23]
    return f"{length}{label[5]}{kind}{label[7:10]}22{base}{label[17:20]}450{last}"
