"""Every kind of finding. The codes are stable. Only a documented rule of the format makes an error."""

from typing import NamedTuple

ERROR, WARNING, INFO = "error", "warning", "info"


class Rule(NamedTuple):
    severity: str
    title: str
    mend: str


RULES = {
    "unreadable": Rule(ERROR, "Cannot be read or published", "Do what the message says, or export the record again."),
    "recovered": Rule(WARNING, "Read or mapped with a guess", "Check the published record, and mend the export."),
    "passed-over": Rule(INFO, "A holdings or classification record", "Nothing: it is not published."),
    "missing-field": Rule(ERROR, "A mandatory field is missing", "Add the field."),
    "repeated-field": Rule(ERROR, "A field that may not repeat is repeated", "Keep one occurrence."),
    "repeated-subfield": Rule(
        ERROR, "A subfield that may not repeat is repeated", "Join the values, or give each a field of its own."
    ),
    "empty-heading": Rule(WARNING, "A heading or tracing has no text", "Enter its $a, or remove the field."),
    "label-code": Rule(WARNING, "The record label has a wrong code", "Correct the position that the message names."),
    "coded-value": Rule(WARNING, "A coded value is wrong", "Correct the value that the message names."),
    "fill-character": Rule(WARNING, "A mandatory element holds fill characters", "Enter the real value."),
    "subfield-order": Rule(INFO, "A control subfield follows the text", "Move it before the data subfields."),
    "unpaired-link": Rule(WARNING, "A $6 has no partner", "Give the other field the same $6, or remove this one."),
    "check-character": Rule(
        ERROR, "An identifier has a wrong check character", "Copy the number again from its source."
    ),
    "dates-disagree": Rule(WARNING, "Fields give different dates for one event", "Correct the date that is wrong."),
    "repeated-001": Rule(ERROR, "Several records have one 001", "Renumber one of them. Only the newest is published."),
    "same-heading": Rule(WARNING, "Two records have one heading", "Merge them, or add dates or a qualifier."),
    "probable-duplicate": Rule(
        WARNING, "Records probably name the same thing", "Merge them, or tell them apart by dates or a 5-- link."
    ),
    "variant-is-heading": Rule(
        WARNING, "A variant is another record's heading", "Make it a 5-- link, qualify it, or merge the records."
    ),
    "no-target": Rule(
        WARNING, "A link has no target", "Load or create the target, or correct the link's number or text."
    ),
    "outside-target": Rule(
        INFO, "A link's target is not in the file", "Nothing, if the file is an extract: it points at the agency's URI."
    ),
    "link-text": Rule(
        WARNING,
        "A link's text differs from its target's heading",
        "Copy the target's heading, or correct the link's number.",
    ),
    "hierarchy-cycle": Rule(ERROR, "A concept is its own ancestor", "Remove or reverse one broader link in the cycle."),
    "related-ancestor": Rule(
        WARNING, "A concept is related to its own ancestor", "Remove the related link: SKOS forbids it there."
    ),
    "shared-isni": Rule(WARNING, "One ISNI is on two records", "Merge the records, or correct one ISNI."),
    "crowded-identifier": Rule(
        WARNING, "An identifier is on too many records to identify one", "Remove it, or give each record its own."
    ),
}


class Finding(NamedTuple):
    code: str
    identifier: str
    tag: str
    message: str
    source: str = ""
    number: int = 0
