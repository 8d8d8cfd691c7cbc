"""The keys that a profile may have. `docs/profiles.md` says what each means."""

import re
from collections.abc import Collection
from typing import Any

import langcodes

from ldauth.profiles.kinds import Fact, FieldKind, Kind, NoteKind, Period
from ldauth.profiles.number_rules import CHECKS, FORMS
from ldauth.profiles.relations import Relation
from ldauth.profiles.validation import (
    Check,
    Mistake,
    boolean,
    list_of,
    one_of,
    regular_expression,
    table,
    table_of,
    text,
)

FORMATS = ("unimarc", "marc21")
_TAG = text(r"\w{3}", 'a tag in quotation marks, such as "340"')
_PLACE = text(r"00\d|(?!00)\w{3}\$\w", "a control field or a subfield, such as 003 or 024$a")
_CODE = text(r"\w", "one subfield code")
_NAME = text(r"[a-z][a-z0-9_-]{0,31}", "a name in small letters, digits, - and _")
_WORDS = list_of(text())
_PAIRS = list_of(list_of(text(), 2))
_RELATION = one_of(list(map(str, Relation)))
_KIND = one_of(list(map(str, Kind)))
_NAMESPACE = r"(?a)https?://[\w/.~:-]+[/#]"
_TERM = r"[A-Za-z][A-Za-z0-9]*"
_DATE_WORDS = ("born", "died", "about", "or", "before_era", "era", "minus")


def _language(value: Any, key: str) -> None:
    if not isinstance(value, str) or not langcodes.tag_is_valid(value):
        raise Mistake(f"{key} must be a language code such as fr or fre, not {value!r}.")


_SYSTEM = {
    "name": text(),
    "uri": text(
        r"(?a)https?://[a-z0-9.-]+(:\d+)?/[\w/.~:,=+?&%#-]*\{id\}[\w/.~:,=+?&%#-]*",
        "an http or https address with {id} for the number",
    ),
    "codes": _WORDS,
    "thing": boolean,
    "cluster": boolean,
    "shape": regular_expression(),
    "check": one_of(CHECKS),
    "form": one_of(FORMS),
    "address": regular_expression(groups=1),
    "labels": list_of(_NAME),
    "starts": _WORDS,
    "site": text(),
    "in_links": regular_expression(groups=1),
    "self_evident": boolean,
    "of": list_of(_KIND),
}
# What may stand in ldauth.toml too.
SETTINGS: dict[str, Check] = {
    "key_field": _PLACE,
    "private_fields": list_of(text(r"(?!001)\w{3}(\$\w+)?", 'a tag other than 001, such as "340" or "340$p"')),
    "heading_tags": table_of(text(r"[12]\d\d", "a heading tag: 2-- in UNIMARC, 1XX in MARC 21"), _KIND),
    "identifiers": table_of(_NAME, table(_SYSTEM, "name", "uri")),
}


def _pair(term: Check) -> Check:
    def check(value: Any, key: str) -> None:
        list_of(text(), 4)(value, key)
        list_of(term)(value[1::2], key)

    return check


