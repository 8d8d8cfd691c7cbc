import json

import pytest
from lxml import html

from ldauth.checking.findings import RULES
from tests.checking.test_check import CASES, sound
from tests.support import load, run


def report(tmp_path, records, *flags):
    (path := tmp_path / "in.txt").write_text("".join(records))
    done = run("check", path, "--data", tmp_path / "data", "--html", page := tmp_path / "report.html", *flags)
    return done, html.fromstring(page.read_text())


@pytest.mark.parametrize("code", sorted(RULES))
def test_each_finding_is_said_in_greek(tmp_path, code):
    done, page = report(tmp_path, CASES[code][0], "--lang", "el", "--json")
    assert {each["mend"] for each in json.loads(done.stdout)["findings"] if each["code"] == code} == {RULES[code].mend}
    for cell in page.xpath("//td[@class='wide'] | //summary"):
        words = set(cell.text_content().split())
        assert not words & {"is", "the", "in", "record", "and", "not", "times.", "has", "same", "birth"}
        assert any("α" <= letter <= "ω" for letter in cell.text_content())


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "Die Datei ist leer."),
        (b"250 ## $aCats\n", "Kein Feld 001, daher lässt sich kein URI bilden. Geben Sie dem Datensatz"),
        (b"001 2\n250 ## $a\xc3\xa9t\xc3\xa9 \xc3\xa0 l'\xc3\xa9cole \xc3\n", "Feld 250 ist kein gültiges UTF-8"),
        (b"<record><leader/><subfield code='a'>A</subfield></record>", "Ein Unterfeld steht außerhalb"),
        (b'[{"leader": "", "fields": [7]}]', 'Kein MARC-in-JSON. Dort hat ein Feld die Form {"200": {'),
    ],
)
def test_the_cause_of_a_rejection_is_translated(tmp_path, content, said):
    (damaged := tmp_path / "damaged.txt").write_bytes(content)
    _, page = report(tmp_path, [sound(1)], damaged, "--lang", "de")
    assert any(cell.startswith(said) for cell in page.xpath("//td[@class='wide']/text()"))


def test_a_records_words_are_not_taken_for_a_text_to_translate(tmp_path):
    _, page = report(tmp_path, [sound(1, "550 ## $aSearch", "550 ## $a{label} {x")], "--lang", "de_AT.UTF-8")
    assert page.xpath("//td[@class='wide']/text()") == [
        "„Search“ ist nicht in der Datei.",
        "„{label} {x“ ist nicht in der Datei.",
    ]


def test_only_the_same_record_is_linked(tmp_path):
    fault = "450 ## $aA$aB"
    load(tmp_path / "data", sound("a/1"), sound(2), sound(4), scheme="own")
    records = [sound("a/1", fault), sound(2, "250 ## $aAnother", fault), sound(3, fault), sound(4, fault), sound(4)]
    _, page = report(tmp_path, records, "--lang", "fr")
    assert page.xpath("//td/a/@href") == ["http://example.org/doc/own:a%2F1.html?lang=fr"]


def test_a_language_that_cannot_be_had_is_refused(tmp_path):
    assert "Choose from en, de" in run("check", "--html", tmp_path / "a.html", "--lang", "xx").stderr
    assert "Add --html" in run("check", "--lang", "fr").stderr


def test_the_summary_of_real_records_fits_a_screen(corpus_data):
    lines = run("check", "--data", corpus_data).stdout.splitlines()
    assert sum(-(-len(line) // 80) for line in lines) < 24
    assert any("To fix" in line for line in lines)
