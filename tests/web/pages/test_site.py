import re
from urllib.parse import urldefrag, urljoin

import pytest
import requests
from lxml import etree, html
from playwright.sync_api import expect

from ldauth.text.folding import fold
from ldauth.web.pages.languages import LANGUAGES
from tests.support import client, load, record
from tests.web.pages.support import assert_accessible

PAGE = {"Accept": "text/html"}


def test_browse_files_by_letter_and_namesakes_are_offered(tmp_path):
    fields = ("$aÉté", "$aFer", "$aLes @eaux", "$aEden\n450 ## $aParadis", "$aЯма", "$aFer")
    load(tmp_path, *(record(number, f"250 ## {field}") for number, field in enumerate(fields)))
    lines = html.fromstring(client(tmp_path).get("/browse").text).xpath("//ul[@class='index']/li")
    assert [line.text_content().strip() for line in lines] == [
        "Les eaux",
        "Eden",
        "Été",
        "Fer",
        "Fer",
        "Paradis see Eden",
        "Яма",
    ]
    assert client(tmp_path).get("/label/fer").status_code == 300


@pytest.mark.parametrize(
    ("sign", "escaped"), [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ('"', "&#34;"), ("'", "&#39;")]
)
def test_each_sign_of_markup_is_escaped_when_it_is_the_only_one(tmp_path, sign, escaped):
    load(tmp_path, record(1, f"250 ## $aRock {sign} roll"))
    assert f">Rock {escaped} roll</bdi></h1>" in client(tmp_path).get("/doc/1.html").text


def test_markup_stays_text_on_every_page(tmp_path):
    evil = "</script><img src=x onerror=\"'&"
    fields = [f"{tag} ## $a{evil}{tag}" for tag in ("250", "300", "450", "550", "686", "750", "810")]
    load(tmp_path, record(evil, *fields, "856 4# $ujavascript:alert(1)", "822 12 $aX$ujavascript:alert(1)"))
    web = client(tmp_path, title=evil, publisher=evil, licence="javascript://x/%0Aalert(1)")
    query = "SELECT * { { ?s ?p ?o } UNION { BIND(<javascript:alert(1)> AS ?o) } }"
    pages = [
        "/",
        "/browse",
        "/scheme",
        "/api",
        web.get("/label/" + fold(evil + "250")).location,
        f"/id/{evil}x",
        f"/sparql?query={query}",
    ]
    for path in [*pages, f"/search?q={evil}", f"/sparql?query={evil}", f"/browse?from={evil}&scheme={evil}"]:
        tree = etree.fromstring(web.get(path, headers=PAGE, follow_redirects=True).data)
        assert (
            tree.xpath(
                "//@onerror | //@href[starts-with(., 'javascript')] | //*[local-name()='script'][not(@src or @type)]"
            )
            == []
        )


def test_five_thousand_narrower_terms_are_paged(tmp_path):
    load(
        tmp_path,
        record("top", "250 ## $aTop"),
        *(record(number, f"250 ## $aTerm {number:04}", "550 ## $5g$3top") for number in range(5000)),
    )
    web = client(tmp_path)
    assert web.get("/doc/top.html").text.count("<dd") < 60
    assert "Term 4999" in web.get("/doc/top.html?relation=narrower&offset=4900").text
    assert web.get("/search?q=term").json["total"] == 5000


def test_a_crawl_meets_no_broken_link(site):
    seen, waiting = set(), [site]
    with requests.Session() as session:
        while waiting:
            response = session.get(url := waiting.pop(), headers={"Accept": "text/html,*/*;q=0.1"})
            assert response.status_code == 200, url
            if "html" in response.headers["Content-Type"]:
                links = {
                    urldefrag(urljoin(response.url, each))[0]
                    for each in etree.fromstring(response.content).xpath("//@href | //@src")
                }
                new = {each for each in links - seen if each.startswith("http://127.") and "lang=" not in each}
                assert all(each.startswith(site) for each in new)
                seen |= new
                waiting += new
                assert "query=" not in url or "format=" in url or "<td>" in response.text, url
    assert len(seen) > 500


@pytest.mark.parametrize(("colours", "width"), [("light", 1280), ("dark", 375)])
def test_a_visit_in_a_browser(browser, site, colours, width):
    page = browser.new_page(color_scheme=colours, viewport={"width": width, "height": 800})
    errors = []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", errors.append)

    def shows(selector, text):
        expect(page.locator(selector).first).to_contain_text(text, timeout=30_000)
        assert_accessible(page)

    page.goto(site)
    page.get_by_role("combobox").press_sequentially("curie m")
    shows("[role=option]", "Curie, Marie")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    shows("h1", "Curie, Marie")
    page.locator("dt:text('Spouse') + dd a").click()
    shows("h1", "Curie, Pierre")
    page.get_by_role("combobox").fill("dumas")
    page.keyboard.press("Enter")
    shows(".results", "Dumas, Alexandre (1802-1870)")
    page.get_by_role("link", name="Browse").click()
    shows(".index", "Agnon")
    page.get_by_role("link", name="Hierarchy").click()
    shows(".tree", "Zoology")
    page.get_by_role("link", name="SPARQL").click()
    page.get_by_role("button", name="Run").click()
    shows(".grid", "/id/")
    page.locator(".languages summary").click()
    shows(".languages", "Français")
    page.get_by_role("link", name="Français").click()
    page.get_by_role("link", name="Téléchargements").click()
    shows("h1", re.compile("Téléchargements"))
    assert errors == []


def test_every_language_fits_a_phone_and_is_chosen_without_javascript(browser, site):
    page = browser.new_page(java_script_enabled=False, locale="de-AT", viewport={"width": 320, "height": 600})
    page.goto(site)
    expect(page.locator("html")).to_have_attribute("lang", "de")
    for language in LANGUAGES:
        page.locator(".languages summary").click()
        link = page.locator(f".languages [lang={language}]")
        expect(link).to_be_in_viewport(ratio=1)
        link.click()
        expect(page.locator("html")).to_have_attribute("lang", language)
        page.wait_for_load_state()
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, language
