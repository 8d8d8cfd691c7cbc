"""A file's character set is found with no flag. Python's codecs and yaz make the files."""

import io
from itertools import islice

import pytest

from ldauth.marc import Field, Record, WarningLog, read, to_iso2709
from ldauth.marc.charsets.known_sets import normalized

CENTRAL = "cp1250 iso8859-2 cp852 mac-latin2"
WESTERN = "cp1252 iso8859-15 cp850 mac-roman"
NAMES = {
    "fre": (WESTERN, "Molière; Sévigné, Marie de; Mauriac, François"),
    "ger": (WESTERN + " cp437", "Böll, Heinrich; Dürrenmatt, Friedrich; Kästner, Erich"),
    "por": (WESTERN + " cp860", "Guimarães Rosa, João; Araújo, Inês; Conceição, Antônio"),
    "cze": (CENTRAL, "Hašek, Jaroslav; Němcová, Božena; Dvořák, Antonín"),
    "pol": (CENTRAL, "Miłosz, Czesław; Wyspiański, Stanisław; Dąbrowska, Maria"),
    "hun": (CENTRAL, "Petőfi, Sándor; Jókai, Mór; Szűcs, Jenő"),
    "lit": ("cp1257 iso8859-13 iso8859-4 cp775", "Žemaitė; Čiurlionis, Mikalojus; Krėvė-Mickevičius, Vincas"),
    "tur": ("cp1254 iso8859-9 cp857 mac-turkish", "Şafak, Elif; Tanpınar, Ahmet Hamdi; Ağaoğlu, Adalet"),
    "rus": ("cp1251 koi8-r cp866 iso8859-5 cp855 mac-cyrillic", "Чехов, Антон; Цветаева, Марина; Тютчев, Федор"),
    "ukr": ("cp1251 koi8-u iso8859-5", "Франко, Іван; Українка, Леся; Коцюбинський, Михайло"),
    "gre": ("cp1253 iso8859-7 cp737 cp869 mac-greek", "Σεφέρης, Γιώργος; Ελύτης, Οδυσσέας; Ρίτσος, Γιάννης"),
    "heb": ("cp1255 iso8859-8 cp862", "עגנון, שמואל יוסף; ביאליק, חיים נחמן; גולדברג, לאה"),
    "ara": ("cp1256 iso8859-6 cp720", "محفوظ, نجيب; درويش, محمود; حسين, طه"),
    "chi": ("gbk", "鲁迅; 老舍; 张爱玲"),
    "chi ": ("big5", "白先勇; 張愛玲; 余光中"),
    "jpn": ("shift_jis", "夏目漱石; 川端康成; 宮沢賢治"),
    "kor": ("euc_kr", "김소월; 박경리; 윤동주"),
}


def record(name, language="", *, is_marc21=False, sets="01"):
    """`name` is bytes."""
    if is_marc21:
        label, fields = "00000nz   2200000n  4500", [Field("040", f"  \x1fb{language}"), Field("100", "1 \x1fa")]
    else:
        label = "00000nx   2200000   450 "
        fields = [Field("100", f"  \x1fa20200101a{language:3}y{sets:8}ba0"), Field("200", " 1\x1fa")]
    fields[1] = Field(fields[1].tag, fields[1].data + "~" * len(name))
    return to_iso2709(Record(label, [Field("001", "1"), *fields])).replace(b"~" * len(name), name)


def names(language):
    return NAMES[language][1].split("; ")


def file(language, codec, *, stated=None, **options):
    stated = language.strip() if stated is None else stated
    return b"".join(record(name.encode(codec), stated, **options) for name in names(language))


def headings(content):
    return [each.error or each.record.fields[-1].first("a") for each in read([io.BytesIO(content)])]


@pytest.mark.parametrize("is_marc21", [False, True])
@pytest.mark.parametrize(("language", "codec"), [(key, each) for key in NAMES for each in NAMES[key][0].split()])
def test_three_names_are_enough(language, codec, is_marc21):
    assert headings(file(language, codec, is_marc21=is_marc21)) == names(language)


@pytest.mark.parametrize(("language", "codec"), [(key, each) for key in NAMES for each in NAMES[key][0].split()])
def test_with_no_language_a_name_is_right_or_refused(language, codec):
    for found, name in zip(headings(file(language, codec, stated="")), names(language), strict=True):
        assert found == name or "--encoding" in found


def test_two_likely_readings_are_both_shown_and_neither_is_taken():
    [found] = read([io.BytesIO(record("Segrè, Emilio".encode("cp1252")))])
    assert not found.packed
    for part in ("'Segrè, Emilio' in cp1252", "'Segrč, Emilio' in cp1250", "--encoding"):
        assert part in found.error


