import io
import json

import pytest

from ldauth.checking import report as checking
from ldauth.checking.findings import RULES
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.support import DEMO, load, record, run, source

GENERAL = "100 ## $a20240101afrey50######ba0"
VIAF = "033 ## $ahttp://viaf.org/viaf/9846192"
ISNI = "010 ## $a0000000122762442"


def sound(number, *fields, general=GENERAL, **options):
    heading = [] if any(field[0] == "2" for field in fields) else [f"250 ## $aTerm {number}"]
    return record(
        number,
        general,
        "152 ## $aRules",
        *heading,
        *fields,
        "801 #0 $aFR$bAgency",
        "999 ## $aLocal$aagain$6x99",
        **options,
    )


def up(number):
    return f"550 ## $5g$3{number}$aTerm {number}"


# Records that raise each finding and no other, then nearly the same records, which raise none.
CASES = {
    "unreadable": ([sound(1), sound(2, "250 ## $7ba")], [sound(1)]),
    "recovered": ([sound(1, "419 ## $aOther")], [sound(1, "415 ## $aOther")]),
    "missing-field": ([record(1, GENERAL, "250 ## $aTerm")], [record(1, label="dx", language="")]),
    "repeated-field": ([sound(1, "102 ## $aFR", "102 ## $aBE")], [sound(1, "102 ## $aFR$aBE")]),
    "repeated-subfield": ([sound(1, "450 ## $aA$aB")], [sound(1, "450 ## $aA$xB$xC")]),
    "empty-heading": ([sound(1, "450 ## $a")], [sound(1, "450 ## $aA")]),
    "label-code": ([sound(1, label="qx")], [sound(1, label="cx")]),
    "coded-value": ([sound(1, "101 ## $afrench")], [sound(1, "101 ## $afre", "450 ## $8fre|||$aA")]),
    "fill-character": (
        [sound(1, general=GENERAL.replace("fre", "|||"))],
        [sound(1, general=GENERAL.replace("ba0", "||0"))],
    ),
    "subfield-order": ([sound(1, "450 ## $aA$7ba")], [sound(1, "450 ## $7ba$aA$2lc$9x")]),
    "unpaired-link": ([sound(1, "450 ## $6a01$aA")], [sound(1, "450 ## $6a01$aA", "450 ## $6a01$aБ")]),
    "check-character": ([sound(1, ISNI[:-1] + "3")], [sound(1, ISNI + "$z0000000122762443")]),
    "passed-over": ([sound(1), "LDR 00000nw##a2200000n##4500\n001 2\n153 ## $aTP 932\n"], [sound(1)]),
    "dates-disagree": (
        [sound(1, "103 ## $a 18410402", "200 #1 $aZola$bÉmile$f1840-1902")],
        [sound(1, "103 ## $a 18400402", "200 #1 $aZola$bÉmile$f1840-1902")],
    ),
    "repeated-001": ([sound(1), sound(1)], [sound(1), sound(2)]),
    "probable-duplicate": (
        [sound(1, "200 #1 $aZola$bÉmile$f1840-1902"), sound(2, "200 #1 $aZola$bEmile$f1840-")],
        [sound(1, "200 #1 $aZola$bÉmile$f1840-1902"), sound(2, "200 #1 $aZola$bEmile$f1870-")],
    ),
    "same-heading": (
        [sound(1, "250 ## $aPêche"), sound(2, "250 ## $apêche.")],
        [sound(1, "250 ## $aPêche"), sound(2, "250 ## $aPéché")],
    ),
    "variant-is-heading": (
        [sound(1), sound(2, "450 ## $aTerm 1")],
        [sound(1), sound(2, "215 ## $aPlace", "415 ## $aTerm 1")],
    ),
    "no-target": ([sound(1, up(2))], [sound(1, "750 ## $aOther")]),
    "outside-target": (
        [sound(1, "550 ## $3FRBNF138761797$aA")],
        [sound(1, "550 ## $313876179$aA"), sound("FRBNF138761797", "250 ## $aA")],
    ),
    "link-text": ([sound(1, "550 ## $32$aOld"), sound(2)], [sound(1, "550 ## $32$aTERM 2."), sound(2)]),
    "hierarchy-cycle": (
        [sound(1, up(2)), sound(2, up(3)), sound(3, up(1))],
        [sound(1, up(2), up(3)), sound(2, up(3)), sound(3)],
    ),
    "related-ancestor": (
        [sound(1, up(2), "550 ## $aTerm 3"), sound(2, up(3)), sound(3)],
        [sound(1, up(3), "550 ## $aTerm 2"), sound(2, up(3)), sound(3)],
    ),
    "shared-isni": ([sound(1, ISNI), sound(2, ISNI)], [sound(1, ISNI), sound(2)]),
    "crowded-identifier": ([sound(each, ISNI) for each in range(11)], [sound(each, VIAF) for each in range(10)]),
}


