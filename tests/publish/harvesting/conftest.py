import pytest

from ldauth.publish.harvesting import client


@pytest.fixture(autouse=True)
def no_waits_and_no_passwords(monkeypatch, tmp_path_factory):
    monkeypatch.setattr(client, "PAUSES", (0, 0))
    monkeypatch.setenv("NETRC", str(tmp_path_factory.getbasetemp() / "no-netrc"))
