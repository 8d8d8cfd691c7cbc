"""The letter bar, parted by script."""

from ldauth.catalog.read.filing_order import Initial
from ldauth.text.languages import script_of, usual_script

_WRITTEN_WITH = {"Hans": {"Hani"}, "Hant": {"Hani"}, "Jpan": {"Jpan", "Hani"}, "Kore": {"Kore", "Hani"}}


def by_script(initials: list[Initial], collation: str) -> tuple[list[Initial], dict[str, list[Initial]]]:
    """The digits and the collation's own alphabet, or else the first one; and the letters of each other script."""
    scripts = [script_of(initial.start.lstrip("\"'«“„([")[:1]) if initial.name != "0–9" else "" for initial in initials]
    usual = usual_script(collation.partition("-u-")[0] or "en")
    own = _WRITTEN_WITH.get(usual, {usual}).intersection(scripts) or {next(filter(None, scripts), "")}
    first: list[Initial] = []
    others: dict[str, list[Initial]] = {}
    for initial, script in zip(initials, scripts, strict=True):
        is_own = script in own or not (script or initial.name.isalpha())
        (first if is_own else others.setdefault(script or "Zzzz", [])).append(initial)
    return first, others
