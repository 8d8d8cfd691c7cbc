"""Names as readers type them. The spellings are those of reference works, library catalogues and the standards."""

from itertools import islice

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import ldauth
from benchmarks import finding
from ldauth.catalog import Catalog, search
from ldauth.catalog.search import all_matches
from ldauth.catalog.search.all_matches import How
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.works import publish_works
from ldauth.settings import Settings
from tests.support import BASE, client, exported, load, record

SPELLINGS = {
    "Чехов, Антон Павлович": "Chekhov; Cehov; Čehov; Anton Chekhov; Tchekhov; Tschechow; Czechow; chekh; AP Chekhov",
    "Достоевский, Фёдор Михайлович": "Dostoevsky; Dostoyevsky; Dostoevskiĭ, Fedor; Dostoevskij, Fëdor; Dostoïevski;"
    " Fyodor Dostoyevskiy; Dostojewski",
    "Чайковский, Пётр Ильич": "Tchaikovsky; Chaĭkovskiĭ, Petr Ilʹich; Čajkovskij, Pëtr Ilʹič; Pyotr Ilyich Tchaikovsky",
    "Горький, Максим": "Gorky; Gorʹkiĭ, Maksim; Gor'kij; Maxim Gorki",
    "Цветаева, Марина": "T͡Svetaeva; Tsvetayeva; Cvetaeva; Marina Ts'vetaeva",
    "Хрущёв, Никита": "Khrushchev; Hruŝëv; Khrushchyov; Chruščev",
    "Ельцин, Борис": "Yeltsin; Elʹt︠s︡in; El'cin",
    "Маяковский, Владимир": "Mayakovsky; Mai︠a︡kovskiĭ; Maâkovskij; Majakovskij",
    "Тургенев, Иван": "Turgenev; Tourgenev; Turgenjew",
    "Подъячев, Семён": "Podʺi͡achev; Pod”yachev; Pod''yachev; Podieiachev; Sem\N{CYRILLIC SMALL LETTER IO}n",
    "Пушкин, Сергей": "Pouchkine, Sergueï; Puschkin; Puškin, Sergej",
    "Грушевський, Михайло": "Hrushevsky; Hrushevsʹkyĭ, Mykhaĭlo; Gruševsʹkij; Mykhailo Hrushevskyi",
    "Українка, Леся": "Lesya Ukrainka; Ukraïnka, Lesi︠a︡; Lesâ Ukraïnka; Lesia Ukrayinka",
    "Лук'яненко, Левко": "Lukianenko; Luk'yanenko; Lukʺi︠a︡nenko",
    "Згуровський, Євген": "Zghurovskyi Yevhen; Zhurovsʹkyĭ, I︠E︡vhen",
    "Вазов, Иван": "Vazov",
    "Яворов, Пейо": "Peyo Yavorov; I︠A︡vorov, Peĭo; Âvorov",
    "Вълчев, Щерю": "Valchev; Vŭlchev, Shteri︠u︡; Vǎlčev; Vʺlčev; Shteryu Valchev",
    "Караџић, Вук": "Karadžić; Karadzic; Karadzhich; Karad̂ić",
    "Ђорђевић, Љубиша": "Đorđević; Djordjevic; Ljubiša Dordevic; L̂ubiša Đorđević",
    "Быкаў, Васіль": "Bykaŭ, Vasilʹ; Bykau; Vasil Bykaw",
    "Багдановіч, Максім": "Bahdanovich; Bahdanovič; Bagdanovič",
    "Καβάφης, Κωνσταντίνος": "Kavafis; Kavaphēs, Kōnstantinos; Kabaphes; Konstantinos Kavafis; Kavafis K; kava",
    "Ελύτης, Οδυσσέας": "Elytis; Elytēs, Odysseas; Odiseas Elitis; Elitis",
    "Βενιζέλος, Ελευθέριος": "Eleftherios Venizelos; Venizelos, Eleutherios; Elevtherios Benizelos",
    "Χατζιδάκις, Μάνος": "Hatzidakis; Chatzidakis; Khatzidhakis; Hadjidakis",
    "Μπουμπουλίνα, Λασκαρίνα": "Bouboulina; Mpoumpoulina; Boumboulina",
    "Αγγελόπουλος, Θεόδωρος": "Angelopoulos; Aggelopoulos, Theodōros",
    "Ρίτσος, Γιάννης": "Yannis Ritsos; Ritsos, Giannēs; Yiannis Ritsos",
    "Ὅμηρος": "Homēros; Omiros",
    "Γκάτσος, Νίκος": "Gatsos; Gkatsos",
    "Solzhenit︠s︡yn, Aleksandr": "Солженицын; Александр Солженицын",
    "Prokofiev, Sergey": "Прокофьев; Сергей Прокофьев",
    "Šostakovič, Dmitrij": "Шостакович Дмитрий",
    "Kandinsky, Wassily": "Кандинский, Василий",
    "Shevchenko, Taras Hryhorovych": "Тарас Григорович Шевченко",
    "Andrić, Ivo": "Иво Андрић",
    "Kazantzakēs, Nikos": "Καζαντζάκης; ΝΙΚΟΣ ΚΑΖΑΝΤΖΑΚΗΣ",
    "Seferis, Giorgos": "Γιώργος Σεφέρης",
    "Dürer, Albrecht": "Duerer; Albrecht Duerer; duer",
    "Böll, Heinrich": "Boell",
    "Kästner, Erich": "Kaestner",
    "Ångström, Anders": "Aangstroem",
    "Bjørnson, Bjørnstjerne": "Bjoernson",
    "Kierkegaard, Søren": "Kierkegård; Soeren Kierkegaard",
    "Goethe, Johann Wolfgang von": "Göthe",
    "Đoković, Novak": "Djokovic; Ђоковић",
    "O'Brien, Flann": "OBrien",
    "魯迅": "鲁迅; 鲁",
    "张爱玲": "張愛玲; 愛玲",
    "みやざわ, けんじ": "ミヤザワ; ﾐﾔｻﾞﾜ; ケンジ",
    "ナツメ, ソウセキ": "なつめそうせき; せき",
    "شوقي، أحمد": "احمد شوقى; شوقی",
    "عبد الرحمن الجبرتي": "عبدالرحمن; عبدالرحمن الجبرتى; جبرتي",
    "نورالدين زنكي": "نور الدين; نور الدین زنکی",
    "فاطمة المرنيسي": "فاطمه",
    "علی‌رضا کیانی": "علي رضا; كياني",
    "בן־גוריון, דוד": "בןגוריון",
    "Eliot, T. S.": "TS Eliot; ts eliot",
    "Tolkien, J. R. R.": "JRR Tolkien; jrr tolkien",
    "Lewis, Clive Staples": "CS Lewis",
}
AS_RECORDED = {
    "Dürer, Albrecht": "Durer; dürer",
    "Strauß, Johann": "Strauss",
    "Ångström, Anders": "Angstrom",
    "魯迅": "魯迅; 迅",
    "김소월": "소월",
    "شوقي، أحمد": "أَحْمَد شَوْقِي; إحمد",
    "בְּיַאלִיק, חַיִּים": "ביאליק",
    "Чехов, Антон Павлович": "чехов",
}
NAMES = list(SPELLINGS | AS_RECORDED)


