"""Which character set a file is in, from its words, what it declares and its language of cataloguing.

Each pair of a set and a language is a hypothesis, with a cost for each word: -ln of its probability. The cheapest
one wins. A file joined from several sources may change hypothesis between records, at a price, so the cheapest path
through the records is sought, as in a hidden Markov model. Only a bounded sample is weighed at a time.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from heapq import nlargest
from itertools import accumulate, pairwise
from math import inf
from operator import add
from typing import NamedTuple

from ldauth.marc.charsets import plausibility
from ldauth.marc.charsets.known_sets import decoder, is_code_page
from ldauth.marc.charsets.plausibility import BALTIC, CENTRAL, CYRILLIC, LANGUAGES, ROMANIZED, WESTERN
from ldauth.text.normalizing import nfc

_LATIN = (*WESTERN, *CENTRAL, *BALTIC, "tr", ROMANIZED)
# The sets that are tried for each group of languages, each with the cost of its rarity.
_SETS: dict[tuple[str, ...], dict[str, float]] = {
    WESTERN: {"cp1252": 0, "iso8859-15": 4, "cp850": 2, "cp437": 4, "mac-roman": 3},
    CENTRAL: {"cp1250": 0, "iso8859-2": 0.5, "cp852": 2, "mac-latin2": 3},
    BALTIC: {"cp1257": 0, "iso8859-13": 1, "iso8859-4": 2, "cp775": 2},
    CYRILLIC: {"cp1251": 0, "koi8-r": 1, "koi8-u": 2, "cp866": 1, "iso8859-5": 2, "cp855": 4, "mac-cyrillic": 4},
    ("tr",): {"cp1254": 0, "cp857": 2, "mac-turkish": 4},
    ("tr", "mt", "eo"): {"iso8859-3": 4},
    ("ro",): {"iso8859-16": 5, "mac-romanian": 6},
    ("hr", "sl"): {"mac-croatian": 5},
    ("is",): {"mac-iceland": 5, "cp861": 5, "iso8859-10": 6},
    ("da", "no"): {"cp865": 5},
    ("pt",): {"cp860": 5},
    ("fr",): {"cp863": 7},
    ("cy", "ga"): {"iso8859-14": 6},
    ("uk",): {"cp1125": 5},
    ("kk",): {"kz1048": 3},
    ("el",): {"cp1253": 0, "iso8859-7": 0.5, "cp737": 2, "cp869": 3, "mac-greek": 3},
    ("he",): {"cp1255": 0, "iso8859-8": 1, "cp862": 2},
    ("ar", "fa"): {"cp1256": 0, "iso8859-6": 1, "cp720": 2, "mac-arabic": 4},
    ("th",): {"cp874": 1},
    (ROMANIZED,): {"cp1258": 6},
    ("zh", "zh-Hant"): {"gb18030": 0},
    ("zh-Hant",): {"cp950": 0},
    ("ja",): {"cp932": 0, "euc_jp": 1},
    ("ko",): {"cp949": 0},
    _LATIN: {"marc8": 2, "iso5426": 2},
}
_RARITY = {name: rarity for sets in _SETS.values() for name, rarity in sets.items()}
_LANGUAGES = {name: languages for languages, sets in _SETS.items() for name in sets}
# The cost of a language that no record names, by how seldom catalogues hold its words.
_SELDOM = {
    **dict.fromkeys(LANGUAGES, 1.5), **dict.fromkeys(("de", "en", "es", "fr", "it", "pt", "ru", "zh"), 0.0),
    **dict.fromkeys((*BALTIC, "br", "cy", "eo", "ga", "id", "is", "kk", "mt"), 5.0), ROMANIZED: 4.5,
}  # fmt: skip
_PLACES = {language: at for at, language in enumerate(LANGUAGES)}

_MANY = "mul"  # The hypothesis that each word has a language of its own.

_MARGIN = 3.0  # By which a reading must beat every other: 20 times as likely.
_AGAINST_DECLARATION = 12.0
_AGAINST_DEFAULT = {"marc8": 4.5, "iso5426": 0.5}  # Systems declare these whatever they export.
_OTHER_LANGUAGE = 2.0
_OTHER_LANGUAGES_SET = 5.0
_OTHER_FORMATS_SET = 6.0
_MANY_LANGUAGES = 9.0
_ANY_LANGUAGE = 2.0
_FOREIGN_WORD = 4.0
_FOREIGN_WORD_AND_SET = 7.0
_CHANGE = 16.0
_CHANGE_WITH_CLUES = 10.0
_CHANGE_WHEN_SHUFFLED = 1.0
_SHUFFLED = 4  # Changes in one sample.
_REPEATED = 8.0  # Met again, a word tells only against the sets that are this much worse than the best.
_DAMAGE = 30.0
_VANISHING = 12.0
_LOST_BYTE = 8.0
_USUAL_BYTE = 3.5
_ODD_BYTE = 5.5
_WORDS_PROBED = 5
_WORTH_TRYING = 8.0
_MOST_WORDS = 24  # Of one record.
_WORD = re.compile("(?:[\x80-\xff][@-~]?|[A-Za-z]){1,200}")
# Bytes that leave no trace in these sets, and are letters in others: controls, and the second half of a double mark.
_VANISHES = {"iso5426": re.compile("[\x80-\x9f]"), "marc8": re.compile("[\x80-\x9f]|^[^\xeb\xfa]*[\xec\xfb]")}
_STRAY_CONTROL = re.compile("[\x80-\x87\x8a-\x97\x99-\x9b\x9d-\x9f]")
_NON_SORTING = re.compile(
    "(?<![A-Za-z\x80-\xff])[\x88\x98]([^\x80-\x9f\x1f]{1,30})(?:(?<=[ '])[\x89\x9c]|[\x89\x9c](?= ))"
)


class Clues(NamedTuple):
    """What a record says of itself. `native` is its format's own set."""

    declared: str = ""
    native: str = ""
    language: str = ""


