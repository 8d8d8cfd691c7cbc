import re
import shutil
import subprocess
import sys
from gettext import c2py
from pathlib import Path

import pytest
from babel import Locale
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po
from lxml import etree, html

from ldauth.checking.elements import ELEMENTS
from ldauth.checking.findings import RULES
from ldauth.linking.matcher.comparing import Wording
from ldauth.marc import Field
from ldauth.web.pages import formatting, languages
from tests.support import ROOT, client, load, record
from tests.web.pages.support import page, texts

FOLDER = Path(languages.__file__).parent
FILES = sorted((FOLDER / "locale").glob("*.po"))
EACH_FILE = pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)


def catalog_of(path):
    with path.open("rb") as file:
        return read_po(file, path.stem.replace("-", "_"), abort_invalid=True)


def placeholders(text):
    return sorted(re.findall(r"\{[^}]*\}?|%[(\w]\S*", text))


def faults(catalog, english):
    messages = {message.id: message for message in catalog if message.id}
    yield from (("missing", text) for text in english - messages.keys())
    yield from (("unused", text) for text in messages.keys() - english)
    for text, message in messages.items():
        source, forms = (text[1], message.string) if message.pluralizable else (text, [message.string])
        if message.fuzzy or not all(forms):  # Babel fills the forms that a file lacks with empty texts.
            yield "unfinished", text
        elif any(placeholders(form) != placeholders(source) for form in forms):
            yield "placeholder", text


@pytest.fixture(scope="module")
def english():
    keywords = {"_": None, "ngettext": (1, 2), "message": None}
    found = extract_from_dir(ROOT / "ldauth", [("**.py", "python"), ("**.html", "jinja2")], keywords=keywords)
    in_tables = [
        *(text for rule in RULES.values() for text in rule),
        *(text for element in ELEMENTS for text in (element.name, element.level)),
        *(each.value for each in Wording),
    ]
    return {text for _, _, text, *_ in found} | set(in_tables)


@EACH_FILE
def test_every_text_is_translated(path, english):
    assert list(faults(catalog_of(path), english)) == []


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ('msgid "Yes"\nmsgstr "Да"', "", "missing"),
        ('msgstr "Да"', 'msgstr ""', "unfinished"),
        ('msgid "Yes"', '#, fuzzy\nmsgid "Yes"', "unfinished"),
        ('msgstr[2] "{count} результатов"', "", "unfinished"),
        ('"{count} результата"', '"{число} результата"', "placeholder"),
        ('"{count} результата"', '"результата"', "placeholder"),
    ],
)
def test_a_damaged_translation_is_noticed(tmp_path, english, right, wrong, fault):
    (path := tmp_path / "ru.po").write_text((FOLDER / "locale/ru.po").read_text("utf-8").replace(right, wrong), "utf-8")
    assert [name for name, _ in faults(catalog_of(path), english)] == [fault]


@EACH_FILE
def test_plural_rules_part_numbers_as_cldr_does(path):
    catalog = catalog_of(path)
    form = c2py(catalog.plural_expr)
    pairs = {(form(number), catalog.locale.plural_form(number)) for number in range(1200)}
    assert len(pairs) == len(dict(pairs)) == len({category for _, category in pairs}) == catalog.num_plurals


@pytest.mark.parametrize(
    ("language", "count", "expected"),
    [
        ("en", 1, "1 result"),
        ("en", 0, "0 results"),
        ("fr", 0, "0 résultat"),
        ("pt", 0, "0 resultados"),
        ("de", 12345, "12.345 Ergebnisse"),
        ("ru", 21, "21 результат"),
        ("ru", 12, "12 результатов"),
        ("ru", 12342, "12\xa0342 результата"),
        ("uk", 3, "3 результати"),
        ("uk", 111, "111 результатів"),
    ],
)
def test_counts(language, count, expected):
    assert languages.translations(language).counted("{count} result", "{count} results", count) == expected


