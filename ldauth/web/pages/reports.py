"""A report as one file, in the site's look and in any of its languages. It needs no server."""

from pathlib import Path
from typing import Any

from markupsafe import Markup

from ldauth.web.pages.environment import new_environment

_STYLES = ("site.css", "report.css")


def render(template: str, language: str, **values: Any) -> bytes:
    """The template extends report.html, and fills its blocks `title` and `main`."""
    styles = "".join(Path(__file__).with_name("static").joinpath(name).read_text("utf-8") for name in _STYLES)
    page = new_environment(language).get_template(template).render(values, styles=Markup(styles))
    return page.encode(errors="replace")