def codes(records):
    checking.check_files(report := checking.Report(io.StringIO()), [source(*records)], Settings(), None, Progress())
    return set(report.counts)


@pytest.mark.parametrize("code", RULES)
def test_each_finding_is_raised_and_is_not(code):
    faulty, mended = CASES[code]
    assert (codes(faulty) - ({"empty-heading"} if code == "unreadable" else set()), codes(mended)) == ({code}, set())


def test_the_three_reports_of_a_data_folder(tmp_path):
    load(tmp_path, sound(1, "450 ## $a<b>$aB"), sound(2, "550 ## $a<script>"))
    done = run("check", "--data", tmp_path, "--json", "--html", page := tmp_path / "report.html")
    found = json.loads(done.stdout)
    assert (done.returncode, [(each["id"], each["tag"], each["severity"]) for each in found["findings"]]) == (
        1,
        [("1", "450", "error"), ("2", "550", "warning")],
    )
    assert {each["element"]: each["share"] for each in found["elements"]}["Variant forms"] == 0.5
    assert ("&lt;script&gt;" in page.read_text(), "<script" in page.read_text()) == (True, False)
    assert "Checked 2 records: 1 error, 1 warning, 0 notes." in run("check", "--data", tmp_path).stdout


def test_the_demo_is_sound():
    assert codes([DEMO.read_text()]) == set()


def test_a_file_that_the_workers_share_is_checked_whole(tmp_path):
    """Its faults are in different batches, and are more than are kept in memory."""
    records = [sound(number, "450 ## $aA$aB", general="100 ## $a20240101a   y50######ba0") for number in range(2100)]
    (path := tmp_path / "many.txt").write_text("".join([*records, sound(7)]))
    env = {"LDAUTH_LANGUAGE": "fre"}
    found = json.loads(run("check", path, "--json", "--data", tmp_path, env=env).stdout)
    by_code = {code: [each for each in found["findings"] if each["code"] == code] for code in found["counts"]}
    assert [(each["id"], each["record"]) for each in by_code["repeated-subfield"]] == [
        (str(number), number + 1) for number in range(2100)
    ]
    assert [(each["record"], each["message"]) for each in by_code["repeated-001"]] == [
        (2101, f"So has record 8 of {path}.")
    ]
    present = {each["element"]: (each["present"], each["applicable"]) for each in found["elements"]}
    assert present["Language of cataloguing"] == (1, 2101)  # The setting does not count as the record's.
    assert {"tag": "999", "subfield": "", "private": True, "fields": 2101} in found["unused"]
    load(data := tmp_path / "data", *records[:1500])
    load(data, *records[1500:], scheme="more")
    stored = json.loads(run("check", "--json", "--data", data).stdout)["findings"]
    assert [each["id"] for each in stored if each["code"] == "repeated-subfield"] == [
        f"{'more:' * (number >= 1500)}{number}" for number in range(2100)
    ]