@pytest.mark.parametrize(
    ("language", "value", "expected"),
    [
        ("ru", "1860-01-29", "29 января 1860 г."),
        ("ru", "1860-01", "январь 1860 г."),
        ("uk", "1814-03-09", "9 березня 1814 р."),
        ("uk", "1814-03", "березень 1814 р."),
        ("el", "1863-04-29", "29 Απριλίου 1863"),
        ("el", "1863-04", "Απρίλιος 1863"),
        ("es", "1547-09", "septiembre de 1547"),
        ("de", "-0427", "428 v. Chr."),
    ],
)
def test_dates_take_their_case(language, value, expected):
    assert formatting.date(value, Locale(language)).split() == expected.split()


def test_a_script_is_not_taken_for_a_language(tmp_path):
    load(tmp_path, record("a", "200 #1 $aЧехов", "400 #1 $aChekhov", language="rus"))
    assert "Schrift: Lateinisch" in texts(page(client(tmp_path), "/doc/a.html", "de"), "//dt")


def test_sizes_are_in_the_readers_units():
    assert formatting.file_size(2_500_000, Locale("ru")).split() == ["2,5", "МБ"]
    assert formatting.file_size(400, Locale("fr")).split() == ["0,4", "ko"]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("pt-BR,pt;q=0.9,en;q=0.8", "pt"),
        ("DE-ch-1996", "de"),
        ("es-419", "es"),
        ("ru;q=0.5, uk-UA", "uk"),
        ("sv, el;q=0.1", "el"),
        ("fry, rue, est", "en"),
        ("it;q=0", "en"),
        ("*", "en"),
        (";;,q=", "en"),
    ],
)
def test_the_browser_names_the_language(demo, header, expected):
    assert demo.get("/", headers={"Accept": "text/html", "Accept-Language": header}).content_language[0] == expected


def test_the_menu_keeps_the_page_and_the_choice(demo):
    links = {each.text: each.get("href") for each in page(demo, "/search?q=a%26b&lang=el").xpath("//details/div/a")}
    assert len(links) == len(FILES) + 1
    assert links["Українська"] == "?q=a%26b&lang=uk"
    assert page(demo, "/browse", "de").get("lang") == "el"


@pytest.mark.parametrize("language", languages.LANGUAGES)
def test_pages_are_well_formed_in_every_language(demo, language):
    for path in ("/", "/doc/tolstoy.html", "/search?q=a", "/dumps/", "/nowhere"):
        response = demo.get(path, headers={"Accept": "text/html", "Accept-Language": language})
        assert etree.fromstring(response.data).get("lang") == language


