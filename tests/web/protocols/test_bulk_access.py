import gzip
import hashlib

from lxml import etree

from tests.support import get


def test_bulk_access(site):
    sums = dict(reversed(line.split()) for line in get(f"{site}dumps/SHA256SUMS").text.splitlines())
    dump = get(f"{site}dumps/authorities.marcxml.gz").content
    assert hashlib.sha256(dump).hexdigest() == sums["authorities.marcxml.gz"]
    assert len(etree.fromstring(gzip.decompress(dump))) == get(f"{site}healthz").json()["records"]
    assert get(f"{site}dumps/authorities.marcxml.gz", headers={"Range": "bytes=10-19"}).content == dump[10:20]
    assert "\n0000000122762442||flaubert\n" in get(f"{site}beacon/isni.txt").text
    assert f"{site}doc/cats.html" in get(etree.fromstring(get(f"{site}sitemap.xml").content)[0][0].text).text
    assert f"<{site}dumps/authorities.nt.gz>" in get(f"{site}.well-known/void").text
