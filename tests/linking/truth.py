"""Real authorities, and real headings whose record is known from the number that a cataloguer gave them.

The numbers are compared as text, by none of the product's code, and never reach the matcher.
"""

import re
import warnings
from itertools import islice
from typing import NamedTuple

import ldauth
from ldauth.marc import Field, Record

_UNIMARC_TAGS = {"00": "700", "10": "710", "15": "607", "16": "616", "20": "720", "30": "605", "50": "606", "80": "608"}
_UNIMARC_FAMILIES = {tag: family for family, tag in _UNIMARC_TAGS.items()} | {
    "600": "00",
    "601": "10",
    "602": "20",
    "716": "16",
}
_LC_NUMBER = re.compile(r"(?<![a-z])(?:n[bors]?|sh|gf) ?\d{8,10}(?!\d)")


class Citation(NamedTuple):
    """A bibliographic field with no identifier, and the number that it had."""

    field: Field
    number: str


class Sample(NamedTuple):
    """`owners` has the 001s of the records that each number stands for."""

    is_marc21: bool
    authorities: list[Record]
    owners: dict[str, set[str]]
    citations: list[Citation]
    numbered: set[tuple[str, str]]  # Each 001, with each agency that it has a number of.

    def is_right(self, key, number):
        """None for a record that has no number of that agency, such as a local one."""
        return key in self.owners.get(number, ()) if (key, _agency(number)) in self.numbered else None


def _agency(number):
    """Only the French files mix two: BnF's numbers have eight digits, and IdRef's one more."""
    return "idref" if re.fullmatch(r"\d{8}[\dX]", number) else ""


