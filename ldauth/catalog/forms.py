"""The keys under which each form of a name is found."""

import re
from itertools import filterfalse

from ldauth.authority import Authority, Heading, Kind, Relation
from ldauth.text.folding import fold

# Scripts written without spaces. Each character is indexed as a word, so that any part of a name is found.
UNSPACED = re.compile("[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003134f]")
_QUALIFIERS = re.compile(r"\([^()]*\)")
_JOINED = re.compile(r"(?<![^\W\d])[^\W\d]+['’][^\W\d]+")  # So that OBrien finds O'Brien.
_DATED = (Kind.PERSON, Kind.FAMILY, Kind.NAME_TITLE)

FormRow = tuple[int, str, str, str, str, str, str]  # As the columns of `form`, from rank to words.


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


def forms_of(authority: Authority, folded_headings: list[str]) -> list[FormRow]:
    found: dict[str, tuple[int, Heading]] = {}
    for position, form in enumerate(authority.headings):
        found.setdefault(form.label, (OTHER_SCRIPT if position else MAIN, form))
    for form in authority.variants:
        found.setdefault(form.label, (HIDDEN if form.hidden else VARIANT, form))
    for link in authority.links:
        if link.heading.tag[0] == "7" and link.relation is not Relation.RELATED_MATCH and link.heading.label:
            found.setdefault(link.heading.label, (PARALLEL, link.heading))
    rows = []
    for label, (rank, form) in found.items():
        folded = folded_headings[0] if rank == MAIN else fold(label)
        words = spaced(folded)
        if "'" in label or "’" in label:
            words = " ".join([words, *(exact_key(fold(word)) for word in _JOINED.findall(label))])
        sort = folded if form.sort is label else fold(form.sort)
        rows.append((rank, label, form.language, exact_key(folded), sort, name_key(label, form.kind, folded), words))
    return rows