def test_a_file_alone_adds_a_language_and_its_texts_stay_text(tmp_path, demo_data):
    for folder in ("ldauth", "vocab"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    text = "<b>{{ 6 * 7 }} {% if %} {# &amp; '"
    entries = [f'msgid "{each}"\nmsgstr "{text}"\n' for each in ("Browse", "Person")]
    (tmp_path / "ldauth/web/pages/locale/ar-EG.po").write_text("\n".join(entries))
    script = (
        "import ldauth, sys; web = ldauth.create_app(sys.argv[1]).test_client();"
        "sys.stdout.buffer.write(web.get('/doc/plato.html', headers={'Accept-Language': 'ar-eg'}).data)"
    )
    shown = html.fromstring(subprocess.check_output([sys.executable, "-c", script, demo_data], cwd=tmp_path).decode())
    assert (shown.get("lang"), shown.get("dir")) == ("ar-EG", "rtl")
    assert texts(shown, "//header/nav/a")[:3] == [text, "SPARQL", "Downloads"]
    assert texts(shown, "//p[@class='eyebrow']") == [text]
    assert texts(shown, "//a[@aria-current]") == ["العربية (مصر)"]


def test_a_record_is_shown_in_the_readers_language(tmp_path):
    def subject(number, heading, *fields):
        start = f"LDR 00000nz##a2200000n##4500\n001 {number}\n040 ## $aXX$bfre\n150 ## $a{heading}\n"
        return start + "".join(f"{field}\n" for field in fields) + "\n"

    load(
        tmp_path,
        subject("animals", "Animaux", "750 #0 $aAnimals"),
        subject("cats", "Chats", "550 ## $wg$aAnimaux", "750 #0 $aCats"),
        subject("kittens", "Chatons", "550 ## $wg$aChats", "750 #0 $aYoung animals$4BM"),
        subject("old", "Félidés", "750 #0 $aFelidae").replace("00000nz", "00000dz"),
    )
    web = client(tmp_path)
    cats = page(web, "/doc/cats.html", "en-GB")
    assert texts(cats, "//h1 | //p[@class='parallel']") == ["Cats", "Chats Main heading"]
    assert texts(cats, "//nav[@class='trail']/a | //dd/a") == ["Animals", "Animals", "Chatons"]
    assert texts(page(web, "/doc/kittens.html"), "//h1") == ["Chatons"]
    assert texts(page(web, "/doc/old.html"), "//h1") == ["Félidés"]
    for language in ("fr", "de"):
        assert texts(page(web, "/doc/cats.html", language), "//h1 | //dd/a") == ["Chats", "Animaux", "Chatons"]


def test_a_parallel_heading_is_a_label_too(tmp_path):
    load(
        tmp_path,
        record("a", "200 #1 $aTolstoï$bLéon", "700 #1 $8frerus$aТолстой$bЛев", "500 #1 $3b$aTolstoï$bSophie"),
        record("b", "200 #1 $aTolstoï$bSophie", "700 #1 $8frerus$aТолстая$bСофья"),
    )
    shown = page(client(tmp_path), "/doc/a.html", "ru")
    assert texts(shown, "//h1 | //dd/a") == ["Толстой, Лев", "Толстая, Софья"]


def test_caches_keep_the_languages_apart(demo):
    french = demo.get("/doc/plato.html", headers={"Accept-Language": "fr"})
    for language, status in (("fr-CA", 304), ("it", 200)):
        again = demo.get(
            "/doc/plato.html", headers={"Accept-Language": language, "If-None-Match": french.headers["ETag"]}
        )
        assert again.status_code == status
        assert {"Accept-Language", "Cookie"} <= set(again.vary)


def test_right_to_left_names_are_isolated_wherever_they_are_shown(tmp_path):
    load(
        tmp_path,
        record("a", "200 #1 $aעוז$bעמוס$f1939-", "400 #1 $aOz$bAmos", "400 #1 $aعوز$bعاموس", "500 #1 $3b$aעוז"),
        record("b", "200 #1 $aעוז$bפניה$f1960-"),
        record("c", "200 #1 $aעוז$bפניה$f1960-", "400 #1 $aOz$bFania", "400 #1 $aعوز$bفانيا"),
    )
    web = client(tmp_path)
    for path in ("/", "/doc/a.html", "/search?q=עוז", "/browse", "/label/עוז פניה 1960"):
        bare = page(web, path).xpath(
            "//text()[not(ancestor::bdi or ancestor::script or ancestor::nav[@class='letters'])]"
        )
        assert not re.search("[\u0590-\u06ff]", re.sub("\u2068[^\u2069]*\u2069", "", "".join(bare))), path
    marc = page(web, "/doc/a.html").xpath("//pre")[0]
    assert "200 #1 $aעוז$bעמוס$f1939-\n400" in marc.text_content()
    assert {"עוז", "עמוס", "1939-"} <= set(texts(marc, "bdi"))


def test_markup_in_a_right_to_left_field_stays_text():
    lines = formatting.marc_lines([Field("200", " 1\x1faעוז</bdi><i>\x1f<b>&amp;\x1f")])
    shown = html.fromstring(f"<pre>{lines}</pre>")
    assert shown.text_content() == "200 #1 $aעוז</bdi><i>$<b>&amp;$\n"
    assert {each.tag for each in shown.iterdescendants()} == {"bdi"}
