import re

import pytest

from ldauth.catalog import Catalog
from ldauth.checking import file_rules
from tests.support import load, record

ISNI = "010 ## $a0000000122762442", "010 ## $a0000000121222356"
# The records of each case have a surname of their own.
CASES = {
    "accents": (["$bÉmile", "$bEmile"], [0, 1]),
    "dates": (["$bPaul$f1840-1902", "$bPaul"], [0, 1]),
    "death": (["$bPaul$f1840-1902", "$bPaul$f1840-...."], [0, 1]),
    "initial": (["$bPaul$f1840-1902", "$bP.$f1840-1902"], [0, 1]),
    "initials": (["$bPaul Marie", "$bP. M."], [0, 1]),
    "three": (["$bÉmile$f1840-1902", "$bEmile$f1840-", "$bÉmile"], [0, 1, 2]),
    "lone": (["$bPaul", "$bP."], []),
    "son": (["$bPaul$f1802-1870", "$bPaul$f1824-1895"], []),
    "either": (["$bPaul", "$bPaul$f1802-1870", "$bPaul$f1824-1895"], []),
    "father": (["$bPaul", "$bPaul$f1802-1870", "$bPaul$f1824-1895", "$bPaul$f1802-"], [1, 3]),
    "junior": (["$bPaul", "$bPaul$cfils"], []),
    "twins": (["$bMario$f1950-", "$bMaria$f1950-"], []),
    "linked": (["$bPaul$f1840-1902\n500 #1 $3linked1$aLinked$bPaul", "$bPaul"], []),
    "coded": (["$bPaul$f1840-1902", "$bPaul\n103 ## $a 19500101"], []),
    "identified": ([f"$bPaul$f1840-1902\n{ISNI[0]}", f"$bPaul\n{ISNI[1]}"], []),
    "shared": (["$bPaul$f1840-1902", "$bPaul\n120 ## $aub"], []),
    "identical": (["$bPaul", "$bPaul"], []),
    "common": (["$bPaul$f1840-1902", "$bPaul", *(f"$bAnne$f{year}-" for year in range(1900, 1950))], []),
}


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    records = [
        record(f"{case}{at}", f"200 #1 $a{case.title()}{rest}")
        for case, (headings, _) in CASES.items()
        for at, rest in enumerate(headings)
    ]
    load(data := tmp_path_factory.mktemp("duplicates"), *records)
    load(data, record("dates9", "200 #1 $aDates$bPaul$f1840-"), scheme="other")
    with Catalog(data) as catalog:
        return [each for each in file_rules.findings(catalog.db, catalog.profiles) if each.code == "probable-duplicate"]


@pytest.mark.parametrize("case", CASES)
def test_each_group_is_reported_once(findings, case):
    groups = [found for each in findings if (found := re.findall(rf"ecord (?:\w+:)?{case}(\d+)", each.message))]
    assert groups == ([list(map(str, expected))] if (expected := CASES[case][1]) else [])


def test_the_evidence(findings):
    assert {each.identifier: each.message for each in findings}["death0"] == (
        "Record death0, “Death, Paul (1840-1902)”, may be record death1, “Death, Paul (1840-....)”"
        " (the same name; birth or start in 1840 in both; death or end in 1902 in only one)."
    )
