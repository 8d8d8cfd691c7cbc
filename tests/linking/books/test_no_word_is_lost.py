"""Over generated and real books: no word leaves a field unless it was a form of the record that replaces it.

The accounting here reads the authorities' own fields, and uses none of the product's comparisons.
"""

import io
import random
import re
import unicodedata
import warnings
from collections import Counter

import pytest

import ldauth
from ldauth.catalog import Catalog
from ldauth.linking.matcher.choice import Matcher
from ldauth.marc import detect_format
from tests.linking.support import MARC21, book_of, marc21, shown, update
from tests.support import BASE, load


def words(field, codes="[a-z]"):
    text = " ".join(value for code, value in field.subfields if re.fullmatch(codes, code) and "://" not in value)
    plain = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    return Counter(re.findall(r"\w+[♭#]?", plain.replace("♯", "#")))


def forms_by_key(records, merges=()):
    """The words of each heading and variant that a record has or had."""
    forms = {}
    for record in records:
        blocks = ("1", "4") if detect_format(record).is_marc21 else ("2", "4")
        own = [words(field, "[a-hj-vx-z]") for field in record.fields if field.tag.startswith(blocks)]
        forms.setdefault(record.control("001").replace(" ", ""), []).extend(filter(None, own))
    for old, new in merges:
        forms[new] += forms[old][:1]
    return forms


def account(book, found, record, changes, forms):
    """Asserts that the rules account for every difference. Returns how many fields were rewritten or removed."""
    told = {}
    for result, change in zip(found, changes, strict=True):
        told.setdefault(result.point.position, []).append((result, change.partition(":")[0]))
    removed = {at for at, own in told.items() if own[0][1] == "removed"}
    kept = [(at, field) for at, field in enumerate(book.fields) if at not in removed]
    author = next((words(field) for field in book.tagged("100")), Counter())
    count = len(removed)

    def is_accounted(at, new):
        """What left is within forms that the old field had whole, of records that it is linked to or begins with."""
        old = words(book.fields[at])
        said = old + author if new.tag == "240" else old.copy()
        linked = [result.stored for result, _ in told[at] if result.stored]
        own = [form for stored in linked for form in forms[stored.number]]
        if len(told[at][0][0].point.parts) > 1 or new.tag[1:] == "10" or not linked:
            # Its start may be any record's name, and its new words may complete any record's variant.
            own = [form for each in forms.values() for form in each]
            said += sum((forms[stored.number][0] for stored in linked), Counter())
        fitting = [form for form in own if all(word.isdigit() for word in form - said)]
        return all(any(word in form for form in fitting) for word in old - words(new))

    for (at, old), new in zip(kept, record.fields, strict=True):
        kinds = [kind for _, kind in told.get(at, ())]
        if not kinds or kinds[0] == "left alone":
            assert new == old
        elif "rewritten" in kinds:
            assert is_accounted(at, new), (shown(old), shown(new))
            count += 1
        else:
            assert words(new) == words(old)
    for at in removed:
        assert any(is_accounted(at, twin) for twin in record.fields if twin.tag[0] == book.fields[at].tag[0])
    return count


# Few words, so that headings, variants and books' fields often nearly coincide.
NAMES = ["Aster, Ida", "Aster Ida", "Aster, Uno", "Ida, Aster", "Borg, Ida", "Borg, Ida Uno", "Borg"]
TERMS = ["Reeds", "Reeds in art", "Reed beds", "Travel", "Q", "Q♯", "Norland", "Marrow"]
KEYS = ["E major", "E♭ major"]


def heading(chance, family):
    def maybe(*texts):
        return chance.choice(["", "", *texts])

    if family == "00":
        name = f"$a{chance.choice(NAMES)}{maybe('$cJr.', '$c(Poet)')}{maybe('$d1900-', '$d1900-1980', '$d1972-')}"
        return name + maybe(f"$tSonatas$r{chance.choice(KEYS)}")
    if family == "10":
        return f"$a{chance.choice(['Reed Club', 'Club of Reeds', 'Reed Club (Norland)'])}{maybe('$bLibrary')}"
    return f"$a{chance.choice(TERMS)}" + "".join(maybe(f"${code}{chance.choice(TERMS)}") for code in "xzz")


