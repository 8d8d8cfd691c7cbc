import pytest

from ldauth import LdauthError
from ldauth.settings import Settings


def test_a_flag_beats_the_environment_which_beats_the_file(tmp_path, monkeypatch):
    (tmp_path / "ldauth.toml").write_text('port = 1\nworkers = 1\nbase_uri = "https://example.org/é"', "utf-16")
    monkeypatch.setenv("LDAUTH_PORT", "2")
    monkeypatch.setenv("LDAUTH_WORKERS", "2")
    found = Settings.read(tmp_path, port="3")
    assert (found.port, found.workers, found.base_uri) == (3, 2, "https://example.org/%C3%A9/")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("license = 'x'", "Did you mean licence"),
        ("port = 'x'", "whole number"),
        ("base_uri = 'example.org'", "http or https"),
        ("title = ", "line 1"),
        ("[schemes.a]\nport = 1", "whole service"),
    ],
)
def test_a_wrong_setting_is_explained(tmp_path, line, message):
    (tmp_path / "ldauth.toml").write_text(line + "\n")
    with pytest.raises(LdauthError, match=f"ldauth.toml.*{message}"):
        Settings.read(tmp_path)
