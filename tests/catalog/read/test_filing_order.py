"""The orders are those of each language's alphabet."""

import random
import sqlite3
import tarfile
from contextlib import closing
from functools import lru_cache
from pathlib import Path

import pytest
from lxml import html

from ldauth.catalog import Catalog
from ldauth.catalog.read import browse
from ldauth.catalog.write import record_rows
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.maintenance import rebuild, status, withdraw
from ldauth.settings import Settings
from tests.support import BASE, client, load, record, run

NORDIC = ["Åberg", "Zorn", "Öberg", "Ärlig", "Berg"]


def topics(labels, language, first=0):
    return [record(number, f"250 ## $a{label}", language=language) for number, label in enumerate(labels, first)]


site = lru_cache(1)(client)  # An app takes longer to make than a page.


def page(data, path="/browse"):
    return html.fromstring(site(data).get(path).text)


def listed(tree):
    return [line.text_content().strip() for line in tree.xpath("//ul[@class='index']/li")]


def letters(tree):
    return {link.text: link.get("href") for link in tree.xpath("//nav[@class='letters']//a")}


def opened(data, href):
    return page(data, "/browse?" + href.partition("?")[2])


def pretend_another_icu(data):
    """Its keys are in the same order, and are other bytes."""
    with closing(sqlite3.connect(data / "catalog.sqlite")) as db, db:
        db.create_function("other", 1, lambda key: b"\x07" + key)
        db.execute("UPDATE filing SET key = other(key)")
        db.execute("UPDATE meta SET value = json_set(value, '$.icu_version', '1.0') WHERE name = 'filing'")


@pytest.mark.parametrize(
    ("language", "by_letter"),
    [
        ("swe", {"0–9": "1984", "A": "Andersson", "Z": "Zorn", "Å": "Ångström", "Ä": "Ärlig", "Ö": "Öberg"}),
        ("cze", {"C": "Cibulka, Czerny", "Č": "Čapek", "H": "Hus", "CH": "Chalupa", "I": "Illek", "Ř": "Řezáč"}),
        ("dan", {"A": "Abel", "Z": "Zahle", "Æ": "Æbelø", "Ø": "Ørsted", "Å": "Aalborg, Århus"}),
        ("spa", {"N": "Nuñez, Nuzzi", "Ñ": "Ñandú", "O": "Ochoa"}),
        ("gre", {"Α": "Άβδηρα, «Αθήνα»", "Ω": "Ωρωπός", "A": "Athens", "Я": "Ялта"}),
        ("ukr", {"Г": "Гуцало", "Ґ": "Ґалаґан", "Є": "Євшан", "И": "Ирій", "І": "Івченко", "Ї": "Їжак", "A": "Adams"}),
        ("fre", {"A": "ʻAbd Allāh, Ångström", "L": "Le Brun, Lebeau, Łódź", "O": "Œuvre", "Ω": "Ωρωπός", "魯": "魯迅"}),
        ("eng", {"א": "אלתרמן", "ا": "أحمد, إقبال, الجبرتي", "ع": "علي"}),
        ("chi", {"B": "巴金", "L": "老舍, 鲁迅", "Z": "张爱玲", "A": "Adams"}),
        ("jpn", {"あ": "アイヌ, うた", "か": "カメラ, きく", "さ": "すし"}),
        ("kor", {"ㄱ": "김소월", "ㅂ": "박경리, 백석", "ㅎ": "한강"}),
    ],
)
def test_lines_and_letters_follow_the_language_of_cataloguing(tmp_path, language, by_letter):
    labels = ", ".join(by_letter.values()).split(", ")
    load(tmp_path, *topics(sorted(labels), language))
    for _ in ("as filed", "after ICU has changed"):
        tree = page(tmp_path)
        assert listed(tree) == labels
        assert list(letters(tree)) == list(by_letter)
        for letter, href in letters(tree).items():
            there = opened(tmp_path, href)
            assert listed(there)[0] == by_letter[letter].split(", ")[0]
            assert there.xpath("//nav[@class='letters']//a[@aria-current]/text()") == [letter]
        pretend_another_icu(tmp_path)


def test_the_default_follows_updates_and_the_setting_overrules_it(tmp_path):
    load(tmp_path, *topics(NORDIC[:3], "swe"), *topics(NORDIC[3:], "ger", 3))
    assert listed(page(tmp_path)) == ["Berg", "Zorn", "Åberg", "Ärlig", "Öberg"]
    load(tmp_path, *topics(["Åberg"], "ger"))
    assert listed(page(tmp_path)) == ["Åberg", "Ärlig", "Berg", "Öberg", "Zorn"]
    load(tmp_path, *topics(["Abt"], "ger", 9), collation="dan")
    assert listed(page(tmp_path)) == ["Abt", "Berg", "Zorn", "Ärlig", "Öberg", "Åberg"]


@pytest.mark.parametrize(
    ("collation", "labels"),
    [("de-u-co-phonebk", ["Göbel", "Goethe", "Götz", "Goldmann"]), ("fr-u-kn", ["Louis 9", "Louis 14"])],
)
def test_a_collation_may_have_options(tmp_path, collation, labels):
    load(tmp_path, *topics(sorted(labels), "fre"), collation=collation)
    assert listed(page(tmp_path)) == labels


