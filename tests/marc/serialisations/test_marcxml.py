import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from ldauth.marc import Field, Record, to_marcxml
from ldauth.marc.serialisations import marcxml
from tests.marc.samples import FIELDS, LEADER, TEXTS, XML, entries


def test_entities_are_never_expanded(tmp_path):
    (secret := tmp_path / "secret").write_text("hidden")
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    doctype = f'<!DOCTYPE c [<!ENTITY x SYSTEM "{secret.as_uri()}"><!ENTITY e0 "ha">{laughs}]>'
    found = entries(f"{doctype}<c>{XML.replace('Emily', '&x;')}{XML.replace('Emily', '&e9;')}{XML}</c>".encode())
    assert ["never expanded" in each.error for each in found] == [True, True, False]


@pytest.mark.parametrize(
    "content",
    [
        f"<searchRetrieveResponse><record><recordData><![CDATA[{XML}]]></recordData></record></searchRetrieveResponse>",
        XML.replace("Emily", "<![CDATA[Emily]]>"),
        XML.replace('<subfield code="b">', '<!-- <record> --><subfield code="b">'),
        XML.replace('<subfield code="b"', " " * 500 + '<subfield xlink:href="x" code="b"'),
    ],
    ids=["sru as cdata", "cdata", "comment", "prefix declared outside"],
)
def test_unusual_xml(content):
    assert [(each.record.fields, each.warnings) for each in entries(content.encode())] == [(FIELDS, [])]


def test_a_field_000_does_not_replace_the_label():
    record = Record(LEADER, [Field("000", "x"), *FIELDS])
    assert entries(to_marcxml(record).encode())[0].record == record


def test_markup_in_cdata_is_text():
    [found] = entries(XML.replace("Emily", "<![CDATA[<record> <!-- & </record>]]>").encode())
    assert found.record.first("200").first("b") == "<record> <!-- & </record>"


def test_nested_fields_become_embedded_ones():
    inner = XML[XML.index("<controlfield") : XML.index("</record>")]
    [found] = entries(
        f'<record><datafield tag="240"><embeddeddata>{inner}</embeddeddata></datafield></record>'.encode()
    )
    assert found.record.fields == [("240", "  \x1f1001A1\x1f1200 1\x1faBrontë,\x1fbEmily")]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ('<OAI-PMH><error code="noRecordsMatch"/></OAI-PMH>', "no records"),
        ('<OAI-PMH><error code="badResumptionToken">Expired</error></OAI-PMH>', "badResumptionToken Expired"),
        (
            "<searchRetrieveResponse><d:diagnostic><d:message>Unsupported index</d:message></d:diagnostic>"
            "</searchRetrieveResponse>",
            "Unsupported index",
        ),
    ],
)
def test_a_servers_refusal_is_quoted(answer, cause):
    [found] = entries(answer.encode())
    assert (found.number, cause in found.error) == (0, True)


def test_a_deleted_header_deletes_the_record_under_it():
    answer = TEXTS["oai-pmh"].replace("<header>", '<header status="deleted">')
    assert [(each.record.leader[5], each.record.fields) for each in entries(answer.encode())] == [("d", FIELDS)]


def test_an_oai_deletion_is_a_record():
    header = (
        '<header status="deleted"><identifier>oai:example.org:A1</identifier><datestamp>2024-01-31</datestamp></header>'
    )
    record = entries(f"<OAI-PMH><record>{header}</record></OAI-PMH>".encode())[0].record
    assert (record.leader[5], record.fields) == ("d", [("001", "A1"), ("005", "20240131000000.0")])


_PIECES = ["a", "é", " ", "\n", "\r", "\x1f", '"', '">', "&amp;", "&amp;lt;", "&lt;", "&#233;", "&", "<b/>", "\xa0"]
_TEXTS = st.lists(st.sampled_from(_PIECES[:4] * 9 + _PIECES), max_size=3).map("".join)


@given(st.lists(_TEXTS, min_size=3, max_size=3), st.sampled_from(["", "\n  ", "x"]), st.sampled_from(" 1#|"))
@example(["1", "A &amp;lt; b", '"'], "\n  ", "|")
def test_the_quick_way_reads_what_lxml_does(texts, gap, indicator):
    text = (
        f'<record xmlns="urn:x">{gap}<leader>00000nx   2200000   450 </leader>'
        f'<controlfield tag="001">{texts[0]}</controlfield>{gap}<datafield tag="250" ind1="{indicator}" ind2=" ">{gap}'
        f'<subfield code="a">{texts[1]}</subfield>{gap}<subfield code="x">{texts[2]}</subfield></datafield></record>'
    )
    assume(quick := marcxml._plain(text))
    assert (marcxml._parsed(text, warnings := []), warnings) == (quick, [])
