"""Records as format-neutral authorities."""

from ldauth.authority.model import (
    Authority,
    Connection,
    Entity,
    Heading,
    Kind,
    Link,
    Note,
    NoteKind,
    Policy,
    Role,
    UnusableRecord,
)
from ldauth.authority.reading import publishable, read_authority
from ldauth.authority.relations import Relation
from ldauth.authority.text import fold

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
    "fold",
    "publishable",
    "read_authority",
]
