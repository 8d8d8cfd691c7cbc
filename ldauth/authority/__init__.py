"""Records as format-neutral authorities."""

from ldauth.authority.model import (
    Authority,
    Entity,
    Heading,
    Link,
    Note,
    Policy,
    ResolvedLink,
    Role,
    UnusableRecord,
    Use,
)
from ldauth.authority.reading import publishable, read_authority
from ldauth.authority.spans import life_span
from ldauth.profiles import Fact, Kind, NoteKind, Relation

__all__ = [
    "Authority",
    "Entity",
    "Fact",
    "Heading",
    "Kind",
    "Link",
    "Note",
    "NoteKind",
    "Policy",
    "Relation",
    "ResolvedLink",
    "Role",
    "UnusableRecord",
    "Use",
    "life_span",
    "publishable",
    "read_authority",
]
