import bz2
import gzip
import json
import lzma
import random
import subprocess
import zipfile

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldauth.marc import (
    MARCXML_HEAD,
    MARCXML_TAIL,
    Field,
    Format,
    MarcError,
    Record,
    detect_format,
    read,
    to_iso2709,
    to_marcxml,
)
from tests.marc.notation import to_notation
from tests.marc.samples import FIELDS, JSON, LEADER, TEXTS, XML, as_json, entries, numbered, outcomes
from tests.support import tool

SAVED = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n\n" + text.replace("\n", "\n\n")).encode(),
    "title": lambda text: f"Export of 1 record\n\n{text}".encode(),
    "windows-1252": lambda text: text.encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("form", TEXTS)
def test_each_form_as_people_save_it(form, saved):
    assert [entry.packed and entry.record.fields for entry in entries(SAVED[saved](TEXTS[form]))] == [FIELDS]


@pytest.mark.parametrize("form", ["yaz", "manual"])
def test_lines_copied_from_a_terminal_or_a_web_page(form):
    assert entries(TEXTS[form].replace("200 ", "\x1b[32m200\x1b[0m\xa0").encode())[0].record.fields == FIELDS


def test_aleph_lines_copied_from_a_web_page():
    assert entries(TEXTS["aleph"].replace(" 200 1 L ", "\xa0200\xa01\xa0L\xa0").encode())[0].record.fields == FIELDS


def test_folders_and_archives_pass_over_what_is_not_marc(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("in/a.xml.gz", gzip.compress(XML.encode()))
        archive.writestr("__MACOSX/._a", b"\0")
    (tmp_path / "README").write_text("Exported on Monday")
    found = list(read([tmp_path]))
    assert [(bool(each.packed), each.error, len(each.warnings)) for each in found] == [
        (False, "", 1),
        (False, "", 1),
        (True, "", 0),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"name,date\nFlaubert,1821\n", "no MARC records"),
        (b"<collection/>", "no records"),
        (gzip.compress(XML.encode(), mtime=0)[:-9], "cut off"),
    ],
)
def test_a_useless_file_says_why(content, cause):
    assert cause in entries(content)[-1].error


A, B, C = (to_iso2709(numbered(number)) for number in (1, 2, 3))


@pytest.mark.parametrize(
    "damaged",
    [
        b"\r\n" + B + b"\r\n",
        b"00099" + B[5:],
        B[:27] + b"0009" + B[31:],
        B[:-1],
        B.replace(b"Emily", b"Emi\x1dly"),
        B.replace(b"Emily", b"Emi\x1ely"),
        B.replace(b"Emily", b"Emi\x07ly"),
        to_iso2709(Record.unpack(numbered(2).pack().replace("ë", "~").replace("é", "`")))
        .replace(b"~", "ë".encode())
        .replace(b"`", "é".encode()),
    ],
    ids=[
        "newlines",
        "length",
        "directory",
        "no end",
        "stray end",
        "stray field end",
        "control",
        "lengths in characters",
    ],
)
def test_damage_that_loses_nothing(damaged):
    assert [each.record.fields for each in entries(A + damaged + C)] == [
        numbered(number).fields for number in (1, 2, 3)
    ]


def test_a_ruined_record_costs_no_other():
    assert outcomes(A + B[:70] + C + A[:-9]) == ["A1", "error", "A3", "error"]
    assert outcomes(f"<c>{XML}{XML[:120]}{XML}".encode()) == ["A1", "error", "A1", "error"]
    assert outcomes(f"[{json.dumps(JSON)[:70]}, {json.dumps(JSON)}]".encode()) == ["error", "A1"]


@pytest.mark.parametrize("form", ["bare record", "json object", "manual"])
def test_the_size_limit_holds_for_compressed_input(form):
    text = TEXTS[form].replace("Emily", "x" * 3_000_000) + "\n" + TEXTS[form]
    first, second = entries(gzip.compress(text.encode()))
    assert ("max_record_bytes" in first.error, first.raw, second.identifier) == (True, b"", "A1")


def test_the_notation_keeps_significant_blanks():
    [found] = entries(f"LDR {LEADER}\n001 A1\n103 ## $a 18210113 $b 18800508\n".encode())
    assert found.record.first("103").subfields == [("a", " 18210113 "), ("b", " 18800508")]


