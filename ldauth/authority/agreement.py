"""What is published when the fields of one record disagree, or together would say too much."""

from collections.abc import Iterable
from itertools import combinations

from ldauth.authority.dates import year_of
from ldauth.authority.model import Authority, Claim, Link
from ldauth.authority.spans import LONGEST_LIFE
from ldauth.profiles import Kind, Profile, Relation, Systems
from ldauth.text.folding import fold
from ldauth.text.messages import message, with_and

_MOST_COMPARED = 100  # Of a record's equivalents, each with each.
# By whether they are a person's.
_EVENTS = {True: (message("birth"), message("death")), False: (message("start"), message("end"))}


def settle_dates(authority: Authority) -> None:
    entity, is_person = authority.entity, authority.kind is Kind.PERSON
    first, last = _EVENTS[is_person]
    entity.start, entity.end = _agreed(authority, first, entity.starts), _agreed(authority, last, entity.ends)
    if entity.start and entity.end:
        years = year_of(entity.end) - year_of(entity.start)
        if years < 0 or (is_person and years > LONGEST_LIFE):
            said = message(
                "The {first} in {start} and the {last} in {end} cannot both be right."
                " Only a heading's dates are published.",
                first=first,
                start=entity.start,
                last=last,
                end=entity.end,
            )
            entity.start, entity.end = _of_heading(entity.starts), _of_heading(entity.ends)
            authority.disagreements.append((entity.ends[0].tag, said))


def _of_heading(claims: list[Claim]) -> str:
    return next((each.date for each in claims if each.is_heading), "")


def _agreed(authority: Authority, event: str, claims: list[Claim]) -> str:
    """The heading's year outweighs a slip in one field only if another field bears it out."""
    if len(claims) < 2:
        return claims[0].date if claims else ""
    dates = [each.date for each in claims]
    if (fullest := max(dates, key=len)) == (found := _shared(dates)):
        return fullest
    if not found and (heading := _of_heading(claims)):
        alike = [date for date in dates if year_of(date) == year_of(heading)]
        found = _shared(alike) if len(alike) > 1 else ""
    given = with_and(dict.fromkeys(message("{date} in {tag}", date=each.date, tag=each.tag) for each in claims))
    outcome = message("{date} is published", date=found) if found else message("None is published")
    said = message("The {event} is {dates}. {outcome}.", event=event, dates=given, outcome=outcome)
    authority.disagreements.append((claims[0].tag, said))
    return found


def _shared(dates: list[str]) -> str:
    """The most precise date that none of these contradicts."""
    found = ""
    for size in (5,) if any(date[0] == "-" for date in dates) else (4, 7, 10):
        if len(starts := {date[:size] for date in dates if len(date) >= size or not found}) != 1:
            break
        found = min(starts)
    return found


def weaken_rival_matches(authority: Authority, profile: Profile) -> None:
    """An exact match is transitive, so one to each of two concepts of a vocabulary would make those equal."""
    exact = [link for link in authority.links if link.relation is Relation.EXACT_MATCH]
    if not exact or len(exact) + len(authority.same_records) < 2:
        return
    systems = profile.systems
    uris: dict[str, set[str]] = {}
    for uri in filter(None, (*authority.same_records, *(link.uri for link in exact))):
        uris.setdefault(_namespace(uri, systems), set()).add(uri)
    rivals = [link for link in exact if link.uri and len(uris[_namespace(link.uri, systems)]) > 1]
    for link in (*rivals, *_rivals_by_words(exact, profile)):
        if link.uri not in authority.same_records:
            link.relation = Relation.CLOSE_MATCH


def _namespace(uri: str, systems: Systems) -> str:
    own = uri.removesuffix(system.suffix if (system := systems.of(uri)) else "").rstrip("/")
    return own[: max(map(own.rfind, "/#="))]


def _rivals_by_words(links: list[Link], profile: Profile) -> Iterable[Link]:
    """Two headings of one thesaurus in one language, where no URIs tell whether they are one concept."""
    named = [link for link in links if link.heading.label and profile.thesauri.knows(link.thesaurus)]
    for one, other in combinations(named[:_MOST_COMPARED], 2):
        is_told = (one.uri and other.uri) or (one.content and one.content == other.content)
        if not is_told and (one.thesaurus, one.heading.language) == (other.thesaurus, other.heading.language):
            if fold(one.heading.label) != fold(other.heading.label):
                yield from (one, other)
