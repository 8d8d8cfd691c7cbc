"""The URIs that we mint for all but records. They last for ever, so nothing here may change."""

from functools import lru_cache
from urllib.parse import quote

from ldauth.text.folding import fold


def scheme_uri(base: str, scheme: str) -> str:
    return f"{base}scheme/{scheme}" if scheme else f"{base}scheme"


@lru_cache(256)
def classification_uri(base: str, system: str) -> str:
    """The datatype of the numbers of a classification that has no URI of its own."""
    return f"{base}vocab/classification/{quote(fold(system).replace(' ', '-'), safe='') or 'unspecified'}"
