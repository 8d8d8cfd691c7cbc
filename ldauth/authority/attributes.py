"""Fields that describe the entity in words, each perhaps with a URI."""

from collections.abc import Callable, Mapping

from ldauth.authority.model import Authority
from ldauth.marc import Field
from ldauth.profiles import Fact, Profile
from ldauth.text.cleaning import clean
from ldauth.text.non_sorting import label_and_sort


def attribute_reader(facts: Mapping[str, Fact], uri_codes: str) -> Callable[[Authority, Field, Profile], None]:
    """`facts` says what the text of each subfield is."""
    is_uniform = len(set(facts.values())) == 1

    def read(authority: Authority, field: Field, profile: Profile) -> None:
        entity, has_uri = authority.entity, False
        for part in field.data.split("\x1f")[1:]:
            if (code := part[:1]) in facts:
                value = part[1:]
                if text := label_and_sort(profile.non_sorting.mark(value))[0] if "<" in value else clean(value):
                    entity.add(facts[code], text)
            elif code in uri_codes:
                has_uri = True
        if has_uri:
            entity.fact_uris += _uris(field, facts, uri_codes, is_uniform, profile)

    return read


def _uris(
    field: Field, facts: Mapping[str, Fact], uri_codes: str, is_uniform: bool, profile: Profile
) -> list[tuple[Fact, str]]:
    """In a field of several facts a URI belongs to the texts before it, and counts only if those are of one kind."""
    present = {facts[code] for code, _ in field.subfields if code in facts}
    every = set(facts.values()) if is_uniform else present
    run: set[Fact] = set()
    found, after_uri = [], False
    for code, value in field.subfields:
        if code in facts:
            run, after_uri = {facts[code]} | (set() if after_uri else run), False
        elif code in uri_codes:
            after_uri = True
            if len(kinds := every if len(every) == 1 else run) == 1 and (uri := _uri(value, field, profile)):
                found.append((min(kinds), uri))
    return found


def _uri(value: str, field: Field, profile: Profile) -> str:
    if "://" in value:
        return "" if profile.is_page(value) else profile.systems.outside_uri(value)
    bare = (system.uri(value) for system in profile.systems_called(field.first("2")) if "(" not in value)
    return profile.systems.canonical(value) or next(filter(None, bare), "")
