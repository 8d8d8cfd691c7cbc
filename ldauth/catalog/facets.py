"""What a search can be narrowed by, and the class numbers that find a record."""

from ldauth.authority import Authority, Fact
from ldauth.authority.dates import year_of
from ldauth.text.cleaning import capitalized
from ldauth.text.languages import language_tag

# A record's values are kept as one text. Each is a letter for its facet and the value, with BETWEEN before it.
LETTERS = {"century": "t", "country": "c", "language": "l", "occupation": "o"}
BETWEEN = "\x1f"
_NOT_IN_CLASS = str.maketrans("", "", " /'’")  # Dewey's marks show where a number may be cut short.


def pack_facets(authority: Authority) -> str:
    if not authority.has_entity:
        return ""
    entity = authority.entity
    values = [f"c{code}" for code in entity.countries]
    if dates := [*filter(None, (entity.start, entity.end, entity.active_from, entity.active_until, entity.published))]:
        centuries = list(map(_century, dates))
        values += [f"t{each}" for each in range(min(centuries), max(centuries) + 1) if each]
    values += [f"l{tag}" for code in entity.languages if (tag := language_tag(code))]
    values += [f"o{capitalized(text)}" for fact, text in entity.facts if fact is Fact.OCCUPATION]
    return BETWEEN + BETWEEN.join(dict.fromkeys(values)) if values else ""


def _century(date: str) -> int:
    """19 for 1801 to 1900, and -1 for 100 to 1 BC."""
    year = year_of(date)
    return (year + 99) // 100 if year > 0 else -((100 - year) // 100)


def class_key(number: str) -> str:
    """UDC's stroke joins two numbers, so it counts in all but a number of Dewey's shape."""
    bare = number.translate(_NOT_IN_CLASS)
    is_dewey = bare.replace(".", "", 1).isdigit() and bare[3:4] == "." and number.count(".") == 1
    return bare if is_dewey else number.replace(" ", "").casefold()


def class_keys(authority: Authority) -> list[str]:
    numbers = [number for _, number in authority.classes] + [text for text, _ in authority.notations]
    return [*filter(None, dict.fromkeys(map(class_key, numbers)))] if numbers else []
