"""One record in each form."""

import io
import json

import pymarc

from ldauth.marc import Field, Record, read, to_iso2709

LEADER = "00000nx   2200000   450 "
FIELDS = [Field("001", "A1"), Field("200", " 1\x1faBrontë,\x1fbEmily")]
JSON = {
    "leader": LEADER,
    "fields": [{"001": "A1"}, {"200": {"ind1": " ", "ind2": "1", "subfields": [{"a": "Brontë,"}, {"b": "Emily"}]}}],
}
XML = (
    f'<record><leader>{LEADER}</leader><controlfield tag="001">A1</controlfield><datafield tag="200" ind1=" " ind2="1">'
    '<subfield code="a">Brontë,</subfield><subfield code="b">Emily</subfield></datafield></record>'
)
PREFIXED = XML.replace("<", "<m:").replace("<m:/", "</m:")
TEXTS = {
    "bare record": XML,
    "collection": f'<?xml version="1.0"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">'
    f"<!-- <record> -->{XML}</collection>",
    "sru": f'<s:searchRetrieveResponse xmlns:s="urn:s" xmlns:m="info:lc/xmlns/marcxchange-v2">'
    f"<s:record><s:recordData>{PREFIXED}"
    "</s:recordData></s:record></s:searchRetrieveResponse>",
    "sru as string": f"<searchRetrieveResponse><record><recordData>{XML.replace('<', '&lt;')}"
    "</recordData></record></searchRetrieveResponse>",
    "oai-pmh": f"<OAI-PMH><record><header><identifier>oai:x:A1</identifier></header>"
    f"<metadata>{XML}</metadata></record></OAI-PMH>",
    "turbomarc": f'<collection xmlns="http://www.indexdata.com/turbomarc"><r><l>{LEADER}</l><c001>A1</c001>'
    '<d200 i1=" " i2="1"><sa>Brontë,</sa><s code="b">Emily</s></d200></r></collection>',
    "json object": json.dumps(JSON, indent=2),
    "json array": json.dumps([JSON], ensure_ascii=False),
    "mrk": f"=LDR  {LEADER}\n=001  A1\n=200  \\1$aBront{{uml}}e,$bEmily\n",
    "yaz": f"{LEADER}\n001 A1\n200  1 $a Brontë, $b Emily\n",
    "aleph": f"000000007 LDR   L {LEADER.replace(' ', '^')}\n000000007 FMT   L AU\n000000007 001   L A1\n000000007"
    " 200 1 L $$aBrontë,$$bEmily\n",
    "manual": "001 A1\n200 #1$aBrontë,$bEmily\n",
}


def entries(content, **options):
    return list(read([io.BytesIO(content)], **options))


def numbered(number):
    return Record(LEADER, [Field("001", f"A{number}"), *FIELDS[1:], Field("300", f"0 \x1faNoté {number}")])


def as_json(record):
    return pymarc.Record(to_iso2709(record), force_utf8=True).as_json().encode() + b"\n"


def outcomes(content, **options):
    return [entry.identifier if entry.packed else "error" for entry in entries(content, **options)]
