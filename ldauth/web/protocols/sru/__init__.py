"""`/sru`: Search/Retrieve via URL 1.1, 1.2 and 2.0, with CQL."""

from ldauth.web.protocols.sru.routes import blueprint

__all__ = ["blueprint"]
