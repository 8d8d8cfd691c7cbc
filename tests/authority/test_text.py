import unicodedata

import pytest

from ldauth.authority import fold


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
