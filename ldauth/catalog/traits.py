"""What a record says of itself, beyond its forms, that decides what it may be matched with."""

from functools import cache
from typing import NamedTuple

from ldauth.authority import Authority, Use


class Traits(NamedTuple):
    """`start` and `end` are the entity's dates."""

    thesauri: tuple[str, ...]
    uses: frozenset[Use]
    is_subdivision: bool
    undifferentiated: bool
    has_entity: bool
    start: str
    end: str

    @property
    def only_subdivides(self) -> bool:
        return self.is_subdivision and not self.uses

    def is_in(self, thesaurus: str) -> bool:
        """What names no thesaurus disagrees with none."""
        return not thesaurus or not self.thesauri or thesaurus in self.thesauri

    def days_clash(self, other: "Traits") -> bool:
        """Whether two people of one year were born, or died, on different days."""
        pairs = ((self.start, other.start), (self.end, other.end))
        return any(len(one) == len(two) == len("1821-12-12") and one != two for one, two in pairs)


def pack_traits(authority: Authority) -> str:
    flags = _flags(authority.uses, authority.is_subdivision, authority.undifferentiated, authority.has_entity)
    return "\x1f".join((flags, authority.entity.start, authority.entity.end, *authority.thesauri))


def unpack_traits(packed: str) -> Traits:
    flags, start, end, *thesauri = packed.split("\x1f")
    return Traits(tuple(thesauri), *_unflagged(flags), start, end)


@cache
def _flags(uses: frozenset[Use], *others: bool) -> str:
    return "".join(str(int(each)) for each in (*others, *(use in uses for use in Use)))


@cache
def _unflagged(flags: str) -> tuple[frozenset[Use], bool, bool, bool]:
    is_subdivision, undifferentiated, has_entity, *allowed = (each == "1" for each in flags)
    uses = frozenset(use for use, is_allowed in zip(Use, allowed, strict=True) if is_allowed)
    return uses, is_subdivision, undifferentiated, has_entity
