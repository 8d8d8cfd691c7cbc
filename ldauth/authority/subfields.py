"""What both formats' headings say alike: the language of a form, its thesaurus, and the parts of a name."""

import re

from ldauth.authority.coded import language_code
from ldauth.authority.model import Authority
from ldauth.marc import Field
from ldauth.profiles import Profile
from ldauth.profiles.thesauri import Thesaurus
from ldauth.text.cleaning import clean
from ldauth.text.commas import OWN_COMMAS
from ldauth.text.languages import heading_tag, language_tag, script_of, usual_script, writes

_STRAY_DATES = re.compile(r" ?\([^()]*[0-9]{3}[^()]*\)$")


def stated_language(field: Field, profile: Profile) -> str:
    """The language of a form, from the subfield where the profile says that it stands."""
    code = profile.language_subfield
    if not code or "\x1f" + code not in field[1]:
        return ""
    for value in field.all(code):
        for prefix in profile.language_prefixes or [""]:
            stated = value.removeprefix(prefix)
            if value.startswith(prefix) and (tag := _listed_language(profile.language_codes.get(stated, stated))):
                return tag
    return ""


def _listed_language(code: str) -> str:
    """Almost any three letters are some language's code, so those count only if MARC has them."""
    return language_tag(code) if len(code.strip()) != 3 or language_code(code) else ""


def parallel_language(label: str, thesaurus: Thesaurus, cataloguing: str, profile: Profile) -> str:
    """The tag of an equivalent heading that states no language. It is seldom that of cataloguing."""
    if known := thesaurus.language or ("" if thesaurus.code else profile.parallel_languages.get(cataloguing, "")):
        return heading_tag(label, "", known)
    script = script_of(label)
    return f"und-{script}" if cataloguing and script != "Latn" and not writes(usual_script(cataloguing), script) else ""


def name_part(value: str, profile: Profile) -> str:
    """A surname, forename or numeral, less the punctuation that joins it to the rest of its heading."""
    if value.isalpha():
        return clean(value)
    part = clean(profile.non_sorting.mark(value)).strip(f",;: {OWN_COMMAS}")
    if "(" not in part and ")" not in part:
        return part
    if part[0] == "(" and part.count("(") == 1 and part[-1] == ")":
        return part[1:-1].strip()
    return _STRAY_DATES.sub("", part) if part.count("(") == part.count(")") else part.strip(",;:() ")


def byname(additions: list[str], profile: Profile) -> str:
    """The addition that is spoken with a forename, as `of Assisi` is. A title or an occupation is not."""
    parts = (name_part(each, profile).partition(",")[0].rstrip(".") for each in additions)
    return next((part for part in parts if part.replace("’", "'").startswith(profile.byname_starts)), "")


def read_thesaurus(authority: Authority, heading: Field, profile: Profile) -> None:
    """A $2 in the heading stands over the record's general codes, unless it is one of them."""
    if "\x1f2" in heading.data and (code := profile.thesauri.called(heading.first("2")).code):
        authority.has_default_codes = False
        if code not in authority.thesauri:
            authority.thesauri = (code,)
