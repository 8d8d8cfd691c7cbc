"""Coded values that both formats write alike: languages, countries, areas and coordinates."""

import re
from collections.abc import Container
from contextlib import suppress
from functools import cache, lru_cache

import langcodes

from ldauth.authority.model import Authority
from ldauth.marc import Field
from ldauth.profiles import Profile
from ldauth.text.languages import language_tag

_FORMER_COUNTRIES = ("AN", "BU", "CS", "DD", "SU", "TP", "YD", "YU", "ZR")  # People still belong to them.


@cache
def _marc_lists() -> tuple[Container[str], Container[str]]:
    """Languages and areas. Importing them takes as long as mapping some hundred records."""
    from marc_lint import code_data

    newer = {"cnr", "zgh"}  # Than the package's list.
    return {*code_data.LANGUAGE_CODES, *newer}, code_data.GEOG_AREA_CODES


@lru_cache(1024)
def language_code(value: str) -> str:
    """The bibliographic code of ISO 639-2 for this or another code of a language, or an empty string."""
    code = value.strip().lower()
    if len(code) in (2, 3) and len(tag := language_tag(code)) == 2:  # ISO 639-2 has all of these.
        with suppress(LookupError):
            return langcodes.Language.get(tag).to_alpha3(variant="B")
    return code if code != "und" and code in _marc_lists()[0] else ""


@lru_cache(1024)
def area_code(value: str) -> str:
    """A MARC geographic area code without its trailing hyphens, or an empty string.

    Two letters alone are more often a country's code than a region's without its hyphens.
    """
    code = value.strip().lower()
    return code.rstrip("-") if len(code) > 3 and code.ljust(7, "-") in _marc_lists()[1] else ""


@cache
def _countries() -> dict[str, str]:
    import icu

    codes = {code: code for code in (*icu.Locale.getISOCountries(), *_FORMER_COUNTRIES)}
    return codes | {long: code for code in codes if (long := icu.Locale("", code).getISO3Country())}


def country_code(value: str) -> str:
    """The two letters of ISO 3166 for a code of two or three, or an empty string."""
    return _countries().get(value.strip().upper(), "")


def read_languages(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.languages += _language_codes(field)


@lru_cache(1024)
def _language_codes(field: Field) -> list[str]:
    return list(filter(None, map(language_code, field.all("a"))))


def degrees(value: str) -> float | None:
    """A coordinate written as hDDDMMSS or as a decimal, with or without its hemisphere."""
    value = value.strip().lower().replace(",", ".")
    if match := re.fullmatch("([nsew])([0-9]{3})([0-5][0-9])([0-5][0-9])", value):
        size = int(match[2]) + int(match[3]) / 60 + int(match[4]) / 3600
    elif match := re.fullmatch(r"([nsew+-]?) ?([0-9]{1,3}(?:\.[0-9]+)?)", value):
        size = float(match[2])
    else:
        return None
    return -size if match[1] in ("s", "w", "-") else size


def centre(
    west: float | None, east: float | None, north: float | None, south: float | None
) -> tuple[float, float] | None:
    """The middle of a bounding box, which for a town is a point."""
    if west is None or north is None:
        return None
    east, south = west if east is None else east, north if south is None else south
    if max(abs(north), abs(south)) > 90 or max(abs(west), abs(east)) > 180:
        return None
    longitude = (west + east) / 2
    if west - east > 180:  # The box crosses the antimeridian.
        longitude += -180 if longitude > 0 else 180
    return round((north + south) / 2, 6), round(longitude, 6)


def read_areas(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.areas += filter(None, map(area_code, field.all("a")))