class Sample(NamedTuple):
    """Of one record. Its words have a character for each byte."""

    clues: Clues
    words: list[str]


class Verdict(NamedTuple):
    """A `rival` is about as likely as the set that is named, and reads the record otherwise."""

    name: str
    rival: str = ""
    is_plausible: bool = True


Hypothesis = tuple[str, str]  # A set and a language.
Costs = dict[Hypothesis, float]


def words_of(text: str) -> list[str]:
    """Those with a byte outside ASCII."""
    text = _NON_SORTING.sub(r"\1", re.sub("\x1f.", " ", text))
    return list(dict.fromkeys(word for word in _WORD.findall(text) if not word.isascii()))


def reading(name: str, word: str) -> str | None:
    if name.startswith("iso8859") and _STRAY_CONTROL.search(word):
        return None
    try:
        return nfc(decoder(name)(word))
    except ValueError:
        return None


def _languages(name: str) -> Sequence[str]:
    return (*_LANGUAGES.get(name, LANGUAGES), _MANY)


@lru_cache(256)  # Many sets read a word alike.
def _text_costs(text: str) -> tuple[list[float], list[float]]:
    """In each language: as the file's own, and as a foreign one."""
    costs = plausibility.costs(text)
    return costs, list(map(add, costs, _SELDOM.values()))


@lru_cache(16_384)
def _word_costs(name: str, word: str) -> list[float]:
    """In each language of the set. Any catalogue holds names from other languages too."""
    if (text := reading(name, word)) is None:
        return [_DAMAGE + _USUAL_BYTE * len(word)] * len(_languages(name))
    costs, as_foreign = _text_costs(text)
    places = [_PLACES[language] for language in _languages(name)[:-1]]
    most = min(min([as_foreign[at] for at in places]) + _FOREIGN_WORD, min(as_foreign) + _FOREIGN_WORD_AND_SET)
    unseen = _VANISHING * len(_VANISHES[name].findall(word)) if name in _VANISHES else 0
    return [min(costs[at], most) + unseen for at in places] + [min(costs) + _ANY_LANGUAGE + unseen]


def _cost(name: str, words: Iterable[str]) -> float:
    return sum(min(_word_costs(name, word)) for word in words)


def is_likelier_than_utf8(words: list[str], name: str) -> bool:
    """Whether words are valid UTF-8 only by chance, as 鲁迅 is in GBK."""
    return _cost(name, words) + _MARGIN < _cost("utf-8", words)


def is_utf8_with_damage(words: list[str]) -> bool:
    words = words[:_MOST_WORDS]
    rest = [word.encode("latin-1").decode(errors="ignore").encode().decode("latin-1") for word in words]
    as_utf8 = _cost("utf-8", rest) + _LOST_BYTE * (sum(map(len, words)) - sum(map(len, rest)))
    return all(as_utf8 < _cost(name, words) for name in _RARITY)


