"""The pages' own names for what agencies' properties and phrases say."""

from functools import cache

from ldauth.profiles.files import FOLDER, read_toml


@cache
def captions() -> dict[str, str]:
    """By a property's URI, or by a phrase in lower case."""
    vocabularies = read_toml(FOLDER / "tables" / "common.toml")["vocabularies"]
    found = {}
    for name, wordings in read_toml(FOLDER / "tables" / "captions.toml")["captions"].items():
        for wording in wordings:
            prefix, _, local = wording.partition(":")
            found[vocabularies[prefix]["uri"] + local if prefix in vocabularies else wording] = name
    return found
