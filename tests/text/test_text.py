import random
import unicodedata

import pytest

from ldauth.text.cleaning import clean
from ldauth.text.folding import fold


@pytest.mark.parametrize(
    ("text", "expected"),
    [("Éluard, Paul", "eluard paul"), ("Straße", "strasse"), ("Ærø", "aero"), ("Łódź", "lodz"), ("Ёлка", "елка")],
)
def test_folding(text, expected):
    assert fold(text) == expected


def test_each_latin_1_character_folds_the_same_beside_any_script_and_when_decomposed():
    for character in map(chr, range(256)):
        text = f"é{character}a"
        assert f"{fold(text)} ж" == fold(unicodedata.normalize("NFD", f"{text} Ж"))


@pytest.mark.parametrize("seed", range(20))
def test_long_runs_of_marks_are_composed_as_unicode_says(seed):
    chance = random.Random(seed)
    marks = "\u0301\u0323\u0328\u0344\u0345\u05b0\u093c\u093e\u0f71\u0f73\u3099\u2260"
    text = "".join(letter + "".join(chance.choices(marks, k=chance.randrange(300))) for letter in "aệかα")
    assert clean(text) == unicodedata.normalize("NFC", text)


def test_a_heading_of_300_000_marks_is_put_in_order():
    text = "x" + "\u0301\u0323" * 150_000
    assert (clean(text), fold(text)) == ("x" + "\u0323" * 150_000 + "\u0301" * 150_000, "x")
