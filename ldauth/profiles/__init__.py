"""What each agency, library system, thesaurus and identifier system means. The TOML files here hold the knowledge."""

from ldauth.profiles.choosing import Profiles, profiles_for
from ldauth.profiles.identifiers import System, Systems
from ldauth.profiles.kinds import Fact, FieldKind, Kind, NoteKind, Period
from ldauth.profiles.profile import Place, Profile
from ldauth.profiles.relations import Relation
from ldauth.profiles.wordings import Meaning

__all__ = [
    "Fact", "FieldKind", "Kind", "Meaning", "NoteKind", "Period", "Place", "Profile", "Profiles", "Relation", "System",
    "Systems", "profiles_for",
]  # fmt: skip
