"""The spellings of a word in another alphabet: Latin to Greek and Cyrillic, and back.

A word has far too many to list, so they are built a letter at a time, and only those that some known word begins with
are followed. All text here is folded, which makes и of й and c of č.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import icu

from ldauth.text.folding import fold

_Steps = dict[str, list[tuple[str, str]]]  # By its first letter, each run of letters and one way to write it.


class _Script(NamedTuple):
    transforms: dict[str, str]  # ICU's, each with the language whose alphabet it takes.
    groups: str  # Letters that are romanised together.
    neighbours: tuple[str, str]  # A consonant and a vowel, since those around a letter can change it.
    others: dict[str, str]  # What ICU lacks: ALA-LC, the scholarly system, and the habits of the press.
    silent: tuple[tuple[str, str], ...]  # What only one side writes. A space is the start of the word.


_SCRIPTS = (
    _Script(
        {f"{language}-{language}_Latn/BGN": language for language in ("ru", "uk", "be", "bg", "sr", "mk")}
        | {"Cyrl-Latn": "ru uk be sr mk"},
        groups="",
        neighbours=("л", "е"),
        others={
            "я": "ia ja", "ю": "iu ju iou you", "є": "ie je", "е": "ie je", "ё": "io jo", "ї": "ji", "у": "ou",
            "ъ": "a ie", "ь": "j y", "ў": "u", "в": "w ff", "ж": "j", "з": "s", "с": "ss", "х": "ch x",
            "ц": "tz tc cz", "ч": "tch tsch cz", "ш": "sch ch sz", "щ": "sc shh sch chtch schtsch",
            "ђ": "dj", "ћ": "ch", "џ": "dzh", "кс": "x", "зг": "zgh", "ге": "gue", "ги": "gui", "чё": "cho",
            "щё": "shcho", "ий": "y i", "ый": "y iy", "ій": "y i", "ин": "ine",
        },
        silent=(("ь", ""), ("ъ", "")),
    ),
    _Script(
        {"Grek-Latn": "el", "Grek-Latn/UNGEGN": "el", "el-el_Latn/BGN": "el"},
        groups="αι ει οι υι ου αυ ευ ηυ μπ ντ γκ γγ γξ γχ",
        neighbours=("λ", "ε"),
        others={
            "χ": "h", "ξ": "ks", "κ": "c", "σ": "ss", "ρ": "rh", "υ": "u", "ι": "j y", "γ": "gh", "γι": "y",
            "ου": "u", "αι": "ae", "γκ": "nk", "γγ": "g", "ντ": "d nd", "μπ": "b mb", "τζ": "j dj dz",
            "σσ": "s", "λλ": "l", "νν": "n", "μμ": "m", "ππ": "p", "ββ": "v",
        },
        silent=((" ", " h"),),  # The rough breathing.
    ),
)  # fmt: skip


def _pairs(script: _Script) -> Iterator[tuple[str, str]]:
    """Letters of the script, and one way to romanise them."""
    for name, languages in script.transforms.items():
        romanize = icu.Transliterator.createInstance(name).transliterate
        alphabet = {letter for each in languages.split() for letter in icu.LocaleData(each).getExemplarSet()}
        units = sorted({*filter(fold, alphabet), *script.groups.split()})
        for before, after in product(("", script.neighbours[0]), ("", *script.neighbours)):
            for letters in units:
                latin = romanize(before + letters + after).removeprefix(romanize(before))
                # Where the next letter is changed too, the two cannot be told apart.
                if latin.endswith(end := romanize(after)):
                    yield letters, latin.removesuffix(end)
    for letters, ways in script.others.items():
        yield from product([letters], ways.split())


def _by_first_letter(pairs: set[tuple[str, str]]) -> _Steps:
    steps = defaultdict(list)
    for typed, written in sorted(pairs):
        steps[typed[:1]].append((typed, written.lstrip()))
    return dict(steps)


@cache
def _directions() -> tuple[list[_Steps], list[_Steps]]:
    """From Latin to each script, and from each script to Latin."""
    from_latin, to_latin = [], []
    for script in _SCRIPTS:
        pairs = {(fold(letters), fold(latin).replace(" ", "")) for letters, latin in set(_pairs(script))}
        pairs = {(letters, latin) for letters, latin in pairs if latin.isascii() and latin}
        pairs |= {(" ", " "), *script.silent}
        strays = {(letters, letters) for letters, _ in pairs if len(letters) == 1}  # As the ё that passes for ë.
        from_latin.append(_by_first_letter({(latin, letters) for letters, latin in pairs} | strays))
        to_latin.append(_by_first_letter(pairs))
    return from_latin, to_latin


def in_other_alphabets(word: str, first_from: Callable[[str], str]) -> list[str]:
    """The spellings of a folded word that begin a known word. `first_from` gives the first one from some text on."""
    from_latin, to_latin = _directions()
    directions = from_latin if min(word).isascii() else [steps for steps in to_latin if word[0] in steps]
    return sorted({spelling for steps in directions for spelling in _walk(f" {word}", steps, first_from)})


def _walk(word: str, steps: _Steps, first_from: Callable[[str], str]) -> Iterable[str]:
    # For each place in the word, the spellings of what is before it, each with a known word that begins so.
    reached: list[dict[str, str]] = [{} for _ in range(len(word) + 1)]

    def go(spellings: dict[str, str], written: str, to: int) -> None:
        for spelling, known in list(spellings.items()):
            longer = spelling + written
            if known.startswith(longer) or (known := first_from(longer)).startswith(longer):
                reached[to][longer] = known

    reached[0][""] = ""
    for at, spellings in enumerate(reached):
        if spellings:
            for _, written in steps.get("", ()) if at > 1 else ():
                go(spellings, written, at)
            for typed, written in steps.get(word[at], ()) if at < len(word) else ():
                if word.startswith(typed, at):
                    go(spellings, written, at + len(typed))
    return filter(None, reached[-1])
