"""Control subfields that agencies add to both formats."""

from ldauth.marc import Field
from ldauth.profiles import Profile
from ldauth.text.languages import language_tag


def stated_language(field: Field, profile: Profile) -> str:
    """The language of a form, from the subfield where the profile says that it stands."""
    code = profile.language_subfield
    for value in field.all(code) if code and f"\x1f{code}" in field.data else ():
        for prefix in profile.language_prefixes or [""]:
            if value.startswith(prefix) and (tag := language_tag(value.removeprefix(prefix))):
                return tag
    return ""
