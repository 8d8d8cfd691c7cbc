"""Coded values that both formats write alike: languages, areas and coordinates."""

import re
from functools import lru_cache

from ldauth.authority.model import Authority
from ldauth.marc import Field
from ldauth.profiles import Profile
from ldauth.text.languages import language_tag


def read_languages(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.languages += _language_codes(field)


@lru_cache(1024)
def _language_codes(field: Field) -> list[str]:
    return [code for value in field.all("a") if len(code := value.strip().lower()) == 3 and language_tag(code)]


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
    codes = [value.strip().rstrip("-").lower() for value in field.all("a")]
    authority.entity.areas += [code for code in codes if re.fullmatch("[a-z][a-z-]{0,6}", code)]