def authority(chance, key, family, **options):
    fields = [f"{block}{family} 1# {heading(chance, family)}" for block in "1" + "4" * chance.randrange(3)]
    if family == "51" and chance.random() < 0.5:
        fields.append(f"781 #0 $z{chance.choice(TERMS)}")
    return marc21(key, *fields, *options.pop("more", ()), kind=chance.choice("aaf"), **options)


def generated_book(chance, records):
    fields = [f"100 1# {heading(chance, '00').partition('$t')[0]}", f"240 10 $aSonatas$r{chance.choice(KEYS)}"]
    for _ in range(6):
        own = chance.choice(records)
        form = chance.choice([field for field in own.fields if field.tag[0] in "14"])
        text = shown(form)[7:] if chance.random() < 0.6 else heading(chance, form.tag[1:])
        key = own.control("001")
        number = chance.choice(["", "", f"$9{key}", f"$9{key}", f"$0{BASE}id/{key}", f"$0(XxOther){key}"])
        fields.append(f"{'7' if form.tag[1] in '01' else '6'}{form.tag[1:]} 10 {text}{number}")
    return book_of(MARC21 + "\n".join(fields))


@pytest.mark.parametrize("seed", range(4))
def test_generated_books(tmp_path, seed):
    chance = random.Random(seed)
    families = {str(key): chance.choice(["00", "00", "10", "50", "51"]) for key in range(1, 25)}
    first = [authority(chance, key, family) for key, family in families.items()]
    merges = [(old, new) for old, new in (("1", "2"), ("3", "4"), ("5", "6")) if families[old] == families[new]]
    second = [authority(chance, key, families[key]) for key in ("7", "8", "9")]
    second += [marc21(old, f"682 ## $0{new}", status="x") for old, new in merges] + [marc21("10", status="d")]
    load(tmp_path, *first, dumps=False)
    load(tmp_path, *second, dumps=False)
    records = list(ldauth.read_records(io.BytesIO("".join(first + second).encode())))
    forms, count = forms_by_key(records, merges), 0
    with Catalog(tmp_path) as catalog:
        matcher = Matcher(catalog)
        for _ in range(150):
            book = generated_book(chance, records[: len(first) + 3])
            count += account(book, *update(matcher, book, own_schemes=chance.choice([(), ("",)])), forms)
    assert count > 50


@pytest.mark.parametrize(
    ("authorities", "books", "at_least"),
    [
        (["unimarc-auth"], ["unimarc-bib/bnf-lrm-manifestations.xml", "unimarc-bib/roubaix-koha-300.mrc"], 8),
        (["world/folio-authorities.mrc"], ["world/folio-bibs.mrc.xz", "marc21-bib"], 100),
        (["koha/marc21-authorities-before.mrc"], ["koha/marc21-books-before.mrc"], 3),
        (
            ["koha/unimarc-authorities-before.mrc", "koha/unimarc-authorities-after.mrc"],
            ["koha/unimarc-books-after.mrc"],
            3,
        ),
    ],
    ids=["unimarc", "folio", "koha marc21", "koha unimarc"],
)
def test_corpus_books(corpus, tmp_path, authorities, books, at_least):
    for name in authorities:
        ldauth.load(corpus / name, tmp_path, base_uri=BASE, dumps=False)
    with warnings.catch_warnings(action="ignore"), Catalog(tmp_path) as catalog:
        forms = forms_by_key(ldauth.read_records([corpus / name for name in authorities]))
        matcher, read = Matcher(catalog), ldauth.read_records([corpus / name for name in books])
        assert sum(account(book, *update(matcher, book), forms) for book in read) >= at_least
