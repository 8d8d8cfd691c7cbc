"""A request's body, which is used only if it came whole."""

import io

from flask import abort, request
from werkzeug.exceptions import ClientDisconnected

from ldauth.web.context import settings


def require_whole_body() -> None:
    """Werkzeug lets a short body pass from a server that ends the stream itself, and cuts a long one at the limit."""
    if request.method != "POST":
        return
    environ, declared = request.environ, request.content_length
    if "HTTP_TRANSFER_ENCODING" in environ and "wsgi.input_terminated" not in environ:
        abort(411, "This server cannot read a body in chunks. Send it with Content-Length.")
    most = settings().max_request_bytes
    request.max_content_length = most + 1
    if (declared or 0) > most or len(body := request.get_data()) > most:
        abort(413, f"The request's body is over {most:,} bytes long.")
    if len(body) < (declared or 0):
        raise ClientDisconnected
    environ["wsgi.input"] = io.BytesIO(body)  # In case the request is run again.
