"""The fields of a book that are access points, and what their subfields mean. A key True stands for MARC 21."""

import re

from ldauth.authority import Kind

# A tag's last digits in the authority format, and the work's relation to the heading.
_UNIMARC = {
    "500": ("30", "work"), "506": ("31", "work"), "507": ("32", "work"), "576": ("41", "work"), "577": ("42", "work"),
    "600": ("00", "subject"), "601": ("10", "subject"), "602": ("20", "subject"), "604": ("40", "subject"),
    "605": ("30", "subject"), "606": ("50", "subject"), "607": ("15", "subject"), "608": ("80", "form"),
    "609": ("50", "subject"), "616": ("16", "subject"), "716": ("16", "contributor"),
    "690": ("00", "subject"), "691": ("10", "subject"), "692": ("20", "subject"),
    "790": ("00", "contributor"), "791": ("10", "contributor"), "792": ("20", "contributor"),
    **{f"7{agent}{level}": (f"{agent}0", "creator") for agent in "012" for level in "01"},
    **{f"7{agent}{level}": (f"{agent}0", "contributor") for agent in "012" for level in "23"},
}  # fmt: skip
_MARC21_ROLES = {
    **dict.fromkeys(("100", "110", "111"), "creator"),
    **dict.fromkeys(("130", "240"), "work"),
    **dict.fromkeys(("600", "610", "611", "630", "647", "648", "650", "651"), "subject"),
    "655": "form",
    **dict.fromkeys(("700", "710", "711"), "contributor"),
    **dict.fromkeys(("730", "751"), "related"),
    **dict.fromkeys(("800", "810", "811", "830"), "series"),
}
READ = {False: _UNIMARC, True: {tag: ("30" if tag == "240" else tag[1:], role) for tag, role in _MARC21_ROLES.items()}}
PERSONS = {tag for fields in READ.values() for tag, (family, _) in fields.items() if family == "00"}
# All that the formats and their national versions keep headings in, whether or not they are read.
MAY_BE_HEADING = {
    False: re.compile(r"50[0-9]|57[0-9]|6[0-49][0-9]|7[0-9]{2}"),
    True: re.compile(r"1[013][01]|24[03]|4[0-4][01]|6[0-9]{2}|7[0-59][0-9]|8[0-39][0-9]"),
}
# A uniform title is entered under the book's author.
AUTHORS = {False: ("700", "710", "720"), True: ("100", "110", "111")}
TITLES_UNDER_AUTHOR = ("240", "500")

SUBDIVISION_KINDS = {
    False: {"j": Kind.FORM, "x": Kind.TOPIC, "y": Kind.PLACE, "z": Kind.PERIOD},
    True: {"v": Kind.FORM, "x": Kind.TOPIC, "y": Kind.PERIOD, "z": Kind.PLACE},
}
IDENTIFIERS = {False: "39oR", True: "019"}
# Subfields that are no part of the heading: affiliations, roles, relations, a part's medium or number.
UNIMARC_EXTRAS = {"00": "opr", "10": "opr", "20": "opr", "30": "v", "80": "k"}
MARC21_EXTRAS = {"00": "ehiuw", "10": "ehiuw", "11": "hijuw", "30": "ehiw"}
# The subfields of a uniform title that name a version of the work: its language, date, edition or arrangement.
OF_VERSION = {False: "kmqw", True: "flos"}
# The subfields that may follow a whole name: a title, or a body's unit.
AFTER_NAME = {
    False: {"00": "t", "10": "bt", "20": "t", "40": "t", "41": "t", "42": "t"},
    True: {"00": "tk", "10": "btk", "11": "etk"},
}

AUTHOR_RELATORS = {"070", "230", "aut", "cre", "cmp"}
# Who owned, gave, bound or wrote in one copy may be much younger than the book.
COPY_RELATORS = {
    "020", "110", "120", "310", "320", "390", "450", "ann", "bnd", "col", "dnr", "dpt", "fmo", "ins", "own", "sll",
    "annotator", "binder", "collector", "current owner", "depositor", "donor", "former owner", "inscriber", "owner",
    "seller",
}  # fmt: skip


def tag_for(tag: str, family: str, is_marc21: bool) -> str:
    """The tag under which a heading of another family has the same role, if there is one."""
    read = READ[is_marc21]
    if is_marc21:
        tags = [tag[0] + family]
    else:
        tags = [f"7{family[0]}{tag[2]}"] if tag[0] == "7" else [each for each in read if each[:2] == tag[:2]]
    return next((each for each in tags if read.get(each) == (family, read[tag][1])), "")
