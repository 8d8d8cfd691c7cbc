"""What a record says of itself, beyond its forms, that decides what it may be matched with."""

from functools import cache
from typing import NamedTuple

from ldauth.authority import Authority, Use
from ldauth.profiles import profiles_for


class Traits(NamedTuple):
    """`start` and `end` are the entity's dates."""

    thesauri: tuple[str, ...]
    uses: frozenset[Use]
    is_subdivision: bool
    undifferentiated: bool
    has_entity: bool
    is_in_other_thesaurus: bool
    start: str
    end: str

    @property
    def only_subdivides(self) -> bool:
        return self.is_subdivision and not self.uses

    def is_in(self, thesaurus: str) -> bool:
        """A record that names no thesaurus disagrees only with those that it could have named by a code."""
        if not thesaurus or self.thesauri:
            return not thesaurus or thesaurus in self.thesauri
        return not self.is_in_other_thesaurus or thesaurus not in _coded_thesauri()

    def shares_thesaurus(self, other: "Traits") -> bool:
        """Or may, since one of them names none."""
        if self.thesauri and other.thesauri:
            return not set(self.thesauri).isdisjoint(other.thesauri)
        return all(two.is_in(code) for one, two in ((self, other), (other, self)) for code in one.thesauri)

    def days_clash(self, other: "Traits") -> bool:
        """Whether two people of one year were born, or died, on different days."""
        pairs = ((self.start, other.start), (self.end, other.end))
        return any(len(one) == len(two) == len("1821-12-12") and one != two for one, two in pairs)


def pack_traits(authority: Authority) -> str:
    marks = authority.is_subdivision, authority.undifferentiated, authority.has_entity, authority.is_in_other_thesaurus
    flags = _flags(authority.uses, *marks)
    return "\x1f".join((flags, authority.entity.start, authority.entity.end, *authority.thesauri))


def unpack_traits(packed: str) -> Traits:
    flags, start, end, *thesauri = packed.split("\x1f")
    return Traits(tuple(thesauri), *_unflagged(flags), start, end)


@cache
def _coded_thesauri() -> set[str]:
    return {each.code for each in profiles_for("").plain(is_marc21=True).thesauri.by_fixed_code.values()}


@cache
def _flags(uses: frozenset[Use], *others: bool) -> str:
    return "".join(str(int(each)) for each in (*others, *(use in uses for use in Use)))


@cache
def _unflagged(flags: str) -> tuple[frozenset[Use], bool, bool, bool, bool]:
    is_subdivision, undifferentiated, has_entity, is_in_other, *allowed = (each == "1" for each in flags)
    uses = frozenset(use for use, is_allowed in zip(Use, allowed, strict=True) if is_allowed)
    return uses, is_subdivision, undifferentiated, has_entity, is_in_other
