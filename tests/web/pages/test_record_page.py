import csv
import io

import pytest
from lxml import html
from playwright.sync_api import expect

from ldauth.profiles.captions import captions
from ldauth.web.pages import formatting, wording
from tests.support import client, load, record, run
from tests.web.pages.support import assert_accessible, page, texts


def marc21(number, *fields, fixed="240101n| azannaabn          |a aaa      "):
    return "\n".join(["LDR 00000nz##a2200000n##4500", f"001 {number}", f"008 {fixed}", *fields]) + "\n\n"


def under(tree, caption):
    path = f"//div/section//dd[preceding-sibling::dt[1][starts-with(., '{caption}')]]//bdi"
    return texts(tree, path)


def test_goethes_relations_come_first_and_in_the_readers_words(corpus_data):
    shown = page(client(corpus_data), "/doc/m21:118540238.html", "fr")
    titles = texts(shown, "//div/section/h2")
    assert titles.index("Famille") < titles.index("Lieux") < len(titles) - 2
    assert under(shown, "Lieu de naissance") == ["Frankfurt am Main"]
    assert under(shown, "Profession")[0] == "Schriftsteller"
    assert "Goethe, Cornelia, 1750-1777" in under(shown, "Parenté")
    unfolded = "".join(shown.xpath("//main//text()[not(ancestor::details)]"))
    assert ("Beziehung" in unfolded, unfolded.count("Goethe") < 30) == (False, True)
    assert len(shown.xpath("//circle[@class='outside']")) > 3
    assert "https://de.wikipedia.org/w/index.php?oldid=237605052" in shown.xpath("//li/a/@href")


def test_every_caption_has_a_name():
    assert set(captions().values()) <= wording.RELATIONS.keys()


def test_a_phrase_is_replaced_only_if_it_is_known_whole(tmp_path):
    links = ("510 02 $0Membre de :$aA", "510 02 $0Membre de 1990 à 1995 :$aB", "510 02 $0Soutient :$aA")
    load(tmp_path, record(1, "200 #1 $aZola", *links))
    shown = page(client(tmp_path), "/doc/1.html")
    assert under(shown, "Member of") == ["A"]
    assert under(shown, "Related") == ["Soutient:", "A", "Membre de 1990 à 1995:", "B"]


@pytest.mark.parametrize(("count", "summaries"), [(7, []), (8, ["3 more"])])
def test_a_long_list_folds_and_loses_nothing(tmp_path, count, summaries):
    load(tmp_path, record(1, "250 ## $aTerm", *(f"450 ## $aForm {each}" for each in range(count))))
    shown = page(client(tmp_path), "/doc/1.html")
    assert texts(shown, "//details[@class='fold']/summary") == summaries
    assert texts(shown, "//dd/bdi") == [f"Form {each}" for each in range(count)]


@pytest.mark.parametrize(
    ("note", "links"),
    [
        ("See http://a.example/x?a=1&b=2.", ["http://a.example/x?a=1&b=2"]),
        ("Site (https://a.example/Faust_(opera)), 2020", ["https://a.example/Faust_(opera)"]),
        ("[www.a.example], <http://b.example/>", ["http://www.a.example", "http://b.example/"]),
        ('http://a.example/"onclick="x <b>', ["http://a.example/"]),
        ("javascript:alert(1) t.p. ed.fr http://", []),
    ],
)
def test_web_addresses_in_a_note_are_links(note, links):
    shown = html.fromstring(f"<p>{formatting.with_links(note)}</p>")
    assert (shown.text_content(), shown.xpath("a/@href"), shown.xpath("//b | //@onclick")) == (note, links, [])


URI = "http://example.org/id/a1"


@pytest.mark.parametrize(
    ("authority", "field"),
    [
        (record("a1", "200 #1 $7ba$aZola$bÉmile"), f"700 #1 $3a1$aZola$bÉmile$R{URI}#entity"),
        (record("a1", "200 #1 $aZola$bÉmile$xCritique"), "600 #1 $3a1$aZola$bÉmile$xCritique"),
        (record("a1", "152 ## $brameau", "250 ## $aChats"), "606 ## $3a1$aChats$2rameau"),
        (marc21("a1", "100 1# $aTwain, Mark,$d1835-1910"), f"100 1# $aTwain, Mark,$d1835-1910$0{URI}$1{URI}#entity"),
        (marc21("a1", "100 1# $aTwain, Mark.$tSketches"), f"700 1# $aTwain, Mark.$tSketches$0{URI}$1{URI}#entity"),
        (marc21("a1", "150 ## $aCats$xBehavior"), f"650 #0 $aCats$xBehavior$0{URI}"),
        (marc21("a1", "180 ## $xHistory"), None),
        (record("a1", "250 ## $aChats", label="dx"), None),
        (record("a1", "250 ## $aFélins", "310 0# $aVoir$bChats", label="ny"), None),
    ],
)
def test_the_heading_as_a_books_field(tmp_path, authority, field):
    load(tmp_path, authority)
    assert page(client(tmp_path), "/doc/a1.html").xpath("//@data-copy")[1:] == ([field] if field else [])
    if field:
        title = "200 1# $aA book" if "$3" in field else "245 00 $aA book"
        book = f"LDR 00000nam#a2200000###{'450#' if '$3' in field else '4500'}\n001 b\n{title}\n{field}\n"
        rows = csv.DictReader(io.StringIO(run("link", "-", "--data", tmp_path, input=book).stdout))
        assert next(rows)["uri"] == URI


@pytest.mark.parametrize(("language", "width"), [("en", 1280), ("el", 375)])
def test_the_field_is_copied_in_a_browser(browser, site, language, width):
    tab = browser.new_page(viewport={"width": width, "height": 800}, permissions=["clipboard-read"])
    tab.goto(f"{site}doc/tolstoy.html?lang={language}")
    tab.locator("[data-copy]").last.click()
    expect(tab.locator("[data-copy]").last).not_to_contain_text("700")
    assert tab.evaluate("navigator.clipboard.readText()").startswith("700 #1 $3tolstoy$a")
    assert_accessible(tab)