def test_each_scheme_has_its_order_and_all_together_that_of_most_records(tmp_path):
    load(tmp_path, *topics(NORDIC, "swe"))
    load(tmp_path, *topics(["Zweig", "Ödön"], "ger"), scheme="de")
    load(tmp_path, *topics(["Zwirn", "Öl"], "ger"), scheme="de")
    assert listed(page(tmp_path, "/browse?scheme=de")) == ["Öl", "Zwirn"]
    assert list(letters(page(tmp_path, "/browse?scheme=de"))) == ["O", "Z"]
    assert listed(page(tmp_path)) == ["Berg", "Zorn", "Zwirn", "Åberg", "Ärlig", "Öberg", "Öl"]
    with Catalog(tmp_path) as catalog:
        assert [line.label for line in browse.scan(catalog, (), None, "zw", 2)] == ["Zwirn", "Åberg"]
        assert [line.label for line in browse.scan(catalog, ["topic"], "", "å", 5, backwards=True)] == ["Zorn", "Berg"]


def test_the_tree_is_in_order_through_updates(tmp_path):
    def term(label, parent=None):
        return record(label, f"250 ## $a{label}", *[f"550 ## $5g$3{parent}"] * bool(parent), language="swe")

    def tree():
        return page(tmp_path, "/browse?view=tree").xpath("//ul[@class='tree']//bdi/text()")

    load(tmp_path, term("Ägg"), term("Zoo"), term("Älg", "Zoo"), term("Varg", "Zoo"), term("Rom", "Ägg"), term("Djur"))
    assert tree() == ["Zoo", "Varg", "Älg", "Ägg", "Rom"]
    assert page(tmp_path, "/doc/Zoo.html").xpath("//dd/a/bdi/text()") == ["Varg", "Älg"]
    load(tmp_path, term("Rom", "Djur"))
    assert tree() == ["Djur", "Rom", "Zoo", "Varg", "Älg"]
    load(tmp_path, record("Djur", "250 ## $aÖdlor", language="swe"))
    assert tree() == ["Zoo", "Varg", "Älg", "Ödlor", "Rom"]


def test_paging_meets_each_line_once_and_a_change_of_icu_is_mended_by_the_next_load(tmp_path):
    chance = random.Random(1)
    records = topics(["".join(chance.choices("aåzö", k=3)) for _ in range(250)], "swe")
    load(tmp_path, *records)
    for is_stale in (False, True):
        trees = [page(tmp_path)]
        while following := trees[-1].xpath("//a[@rel='next']/@href"):
            trees.append(opened(tmp_path, following[0]))
        lines = [line for tree in trees for line in listed(tree)]
        assert len(lines) == 250
        assert lines == sorted(lines, key=lambda line: ["azåö".index(letter) for letter in line])
        assert listed(opened(tmp_path, trees[-1].xpath("//a[@rel='prev']/@href")[0])) == listed(trees[-2])
        if not is_stale:
            pretend_another_icu(tmp_path)
    assert "another version of ICU, 1.0" in status(Settings(data=tmp_path, base_uri=BASE))["problems"][0]
    load(tmp_path, records[0])
    assert status(Settings(data=tmp_path, base_uri=BASE))["problems"] == []
    assert listed(page(tmp_path, "/browse?from=z"))[0][0] == "z"


@pytest.mark.parametrize("seed", range(3))
def test_updates_leave_what_a_rebuild_makes(tmp_path, seed):
    chance, settings = random.Random(seed), Settings(data=tmp_path, base_uri=BASE)

    def random_record(number):
        fields = [f"{tag} ## $a{' '.join(chance.sample([*NORDIC, 'Les @eaux', 'Яма'], 2))}" for tag in ("250", "450")]
        fields += [f"550 ## $5{chance.choice('ghz')}$3{chance.randrange(12)}" for _ in range(chance.randrange(3))]
        return record(number, *fields, label=chance.choice(["nx"] * 5 + ["dx"]), language=chance.choice(["swe", "ger"]))

    def tables():
        with Catalog(tmp_path) as catalog:
            names = ("filing", "renown", "word", "language_tally")
            return catalog.meta["filing"], [sorted(catalog.db.execute(f"SELECT * FROM {name}")) for name in names]

    load(tmp_path, *map(random_record, range(12)))
    for scheme in ("", "other", "", "other", ""):
        load(tmp_path, *map(random_record, chance.choices(range(12), k=5)), scheme=scheme)
    withdraw(settings, "3", Progress())
    updated = tables()
    rebuild(settings, Progress())
    assert all(updated[1])
    assert updated == tables()


def test_a_folder_of_the_first_release_is_browsed_before_it_is_rebuilt(tmp_path):
    with tarfile.open(Path(__file__).parents[2] / "released/5bfcc2d/data.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    data = next(tmp_path.rglob("catalog.sqlite")).parent

    def views():
        bar = letters(page(data))
        tree = page(data, "/browse?view=tree").xpath("//ul[@class='tree']//bdi/text()")
        return {letter: listed(opened(data, href)) for letter, href in bar.items()}, tree

    before = views()
    assert all(before)
    assert run("rebuild", "--data", data).returncode == 0
    assert views() == before


def test_filing_an_update_takes_no_more_steps_in_a_larger_catalog(tmp_path, monkeypatch):
    finish, steps = record_rows.finish, []

    def counted(changes, *arguments):
        steps.append([])
        changes.db.set_progress_handler(lambda: steps[-1].append(1), 10)
        finish(changes, *arguments)
        changes.db.set_progress_handler(None, 0)

    monkeypatch.setattr(record_rows, "finish", counted)
    for size in (100, 20, 1000, 20):
        load(tmp_path, *topics([f"Term {len(steps)} {number}" for number in range(size)], "swe"))
    assert len(steps[3]) < 2 * len(steps[1])
