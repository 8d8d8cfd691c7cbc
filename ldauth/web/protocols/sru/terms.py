"""What the special characters of a CQL term mean. Koha sends a heading's own punctuation unescaped."""

import re
from typing import NamedTuple

from ldauth.catalog.search.all_matches import How
from ldauth.text.folding import fold
from ldauth.web.protocols.sru.diagnostics import Diagnostic, Fault

_SPECIAL = re.compile(r'\\([*?^"\\])|([*?^])')


class Words(NamedTuple):
    """`text` has no asterisks but those that truncate.

    `masked` are words that ask for masking or anchoring that we lack, unless a heading is really written so, as M*A*S*H
    is. `refusal` is the answer if none is.
    """

    text: str
    masked: list[str]
    refusal: Diagnostic | None


def unescaped(term: str) -> str:
    return _SPECIAL.sub(lambda found: found[1] or found[2], term)


def has_asterisk(term: str) -> bool:
    return any(found[2] == "*" for found in _SPECIAL.finditer(term))


def words_of(term: str, how: How) -> Words:
    tokens, texts, masked, refusal = term.split(), [], [], None
    last = max((at for at, token in enumerate(tokens) if fold(token)), default=-1)
    if last < 0 and has_asterisk(term):
        raise Diagnostic(Fault.MASKED_WORDS_TOO_SHORT, 1)
    for at, token in enumerate(tokens):
        fault = _fault(token, may_truncate=at >= last or how in (How.ALL, How.ANY))
        # Asterisks that stand apart are punctuation, as in "Japon ** Histoire", unless one ends the start of a form.
        truncates = not fault and (bool(fold(token)) or (how is How.EXACT and at > last and token == "*"))
        text = _SPECIAL.sub(lambda found: "*" if found[2] == "*" else " ", token)
        texts.append(text if truncates else text.replace("*", " "))
        if fault:
            masked.append(unescaped(token))
            refusal = refusal or Diagnostic(fault, "?" if fault is Fault.MASKING_CHARACTER_NOT_SUPPORTED else term)
    return Words(" ".join(texts), masked, refusal)


def _fault(token: str, *, may_truncate: bool) -> Fault | None:
    for found in _SPECIAL.finditer(token):
        before, after = token[: found.start()], token[found.end() :]
        if found[2] == "^":
            return Fault.ANCHORING_CHARACTER_NOT_SUPPORTED
        if found[2] == "?" and before[-1:].isalpha() and after.lstrip("?")[:1].isalpha():  # Elsewhere it shows doubt.
            return Fault.MASKING_CHARACTER_NOT_SUPPORTED
        if found[2] == "*" and fold(token) and (not may_truncate or fold(after[:1]) or not fold(before)):
            return Fault.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION
    return None