def person(number, name, *fields):
    entry, _, rest = name.partition(", ")
    return record(number, f"200 #1 $a{entry}{rest and '$b'}{rest}", *fields)


def cases(table):
    return [(text.strip(), name) for name, texts in table.items() for text in texts.split(";")]


def found(data, text, path="/search"):
    answer = client(data).get(path, query_string={"q": text}).json
    return [each["label"] for each in answer["results"]] if path == "/search" else answer[1]


@pytest.fixture(scope="module")
def names(tmp_path_factory):
    load(data := tmp_path_factory.mktemp("names"), *(person(number, name) for number, name in enumerate(NAMES)))
    with Catalog(data) as catalog:
        yield catalog


@pytest.mark.parametrize(("table", "respelt"), [(SPELLINGS, True), (AS_RECORDED, False)])
@pytest.mark.parametrize("most", [search.MOST, search.AS_TYPED])
def test_each_spelling_puts_its_name_first(names, table, respelt, most):
    wrong = []
    for text, name in cases(table):
        hits = search.search(names, text, most=most)
        if [(hit.matched, hit.respelt) for hit in hits[:1]] != [(name, respelt)]:
            wrong.append((text, hits[:1]))
    assert not wrong, str(wrong)


@pytest.mark.parametrize("text", ["Chekhova", "Kavalis", "Boeell", "Kaendinsky", "ST Eliots", "迅魯", "Толкиен Р Х"])
def test_another_name_finds_nothing(names, text):
    assert search.search(names, text) == []


