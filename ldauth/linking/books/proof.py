"""When a field of a book may be changed. Its words are replaced, or it gains an identifier, on one of three proofs:

1. Its words are a form that the record has or had: the heading, a variant, the heading of an earlier version, or that
   of a record which was merged into it.
2. Its identifier names the record, and the heading says all that the field says. The field only gains.
3. The library has linked it to the record by hand.

With none, the field is left exactly as it was.
"""

import re
from collections import Counter
from enum import Enum, auto

from ldauth.authority import Kind
from ldauth.catalog import StoredRecord
from ldauth.catalog.columns import MANUAL
from ldauth.catalog.forms import HIDDEN, MAIN, NAMES, OTHER_SCRIPT, PARALLEL, VARIANT
from ldauth.linking.books.links import Result
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.comparing import Likeness, compare
from ldauth.linking.matcher.names import Name, parse
from ldauth.text.folding import fold
from ldauth.text.signs import lacks_comma

_WORD = re.compile(r"[^\W\d_]+")


class Proof(Enum):
    HEADING = auto()  # Rule 1, with at most capitals, accents or a closed date to correct.
    OTHER_SCRIPT = auto()  # Rule 1. A heading in another script is authorized too, so its words stay.
    OTHER_FORM = auto()  # Rule 1.
    GAIN = auto()  # Rule 2.
    DECISION = auto()  # Rule 3.


class LeftAlone(Exception):
    """The field must stay as it is. The message is the cause."""


def prove(matcher: Matcher, result: Result, stored: StoredRecord) -> Proof:
    """Raises LeftAlone when no rule holds."""
    words = result.heading
    if result.point.author and not result.part and stored.kind == Kind.NAME_TITLE:
        words = f"{result.point.author}. {words}"
    if words.removesuffix(".") == stored.label.removesuffix("."):
        return Proof.HEADING
    name, heading = parse(words, stored.kind), parse(stored.label, stored.kind)

    def is_form(label: str) -> bool:
        """A form may leave out the heading's dates, and the field a date that was closed since."""
        form = parse(label, stored.kind)
        return any(
            compare(name, each, stored.kind).likeness is Likeness.SAME and name.dates.are_told_by(each.dates)
            for each in {form, form.dated(heading.dates)}
        )

    # Rule 1.
    rank = next((form.rank for form in matcher.forms.current(stored) if is_form(form.label)), None)
    as_subdivision = matcher.authority(stored).subdivision_forms if result.part and rank == PARALLEL else []
    if rank == MAIN or any(form.kind is result.kind and is_form(form.label) for form in as_subdivision):
        return Proof.HEADING
    if rank == OTHER_SCRIPT:
        return Proof.OTHER_SCRIPT
    if rank in (VARIANT, HIDDEN) or any(map(is_form, matcher.forms.former(stored))):
        return Proof.OTHER_FORM
    # Rule 2.
    if result.match.method == "identifier" and _says_all(heading, name, stored.kind):
        return Proof.GAIN
    # Rule 3.
    if result.match.method == MANUAL and not result.is_wider:
        return Proof.DECISION
    if rank == PARALLEL:
        raise LeftAlone("its words are only the record's equivalent in another file or language")
    raise LeftAlone("the field says more than its record's heading")


def _says_all(heading: Name, field: Name, kind: str) -> bool:
    """Each word, sign, accent and year of the field is in the heading, and those of the name in their order."""
    in_heading = _words(heading)
    remaining = iter(in_heading)
    accented = {word for word in _WORD.findall(field.label.casefold()) if fold(word) != word}
    return (
        not Counter(_words(field)) - Counter(in_heading)
        and all(word in remaining for word in field.words)
        and accented <= set(_WORD.findall(heading.label.casefold()))
        and field.dates.are_told_by(heading.dates)
        and not (kind in NAMES and lacks_comma(heading.label, field.label))
    )


def _words(name: Name) -> list[str]:
    return " ".join((name.text, *name.subdivisions)).split()
