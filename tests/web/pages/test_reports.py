import subprocess
import sys

import pytest
from lxml import html

from tests.checking.test_check import CASES
from tests.support import run
from tests.web.pages.support import assert_accessible


def test_a_report_stands_alone_and_needs_no_flask():
    script = (
        "import sys; from ldauth.web.pages import reports;"
        "sys.stdout.buffer.write(reports.render('report.html', 'el')); assert 'flask' not in sys.modules"
    )
    shown = html.fromstring(subprocess.check_output([sys.executable, "-c", script]))
    assert (shown.get("lang"), shown.xpath("//@src | //link")) == ("el", [])
    assert ".card > :last-child" in shown.findtext("head/style")


@pytest.mark.parametrize(("language", "colours", "width"), [("de", "light", 1280), ("uk", "dark", 375)])
def test_the_checks_report_is_accessible(browser, tmp_path, language, colours, width):
    records = "".join(CASES["probable-duplicate"][0] + CASES["missing-field"][0])
    run("check", "-", "--html", path := tmp_path / "report.html", "--lang", language, input=records, cwd=tmp_path)
    tab = browser.new_page(color_scheme=colours, viewport={"width": width, "height": 800})
    tab.goto(path.as_uri())
    assert tab.locator(".tag.error").first.is_visible()
    assert_accessible(tab)


@pytest.mark.parametrize(("language", "colours", "width"), [("fr", "light", 1280), ("el", "dark", 375)])
def test_the_page_of_changes_is_accessible(browser, history_data, tmp_path, language, colours, width):
    run("changes", "--html", path := tmp_path / "changes.html", "--lang", language, "--data", history_data)
    tab = browser.new_page(color_scheme=colours, viewport={"width": width, "height": 800})
    tab.goto(path.as_uri())
    assert tab.locator("#renamed del", has_text="Matous").is_visible()
    assert_accessible(tab)