def test_spellings_are_not_published_nor_labels(names):
    published = "\n".join(exported(names.folder)).casefold()
    assert [text for text in ("chekhov", "kavafis", "duerer", "鲁迅", "obrien") if text in published] == []
    assert [client(names.folder).get(f"/label/{text}").status_code for text in ("Omiros", "Ὅμηρος")] == [404, 302]


def test_all_matches_are_those_of_a_search(names):
    for text, _ in cases(SPELLINGS) + cases(AS_RECORDED) + [("k", ""), ("iv", ""), ("sch", "")]:
        assert all_matches.records(names, text) == {hit.record for hit in search.search(names, text)}, text


@example("- " * 50 + "chekhov", How.SEARCH)
@given(st.text("abhiksuyчехьйκαβηυ魯アعبدالרב́ʹ'\"*|+-(:, 1T", max_size=14), st.sampled_from(How))
def test_any_text_can_be_asked(names, text, how):
    records = all_matches.records(names, text, how)
    assert {hit.record for hit in search.ranked(names, text, records)} == records
    assert how is not How.SEARCH or records <= {hit.record for hit in search.search(names, text)}


@pytest.mark.parametrize(
    ("text", "how", "expected"),
    [
        ("heinrich boell", How.ALL, ["Böll"]),
        ("heinr", How.ALL, []),
        ("h* böll", How.ALL, ["Böll"]),
        ("ki*", How.ALL, ["Kierkegaard"]),
        ("boll erich", How.ALL, []),
        ("boll erich", How.ANY, ["Böll", "Kästner"]),
        ("boll heinrich", How.EXACT, ["Böll"]),
        ("boll", How.EXACT, []),
        ("boll h", How.START, ["Böll"]),
        ("heinrich", How.START, []),
    ],
)
def test_ways_to_match(names, text, how, expected):
    assert [each.label.split(",")[0] for each in names.get(sorted(all_matches.records(names, text, how)))] == expected


def test_matches_are_filtered_and_never_cut(names):
    assert len(all_matches.records(names, "johann", kinds=["person", "place"], scheme="", most=2)) == 2
    assert (
        all_matches.records(names, "johann", kinds=["place"])
        == all_matches.records(names, "johann", scheme="x")
        == set()
    )
    with pytest.raises(all_matches.TooMany, match="More than 1 records"):
        all_matches.records(names, "johann", most=1)


def variants(count):
    return [f"400 #1 $aOther{letter}" for letter in "abcdefgh"[:count]]


@pytest.mark.parametrize("path", ["/search", "/suggest"])
def test_what_was_typed_then_the_entry_element_then_popularity(tmp_path, path):
    load(
        tmp_path,
        person(1, "Van Gogh-Bonger, Johanna", *variants(8)),
        person(2, "Gogh, Theo van"),
        person(3, "Gogh, Vincent van", *variants(2)),
        person(4, "Muller, Zoe"),
        person(5, "Müller, Adam", *variants(3)),
        person(6, "Mueller, Zoe"),
        person(7, "Мюллер, Иван", *variants(8)),
        person(8, "Hugo, Abel"),
        person(9, "Hugo, Victor", *variants(1)),
        person(10, "Wolf, Hugo", *variants(8)),
        record(11, "200 #1 $aHugo$bVictor$xCritique", *variants(8)),
        person(12, "De Gaulle, Charles"),
        person(13, "Gaulle-Anthonioz, Geneviève de", *variants(8)),
    )
    assert found(tmp_path, "van gogh", path) == ["Gogh, Vincent van", "Gogh, Theo van", "Van Gogh-Bonger, Johanna"]
    assert found(tmp_path, "muller", path) == ["Muller, Zoe", "Müller, Adam", "Мюллер, Иван"]
    assert found(tmp_path, "Müller", path)[:2] == ["Müller, Adam", "Muller, Zoe"]
    assert found(tmp_path, "mueller", path) == ["Mueller, Zoe", "Müller, Adam"]
    assert found(tmp_path, "hugo", path) == ["Hugo, Victor", "Hugo, Abel", "Hugo, Victor -- Critique", "Wolf, Hugo"]
    assert found(tmp_path, "gaulle", path)[0] == "De Gaulle, Charles"


