"""The mapping settings that each scheme was published with."""

import json
import sqlite3

from ldauth.authority import Policy
from ldauth.settings import Settings


def policy_of(settings: Settings, scheme: str) -> Policy:
    own = settings.of_scheme(scheme)
    return Policy(
        own.language, own.link_source, own.publish_gender, frozenset(own.publish_fields.replace(",", " ").split())
    )


def dump_policy(policy: Policy) -> str:
    return json.dumps(policy._asdict(), default=sorted)


def stored_policies(db: sqlite3.Connection) -> dict[str, Policy]:
    policies = {}
    for name, text in db.execute("SELECT name, policy FROM scheme ORDER BY name"):
        values = json.loads(text)
        policies[name] = Policy(**{**values, "publish_fields": frozenset(values["publish_fields"])})
    return policies
