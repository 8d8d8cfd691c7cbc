"""What a client is told when an external store fails it."""

import http.client
import json
import re
from collections.abc import Iterable
from urllib.error import HTTPError

from ldauth.store import ADVICE, QueryError

_MOST_BYTES, _LONGEST_REASON = 1 << 16, 300
# As Virtuoso, Fuseki, QLever and Oxigraph's server say it.
_TIME_OUT = re.compile(r"\bS1T00\b|timed? ?out|estimated execution time|operation has been cancelled", re.I)
# Virtuoso gives status 500 to these SQL states too, though the fault is the query's.
_REFUSAL = re.compile(r"Virtuoso (?:37000|22\w{3}|42000|RDF\w\w) Error")
_HINTS = {
    "transitive start not given": "Give one end of the path a pattern of its own, such as ?a a skos:Concept.",
    "of transitive triple pattern": "Use a variable instead of the blank node.",
    "Sorted TOP clause": "To page further, filter on the last value that you have instead of using OFFSET.",
}


class Unreachable(QueryError):
    pass


def cut_short(size: int | None = None) -> QueryError:
    where = "" if size is None else f" at {size:,}"
    return QueryError(
        f"The external store cut the result short{where}. Add a smaller LIMIT, or download a dump from /dumps/.", 502
    )


def of_connection(error: Exception) -> QueryError:
    if isinstance(getattr(error, "reason", error), TimeoutError):
        return QueryError(f"The store did not answer in time. {ADVICE}", 504)
    return Unreachable("The external store cannot be reached, or broke off its answer.", 502)


def of_answer(error: HTTPError, secrets: Iterable[str]) -> QueryError:
    if error.code in (401, 403):
        return QueryError(
            f"The external store answered {error.code}. Check store_user, store_password and store_auth.", 502
        )
    reason = _reason(error, secrets)
    if error.code in (408, 504) or (error.code != 400 and _TIME_OUT.search(reason)):
        return QueryError(f"The store ran out of time. {ADVICE}", 504)
    if error.code == 400 or _REFUSAL.match(reason):
        hints = [hint for sign, hint in _HINTS.items() if sign in reason]
        return QueryError(" ".join([f"The store refused the query: {reason or 'it gave no reason'}.", *hints]))
    return QueryError(f"The external store answered {error.code}{f': {reason}' if reason else ''}.", 502)


def _reason(error: HTTPError, secrets: Iterable[str]) -> str:
    """Only the first line of a message. The rest, or a page, may hold the request, a stack trace or other graphs."""
    try:
        text = error.read(_MOST_BYTES).decode(errors="replace")
        if (media_type := error.headers.get_content_type()) == "application/json":
            text = str(json.loads(text)["exception"])  # QLever's.
        elif media_type != "text/plain":
            return ""
    except (OSError, http.client.HTTPException, ValueError, LookupError, TypeError):
        return ""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        text = text.replace(secret, "…")
    line = text.strip().partition("\n")[0]
    return "".join(filter(str.isprintable, line))[:_LONGEST_REASON].rstrip(". ")
