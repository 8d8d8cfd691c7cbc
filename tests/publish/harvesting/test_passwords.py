import pytest

from ldauth.errors import LdauthError
from ldauth.publish.harvesting.passwords import is_same_server
from tests.publish.harvesting.sources import Agency, harvest, live, reply, served
from tests.support import BASE, run

# The example of RFC 7617.
ENTRY, HEADER = 'login Aladdin password "open sesame"', "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="


class Guarded(Agency):
    """`moved` has paths, and where they have gone."""

    def __init__(self, wanted=HEADER):
        super().__init__()
        self.wanted, self.seen, self.moved = wanted, set(), {}
        self.fill(3)

    def answer(self, handler):
        self.seen.add(given := handler.headers["Authorization"])
        path, _, query = handler.path.partition("?")
        if path in self.moved:
            reply(302, headers={"Location": f"{self.moved[path]}?{query}"})(handler)
        elif given != self.wanted:
            reply(401, f"{given} (open sesame) is wrong".encode(), {"WWW-Authenticate": "Basic"})(handler)
        else:
            super().answer(handler)


@pytest.fixture
def netrc(tmp_path, monkeypatch):
    monkeypatch.delenv("NETRC")
    monkeypatch.setenv("HOME", str(tmp_path))
    (path := tmp_path / ".netrc").write_text(f"machine 127.0.0.1 {ENTRY}\n")
    return path


def test_the_password_is_sent_and_never_kept(tmp_path, netrc):
    with served(Guarded()) as agency:
        agency.moved["/oai"] = "/elsewhere"
        done = run("harvest", agency.url, "--data", (data := tmp_path / "data"), "--base-uri", BASE)
    assert live(data) == agency.live()
    kept = b"".join(path.read_bytes() for path in data.rglob("*") if path.is_file()) + done.stderr.encode()
    assert [secret for secret in (b"sesame", HEADER[6:].encode()) if secret in kept] == []


def test_it_does_not_follow_a_redirect_to_another_server_or_back_from_one(tmp_path, netrc):
    with served(Guarded(None)) as first, served(Guarded(None)) as second:
        first.moved["/oai"], second.moved["/oai"] = second.url, f"{first.url}/back"
        harvest(tmp_path / "data", first)
    assert (first.seen, second.seen) == ({HEADER, None}, {None})


@pytest.mark.parametrize(
    ("target", "follows"),
    [("https://a.example:443/x", True), ("http://a.example/", False), ("https://b.a.example/", False)],
)
def test_which_redirects_it_follows(target, follows):
    assert is_same_server("https://A.example/oai", target) == follows
    assert is_same_server("http://a.example/oai", "https://a.example/oai")


@pytest.mark.parametrize(
    ("text", "sent", "advice"),
    [
        (f"machine 127.0.0.1 {ENTRY}", HEADER, r"Basic \*\*\* \(\*\*\*\) is wrong.*Check the login and password"),
        (f"machine other.example {ENTRY}\ndefault {ENTRY}", None, "put `machine 127.0.0.1 login NAME"),
        ("machine 127.0.0.1 login Aladdin password open s3cret", None, "cannot be read as a .netrc file"),
    ],
)
def test_a_refusal_says_what_to_do_and_shows_no_password(tmp_path, netrc, text, sent, advice):
    netrc.write_text(text)
    with served(Guarded("Another")) as agency, pytest.raises(LdauthError, match=advice) as refusal:
        harvest(tmp_path / "data", agency)
    assert (agency.seen, "s3cret" in str(refusal.value)) == ({sent}, False)
