"""A real Koha, with its database and its search index. LDAUTH_KOHA names the folder that has the script `koha`."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

_TABLES = ("biblio", "biblioitems", "biblio_metadata", "items", "auth_header")
_PREAMBLE = "use utf8; use C4::Context; use C4::Biblio; use C4::AuthoritiesMarc; use JSON; "


class Koha:
    """One instance. Its scripts and `ldauth` run in `folder`."""

    def __init__(self, home, flavour, folder):
        self.home, self.flavour, self.folder, self.is_marc21 = home, flavour, folder, flavour == "marc21"

    def shell(self, script, statuses=(0,)):
        """Its standard output."""
        path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
        done = subprocess.run(
            ["bash", "-ec", f". {self.home / self.flavour / 'env'}\n{script}"],
            cwd=self.folder,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=600,
        )
        assert done.returncode in statuses, done.stdout + done.stderr
        return done.stdout

    def sql(self, query):
        (self.folder / "query.sql").write_text(query)
        return [line.split("\t") for line in self.shell("sql --batch --skip-column-names < query.sql").splitlines()]

    def perl(self, code):
        """The value of Perl code that calls Koha's modules."""
        (self.folder / "code.pl").write_text(f"{_PREAMBLE}\nprint qq(\\n), encode_json([do {{ {code} }}]);")
        return json.loads(self.shell("perl code.pl").splitlines()[-1])

    def index(self):
        self.shell("rebuild_zebra.pl -a -b -r --run-as-root")

    def reset(self):
        """To no records at all. Those that it started with stay in tables named `first_` and the like."""
        steps = [f"CREATE TABLE IF NOT EXISTS first_{it} AS SELECT * FROM {it}; TRUNCATE {it}" for it in _TABLES]
        self.sql(f"SET foreign_key_checks = 0; {'; '.join(steps)}; TRUNCATE zebraqueue")


@pytest.fixture(scope="session")
def koha_home():
    if not (folder := os.environ.get("LDAUTH_KOHA")):
        pytest.skip("LDAUTH_KOHA does not name the folder of a Koha")
    script, home = Path(folder).resolve() / "koha", Path(tempfile.mkdtemp(prefix="koha"))  # A socket's path is short.
    try:
        subprocess.run(["bash", script, "start", home], check=True, timeout=600)
        yield home
    finally:
        subprocess.run(["bash", script, "stop", home], check=True)
        shutil.rmtree(home, ignore_errors=True)


@pytest.fixture(params=["unimarc", "marc21"])
def koha(request, koha_home, tmp_path):
    """Empty. For one format, parametrize `koha` with `indirect=True`."""
    instance = Koha(koha_home, request.param, tmp_path)
    instance.reset()
    return instance
