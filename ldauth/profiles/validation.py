"""Checking a TOML document against a form, so that a mistake gets its key and the nearest right word."""

import difflib
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

Check = Callable[[Any, str], None]  # A value and its key. Raises Mistake.


class Mistake(ValueError):
    """The message names the key, and lacks only the file."""


def hint(word: str, right: Iterable[str]) -> str:
    words = {each.lower(): each for each in right}
    return "".join(f" Did you mean {words[near]}?" for near in difflib.get_close_matches(word.lower(), words, 1))


def _must_be(wanted: str, value: Any, key: str, advice: str = "") -> Mistake:
    return Mistake(f"{key} must be {wanted}, not {value!r}.{advice}")


def _under(key: str, name: str) -> str:
    shown = name if re.fullmatch(r"[A-Za-z_][\w-]*", name) else f'"{name}"'
    return f"{key}.{shown}" if key else shown


def boolean(value: Any, key: str) -> None:
    if not isinstance(value, bool):
        raise _must_be("true or false", value, key)


def text(pattern: str = r"(?s).+", wanted: str = "text in quotation marks") -> Check:
    def check(value: Any, key: str) -> None:
        if not isinstance(value, str) or not re.fullmatch(pattern, value):
            raise _must_be(wanted, value, key)

    return check


def regular_expression(groups: int | None = None) -> Check:
    def check(value: Any, key: str) -> None:
        try:
            found = re.compile(f"(?:{value})" if isinstance(value, str) else "(")
        except re.error:
            raise _must_be("a regular expression", value, key) from None
        if groups not in (None, found.groups):
            raise _must_be("a regular expression with one pair of brackets, round the number", value, key)

    return check


def one_of(words: Collection[str]) -> Check:
    def check(value: Any, key: str) -> None:
        if not isinstance(value, str) or value not in words:
            raise _must_be(f"one of {', '.join(words)}", value, key, hint(str(value), words))

    return check


def list_of(item: Check, length: int | None = None) -> Check:
    def check(value: Any, key: str) -> None:
        if not isinstance(value, list) or length not in (None, len(value)):
            raise _must_be(f"a list{f' of {length}' * bool(length)} in square brackets", value, key)
        for each in value:
            item(each, key)

    return check


def _items(value: Any, key: str) -> Iterable[tuple[str, Any]]:
    if not isinstance(value, Mapping):
        raise _must_be("a table", value, key)
    return ((str(name), each) for name, each in value.items())


def table_of(name_check: Check, item: Check) -> Check:
    def check(value: Any, key: str) -> None:
        for name, each in _items(value, key):
            name_check(name, f"each key of {key}")
            item(each, _under(key, name))

    return check


def table(form: Mapping[str, Check], *required: str) -> Check:
    def check(value: Any, key: str) -> None:
        for name, each in _items(value, key):
            if name not in form:
                raise Mistake(f"there is no key called {_under(key, name)}.{hint(name, form)}")
            form[name](each, _under(key, name))
        for name in required:
            if name not in value:
                raise Mistake(f"{_under(key, name)} is missing.")

    return check
