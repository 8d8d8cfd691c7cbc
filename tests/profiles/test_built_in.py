import re

import pytest

import ldauth
from ldauth.authority import Policy, read_authority
from ldauth.profiles import files
from tests.support import ROOT, record, run, source

TOML = sorted(path for path in files.FOLDER.rglob("*.toml") if path.name != "captions.toml")  # That is no profile.


@pytest.mark.parametrize("path", TOML, ids=lambda path: path.name)
def test_each_file_has_the_form_and_each_key_is_documented(path):
    files.check(document := files.read_toml(path), path)
    documented = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "profiles.md").read_text()))
    systems = document.get("identifiers", {}).values()
    assert {*document, *document.get("everywhere", ()), *(key for each in systems for key in each)} <= documented


def test_the_authority_package_names_no_agency():
    profiles = set(files.built_in()) - {"unimarc", "marc21"}
    systems = files.built_in_table("identifiers")
    codes = {code for each in systems.values() for code in each.get("codes", ())}
    standards = {"isni", "ark"}  # The formats themselves name these.
    names = {*profiles, *systems, *codes, *files.built_in_table("thesauri"), "frbnf", "intermarc", "cerl"} - standards
    named = re.compile(rf"(?<![a-z])({'|'.join(map(re.escape, names))})(?![a-z])", re.I)
    modules = list((ROOT / "ldauth" / "authority").rglob("*.py"))
    assert len(modules) > 10
    assert {path.name: found for path in modules if (found := named.findall(path.read_text()))} == {}


@pytest.mark.parametrize(
    ("number", "fields", "names"),
    [
        ("A1", [], []),
        ("FRBNF118986890", [], ["bnf"]),
        ("026675846", ["003 http://www.idref.fr/026675846"], ["idref"]),
        ("7", ["152 ## $bNP"], ["koha"]),
        ("7", ["009 http://catalogue.bnf.fr/ark:/12148/cb11898689q", "152 ## $bNP"], ["bnf", "koha"]),
        ("IT\\ICCU\\CFIV\\000001", [], ["sbn"]),
        ("1", ["801 #0 $aRU$bNLR"], ["rusmarc"]),
        ("BY-NLB-ar1", [], ["belmarc"]),
        ("GR-AtEVE-A1", [], ["nlg"]),
        ("cnp00000001", [], ["cerl"]),
        ("1", ["100 ## $ba$cslv$gba"], ["comarc"]),
    ],
)
def test_a_record_is_recognised_by_itself(number, fields, names):
    [read] = ldauth.read_records(source(record(number, "200 #1 $aName", *fields)))
    assert read_authority(read, Policy()).profiles == ("unimarc", *names)


def test_load_check_and_status_say_which_profiles_were_used(corpus, tmp_path):
    sources = (corpus / "unimarc-auth" / "roubaix-koha-158.mrc", corpus / "marc21-auth" / "gnd-ada.mrc")
    for command in (["load", *sources], ["load", *sources], ["check", *sources], ["check"], ["status"]):
        done = run(*command, "--data", tmp_path)
        assert re.search("Profiles:? +bnf, gnd, koha, marc21, unimarc\n", done.stdout + done.stderr), command