@pytest.mark.parametrize(
    "content",
    [
        A + bytes(len(B) - 1) + b"\x1d" + C,
        A + B[:3],
        TEXTS["turbomarc"].removesuffix("</collection>").encode(),
        f"<c>{XML}{XML.replace('<subfield code=', '<subfeld code=').replace('/subfield', '/subfeld')}</c>".encode(),
        f"<c>{XML}{XML.replace('datafield', 'field')}</c>".encode(),
        b"001 A1\n200 #1 $aName 1\n\n001 A2\n200 #1 $aName 2\n40 #1 $aName 3\n",
        b"20 #1 $aName 2\n\n001 A1\n200 #1 $aName 1\n",
    ],
    ids=[
        "wiped",
        "cut in its length",
        "cut turbomarc",
        "no subfields",
        "no data fields",
        "short tag",
        "ruined first line",
    ],
)
def test_nothing_is_lost_without_an_error(content):
    assert {"A1", "error"} <= set(outcomes(content))


VALUES = st.text(
    st.characters(exclude_categories=("Cc", "Cs", "Cn")) | st.sampled_from("\n\r<&\x98$# \xa0"), max_size=20
)
VALUES |= st.sampled_from(["{dollar}", "{U+0041}", " 1821 ", "#1821#", "<record>", "<!--"])
DATA = st.builds(
    Field.build,
    st.sampled_from(["103", "200", "300", "999"]),
    st.sampled_from(["  ", "01", " |"]),
    st.lists(st.tuples(st.sampled_from("ab3"), VALUES), min_size=1),
)


@given(st.lists(DATA, max_size=5))
def test_what_is_written_is_read_back_equal_by_us_and_by_pymarc(fields):
    record = Record(LEADER, [FIELDS[0], *fields])
    for content in (to_iso2709(record), (MARCXML_HEAD + to_marcxml(record) + MARCXML_TAIL).encode()):
        assert entries(content)[0].record.fields == record.fields
    assert entries(to_notation(record).encode())[0].record == record
    assert pymarc.Record(to_iso2709(record), force_utf8=True).as_marc()[24:] == to_iso2709(record)[24:]


@pytest.mark.parametrize("field", [Field("300", "  \x1faa\x1eb"), Field("é00", "  \x1faa"), Field("300", "\ud800")])
def test_what_iso_2709_cannot_hold_is_refused(field):
    with pytest.raises(MarcError):
        to_iso2709(Record(LEADER, [field]))


def test_a_record_too_long_for_iso_2709_is_refused():
    with pytest.raises(MarcError, match="9,999"):
        to_iso2709(Record(LEADER, [Field("300", "  \x1fa" + "x" * 10_000)]))


@pytest.mark.parametrize(
    "write",
    [to_iso2709, lambda record: to_marcxml(record).encode(), lambda record: to_notation(record).encode(), as_json],
)
def test_mutated_bytes_cost_only_the_damaged_record_and_its_neighbour(write):
    chance, pieces = random.Random(1), [write(numbered(number)) for number in range(6)]
    for _ in range(500):
        damaged = bytearray(pieces[2])
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(damaged))
            damaged[at : at + chance.randint(0, 9)] = chance.choice([b"", b"\x1d", b"\x1e", b"<", chance.randbytes(2)])
        assert {"A0", "A4", "A5"} <= set(outcomes(b"".join([*pieces[:2], damaged, *pieces[3:]])))


@pytest.mark.parametrize("form", ["marc", "marcxml", "marcxchange", "turbomarc", "json", "line"])
def test_the_corpus_is_the_same_in_each_form_that_yaz_writes(corpus, form):
    paths = sorted(path for path in corpus.glob("*-auth/*.mrc") if path.name != "lc-marc8.mrc")
    turned = subprocess.check_output([tool("yaz-marcdump", "yaz"), "-o", form, *paths])
    assert [each.record.fields for each in entries(turned)] == [each.record.fields for each in read(paths)]


def test_every_corpus_file_is_read_and_its_format_told(corpus):
    for folder, expected in zip(("unimarc-auth", "marc21-auth", "unimarc-bib", "marc21-bib"), Format, strict=False):
        found = [each for each in read([corpus / folder]) if "bnportugal-repox" not in each.source]
        assert [each.error for each in found if each.error] == []
        others = [each.identifier for each in found if detect_format(each.record) is not expected]
        assert others == (["350117799"] if folder == "marc21-auth" else [])  # The GND dump holds one book.
