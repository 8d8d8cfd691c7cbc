"""Asking an OAI-PMH source, with patience and with limits."""

import http.client
import ssl
import threading
import time
import urllib.request
import zlib
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from itertools import count
from typing import Any
from urllib.error import HTTPError
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from ldauth.errors import LdauthError
from ldauth.marc import MarcError
from ldauth.marc.serialisations.oai import NO_RECORDS, Answer, CutOff, NotOaiPmh, words_in
from ldauth.publish.harvesting.passwords import Login, is_same_server
from ldauth.text.cleaning import clean

PAUSES = (1, 2, 4, 8)  # Seconds before each new try, unless the source names a time.
LONGEST_PAUSE, LONGEST_SILENCE, LONGEST_ANSWER = 900, 300, 1800  # Seconds.
MOST_BYTES = 100_000_000
TOO_MANY_RECORDS = "413"
_TEMPORARY = (408, 429, 500, 502, 503, 504)
_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken")


class SourceError(LdauthError):
    """The message is the cause. `code` is the OAI-PMH error's or the HTTP status, if there was one."""

    def __init__(self, cause: str, code: str = "") -> None:
        super().__init__(cause)
        self.code = code


class _TryAgain(Exception):
    def __init__(self, cause: str, pause: float | None = None) -> None:
        self.cause, self.pause = cause, pause


class _WebRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request: Any, file: Any, code: int, message: str, headers: Any, url: str) -> Any:
        if urlsplit(url).scheme not in ("http", "https"):
            raise HTTPError(url, code, "with a redirect that leaves the web", headers, file)
        redirected = super().redirect_request(request, file, code, message, headers, url)
        if redirected and (password := request.get_header("Authorization")) and is_same_server(request.full_url, url):
            redirected.add_unredirected_header("Authorization", password)
        return redirected


def base_url(text: str) -> str:
    """Less the arguments of a request, as when it is copied from a browser."""
    with suppress(ValueError):
        parts = urlsplit(text.strip())
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and "@" not in parts.netloc:
            query = urlencode([each for each in parse_qsl(parts.query, True) if each[0] not in _ARGUMENTS])
            host, path = parts.netloc.encode("idna").decode(), quote(parts.path, safe="/%:@+,;=")
            return parts._replace(netloc=host, path=path, query=query, fragment="").geturl()
    raise LdauthError(
        "A source is an http or https address, such as https://example.org/oai. Any password for it goes in ~/.netrc."
    )


