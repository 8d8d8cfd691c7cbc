"""What a reader typed, as the words to look for, each with the other spellings that the catalog holds."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ldauth.catalog.collations import is_first_mapper
from ldauth.catalog.forms import FIRST_WORD, LAST_WORD, exact_key, other_spelling, spaced
from ldauth.catalog.read.records import Catalog
from ldauth.text.cleaning import clean
from ldauth.text.folding import fold
from ldauth.text.romanizing import in_other_alphabets
from ldauth.text.spelling import ARTICLE, COMPOUNDING, UNSPACED, unified

LONGEST, SHORTEST_PREFIX = 500, 3
_MOST_WORDS, _LONGEST_RESPELT, _FEW_WORDS = 40, 40, 8
_CAPITALS = re.compile(r"\b[^\W\d_]{2,4}\b")
_NO_VOWEL = re.compile("[^aeiouy]+")


class Query:
    """With `whole_words`, only a word that ends in * is the start of one. Otherwise each is, but a year.

    A *pattern* is text to find in a form's words once a space is put at each of their ends. So " hugo" is the start of
    a word, " hugo " a whole one, and " t s " two in a row.
    """

    def __init__(self, catalog: Catalog, text: str, *, whole_words: bool = False, is_guess: bool = False) -> None:
        self.text = clean(text[:LONGEST])
        self.folded = fold(self.text)
        self.exact = exact_key(self.folded)
        self.is_guess = is_guess
        self._db, self._whole_words, self._can_respell = catalog.db, whole_words, not is_first_mapper(catalog.meta)
        self.words = self.words_of(self.text)
        self._tokens = [(token, words) for token in self.text.split() if (words := self.words_of(token).split())]
        del self._tokens[_MOST_WORDS:]
        self._spellings: list[tuple[str, str]] | None = None
        self.patterns: dict[str, str] = {}  # Of each word, as it was typed.
        for token, words in self._tokens:
            for place, word in enumerate(words[:_MOST_WORDS], 1):
                is_year = len(word) == 4 and word.isdigit() and word != self.words  # Spared the cost of a prefix.
                is_start = token.endswith("*") and place == len(words) if whole_words else not is_year
                if len(self.patterns) < _MOST_WORDS:
                    self.patterns.setdefault(word, f" {word}" if is_start and not UNSPACED.match(word) else f" {word} ")

    def words_of(self, text: str) -> str:
        return spaced(unified(fold(text)) if self._can_respell else fold(text))

    @property
    def spellings(self) -> list[tuple[str, str]]:
        """Each other pattern, and the typed words that it stands for. The longest come first."""
        if self._spellings is None:  # Before Python 3.12, cached_property would make threads take turns.
            self._spellings = self._find_spellings() if self._can_respell else []
        return self._spellings

    def _find_spellings(self) -> list[tuple[str, str]]:
        found = [(other, word) for word in self.patterns for other in self._other_patterns(word)]
        for token, words in self._tokens:
            other = other_spelling(token)
            if other != token and " " not in (joined := self.words_of(other)):
                others = [f" {each} " for each in (joined, *self._in_other_alphabets(joined)) if self._is_known(each)]
                found += [(other, " ".join(words)) for other in others]
        for first, second in pairwise(self.patterns):
            if COMPOUNDING.match(first) and self._begins_known(first + second):
                found.append((f" {first}{self.patterns[second][1:]}", f"{first} {second}"))
        return sorted(set(found), key=lambda each: (-len(each[0]), each))

    def _other_patterns(self, word: str) -> Iterator[str]:
        end = self.patterns[word][len(word) + 1 :]
        if len(word) > _LONGEST_RESPELT or not word.isalpha() or UNSPACED.match(word):
            return
        for spelling in self._in_other_alphabets(word):
            yield f" {spelling}{end}"
        if COMPOUNDING.match(word):
            if self._begins_known(ARTICLE + word):
                yield f" {ARTICLE}{word}{end}"
            for at in range(2, len(word)):
                if self._is_known(word[:at]) and self._begins_known(word[at:]):
                    yield f" {word[:at]} {word[at:]}{end}"
        elif len(self.patterns) > 1 and self._may_be_initials(word):
            yield f" {' '.join(word)} "

    def _may_be_initials(self, word: str) -> bool:
        if len(word) in (3, 4):
            return (word.isascii() and bool(_NO_VOWEL.fullmatch(word))) or word.upper() in self.text.split()
        return len(word) == 2

    def _in_other_alphabets(self, word: str) -> list[str]:
        return in_other_alphabets(word, self._first_from) if 0 < len(word) <= _LONGEST_RESPELT else []

    def _first_from(self, text: str) -> str:
        row = self._db.execute("SELECT word FROM word WHERE word >= ? LIMIT 1", (text,)).fetchone()
        return row[0] if row else ""

    def _is_known(self, word: str) -> bool:
        return bool(word) and self._first_from(word) == word

    def _begins_known(self, text: str) -> bool:
        return self._first_from(text).startswith(text)

    def spellings_of(self, words: str) -> list[str]:
        """Some typed words, and then their other spellings."""
        return [words, *(pattern.strip() for pattern, typed in self.spellings if typed == words)]

    def beginnings(self) -> list[str]:
        """How else a form may begin, when one word was typed. A letter or two could begin half of the catalog."""
        return self.spellings_of(self.words)[1:] if len(self.words) >= SHORTEST_PREFIX else []

    def respell(self, words: str) -> str:
        """A form's words, with a space at each end, in the spelling that was typed."""
        for pattern, typed in self.spellings:
            if pattern in words:
                words = words.replace(pattern, f" {typed} " if pattern[-1] == " " else f" {typed}")
        return words

    def _choices(self) -> dict[str, list[str]]:
        """For each typed word, the patterns of which a form must have one."""
        choices = {word: [pattern] for word, pattern in self.patterns.items()}
        for pattern, typed in self.spellings:
            for word in choices.keys() & typed.split():
                choices[word].append(pattern)
        return choices

    def condition(self) -> tuple[str, dict[str, str]]:
        """The SQL that holds for a `form` that has every word, and its values."""
        return _has_each([*self._choices().values(), *self._runs()])

    def indexed_condition(self, *, prefixes: bool) -> tuple[str, dict[str, str]]:
        """The same, where `form_words` is joined to it. Without `prefixes`, long words must be whole."""
        choices = self._choices()
        # A short start would match much of the index, so it only filters what the others find.
        short = [word for word, pattern in self.patterns.items() if len(word) < SHORTEST_PREFIX and pattern[-1] != " "]
        indexed = [each for word, each in choices.items() if word not in short] or choices.values()
        match = " AND ".join(f"({' OR '.join(self._phrase(one, prefixes) for one in each)})" for each in indexed)
        # The index does not know which words are neighbours.
        filters = [each for word, each in choices.items() if word in short or any(" " in one.strip() for one in each)]
        tests, values = _has_each(filters + self._runs())
        return f"form_words MATCH :match AND {tests}", values | {"match": match}

    def _runs(self) -> list[list[str]]:
        """The patterns of what was typed with no spaces and is indexed as several words."""
        runs = [self.words_of(run) for run in self.folded.split()[:_MOST_WORDS] if UNSPACED.search(run)]
        return [[f" {run}"] for run in runs if " " in run]

    def _phrase(self, pattern: str, prefixes: bool) -> str:
        *words, last = pattern.split()
        is_prefix = prefixes and pattern[-1] != " " and (self._whole_words or len(last) >= SHORTEST_PREFIX)
        return " AND ".join([*(f'"{word}"' for word in words), self._prefix(last) if is_prefix else f'"{last}"'])

    def _prefix(self, start: str) -> str:
        """The index reads all that a prefix matches before it answers, and whole words only as far as is needed."""
        if self._can_respell and FIRST_WORD <= start <= LAST_WORD:
            query = f"SELECT word FROM word WHERE word >= ?1 AND word < ?1 || char(1114111) LIMIT {_FEW_WORDS + 1}"
            if len(words := [word for (word,) in self._db.execute(query, (start,))]) <= _FEW_WORDS:
                return '("' + '" OR "'.join(words or [start]) + '")'
        return f'"{start}"*'


def _has_each(choices: list[list[str]]) -> tuple[str, dict[str, str]]:
    values: dict[str, str] = {}
    tests = []
    for patterns in choices:
        named = {f"pattern{number}": pattern for number, pattern in enumerate(patterns, len(values))}
        tests.append(" OR ".join(f"instr(' ' || form.words || ' ', :{name})" for name in named))
        values |= named
    return " AND ".join(f"({test})" for test in tests) or "true", values


def readings(catalog: Catalog, text: str) -> Iterator[Query]:
    """The query, and then what to try if it finds nothing: that the TS of TS Eliot begins two names."""
    query = Query(catalog, text)
    if query.words:
        yield query
    apart = _CAPITALS.sub(lambda word: " ".join(word[0]) if word[0].isupper() else word[0], query.text)
    if apart != query.text and not apart.isupper():
        yield Query(catalog, apart, is_guess=True)