def _prior(hypothesis: Hypothesis, clues: Clues) -> float:
    """The cost of going against the clues."""
    name, language = hypothesis
    is_known = clues.language in _PLACES
    cost = _MANY_LANGUAGES if language == _MANY else _SELDOM[language] + _OTHER_LANGUAGE * is_known
    if language.partition("-")[0] == clues.language:
        cost = 0
    if name == clues.declared:
        return cost
    cost += _RARITY.get(name, 0)
    if clues.declared:
        cost += _AGAINST_DEFAULT.get(clues.declared, _AGAINST_DECLARATION)
    if not is_code_page(name) and name != clues.native:
        cost += _OTHER_FORMATS_SET
    return cost + _OTHER_LANGUAGES_SET * (is_known and all(each[:2] != clues.language for each in _languages(name)))


class _Step(NamedTuple):
    """One record's costs under each hypothesis."""

    words: list[float]
    priors: list[float]
    has_new_clues: bool


class Detector:
    """For one file. `weigh` takes its records in order, some at a time."""

    def __init__(self) -> None:
        self.current = ""
        self._costs: Costs = {}  # Of the cheapest path to each hypothesis, less that of the cheapest of all.
        self._clues: set[Clues] = set()
        self._familiar: set[tuple[str, str]] = set()  # Pairs of bytes that were read in the current set.
        self._shuffled: set[str] = set()  # The sets that take turns, when sources were joined and then sorted.

    def weigh(self, samples: list[Sample], count: int) -> list[Verdict]:
        """Of the first `count` samples. The others show what comes next, and must be given again."""
        names = self._candidates(samples)
        verdicts = self._compare(samples, names, count) if len(names) > 1 else [Verdict(self.current)] * count
        self._remember(samples, verdicts)
        return verdicts

    def _compare(self, samples: list[Sample], names: list[str], count: int) -> list[Verdict]:
        hypotheses = [(name, language) for name in names for language in _languages(name)]
        steps = list(self._steps(samples, names, hypotheses))
        verdicts, costs = self._follow(samples, hypotheses, steps, count)
        if sum(before.name != after.name for before, after in pairwise(verdicts)) >= _SHUFFLED:
            self._shuffled.update(each.name for each in verdicts if not each.rival)
            verdicts, costs = self._follow(samples, hypotheses, steps, count)
        odd = {name for name in {each.name for each in verdicts} if self._is_odd(name, samples, verdicts)}
        # A set that was not tried here read nothing differently, so it stays as close as it was.
        self._costs = self._costs | costs if verdicts[count - 1].name == self.current else costs
        return [each._replace(is_plausible=each.name not in odd) for each in verdicts[:count]]

    def _candidates(self, samples: list[Sample]) -> list[str]:
        """Once a set is chosen, another is tried only if it does much better on the new words that fit worst."""
        declared = [sample.clues.declared for sample in samples if sample.clues.declared]
        names = list(dict.fromkeys([*declared, *filter(None, [self.current]), *_RARITY]))
        if not self.current:
            return names
        words = list(dict.fromkeys(word for sample in samples for word in sample.words[:_MOST_WORDS]))
        if not self._shuffled:
            words = [word for word in words if not self._familiar.issuperset(pairwise(f" {word} "))]
        close = {name for (name, _), cost in self._costs.items() if cost < _MARGIN} - {self.current}
        kept = {self.current, *self._shuffled, *(name for name in close if _differ(self.current, name, words))}
        kept.update(each.clues.declared for each in samples if each.clues.declared and each.clues not in self._clues)
        costs = {word: min(_cost(name, [word]) for name in kept) for word in words}
        worst = nlargest(_WORDS_PROBED, words, key=lambda word: costs[word] - _USUAL_BYTE * len(word))
        gains = {name: sum(max(0, costs[word] - _cost(name, [word])) for word in worst) for name in names}
        return [name for name in names if name in kept or gains[name] > _WORTH_TRYING]

    def _remember(self, samples: list[Sample], verdicts: list[Verdict]) -> None:
        if (last := verdicts[-1]).name != self.current:
            self._familiar.clear()
        self.current = last.name if last.is_plausible else ""
        for sample, verdict in zip(samples, verdicts, strict=False):
            self._clues.add(sample.clues)
            if verdict == Verdict(self.current):
                self._familiar.update(pairwise(f" {' '.join(sample.words[:_MOST_WORDS])} "))

    def _steps(self, samples: list[Sample], names: list[str], hypotheses: list[Hypothesis]) -> Iterator[_Step]:
        priors = {clues: [_prior(each, clues) for each in hypotheses] for clues in {each.clues for each in samples}}
        met: dict[str, list[float]] = {}
        spans = list(pairwise(accumulate((len(_languages(name)) for name in names), initial=0)))
        known = set(self._clues)
        for clues, words in samples:
            rows = [[0.0] * len(hypotheses)]
            for word in words[:_MOST_WORDS]:
                if word not in met:
                    rows.append([cost for name in names for cost in _word_costs(name, word)])
                    least = min(rows[-1]) + _REPEATED
                    met[word] = [cost if cost > least else least for cost in rows[-1]]
                else:
                    rows.append(met[word])
            costs: list[float] = list(map(sum, zip(*rows, strict=True)))
            for start, end in spans:  # A record of foreign names is no reason to leave the set.
                most = costs[end - 1] + _MANY_LANGUAGES
                costs[start:end] = [cost if cost < most else most for cost in costs[start:end]]
            yield _Step(costs, priors[clues], clues not in known)
            known.add(clues)

    def _follow(
        self, samples: list[Sample], hypotheses: list[Hypothesis], steps: list[_Step], count: int
    ) -> tuple[list[Verdict], Costs]:
        """The cheapest path to each hypothesis at each record, then the cheapest from there to the end."""
        moves = [self._moves(step, hypotheses) for step in steps]
        path = [self._costs.get(each, inf) for each in hypotheses]
        paths: list[list[float]] = []
        for stay, enter in moves:
            best = min(path) if paths else 0
            paths.append(path := [min(a + b, best + c) for a, b, c in zip(path, stay, enter, strict=True)])
        best, least = min(path), min(paths[count - 1])
        costs = {each: cost - least for each, cost in zip(hypotheses, paths[count - 1], strict=True)}
        rest, verdicts = [0.0] * len(hypotheses), []
        for sample, path, (stay, enter) in zip(samples[::-1], paths[::-1], moves[::-1], strict=True):
            totals = zip(map(add, path, rest), hypotheses, strict=True)
            near = sorted((total, name) for total, (name, _) in totals if total < best + _MARGIN)
            verdicts.append(_verdict(sample, list(dict.fromkeys(name for _, name in near))))
            changed = min(map(add, rest, enter))
            rest = [total if total < changed else changed for total in map(add, rest, stay)]
        return verdicts[::-1], costs

    def _moves(self, step: _Step, hypotheses: list[Hypothesis]) -> tuple[list[float], list[float]]:
        """What a record costs under each hypothesis: if that held before it, and if it is taken up here."""
        change = _CHANGE_WITH_CLUES if step.has_new_clues else _CHANGE
        with_priors = list(map(add, step.words, step.priors))
        enter = [
            cost + (_CHANGE_WHEN_SHUFFLED if name in self._shuffled else change)
            for cost, (name, _) in zip(with_priors, hypotheses, strict=True)
        ]
        if not step.has_new_clues:  # The same clues on every record are still one piece of evidence.
            return step.words, enter
        return [cost + prior / 2 for cost, prior in zip(step.words, step.priors, strict=True)], enter

    def _is_odd(self, name: str, samples: list[Sample], verdicts: list[Verdict]) -> bool:
        """Whether even the best set gives no words, as when the true one is not among those tried."""
        own = [sample for sample, verdict in zip(samples, verdicts, strict=True) if verdict.name == name]
        if name == self.current or any(sample.clues.declared == name for sample in own):
            return False
        words = [word for sample in own for word in sample.words[:_MOST_WORDS] if reading(name, word)]
        return _cost(name, words) > _ODD_BYTE * sum(len(word) + 1 for word in words)


def _verdict(sample: Sample, near: list[str]) -> Verdict:
    """`near` are the sets within the margin, the best first."""
    name, *others = near
    rivals = (other for other in others if name != sample.clues.declared and _differ(name, other, sample.words))
    return Verdict(name, next(rivals, ""))


def _differ(name: str, other: str, words: list[str]) -> bool:
    return any(reading(other, word) not in (None, reading(name, word)) for word in words)
