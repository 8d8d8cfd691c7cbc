"""Writes a data folder with a past, through the commands alone, so that any release can run it."""

import fcntl
import os
import subprocess
import sys

BASE = "http://example.org/lod/"
SETTINGS = 'title = "Names"\n\n[schemes.places]\ntitle = "Place names"\n'
KEYS = {
    "live": "flaubert",
    "linked": "ducamp",
    "updated": "cats",
    "merged": "felines",
    "former": "old1",
    "deleted": "dogs",
    "withdrawn": "erased",
    "other scheme": "places:n1",
    "awkward": "a%2Fb%23c",
}


def _unimarc(number, *fields, status="n"):
    general = "100 ## $a19750103afrey50######ba0"
    return "\n".join([f"LDR 00000{status}x###2200000###450#", f"001 {number}", general, *fields]) + "\n\n"


FIRST = "".join([
    _unimarc(
        "flaubert", "005 20240131101500.0", "010 ## $a0000000122762442", "200 #1 $aFlaubert$bGustave$f1821-1880",
        "400 #1 $aFlaubert$bG.", "500 #1 $3ducamp$aDu Camp$bMaxime$f1822-1894", "700 #1 $8frerus$aФлобер$bГюстав",
        "830 ## $aA private remark",
    ),
    _unimarc("ducamp", "200 #1 $aDu Camp$bMaxime$f1822-1894"),
    _unimarc("animals", "250 ## $aAnimaux"),
    _unimarc("cats", "005 20240101", "250 ## $aMatous"),
    _unimarc("felines", "250 ## $aFélins"),
    _unimarc("dogs", "250 ## $aChiens"),
    _unimarc("erased", "250 ## $aOubliettes"),
    _unimarc("a/b#c", "250 ## $aPonctuation"),
])  # fmt: skip
SECOND = "".join([
    _unimarc("cats", "005 20240201", "035 ## $zold1", "250 ## $aChats", "550 ## $5g$3animals$aAnimaux"),
    _unimarc("felines", "250 ## $aFélins", "835 ## $aRemplacé par$bChats", status="d"),
    _unimarc("dogs", status="d"),
])  # fmt: skip
PLACES = (
    "LDR 00000nz##a2200000n##4500\n001 n1\n008 750103n|#azannaabn##########|a#ana######\n040 ## $aDLC$beng\n"
    "151 ## $aRouen (France)\n451 ## $aRotomagus\n\n"
)
BOOKS = (
    "LDR 00000nam##2200000###450#\n001 b1\n200 1# $aMadame Bovary\n606 ## $aChats\n"
    "700 #1 $aFlaubert$bGustave$f1821-1880\n\n"
)
LATER = _unimarc("birds", "250 ## $aOiseaux", "550 ## $5g$3animals$aAnimaux")


def ldauth(data, *arguments, text=""):
    command = [sys.executable, "-P", "-m", "ldauth", *arguments, "--data", str(data)]
    done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=120)
    assert done.returncode < 2, done.stderr
    return done.stdout


def write(data):
    data.mkdir()
    (data / "ldauth.toml").write_text(SETTINGS)
    ldauth(data, "load", "-", "--base-uri", BASE, text=FIRST)
    ldauth(data, "load", "-", text=SECOND)
    ldauth(data, "load", "-", "--scheme", "places", text=PLACES)
    ldauth(data, "withdraw", "erased")
    [store] = (data / "store").iterdir()
    query = os.open(store, os.O_RDONLY)
    fcntl.flock(query, fcntl.LOCK_SH)  # As a running query does, so that an old store is left over.
    ldauth(data, "link", "-", "--publish", "--bib-uri", "http://example.org/book/{id}", text=BOOKS)
    os.close(query)
