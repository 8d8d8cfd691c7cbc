"""Fields that describe the entity in words, each perhaps with a URI."""

from collections.abc import Callable, Mapping
from functools import lru_cache

from ldauth.authority.model import Authority
from ldauth.marc import Field
from ldauth.profiles import Fact, Profile
from ldauth.text.cleaning import clean


def attribute_reader(facts: Mapping[str, Fact], uri_codes: str) -> Callable[[Authority, Field, Profile], None]:
    """`facts` says what the text of each subfield is."""
    is_uniform = len(set(facts.values())) == 1

    @lru_cache(4096)  # The same few occupations and countries fill a file.
    def found(field: Field, profile: Profile) -> tuple[list[tuple[Fact, str]], list[tuple[Fact, str]]]:
        subfields, signs = field.subfields, profile.non_sorting
        texts = [
            (facts[code], text)
            for code, value in subfields
            if code in facts and (text := clean(signs.mark(value) if "<" in value else value))
        ]
        has_uri = any(f"\x1f{code}" in field.data for code in uri_codes)
        return texts, _uris(field, facts, uri_codes, is_uniform, profile) if has_uri else []

    def read(authority: Authority, field: Field, profile: Profile) -> None:
        texts, uris = found(field, profile)
        for fact, text in texts:
            authority.entity.add(fact, text)
        authority.entity.fact_uris += uris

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
