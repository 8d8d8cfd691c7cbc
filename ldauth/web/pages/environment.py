"""What every template can use, on the site and in a report."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import icu
from babel import numbers
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ldauth.text.addresses import web_address
from ldauth.text.cleaning import capitalized
from ldauth.text.messages import translated
from ldauth.uris import key_path
from ldauth.web.pages import formatting, wording
from ldauth.web.pages.languages import LANGUAGES, translations


def _own_names() -> dict[str, str]:
    """Each language's name in that language, in the order of the menu."""
    locales = {tag: icu.Locale(tag) for tag in LANGUAGES}  # Babel would load all its data for each language.
    names = {tag: capitalized(locale.getDisplayName(locale)) for tag, locale in locales.items()}
    return dict(sorted(names.items(), key=lambda item: item[1].lower()))


def new_environment(tag: str) -> Environment:
    texts = translations(tag)
    locale, _ = texts.locale, texts.__getitem__
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        extensions=["jinja2.ext.i18n"],
        autoescape=True,
        undefined=StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # The new style would take a translation for markup. This one escapes it like any other text.
    environment.install_gettext_callables(_, texts.counted, newstyle=False)  # type: ignore[attr-defined]
    environment.globals.update(
        lang=tag,
        direction=locale.text_direction,
        own_names=_own_names(),
        words=wording,
        key_path=key_path,
    )
    language_name = lru_cache(512)(lambda value: formatting.language_name(value, locale, _("Script: {name}")))
    country_name = lru_cache(512)(lambda code: locale.territories.get(code, code))
    facet_names: dict[str, Callable[[str], str]] = {
        "century": lambda value: formatting.century(value, locale),
        "country": country_name,
        "language": language_name,
        "occupation": str,
    }
    environment.filters.update(
        language_name=language_name,
        language_names=lambda values: ", ".join(map(language_name, values)),
        script_name=lambda code: capitalized(locale.scripts.get(code, code)),
        facet_value=lambda value, name: facet_names[name](value),
        country_names=lambda codes: ", ".join(map(country_name, codes)),
        date=lru_cache(4096)(lambda value: formatting.date(value, locale)),
        number=lru_cache(512)(lambda value: numbers.format_decimal(value, locale=locale)),
        web_address=web_address,
        file_size=lambda size: formatting.file_size(size, locale),
        isolate=formatting.isolate,
        translated=lambda text: translated(text, texts),
        percent=lambda share: numbers.format_percent(share, locale=locale),
        folded=formatting.folded,
        with_links=formatting.with_links,
        marc_line=formatting.marc_line,
        marc_lines=formatting.marc_lines,
    )
    return environment
