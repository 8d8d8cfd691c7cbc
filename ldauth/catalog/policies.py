"""The mapping settings that each scheme was published with."""

import json
import sqlite3
from collections.abc import Iterable

from ldauth.authority import Policy
from ldauth.profiles import Profiles, profiles_for
from ldauth.settings import Settings


def policy_of(settings: Settings, scheme: str) -> Policy:
    own = settings.of_scheme(scheme)
    lifted = frozenset(own.publish_fields.replace(",", " ").split())
    return Policy(
        language=own.language,
        link_source=own.link_source,
        publish_gender=own.publish_gender,
        publish_fields=lifted,
        practice=own.practice(),
        parallel_labels=own.parallel_labels,
        collation=own.collation,
    )


def common_profiles(policies: Iterable[Policy]) -> Profiles:
    """For what is asked of all schemes at once: it knows the identifier systems and thesauri of each."""
    each = [policy.profiles for policy in policies]
    own = {
        "identifiers": {code: table for profiles in each for code, table in profiles.own_identifiers.items()},
        "thesauri": {code: table for profiles in each for code, table in profiles.own_thesauri.items()},
    }
    return profiles_for(json.dumps({"own": {"name": "common", "document": own}}) if any(own.values()) else "")


def dump_policy(policy: Policy) -> str:
    return json.dumps(policy._asdict(), default=sorted)


def stored_policies(db: sqlite3.Connection) -> dict[str, Policy]:
    policies = {}
    for name, text in db.execute("SELECT name, policy FROM scheme ORDER BY name"):
        values = json.loads(text)
        policies[name] = Policy(**{**values, "publish_fields": frozenset(values["publish_fields"])})
    return policies
