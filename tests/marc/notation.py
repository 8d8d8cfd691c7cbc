"""Writes the notation of the IFLA manual, so that its reader can be given any record."""

import re

from ldauth.marc import MarcError, Record
from ldauth.marc.record import DELIMITER

_TO_SPELL = re.compile(r"[\x00-\x1e\x7f-\xa0$#‡ǂ\ufeff]|\{(?=dollar\}|U\+)")


def to_notation(record: Record) -> str:
    """In the notation of the IFLA manual. What it would misread is spelt out, as {dollar} or {U+0023}."""
    lines = [f"LDR {record.leader.replace(' ', '#')}"]
    for tag, data in record.fields:
        indicators, *subfields = data.split(DELIMITER)
        if tag < "010" and not subfields:
            lines.append(f"{tag} " + re.sub("^ | $", "{U+0020}", _spelt(data)))
        elif not (tag.isdigit() and len(indicators) == 2 and all(re.match("[0-9A-Za-z]", each) for each in subfields)):
            raise MarcError(f"field {tag} has a tag or a subfield code that the notation cannot hold. Use MARCXML.")
        else:
            lines.append(f"{tag} {indicators.replace(' ', '#')} " + "".join(f"${_spelt(each)}" for each in subfields))
    return "\n".join(lines) + "\n"


def _spelt(text: str) -> str:
    return _TO_SPELL.sub(lambda match: "{dollar}" if match[0] == "$" else f"{{U+{ord(match[0]):04X}}}", text)
