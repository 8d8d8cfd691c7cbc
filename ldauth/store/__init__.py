"""The triple store, embedded, Virtuoso or external, and the guard in front of it."""

from ldauth.errors import LdauthError

ADVICE = (
    'To find words, write ?concept ld:matches "words" instead of CONTAINS or REGEX.'
    " Add a LIMIT, or download a dump from /dumps/."
)


class QueryError(LdauthError):
    """A query was refused or could not be answered. `status` is the HTTP status that says so."""

    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message, status)
        self.status = status

    def __str__(self) -> str:
        return str(self.args[0])
