import pytest

from ldauth.authority import life_span
from ldauth.profiles import profiles_for

WORDS = profiles_for().plain(is_marc21=True).date_words


@pytest.mark.parametrize(
    ("text", "language", "born", "died"),
    [
        ("1821-1880.", "", "1821", "1880"),
        ("(1925 - ) -", "el", "1925", ""),
        ("θ. 1952", "el", "", "1952"),
        ("(γ.1890)", "el", "1890", ""),
        ("(1826;-1902)", "el", "", "1902"),
        ("nar. 1854", "cs", "1854", ""),
        ("b. 1866-", "en", "1866", ""),
        ("d. 459", "en", "", "0459"),
        ("ur. 1950", "pl", "1950", ""),
        ("f. 1950", "sv", "1950", ""),
        ("f. 1950", "es", "", "1950"),
        ("geb. 1821, gest. 1880", "de", "1821", "1880"),
        ("*1821 †1880", "de", "1821", "1880"),
        ("approximately 1914-2001", "en", "", "2001"),
        ("1874-1965 or 1966", "en", "1874", ""),
        ("1480ca.-1540", "it", "", "1540"),
        ("19..-1987", "fr", "", "1987"),
        ("198.-2005", "fr", "", "2005"),
        ("1888-19..", "fr", "1888", ""),
        ("1850-70", "en", "1850", ""),
        ("384-322 B.C.", "en", "-0383", "-0321"),
        ("0460-0377 av. J.-C.", "fr", "-0459", "-0376"),
        ("63 π.Χ.-14 μ.Χ.", "el", "-0062", "0014"),
        ("43 B.C.-17 or 18 A.D.", "en", "-0042", ""),
        ("1955 September 3-", "en", "1955-09-03", ""),
        ("1969 leden 17.-", "cs", "1969-01-17", ""),
        ("28.08.1749-22.03.1832", "de", "1749-08-28", "1832-03-22"),
        ("XX.08.1749-XX.XX.1832", "de", "1749-08", "1832"),
    ],
)
def test_dates_as_cataloguers_write_them(text, language, born, died):
    assert life_span(text, WORDS, language) == (born, died)


@pytest.mark.parametrize(
    "text",
    [
        "active 1850-1870", "fl. 1850", "činný 1850-1870", "ήκμ. 1850-1870", "18th cent.", "4ος αι. π.Χ.", "s. 18",
        "1850", "195-", "19--", "18-19", "1935-1909", "1265-2024", "384-322", "b. ca. 1850", "b. c. 1850", "9999-", "-",
        "1500-1520 (reign)", "",
    ],
)  # fmt: skip
def test_what_is_no_certain_birth_or_death_gives_none(text):
    assert life_span(text, WORDS, "en") == ("", "")


@pytest.mark.parametrize(
    ("text", "dates"),
    [
        ("(384-322)", ("-0383", "-0321")),  # Aristotle.
        ("(345-410)", ("0345", "0410")),
        ("(63-14)", ("-0062", "")),  # Augustus died in AD 14, but 14 BC would be written alike.
        ("(4-65)", ("", "0065")),
        ("(θ. 322)", ("", "")),
        ("(θ. 1322)", ("", "1322")),
    ],
)
def test_an_omitted_era_is_supplied_only_where_one_reading_is_left(text, dates):
    assert life_span(text, WORDS, "el", era_often_omitted=True) == dates