def test_popularity_follows_identifiers_links_and_works(tmp_path):
    def first():
        return [found(tmp_path, text, path)[0] for text, path in (("smith", "/search"), ("smi", "/suggest"))]

    load(tmp_path, *(person(number, f"Smith, A{number:03}") for number in range(2 * search.AS_TYPED)))
    assert first() == ["Smith, A000"] * 2
    load(tmp_path, person(150, "Smith, A150", "010 ## $a0000000122762442"))
    assert first() == ["Smith, A150"] * 2
    load(tmp_path, *(person(name, name, "500 #1 $3160$aSmith$bA160") for name in ("Jones", "Brown")))
    assert first() == ["Smith, A160"] * 2
    with Catalog(tmp_path) as catalog:
        author = [(catalog.find("170").id, "creator")]
    works = [(f"http://example.org/book/{number}", "A book", author) for number in range(3)]
    publish_works(Settings(data=tmp_path), Progress(), works, replace=False)
    assert first() == ["Smith, A170"] * 2


@pytest.mark.parametrize("text", ["van gogh", "ван гогх"])
def test_the_entry_element_is_suggested_from_among_many_that_hold_the_words(tmp_path, text):
    museums = [record(number, f"210 02 $aMusée Van Gog Van Gogh {number}") for number in range(2 * search.AS_TYPED)]
    load(tmp_path, *museums, person("painter", "Gogh, Vincent van", *variants(1)))
    assert found(tmp_path, text, "/suggest")[0] == "Gogh, Vincent van"


def test_pages_of_many_results_hold_each_once(tmp_path):
    load(tmp_path, *(person(number, f"{'Иванов' if number % 2 else 'Ivanov'}, A{number}") for number in range(300)))
    pages = [client(tmp_path).get(f"/search?q=ivanov&limit=70&offset={offset}").json for offset in range(0, 300, 70)]
    assert [each["label"][0] for page in pages for each in page["results"]] == ["I"] * 150 + ["И"] * 150
    assert len({each["id"] for page in pages for each in page["results"]}) == pages[0]["total"] == 300


def test_an_update_changes_the_words_that_can_be_respelt(tmp_path):
    load(tmp_path, person(1, "Чехов, Антон"), person(2, "Макаренко, Антон"))
    load(tmp_path, person(1, "Бунин, Иван"))
    assert [found(tmp_path, text) for text in ("Chekhov", "Bunin", "Anton")] == [
        [],
        ["Бунин, Иван"],
        ["Макаренко, Антон"],
    ]
    with Catalog(tmp_path) as catalog:
        assert {word for (word,) in catalog.db.execute("SELECT word FROM word")} == {
            "антон",
            "бунин",
            "иван",
            "макаренко",
        }


def test_a_place_is_found_by_its_form_as_a_subdivision(tmp_path):
    fields = "001 1", "151 ## $aMarianna (Ark.)", "781 #0 $zArkansas$zMarianna"
    load(tmp_path, "\n".join(["LDR 00000nz##a2200000n##4500", *fields, ""]))
    assert found(tmp_path, "arkansas marianna") == ["Marianna (Ark.)"]


def test_real_greek_names_are_found_as_other_transliterators_spell_them(corpus, tmp_path):
    ldauth.load(finding.greek_file(3000, tmp_path), tmp_path / "data", base_uri=BASE)
    for source, tried, missed in islice(finding.recall(tmp_path / "data"), 2):
        assert tried > 200
        assert len(missed) <= 0.05 * tried, source