def form(systems: Collection[str], profiles: Collection[str], vocabularies: Collection[str]) -> Check:
    """`systems`, `profiles` and `vocabularies` are the names that the file may refer to."""
    system = one_of(systems)
    prefixes = "|".join(map(re.escape, vocabularies))
    term = text(f"{_NAMESPACE}{_TERM}|(?:{prefixes}):{_TERM}", f"a URI, or a name after one of {prefixes} and a colon")
    rules = {
        **{name: check for name, check in SETTINGS.items() if name != "identifiers"},
        "language": _language,
        "language_in_fragments": boolean,
        "parallel_languages": table_of(_language, _language),
        "general_subfields": table({"status": _CODE, "language": _CODE, "script": _CODE}),
        "script_codes": table_of(text(".."), text("[A-Z][a-z]{3}", "an ISO 15924 code, such as Cyrl")),
        "thesaurus": text(),
        "language_subfield": _CODE,
        "language_prefixes": _WORDS,
        "language_codes": table_of(text(), _language),
        "script_subfield": _CODE,
        "variant_marks": table_of(_CODE, _WORDS),
        "key_candidates": list_of(_PLACE),
        "public_fields": list_of(_TAG),
        "private_when_marked": list_of(_TAG),
        "gender_field": _TAG,
        "gender_words": table({"female": _WORDS, "male": _WORDS}),
        "sensitive_fields": list_of(_TAG),
        "sensitive_when_worded": list_of(_PLACE),
        "sensitive_words": list_of(regular_expression()),
        "ignored_fields": list_of(_TAG),
        "fields": table_of(_TAG, one_of(list(map(str, FieldKind)))),
        "notes": table_of(_TAG, one_of(list(map(str, NoteKind)))),
        "classifications": table_of(_TAG, text(".*")),
        "number_fields": table_of(_TAG, list_of(system)),
        "control_subfields": table_of(
            text(r"[\dX-]{3}", "a tag, with X for any digit"), text(r"\w+", "subfield codes")
        ),
        "type_code_field": _PLACE,
        "country_prefixes": _WORDS,
        "link_source": system,
        "bare_numbers": list_of(system),
        "local_link_subfield": text(r"\w?", "one subfield code, or empty"),
        "link_subfield": _CODE,
        "old_number_fields": list_of(_PLACE),
        "local_numbers": boolean,
        "ignores_use_codes": boolean,
        "book_number_field": _PLACE,
        "default_008": _WORDS,
        "generated_note": text(),
        "subject_chains": table(
            {"field": _TAG, "kinds": table_of(text(r"\$\w.", "a subfield and its code, such as $Dp"), _TAG)},
            "field",
            "kinds",
        ),
        "local_links": boolean,
        "page_addresses": list_of(regular_expression()),
        "subject_tags": table_of(_TAG, _TAG),
        "not_links": list_of(_TAG),
        "own_numbers": list_of(table({"field": _PLACE, "system": system}, "field", "system")),
        "former_numbers": list_of(table({"field": _PLACE, "subfield": _CODE, "value": text()}, "field")),
        "record_numbers": list_of(
            table(
                {
                    "shape": regular_expression(),
                    "system": system,
                    "uri": text(r"urn:[\w:]+\{id\}", "a urn: with {id} at its end"),
                    "in_full": one_of(FORMS),
                },
                "shape",
            )
        ),
        "relation_codes": table_of(text(r"\d", "a position"), table_of(text(".", "one character"), _RELATION)),
        "short_agent_codes": boolean,
        "relators": table_of(text(), _RELATION),
        "relations": table_of(text(), _RELATION),
        "mappings": table_of(text(), _RELATION),
        "vocabularies": table_of(
            _NAME, table({"uri": text(_NAMESPACE, "an address that ends in / or #"), "of": list_of(_KIND)}, "uri")
        ),
        "properties": table_of(text(), term),
        "text_properties": list_of(term),
        "property_pairs": list_of(_pair(term)),
        "facts": table_of(text(), one_of(list(map(str, Fact)))),
        "date_codes": table_of(text(), one_of(list(map(str, Period)))),
        "date_words": table(dict.fromkeys(_DATE_WORDS, _WORDS)),
        "doubting_remarks": table(dict.fromkeys(("start", "end"), list_of(regular_expression()))),
        "byname_starts": _WORDS,
        "as_stated": boolean,
        "omits_punctuation": boolean,
        "era_often_omitted": boolean,
        "non_sorting": table({"pairs": _PAIRS, "article_pairs": _PAIRS, "signs": _WORDS, "word_signs": _WORDS}),
    }
    thesaurus = {
        "codes": _WORDS,
        "indicator": text(r"\d", "one digit"),
        "fixed_code": text("[a-z]", "one small letter"),
        "language": _language,
        "systems": list_of(system),
        "uris": _WORDS,
    }
    return table(
        {
            "name": text(),
            "format": one_of(FORMATS),
            "builds_on": list_of(one_of(profiles)),
            "recognise": table_of(_PLACE, _WORDS),
            "identifiers": SETTINGS["identifiers"],
            "thesauri": table_of(text(), table(thesaurus)),
            **rules,
            "everywhere": table(rules),
        }
    )
