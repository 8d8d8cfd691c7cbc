"""What each agency, library system, thesaurus and identifier system means. The TOML files here hold the knowledge."""

from ldauth.profiles.choosing import Profiles, profiles_for
from ldauth.profiles.identifiers import System, Systems
from ldauth.profiles.kinds import FieldKind, Kind, NoteKind
from ldauth.profiles.profile import Place, Profile
from ldauth.profiles.relations import Relation

__all__ = [
    "FieldKind", "Kind", "NoteKind", "Place", "Profile", "Profiles", "Relation", "System", "Systems", "profiles_for",
]  # fmt: skip
