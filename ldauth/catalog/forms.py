"""The keys under which each form of a name is found."""

import re
from itertools import filterfalse

from ldauth.authority import Authority, Heading, Kind, Relation
from ldauth.text.folding import fold
from ldauth.text.spelling import UNSPACED, unified, with_digraphs

_QUALIFIERS = re.compile(r"\([^()]*\)")
_APOSTROPHES = re.compile(r"['’`\"”״׳](?<=\w.)['`]?(?=\w)")  # Within a word. Two stand for a hard sign.
# The kinds of heading whose first comma counts.
NAMES = (Kind.PERSON, Kind.CHARACTER, Kind.FAMILY, Kind.BODY, Kind.MEETING, Kind.PLACE, Kind.NAME_TITLE)
_DATED = (Kind.PERSON, Kind.FAMILY, Kind.NAME_TITLE)

# The table `renown` indexes so many characters of a heading, under the bits in its record's weight, up to so many.
POPULARITY_START, POPULARITY_LEVELS = 12, 12
FIRST_WORD, LAST_WORD = "a", "\u07ff"  # The table `word` holds those of the alphabets from Latin to Arabic.
OR = " | "  # Parts the spellings of a form in its `words`.

# As the stored columns of `form`, from rank to weight.
FormRow = tuple[int, str, str, str, str, str | None, str | None, str | None, int]


# A form's rank: the main heading, the heading in another script, a 4--, a 7--, and a 4-- that is not shown.
MAIN, OTHER_SCRIPT, VARIANT, PARALLEL, HIDDEN = range(5)


def exact_key(folded: str) -> str:
    """The same whether punctuation is typed, left out, or replaced by spaces."""
    return folded.replace(" ", "")


def name_key(label: str, kind: Kind | None = None, folded: str = "") -> str:
    """The words of a name in any order, less its qualifiers and a person's dates."""
    words = (fold(_QUALIFIERS.sub(" ", label)) if "(" in label else folded or fold(label)).split()
    return " ".join(sorted(filterfalse(str.isdigit, words) if kind in _DATED else words))


def spaced(folded: str) -> str:
    """Folded text as the words of the full-text index."""
    if "+" in folded or "#" in folded:
        folded = " ".join(re.split("[ +#]+", folded)).strip()
    if folded.isascii() or not UNSPACED.search(folded):
        return folded
    return " ".join(UNSPACED.sub(r" \g<0> ", folded).split())


def other_spelling(text: str) -> str:
    """So that OBrien finds O'Brien, and Duerer finds Dürer."""
    return with_digraphs(_APOSTROPHES.sub("", text))


def words_of(label: str, folded: str) -> str:
    """What a form is found by: its own words, and then any other spelling of them."""
    words, other = spaced(unified(folded)), other_spelling(label)
    return words if other == label else words + OR + spaced(unified(fold(other)))


def _weight(authority: Authority) -> int:
    """How well known the record itself shows its subject to be."""
    forms = len(authority.headings) - 1 + len(authority.variants)
    return forms + len(authority.links) + len(authority.same_records) + len(authority.same_entities)


def forms_of(authority: Authority, folded_headings: list[str]) -> list[FormRow]:
    found: dict[str, tuple[int, Heading]] = {}
    for position, form in enumerate(authority.headings):
        found.setdefault(form.label, (OTHER_SCRIPT if position else MAIN, form))
    for form in authority.variants:
        found.setdefault(form.label, (HIDDEN if form.hidden else VARIANT, form))
    for link in authority.links:
        if link.heading.tag[0] == "7" and link.relation is not Relation.RELATED_MATCH and link.heading.label:
            found.setdefault(link.heading.label, (PARALLEL, link.heading))
    for form in authority.subdivision_forms:
        found.setdefault(form.label, (PARALLEL, form))
    rows: list[FormRow] = []
    for label, (rank, form) in found.items():
        folded = folded_headings[0] if rank == MAIN else fold(label)
        words = words_of(label, folded)
        rows.append(
            (
                rank,
                label,
                form.language,
                folded,
                name_key(label, form.kind, folded),
                None if form.sort == label else form.sort,
                None if words == folded else words,
                authority.language if rank == MAIN else None,
                _weight(authority) if rank == MAIN else 0,
            )
        )
    return rows


def are_unrelated(first: str, second: str) -> bool:
    """Whether two folded headings have no word in common."""
    words = ({word for word in each.split() if len(word) > 2 and not word.isdigit()} for each in (first, second))
    return first != second and not set.intersection(*words)


def is_another_thing(old_kind: str, old_folded: str, kind: str, folded: str) -> bool:
    """Whether a record has become another kind of thing, under an unrelated heading."""
    return old_kind != kind and are_unrelated(old_folded, folded)
