"""What a link's `#link-` fragment is hashed from. That is a URI, so it must outlast any better label or language tag.

It is the field's label and language by the plain format, with no mending, as the first release read them.
"""

import re

from ldauth.authority.marc21.headings import as_recorded, data_subfields
from ldauth.marc import Field
from ldauth.profiles import profiles_for
from ldauth.text.languages import heading_tag, language_tag
from ldauth.text.non_sorting import NonSorting, label_and_sort

_SIGNS = NonSorting([["<<", ">>"]])
_STATED = re.compile(r"\x1f9(?:L:|language=)([^\x1f]*)")


def first_form(field: Field, language: str) -> tuple[str, str]:
    """`language` is that of cataloguing, as far as the first release knew it."""
    label = label_and_sort(as_recorded(data_subfields(field, profiles_for().plain(is_marc21=True)), _SIGNS))[0]
    stated = next(filter(None, map(language_tag, _STATED.findall(field.data))), "")
    return label, heading_tag(label, stated, language)
