"""Messages in English that remember how they were made, so that a report can say them in another language."""

import re
from collections.abc import Iterable, Mapping

from ldauth.text.cleaning import capitalized

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Message(str):
    template: str
    values: Mapping[str, object]


class _Sentence(Message):
    pass


def message(template: str, /, **values: object) -> Message:
    """Each template needs its translations. A value may be a message too."""
    return _made(template, values)


def joined(parts: Iterable[str], between: str) -> Message:
    values = {f"part{at}": part for at, part in enumerate(parts)}
    return _made("{between}".join(f"{{{name}}}" for name in values), {**values, "between": between})


def with_and(parts: Iterable[str]) -> Message:
    return joined(parts, _made(" {word} ", {"word": message("and")}))


def sentence(cause: str) -> Message:
    """With a capital and a full stop, in any language."""
    made = _Sentence(capitalized(f"{cause}."))
    made.template, made.values = "{cause}.", {"cause": cause}
    return made


def _made(template: str, values: Mapping[str, object]) -> Message:
    made = Message(template.format_map(values))
    made.template, made.values = template, values
    return made


def translated(text: object, texts: Mapping[str, str]) -> str:
    """What is no message, such as a record's own words, stays as it is."""
    if not isinstance(text, Message):
        return str(text)
    values = text.values
    found = _PLACEHOLDER.sub(lambda name: translated(values.get(name[1], name[0]), texts), texts[text.template])
    return capitalized(found) if isinstance(text, _Sentence) else found
