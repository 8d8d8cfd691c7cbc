import subprocess
import sys

from lxml import html


def test_a_report_stands_alone_and_needs_no_flask():
    script = (
        "import sys; from ldauth.web.pages import reports;"
        "sys.stdout.buffer.write(reports.render('report.html', 'el')); assert 'flask' not in sys.modules"
    )
    shown = html.fromstring(subprocess.check_output([sys.executable, "-c", script]))
    assert (shown.get("lang"), shown.xpath("//@src | //link")) == ("el", [])
    assert ".card > :last-child" in shown.findtext("head/style")