def test_a_set_that_is_not_known_is_refused():
    assert "--encoding" in headings(record(bytes(range(0xA1, 0xFF, 3))))[0]


@pytest.mark.parametrize(
    ("content", "name"),
    [(b"\xe9Capek, Karel", "Čapek, Karel"), (b"\xf2T\xe5ah\xe5a \xf2Husayn", "Ṭāhā Ḥusayn"), (b"Andr\xe2e", "André")],
)
def test_declared_marc_8_stands(content, name):
    [found] = read([io.BytesIO(record(content, "eng", is_marc21=True))])
    assert found.record.first("100").first("a") == name
    assert (found.notice, found.warnings) == ("read as marc8, as it declares", [])


PARTS = [("fre", "cp1252"), ("gre", "utf-8"), ("rus", "cp1251"), ("cze", "cp1250"), ("rus", "koi8-r"), ("chi", "gbk")]


@pytest.mark.parametrize(("run", "rounds"), [(1, 1), (100, 1), (1, 30)])
def test_a_file_joined_from_several_sources(run, rounds):
    content = b"".join(file(language, codec) * run for language, codec in PARTS) * rounds
    assert headings(content) == [name for language, _ in PARTS for name in names(language) * run] * rounds


def test_a_code_page_that_begins_after_much_utf8():
    assert headings(file("fre", "utf-8") * 400 + file("pol", "cp852")) == names("fre") * 400 + names("pol")


def test_utf8_with_a_broken_letter_is_not_taken_for_a_code_page():
    [_, found] = headings(record("Éluard".encode()) + record("Sévigné, Hélène".encode()[:-3] + b"ne", "fre"))
    assert "field 200 is not valid UTF-8" in found


def test_a_false_xml_declaration_is_overruled():
    fields = "".join(f'<datafield tag="400"><subfield code="a">{name}</subfield></datafield>' for name in names("rus"))
    content = f'<?xml version="1.0" encoding="ISO-8859-1"?><record>{fields}</record>'.encode("cp1251")
    assert headings(content) == ["Тютчев, Федор"]


def test_half_a_character_is_not_markup():
    content = '{"fields": [{"200": {"subfields": [{"a": "十返舎一九, 日本の文学と能"}]}}]}'.encode("shift_jis")
    assert b"\\" in content
    assert headings(content) == ["十返舎一九, 日本の文学と能"]


def test_the_choice_is_told_once_for_each_file(tmp_path):
    for name in "ab":
        (tmp_path / name).write_bytes(file("pol", "cp852") * 200)
    log = WarningLog()
    for entry in read([tmp_path]):
        for tag, cause in entry.warnings:
            log.add(entry.source, entry.number, entry.identifier, tag, cause)
    assert [line.partition(",")[0] for line in log.lines()] == [f"Warning: {tmp_path / n}: read as cp852" for n in "ab"]


def test_only_a_sample_is_read_ahead():
    content = io.BytesIO(file("rus", "cp1251") + record(b"Smith") * 100_000)
    assert next(read([content])).packed
    assert content.tell() < 2_500_000


def test_real_marc_8_reads_as_it_does_with_the_flag(corpus):
    path = corpus / "world" / "fast-persons-marc8.mrc.xz"
    assert [each.packed for each in read([path])] == [each.packed for each in read([path], encoding="marc8")]


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("world/nlg-headings.mrc.xz", "cp737"),
        ("world/nkc-weeks-40-44.tar.xz", "iso8859-2"),
        ("world/bn-poland.mrc", "cp1250"),
        ("unimarc-auth/roubaix-koha-158.mrc", "cp850"),
        ("unimarc-bib/rusmarc-nlr-cp1251.iso", "koi8-r"),
    ],
)
def test_real_records_in_another_code_page(corpus, name, codec):
    records = [each.record for each in islice(read([corpus / name], encoding="cp1251"), 80) if each.packed]
    expected = [Record.unpack(normalized(each).pack().encode(codec, "ignore").decode(codec)) for each in records]
    content = b"".join(to_iso2709(each).decode().encode(codec) for each in expected)
    assert [each.record.fields for each in read([io.BytesIO(content)])] == [each.fields for each in expected]


def test_escapes_to_a_set_that_is_not_supported_are_refused():
    assert "--encoding" in headings(record(b"\x1b(2raped\x1b(B", "heb"))[0]


def test_marc_8_that_is_all_ascii_is_told_too():
    [found] = read([io.BytesIO(record(b"\x1b(NtOLSTOJ\x1b(B", "rus", is_marc21=True))])
    assert (found.record.first("100").first("a"), found.notice) == ("Толстой", "read as marc8, as it declares")