def _read(*paths, most=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return list(islice(ldauth.read_records(list(paths)), most))


def _key(record):
    return record.control("001").replace(" ", "")


def _sample(is_marc21, authorities, numbers_of, citations):
    authorities = [each for each in authorities if _key(each) and each.leader[5] not in "dsxo"]
    owners = {}
    for record in authorities:
        for number in numbers_of(record):
            owners.setdefault(number, set()).add(_key(record))
    cited = [each for each in dict.fromkeys(citations) if each.field.first("a")[:1] not in ("", "(")]
    numbered = {(key, _agency(number)) for number, keys in owners.items() for key in keys}
    return Sample(is_marc21, authorities, owners, cited, numbered)


def _cited(tag, field, number, indicators=None):
    text = [(code, value) for code, value in field.subfields if (code.islower() and code not in "iwo") or code == "2"]
    return Citation(Field.build(tag, indicators or field.indicators, text), number)


def _french_numbers(record):
    text = " ".join(field.data for field in record.tagged("001", "003", "009", "033", "035"))
    return {*re.findall(r"(?:FRBNF|/cb)(\d{8})", text), *re.findall(r"^\d{8}[\dX]$", _key(record))}


def unimarc(corpus):
    """Books' $3, and that of the authorities' own 5--. Of a subject string, the part that the first number is for."""
    authorities = _read(corpus / "unimarc-auth")
    books = _read(*(path for path in sorted((corpus / "unimarc-bib").iterdir()) if "repox" not in path.name))
    citations = []
    for field in (field for book in books for field in book.fields):
        if field.tag in _UNIMARC_FAMILIES or field.tag[:2] in ("70", "71", "72"):
            if number := re.fullmatch(r"(?:FRBNF)?(\d{8})\w?", field.first("3").strip()):
                main = Field(field.tag, re.split("\x1f[jxyz]", field.data)[0])
                if field.data.count("\x1f3") > 1 or main == field:
                    citations.append(_cited(field.tag, main, number[1] if "FRBNF" in number[0] else number[0]))
    for field in (field for record in authorities for field in record.fields):
        if field.tag[0] == "5" and field.tag[1:] in _UNIMARC_TAGS and len(field.all("3")) == 1:
            citations.append(_cited(_UNIMARC_TAGS[field.tag[1:]], field, field.first("3").strip()))
    return _sample(False, authorities, _french_numbers, citations)


def folio(corpus):
    """Books' $0 that hold a number of the Library of Congress."""

    def unmarked(name):
        """FOLIO's testers put the number of a test in the headings that they copy, and in numbers that they invent."""
        for record in _read(corpus / "world" / name):
            test = re.search(r"C(\d{5})", " ".join(field.data for field in record.fields if field.tag[0] == "1"))
            kept = [field for field in record.fields if not (test and field.tag == "010" and test[1] in field.data)]
            fields = [Field(tag, re.sub(r"(?<=\x1f.)C\d{5,6} ?| C\d{5,6}", "", data)) for tag, data in kept]
            yield Record(record.leader, fields)

    def numbers_of(record):
        return _LC_NUMBER.findall(
            " ".join([_key(record), *(each.first("a").replace(" ", "") for each in record.tagged("010"))])
        )

    citations = [
        _cited(field.tag, field, numbers[0].replace(" ", ""))
        for book in unmarked("folio-bibs.mrc.xz")
        for field in book.fields
        if re.fullmatch("[1678](00|10|11|30)|65[015]", field.tag)
        and (numbers := _LC_NUMBER.findall(" ".join(field.all("0"))))
    ]
    return _sample(True, list(unmarked("folio-authorities.mrc")), numbers_of, citations)


def _traced(field, number):
    tag = ("7" if field.tag[1:] in ("00", "10", "11", "30") else "6") + field.tag[1:]
    return _cited(tag, field, number, field.indicators[0] + (" " if tag[0] == "7" else "4"))


def czech(corpus):
    """The $7 of the authorities' own 5XX."""
    authorities = _read(corpus / "world" / "nkc-weeks-40-44.tar.xz")
    tracings = (
        field for record in authorities for field in record.fields if field.tag[0] == "5" and field.first("7").isalnum()
    )
    return _sample(
        True, authorities, lambda record: [_key(record)], [_traced(each, each.first("7")) for each in tracings]
    )


def fast(corpus):
    """The heading that the Library of Congress has for each person, from the 700 that gives its number."""
    records = _read(corpus / "world" / "fast-persons-marc8.mrc.xz", most=1000)
    citations = [
        _cited("600", field, _key(record), f"{field.indicators[0]}4")
        for record in records
        for field in record.tagged("700")
        if "(DLC)" in field.first("0")
    ]
    authorities = [Record(each.leader, [field for field in each.fields if field.tag[0] != "7"]) for each in records]
    return _sample(True, authorities, lambda record: [_key(record)], citations)


def poland(corpus):
    """These have no numbers in their links. The library takes each heading, letter for letter, from its own file.

    So the words stand for a number: those of books' fields, and of the authorities' 1XX, 4XX and 5XX.
    """
    authorities = _read(corpus / "world" / "bn-poland.mrc")

    def number(field):
        return field.tag[1:] + "".join(value.rstrip(".") for code, value in field.subfields if code in "abcdnpt")

    citations = [
        _cited(field.tag, Field(field.tag, re.sub("\x1f[vxyz][^\x1f]*", "", field.data)), number(field))
        for book in _read(corpus / "world" / "bn-poland-bibs.mrc")
        for field in book.fields
        if re.fullmatch("[167](00|10|11|30|50|51|55)", field.tag)
    ]
    for record in authorities:
        for field in record.fields:
            if (
                field.tag[0] in "145"
                and not re.search("\x1f[vxyz]", field.data)
                and field.tag[1:] in ("50", "51", "55")
            ):
                citations.append(_traced(field, number(field)))
    return _sample(
        True, authorities, lambda record: [number(each) for each in record.fields if each.tag[0] in "14"], citations
    )


def argentina(corpus):
    """The $9 of the first books' 650. Some were probably made by a script, which went by the words alone."""
    authorities = _read(corpus / "argentina" / "topics.mrc.xz")
    books = _read(corpus / "argentina" / "books.mrc.xz", most=200)
    fields = (field for book in books for field in book.tagged("650") if field.first("9"))
    citations = [_cited("650", field, field.first("9").strip()) for field in fields]
    return _sample(True, authorities, lambda record: [_key(record)], citations)


def as_records(sample):
    """A second file: one record for each number, with the first heading that cites it. Gives each with its number."""
    firsts = {}
    for each in sample.citations:  # One record may have the numbers of two agencies.
        firsts.setdefault(min(sample.owners.get(each.number, [each.number])), each)
    for at, (field, number) in enumerate(firsts.values()):
        text = [each for each in field.subfields if each[0] not in ("e2" if sample.is_marc21 else "2pr")]
        if sample.is_marc21:
            label, tag = "00000nz  a2200000n  4500", f"1{field.tag[1:]}"
        else:
            label, tag = "00000nx   2200000   450 ", f"2{_UNIMARC_FAMILIES.get(field.tag) or field.tag[1] + '0'}"
        yield Record(label, [Field("001", f"cited{at}"), Field.build(tag, field.indicators, text)]), number
