from axe_playwright_python.sync_playwright import Axe
from lxml import html


def page(web, path, language="en"):
    return html.fromstring(web.get(path, headers={"Accept": "text/html", "Accept-Language": language}).text)


def texts(tree, path):
    return [each.text_content().strip() for each in tree.xpath(path)]


def assert_accessible(tab):
    """It must fit its window too."""
    tab.wait_for_load_state()
    faults = Axe().run(tab, options={"preload": False}).response["violations"]
    grave = [(each["id"], each["nodes"][0]["html"]) for each in faults if each["impact"] in ("serious", "critical")]
    assert grave == []
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]
