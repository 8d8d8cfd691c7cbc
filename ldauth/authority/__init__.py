"""Records as format-neutral authorities."""

from ldauth.authority.model import (
    Authority,
    Connection,
    Entity,
    Heading,
    Link,
    Note,
    Policy,
    Role,
    UnusableRecord,
)
from ldauth.authority.reading import publishable, read_authority
from ldauth.profiles import Kind, NoteKind, Relation

__all__ = [
    "Authority",
    "Connection",
    "Entity",
    "Heading",
    "Kind",
    "Link",
    "Note",
    "NoteKind",
    "Policy",
    "Relation",
    "Role",
    "UnusableRecord",
    "publishable",
    "read_authority",
]
