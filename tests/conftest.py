import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

CORPUS = os.environ.get("LDAUTH_CORPUS")


@pytest.fixture(scope="session")
def corpus():
    if not CORPUS:
        pytest.skip("LDAUTH_CORPUS does not name the folder of real records")
    return Path(CORPUS).resolve()
