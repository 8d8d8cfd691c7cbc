"""What a link's `#link-` fragment is hashed from. That is a URI, so it must outlast any better label or language tag.

It is the field's label and language by the plain format, with no mending, as the first release read them.
"""

import re
from functools import cache

from ldauth.authority.marc21 import headings as marc21
from ldauth.authority.model import Heading
from ldauth.authority.unimarc import headings as unimarc
from ldauth.authority.unimarc.labels import as_recorded, may_be_mended
from ldauth.marc import Field
from ldauth.profiles import Profile, profiles_for
from ldauth.text.languages import heading_tag, language_tag
from ldauth.text.non_sorting import NonSorting, label_and_sort

_MARC21_SIGNS = NonSorting([["<<", ">>"]])
_UNIMARC_SIGNS = NonSorting([["<<", ">>"]], [["[", "]"]], ["|", "@"], ["*"])
_STATED = re.compile(r"\x1f9(?:L:|language=)([^\x1f]*)")


@cache
def _plain(is_marc21: bool) -> Profile:
    return profiles_for().plain(is_marc21)


def first_form(field: Field, traced: Heading, language: str, profile: Profile) -> tuple[str, str]:
    """`language` is that of cataloguing, as far as the first release knew it."""
    plain = _plain(profile.is_marc21)
    if profile.is_marc21:
        label = label_and_sort(marc21.as_recorded(marc21.data_subfields(field, plain), _MARC21_SIGNS))[0]
        stated = next(filter(None, map(language_tag, _STATED.findall(field.data))), "")
        return label, heading_tag(label, stated, language)
    label = traced.label
    is_national = profile.control_subfields[field[0]] or field[0][1:] not in plain.kinds
    if is_national or may_be_mended(field.data) or profile.non_sorting.may_be_in(field.data):
        label = label_and_sort(as_recorded(field.tag[1:], unimarc.split(field, plain)[0], _UNIMARC_SIGNS))[0]
    stated, language = unimarc.languages(field.first("8"), language) if "\x1f8" in field.data else ("", language)
    return label, heading_tag(label, stated, language)
