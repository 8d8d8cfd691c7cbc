"""What a link's `#link-` fragment is hashed from. That is a URI, so it must outlast any better label or language tag.

It is the field's label and language by the plain format, with no mending, as the first release read them.
"""

from ldauth.authority.model import Heading
from ldauth.authority.unimarc.headings import languages, split
from ldauth.authority.unimarc.labels import as_recorded, may_be_mended
from ldauth.marc import Field
from ldauth.profiles import Profile, profiles_for
from ldauth.text.commas import may_have_own_comma
from ldauth.text.languages import heading_tag
from ldauth.text.non_sorting import NonSorting, label_and_sort

_SIGNS = NonSorting([["<<", ">>"]], [["[", "]"]], ["|", "@"], ["*"])


def first_form(field: Field, traced: Heading, language: str, profile: Profile) -> tuple[str, str]:
    """`language` is that of cataloguing, as far as the first release knew it."""
    label, plain = traced.label, profiles_for().plain(is_marc21=False)
    is_national = profile.control_subfields[field[0]] or field[0][1:] not in plain.kinds
    is_mended = may_be_mended(field.data) or may_have_own_comma(field.data)
    if is_national or is_mended or profile.non_sorting.may_be_in(field.data):
        label = label_and_sort(as_recorded(field.tag[1:], split(field, plain)[0], _SIGNS))[0]
    stated, language = languages(field.first("8"), language) if "\x1f8" in field.data else ("", language)
    return label, heading_tag(label, stated, language)
