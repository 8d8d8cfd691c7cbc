"""The standard ways of saying what is wrong with a request."""

from enum import IntEnum


class Fault(IntEnum):
    """Each has its number in the SRU list of diagnostics, and its name there."""

    UNSUPPORTED_OPERATION = 4
    UNSUPPORTED_VERSION = 5
    UNSUPPORTED_PARAMETER_VALUE = 6
    MANDATORY_PARAMETER_NOT_SUPPLIED = 7
    UNSUPPORTED_PARAMETER = 8
    QUERY_SYNTAX_ERROR = 10
    TOO_MANY_CHARACTERS_IN_QUERY = 12
    INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES = 13
    UNSUPPORTED_CONTEXT_SET = 15
    UNSUPPORTED_INDEX = 16
    UNSUPPORTED_RELATION = 19
    UNSUPPORTED_RELATION_MODIFIER = 20
    TOO_MANY_CHARACTERS_IN_TERM = 23
    EMPTY_TERM_UNSUPPORTED = 27
    MASKING_CHARACTER_NOT_SUPPORTED = 28
    MASKED_WORDS_TOO_SHORT = 29
    ANCHORING_CHARACTER_NOT_SUPPORTED = 31
    TOO_MANY_BOOLEAN_OPERATORS_IN_QUERY = 38
    PROXIMITY_NOT_SUPPORTED = 39
    UNSUPPORTED_BOOLEAN_MODIFIER = 46
    MASKING_CHARACTER_IN_UNSUPPORTED_POSITION = 49
    TOO_MANY_MATCHING_RECORDS = 60
    FIRST_RECORD_POSITION_OUT_OF_RANGE = 61
    UNKNOWN_SCHEMA_FOR_RETRIEVAL = 66
    UNSUPPORTED_RECORD_PACKING = 71
    XPATH_RETRIEVAL_UNSUPPORTED = 72
    SORT_NOT_SUPPORTED = 80
    STYLESHEETS_NOT_SUPPORTED = 110
    RESPONSE_POSITION_OUT_OF_RANGE = 120
    TOO_MANY_TERMS_REQUESTED = 121
    DATABASE_DOES_NOT_EXIST = 235


class Diagnostic(Exception):
    """`details` is what the list prescribes for the fault: mostly the name or value at fault, or else the limit."""

    def __init__(self, fault: Fault, details: object = "") -> None:
        self.fault, self.uri = fault, f"info:srw/diagnostic/1/{fault.value}"
        self.message = fault.name.replace("_", " ").capitalize()
        self.details = str(details)[:200]
