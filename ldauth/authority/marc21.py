"""A MARC 21 authority record as an Authority."""

from ldauth.authority.model import Authority, Policy, UnusableRecord
from ldauth.marc import Record


def read_marc21(authority: Authority, record: Record, public: Record, policy: Policy) -> None:
    raise UnusableRecord("a MARC 21 authority record, which cannot be mapped yet")