def _pause(retry_after: str) -> float | None:
    with suppress(ValueError, OverflowError):
        if retry_after.strip().isdigit():
            return float(retry_after)
        return max(0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    return None


def _body(response: Any) -> bytes:
    body, deadline, received = bytearray(), time.monotonic() + LONGEST_ANSWER, 0
    unpacker = zlib.decompressobj(zlib.MAX_WBITS | 16) if response.headers["Content-Encoding"] == "gzip" else None
    while piece := response.read1(1 << 18):
        body += unpacker.decompress(piece, MOST_BYTES + 1 - len(body)) if unpacker else piece
        received += len(piece)
        if max(received, len(body)) > MOST_BYTES or time.monotonic() > deadline:
            raise SourceError(
                f"one answer does not end within {MOST_BYTES:,} bytes and {LONGEST_ANSWER:,} seconds, so it was dropped"
            )
    return bytes(body)


class Client:
    """`notice` is the first text that stood before or after an answer."""

    def __init__(self, url: str) -> None:
        self.notice, self._login = "", Login(url)
        self._start = url + ("&" if "?" in url else "?")
        self._opener = urllib.request.build_opener(_WebRedirects)
        self._opener.addheaders = [("User-Agent", f"ldauth/{version('ldauth')}"), ("Accept-Encoding", "gzip")]

    def ask(self, verb: str, arguments: dict[str, str] | None = None) -> Answer:
        """`noRecordsMatch` is an answer like any other, but not to a token: its list was to go on."""
        url = self._start + urlencode({"verb": verb, **(arguments or {})}, quote_via=quote)
        for tries in count(1):
            try:
                answer = self._once(url)
                break
            except _TryAgain as failure:
                if tries > len(PAUSES):
                    raise SourceError(f"{failure.cause}, at the last of {tries} tries") from None
                if (pause := PAUSES[tries - 1] if failure.pause is None else failure.pause) > LONGEST_PAUSE:
                    raise SourceError(f"{failure.cause}, and asks for a wait of {pause:,.0f} seconds") from None
                time.sleep(pause)
        for code, message in answer.errors.items():
            if code != NO_RECORDS or "resumptionToken" in (arguments or {}):
                raise SourceError(f"it answered {verb} with {code}{self._quoted(message)}", code)
        if not answer.errors and not answer.holds(verb):
            raise SourceError(f"its answer to {verb} holds neither that element nor an error")
        self.notice = self.notice or self._quoted(answer.notice)
        return answer

    def _once(self, url: str) -> Answer:
        request = urllib.request.Request(url)
        if self._login.header:
            request.add_unredirected_header("Authorization", self._login.header)
        try:
            try:
                with self._opener.open(request, None, LONGEST_SILENCE) as response:
                    return Answer(body := _body(response))
            except HTTPError as error:
                with error:
                    return self._refusal(error)
        except NotOaiPmh as error:
            raise SourceError(f"it answered with {error}{self._quoted(words_in(body))}, not with OAI-PMH") from None
        except CutOff as error:
            raise _TryAgain(str(error)) from None
        except (MarcError, ValueError, http.client.InvalidURL) as error:
            raise SourceError(self._login.hidden_in(str(error)).rstrip(".")) from None
        except (OSError, http.client.HTTPException, zlib.error) as error:
            if isinstance(reason := getattr(error, "reason", error), ssl.SSLCertVerificationError):
                raise SourceError(f"its certificate is not trusted ({reason.verify_message})") from None
            raise _TryAgain(f"it cannot be reached, or broke off its answer{self._quoted(str(reason))}") from None

    def _refusal(self, error: HTTPError) -> Answer:
        """Some sources send their OAI-PMH errors with a status of 400 or more."""
        body, status = _body(error) if error.code >= 400 else b"", str(error.code)
        with suppress(MarcError):
            if status != TOO_MANY_RECORDS and (answer := Answer(body)).errors:
                return answer
        reason = self._login.hidden_in(clean(str(error.reason)))[:100]
        cause = f"it answered {status} {reason}".strip() + self._quoted(words_in(body))
        if error.code in _TEMPORARY:
            raise _TryAgain(cause, _pause(error.headers["Retry-After"] or ""))
        raise SourceError(f"{cause}. {self._login.advice}" if error.code == 401 else cause, status)

    def _quoted(self, words: str) -> str:
        """The source's own words, for the end of a message."""
        return f" ({shown})" if (shown := clean(self._login.hidden_in(words))[:300]) else ""

    def pages(self, verb: str, arguments: dict[str, str]) -> Iterator[Answer]:
        """The source makes each page while the caller works on the one before."""
        answer, tokens = self.ask(verb, arguments), {hash(arguments.get("resumptionToken"))}
        while answer.token:
            if hash(answer.token) in tokens:
                raise SourceError(f"it repeats the resumption token {answer.token[:100]}, so its list would never end")
            tokens.add(hash(answer.token))
            following = self._ask_in_background(verb, {"resumptionToken": answer.token})
            yield answer
            answer = following.result()
        yield answer

    def _ask_in_background(self, verb: str, arguments: dict[str, str]) -> Future[Answer]:
        """In a thread that nothing waits for, so that an interrupt need not sit out a pause."""
        future: Future[Answer] = Future()

        def ask() -> None:
            try:
                future.set_result(self.ask(verb, arguments))
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=ask, daemon=True).start()
        return future
