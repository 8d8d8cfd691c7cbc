import gzip

import pytest

from tests.support import client, load, record, run


def marc21(*fields):
    return record(1, "008 750103n|#azannaabn##########|a#ana######", "100 1# $aWoolf", *fields, label="nz", language="")


def unimarc(*fields):
    return record(1, "200 #1 $aWoolf", *fields)


def everything(data):
    site = client(data)
    paths = [f"/doc/1.{extension}" for extension in ("html", "nt", "marcxml", "mrc")]
    texts = [site.get(path).text for path in paths]
    with site.get("/dumps/authorities.marcxml.gz") as dump:
        texts.append(gzip.decompress(dump.data).decode())
    return "".join([*texts, str(site.get("/search?q=secret").json["results"])])


@pytest.mark.parametrize(
    "text",
    [
        marc21("361 0# $aSECRET", "361 1# $aOPEN"),
        marc21("361 ## $aOPEN$xSECRET"),
        marc21("361 0# $6880-01$aSECRET", "880 ## $6361-01/(N$aSECRET", "880 1# $6361-02$aOPEN$xSECRET"),
        marc21("880 0# $6361-00$aSECRET", "880 ## $6667-00$aSECRET", "880 ## $6670-00$aOPEN"),
        marc21("880 4# $6856-00$zOPEN$xSECRET$kSECRET"),
        marc21("857 4# $zOPEN$xSECRET", "885 ## $aOPEN$xSECRET", "852 ## $aOPEN$xSECRET"),
        marc21("583 0# $aSECRET", "541 0# $aSECRET", "561 0# $aSECRET", "583 1# $aOPEN$xSECRET"),
        marc21("886 2# $2unimarc$a830$b  $aSECRET", "886 2# $2unimarc$a300$b0 $aOPEN"),
        unimarc("886 2# $2usmarc$a667$b  $aSECRET", "886 2# $2usmarc$a670$b  $aOPEN"),
        unimarc("886 2# $a667$b  $aSECRET$2MARC 21", "886 2# $a670$b  $aOPEN$2MARC 21"),
        unimarc("886 2# $a371$b  $aSECRET", "886 2# $a830$b  $aSECRET", "886 2# $a670$b  $aOPEN"),
        unimarc("886 2# $2marc21$a856$b4 $xSECRET", "886 2# $2marc21$a856$b4 ‡xSECRET", "886 2# $a856$b4 $zOPEN"),
        unimarc("886 2# $2marc21$a361$b0 $aSECRET", "886 2# $2marc21$a375$b  $aSECRET", "886 2# $a361$b1 $aOPEN"),
        unimarc("886 2# $2marc21$a880$b  $6667-01$aSECRET", "886 2# $2marc21$a952$b  $aSECRET", "300 ## $aOPEN"),
        unimarc("886 2# $2intermarc$a630$b  $aSECRET", "886 2# $bSECRET", "886 0# $2marc21$bOPEN"),
    ],
    ids=lambda text: text.split("\n", 4)[4][:30],
)
def test_what_a_record_marks_as_private_is_in_no_output(tmp_path, text):
    load(tmp_path, text)
    published = everything(tmp_path)
    assert ("SECRET" in published, published.count("OPEN") >= 3 * text.count("OPEN")) == (False, True)


def test_an_export_is_as_discreet_and_a_setting_lifts_that(tmp_path):
    load(tmp_path, text := marc21("361 0# $aSECRET", "880 ## $6361-00$xHIDDEN", "886 2# $a830$b  $aKEPT"))
    exported = run("export", "--to", "marcxml", "--data", tmp_path).stdout
    assert [word in exported for word in ("Woolf", "SECRET", "HIDDEN", "KEPT")] == [True, False, False, False]
    load(tmp_path, text, publish_fields="361")
    assert [word in everything(tmp_path) for word in ("SECRET", "HIDDEN", "KEPT")] == [True, True, False]
