"""The kind of a record whose label is unsound."""

import io

import pytest

from ldauth.marc import Format, Record, detect_format, read, to_iso2709, to_marcxml

FIXED = "008 200101s1997    fr            000 0 fre d"
RECORDS = {
    Format.UNIMARC_BIBLIOGRAPHIC: (
        "00000nas  2200000   450 ",
        "100 ## $a19#######1990####k##y0itay5003####ba\n200 ## $aRivista di storia\n326 ## $aAnnuale",
    ),
    Format.UNIMARC_AUTHORITY: ("00000dx  a2200000   450 ", "100 ## $a20200101aitay50######ba0\n200 #1 $aEco,$bUmberto"),
    Format.MARC21_BIBLIOGRAPHIC: ("00000nam a2200000 a 4500", f"{FIXED}\n100 1# $aEco, Umberto\n245 10 $aBaudolino"),
    Format.MARC21_AUTHORITY: ("00000dz  a2200000n  4500", f"{FIXED}\n100 1# $aEco, Umberto"),
}
DAMAGE = {
    "slid left": lambda label: label[1:] + " ",
    "slid right": lambda label: " " + label[:-1],
    "a blank too many": lambda label: label[:5] + " " + label[5:-1],
    "type moved": lambda label: label[:6] + label[7] + label[6] + label[8:],
    "blank": lambda label: " " * 24,
}
FORMS = {
    "ISO 2709": lambda record, _: record.leader.encode() + to_iso2709(record)[24:],
    "XML": lambda record, _: to_marcxml(record).encode(),
    "lines": lambda record, text: f"LDR {record.leader.replace(' ', '#')}\n001 1\n{text}".encode(),
}


def read_with(kind, damage, form):
    label, text = RECORDS[kind]
    [sound] = read([io.BytesIO(f"001 1\n{text}".encode())])
    [found] = read([io.BytesIO(FORMS[form](Record(DAMAGE[damage](label), sound.record.fields), text))])
    return found.record


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("kind", RECORDS)
def test_the_fields_tell_the_kind(kind, damage, form):
    assert detect_format(read_with(kind, damage, form)) is kind


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("damage", ["slid left", "slid right", "a blank too many"])
def test_a_deletion_with_a_shifted_label_is_still_one(damage, form):
    assert read_with(Format.MARC21_AUTHORITY, damage, form).leader[5:10] == "dz  a"
