"""Seeded records in the style of BnF's and IdRef's. A record depends only on its number, so files can overlap."""

import random
from functools import cache
from pathlib import Path

from ldauth.marc import Field, Record, to_iso2709
from ldauth.profiles.checks import ark_check, frbnf_check, isni_check, ppn_check

SYLLABLES = [
    start + end
    for start in ["b", "c", "d", "f", "g", "l", "m", "n", "p", "r", "s", "t", "v", "ch", "br"]
    for end in ["a", "e", "i", "o", "ou", "é", "an", "er", "in", "ar"]
]
CYRILLIC = str.maketrans("abcdefghilmnoprstuvéBCDFGLMNPRSTV", "абкдефгхилмнопрстувэБКДФГЛМНПРСТВ")
CONTROL = "$7ba0yba0y$8fre   $9 0 "


@cache
def word(rank):
    chance = random.Random(rank)
    return "".join(chance.choices(SYLLABLES, k=chance.choice((2, 3, 3))))


def skewed(chance, words):
    """A word's frequency is inversely proportional to its rank, past the first few."""
    return word(int(20 * (words / 20) ** chance.random()))


def heading(number):
    """The last digits of its tag, and its subfields."""
    chance = random.Random(number)
    name, born = skewed(chance, 200_000).title(), chance.randrange(1500, 2000)
    if number % 10 < 7:
        return "00", f"$a{name}$b{skewed(chance, 3000).title()}$f{born}-{born + 70 if born < 1950 else '....'}"
    if number % 10 == 7:
        return "10", f"$a{name} de {skewed(chance, 50_000)}$c{skewed(chance, 3000).title()}"
    return "50", f"$a{name} {skewed(chance, 50_000)}"


def field(text):
    return Field(text[:3], text[3:].replace("$", "\x1f"))


def digits(number):
    return str(10_000_000 + number)


def is_idref(number):
    return number // 20 % 3 == 2


def key(number):
    own = digits(number)
    return own + ppn_check(own) if is_idref(number) else f"FRBNF{own}{frbnf_check(own)}"


def link_to(number):
    return f"$3{key(number) if is_idref(number) else digits(number)}"


def authority(number, total, year=2024):
    chance, own, (family, name) = random.Random(-number - 1), digits(number), heading(number)

    def words(count):
        return " ".join(skewed(chance, 20_000) for _ in range(count)).capitalize()

    entry, isni = name.split("$")[1][1:], f"0000000{own}"
    ark = f"http://catalogue.bnf.fr/ark:/12148/cb{own}{ark_check(own)}"
    fields = [
        f"001{key(number)}",
        f"003http://www.idref.fr/{key(number)}" if is_idref(number) else f"003{ark}",
        *["00419831118"] * is_idref(number),
        f"005{year}0131101500.0",
        *[f"010  $a{isni}{isni_check(isni)}$2VIAF$d20130724"] * (family == "00" and number % 2),
        f"033  $a{ark}$2BNF$d20150918" if is_idref(number) else f"039  $oOPL$a{number:09}",
        f"100  $a{1980 + number % 40}0223afrey50      ba0",
        *["101  $afre", "102  $aFR", f"103  $a {1500 + number % 500}0522 ", "120  $ab"] * (family != "50"),
        "105  $aa",
        "106  $a010",
        "152  $aAFNOR",
        f"2{family} 1{CONTROL}{name}",
        f"3000 $a{words(6)} {year}",
        f"4{family} 1{CONTROL}$a{words(1)} {entry}",
        *[f"4{family} 1$7ba0yca0y$8frerus$a{entry.translate(CYRILLIC)}"] * (number % 4 == 0),
        *[f"4{family} 1$7ba0yea0y$8frechi$a{chr(0x4E00 + number % 3000)}{chr(0x4E00 + number % 977)}"]
        * (number % 20 == 1),
    ]
    for _ in range(chance.choice((0, 1, 1, 2))):
        while is_idref(target := chance.randrange(total * 5 // 4)) != is_idref(number):
            pass  # An agency links to its own records. A fifth of them are not in the file.
        other, text = heading(target)
        fields.append(f"5{other} 1$5{'g' if other == family == '50' else 'z'}{link_to(target)}{CONTROL}{text}")
    fields += [
        f"686  $a{number % 90}0$2domaine",
        "801 3$aFR$bAbes$c20150929$gAFNOR" if is_idref(number) else "801  $aFR$bFR-751131015$c20210219",
        f"810  $a{words(14)}, 1975",
        f"810  $a{words(8)}",
        *[f"9{family}  $a{entry}"] * is_idref(number),
    ]
    return Record("00000cx  a2200000   450 ", list(map(field, fields)))


def book(number, total):
    """Three access points. Half have a $3, and a fifth name no record that is held."""
    chance = random.Random(number)
    fields = [
        f"001B{number}",
        "100  $a20200101d2020    m  y0frey50      ba",
        f"2001 $a{word(number % 9999)} " + "texte " * 9,
    ]
    fields += [
        f"{tag:03}  $a{skewed(chance, 9999)} $b{'texte ' * 5}"
        for tag in (10, 101, 102, 105, 106, 181, 182, 210, 215, 225, 300, 330)
    ]
    for target in sorted((chance.randrange(total * 5 // 4) for _ in range(3)), key=lambda each: -(each % 10)):
        family, text = heading(target)
        fields.append(
            {"00": "702 1", "10": "71202", "50": "606  "}[family] + link_to(target) * (target // 10 % 2) + text
        )
    return Record("00000cam  2200000   450 ", list(map(field, fields)))


def write(path: Path, records):
    if not path.exists():
        with path.with_suffix(".part").open("wb") as file:
            file.writelines(map(to_iso2709, records))
        path.with_suffix(".part").rename(path)
    return path
