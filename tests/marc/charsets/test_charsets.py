import io
import subprocess
import unicodedata

import pytest

from ldauth.marc import Field, Record, read, to_iso2709
from ldauth.marc.charsets.iso2022 import UNIMARC_SETS, decode_unimarc
from tests.support import tool


def entry(name, declared, **options):
    fields = [
        Field("001", "1"),
        Field("100", f"  \x1fa20200101afrey{declared:8}ba0"),
        Field("200", " 1\x1fa" + "~" * len(name)),
    ]
    content = to_iso2709(Record("00000nx   2200000   450 ", fields)).replace(b"~" * len(name), name)
    return next(read([io.BytesIO(content)], **options))


@pytest.mark.parametrize(
    ("content", "declared", "text"),
    [
        (b"Dvo\xcfr\xc2ak, Anton\xc2in", "0103", "Dvořák, Antonín"),
        (b"G\xc2eraldine", "50", "Géraldine"),
        (b"\x88Le \x89c\xfaur", "0103", "\x98Le \x9ccœur"),
        ("Толстой".encode("koi8-r"), "0102", "Толстой"),
        (b"\x1b(NtOLSTOJ\x1b(B L.", "01", "Толстой L."),
        ("Hélène".encode(), "0103", "Hélène"),
        *(
            (name.encode("cp1252"), declared, name)
            for declared in ("0103", "50")
            for name in (
                "Hélène",
                "Müller",
                "Muñoz",
                "Émile Zola",
                "Géraldine",
                "Léa",
                "économie",
                "François",
                "États-Unis",
                "Sœurs",
                "flûte",
                "Ökonomie",
            )
        ),
        ("Толстой, Лев".encode("cp1251"), "0189", "Толстой, Лев"),
        ("Толстой, Лев".encode("cp866"), "0179", "Толстой, Лев"),
        ("Толстой, Лев".encode("koi8-r"), "0199", "Толстой, Лев"),
        ("Толстой, Лев".encode("cp1251"), "50", "Толстой, Лев"),
        ("Нечуй-Левицький, Iван".encode("cp1251"), "50", "Нечуй-Левицький, Iван"),
        ("\x88Le \x89Horla".encode(), "50", "\x98Le \x9cHorla"),
        ("Толстой, Лев".encode("koi8-r"), "0189", "Толстой, Лев"),
    ],
)
def test_text_is_decoded_whatever_is_declared(content, declared, text):
    found = entry(content, declared)
    assert found.packed, found.error
    assert found.record.first("200").first("a") == text


@pytest.mark.parametrize(
    ("form", "encoding"),
    [
        (
            '<?xml version="1.0" encoding="windows-1251"?><record><datafield tag="200">'
            '<subfield code="a">Толстой, L&#233;on</subfield></datafield></record>',
            None,
        ),
        ('{"fields": [{"200": {"subfields": [{"a": "Толстой, L\\u00e9on"}]}}]}', None),
        ("=200  \\1$aТолстой, L{eacute}on", "cp1251"),
    ],
)
def test_a_named_character_is_not_a_byte_of_the_files_code_page(form, encoding):
    [found] = read([io.BytesIO(form.encode("cp1251"))], encoding=encoding)
    assert found.record.first("200").first("a") == "Толстой, Léon"


def test_marc_8_that_is_all_ascii_may_hold_references():
    record = Record("00000nz   2200000n  4500", [Field("001", "1"), Field("100", "1 \x1fa&#x018F;liyev")])
    assert next(read([io.BytesIO(to_iso2709(record))])).record.first("100").first("a") == "Əliyev"


def test_a_character_that_was_lost_before_is_warned_of():
    assert "U+FFFD" in entry("H\ufffdl\ufffdne".encode(), "50").warnings[0][1]


def test_what_cannot_be_told_asks_for_the_option():
    assert "--encoding" in entry(b"\xe0\xe1\xe2", "0108").error
    assert entry("Wałęsa".encode("cp1250"), "50", encoding="cp1250").record.first("200").first("a") == "Wałęsa"


def test_text_encoded_twice_is_warned_of():
    assert "twice" in entry("Hélène".encode().decode("latin-1").encode(), "50").warnings[0][1]


@pytest.mark.parametrize(
    ("code", "command", "name", "high"),
    [
        ("03", "yaz-iconv", "iso5426", 0x80),
        ("05", "yaz-iconv", "iso5428:1984", 0x80),
        ("02", "iconv", "ISO-IR-37", 0),
        ("04", "iconv", "ISO-IR-54", 0),
    ],
)
def test_the_tables_agree_with_independent_decoders(code, command, name, high):
    # yaz lacks the archaic Greek letters.
    letters = [byte for byte, letter in UNIMARC_SETS[code].items() if code != "05" or "Α" <= letter <= "ω"]
    ending = b"a " if high else b""
    theirs = subprocess.check_output(
        [tool(command, "yaz"), "-f", name, "-t", "utf-8"],
        input=b"".join(bytes([byte | high]) + ending for byte in letters),
    )
    ours = decode_unimarc("".join(chr(byte | 0x80) + ending.decode() for byte in letters), [code])
    assert unicodedata.normalize("NFKC", ours) == unicodedata.normalize("NFKC", theirs.decode())


def test_marc_8_and_mnemonics_give_the_agencys_unicode(corpus):
    def fields(name):
        return [
            unicodedata.normalize("NFC", data) for _, data in next(read([corpus / "marc21-auth" / name])).record.fields
        ]

    assert fields("lc-marc8.mrc") == fields("lc-utf8.mrc")
    assert fields("lc-mnemonics.mrk") == fields("lc-utf8.mrc")


def test_the_russian_file_is_read_as_yaz_reads_it(corpus):
    path = corpus / "unimarc-bib" / "rusmarc-nlr-cp1251.iso"
    theirs = subprocess.check_output([tool("yaz-marcdump", "yaz"), "-f", "cp1251", "-t", "utf-8", "-o", "marc", path])
    assert [each.record.fields for each in read([path])] == [each.record.fields for each in read([io.BytesIO(theirs)])]


def test_a_large_marc_8_file_is_read_as_yaz_reads_it(corpus):
    def yaz(content, *options):
        return subprocess.check_output(
            [tool("yaz-marcdump", "yaz"), "-o", "marc", *options, "/dev/stdin"], input=content
        )

    def texts(content):
        return [unicodedata.normalize("NFC", each.packed[24:]) for each in read([io.BytesIO(content)])]

    xml = (corpus / "marc21-auth" / "koha-sample-1706.xml").read_bytes()
    marc8 = yaz(xml, "-i", "marcxml", "-f", "utf8", "-t", "marc8", "-l", "9=32")
    assert texts(marc8) == texts(yaz(marc8, "-f", "marc8", "-t", "utf8"))
