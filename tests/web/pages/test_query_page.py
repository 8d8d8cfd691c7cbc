import re
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.support import client, load, record
from tests.web.pages.support import assert_accessible, page, texts

WRONG = '\nSELECT * {\n  ?s ?p "𝒜 # <b>" . SERVICE <http://example.org/> {} # So.\n}'


def test_only_the_files_own_terms_are_offered(tmp_path):
    web = None
    for number, field, is_offered in ((1, "250 ## $aCats", False), (2, "200 #1 $aZola$bÉmile", True)):
        load(tmp_path, record(number, field))
        shown = page(web := web or client(tmp_path), "/sparql")
        terms = shown.xpath("//form/@data-terms")[0].split()
        assert {"skos:Concept", "skos:prefLabel"} <= set(terms)
        assert ("foaf:focus" in terms) == is_offered
    assert "PREFIX" not in shown.findtext(".//textarea")


def test_an_error_is_marked_without_javascript(demo):
    assert texts(page(demo, f"/sparql?query={quote(WRONG)}"), "//pre/mark") == ["S"]


@pytest.mark.parametrize(("colours", "width"), [("light", 1280), ("dark", 375)])
def test_the_editor_marks_colours_and_completes(browser, site, colours, width):
    tab = browser.new_page(color_scheme=colours, viewport={"width": width, "height": 800})
    tab.goto(f"{site}sparql?query={quote(WRONG)}")
    expect(tab.locator(".coloured pre div:nth-child(3) mark")).to_have_text("SERVICE")
    expect(tab.locator(".coloured .string")).to_have_text('"𝒜 # <b>"')
    expect(tab.locator(".coloured .comment")).to_have_text("# So.")
    box = tab.locator("textarea")
    box.fill("SELECT ?l { ?s ")
    box.press_sequentially("sk")
    box.press("Tab")
    box.press_sequentially("prefl")
    expect(tab.locator("#completions li")).to_have_text(["skos:prefLabel"])
    assert_accessible(tab)
    box.press("ArrowDown")
    box.press("Enter")
    box.press_sequentially('?l FILTER(?l != "sk')
    expect(tab.locator("#completions")).to_be_hidden()
    box.press_sequentially('") }')
    expect(box).to_have_value('SELECT ?l { ?s skos:prefLabel ?l FILTER(?l != "sk") }')
    box.press("Control+Enter")
    expect(tab.locator("#results h2")).to_have_text(re.compile(r"\d\d+ results"), timeout=30_000)


@pytest.mark.parametrize(
    ("query", "rest"),
    [
        ("SELECT * {\r\n ?s ?p ?o ?extra . # A comment.\r\n}", "?extra . # A comment."),
        ("SELECT * { ?s ?p ?o ?x\n.\n?a ?b ?c } LIMIT 1", "?x"),
        ("SELEKT * { ?s ?p ?o }", "SELEKT * { ?s ?p ?o }"),
    ],
)
def test_the_mark_is_on_the_word_that_is_wrong(demo, query, rest):
    (mark,) = page(demo, f"/sparql?query={quote(query)}").xpath("//pre/mark")
    assert mark.text + mark.tail == rest


def test_a_program_is_told_the_same_place(demo):
    answer = demo.get("/sparql", query_string={"query": "SELECT * {\n ?s ?p ?o ?extra . }"})
    assert "at line 2, column 11:" in answer.json["detail"]
