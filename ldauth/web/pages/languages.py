"""The languages that we have, and each one's texts."""

from collections.abc import Sequence
from functools import cache
from gettext import c2py
from pathlib import Path

from babel import Locale, numbers
from babel.messages import Catalog
from babel.messages.pofile import read_po

_FOLDER = Path(__file__).parent
LANGUAGES = ("en", *sorted(path.stem for path in (_FOLDER / "locale").glob("*.po")))
_BY_LOWER_CASE = {tag.lower(): tag for tag in LANGUAGES}


def nearest(tag: str) -> str:
    """The language that we have for a tag, less as many of its last parts as it takes: de for de-CH-1996."""
    tag = tag[:35].lower().replace("_", "-")
    while tag and tag not in _BY_LOWER_CASE:
        tag = tag.rpartition("-")[0]
    return _BY_LOWER_CASE.get(tag, "")


class Translations(dict[str, str]):
    """One language's texts. A text that is missing, or marked as fuzzy, is shown in English."""

    def __init__(self, catalog: Catalog) -> None:
        self.locale = catalog.locale or Locale("en")
        self._form = c2py(catalog.plural_expr)
        self._plurals: dict[str, Sequence[str]] = {}
        for message in catalog:
            if message.id and message.string and not message.fuzzy:
                if isinstance(message.string, str):
                    self[str(message.id)] = message.string
                elif all(message.string):
                    self._plurals[message.id[0]] = message.string

    def __missing__(self, text: str) -> str:
        return text

    def counted(self, singular: str, plural: str, count: int) -> str:
        forms = self._plurals.get(singular)
        text = forms[self._form(count)] if forms else singular if count == 1 else plural
        return text.replace("{count}", numbers.format_decimal(count, locale=self.locale))


@cache
def translations(tag: str) -> Translations:
    if tag == "en":
        return Translations(Catalog("en"))
    with (_FOLDER / "locale" / f"{tag}.po").open("rb") as file:
        return Translations(read_po(file, tag.replace("-", "_")))
