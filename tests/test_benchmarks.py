import pytest

import ldauth
from benchmarks import records, shapes
from tests.support import BASE, client


def test_the_generated_records_are_sound_and_of_a_real_size(tmp_path):
    path = records.write(tmp_path / "all.mrc", (records.authority(number, 300) for number in range(300)))
    assert 900 < path.stat().st_size / 300 < 1100
    assert 18 < sum(len(record.fields) for record in ldauth.read_records(path)) / 300 < 22
    report = ldauth.load(path, tmp_path / "data", base_uri=BASE)
    assert (report.added, report.warnings) == (300, 0)
    site = client(tmp_path / "data")
    for number, agency in ((0, "data.bnf.fr"), (40, "www.idref.fr")):
        assert f"skos:exactMatch <http://{agency}/" in site.get(f"/doc/{records.key(number)}.ttl").text


@pytest.mark.parametrize("make", shapes.SIZES, ids=lambda make: make.__name__)
def test_each_shape_goes_through_every_step(tmp_path, make):
    assert len(list(shapes.steps(make(20), tmp_path))) == len(shapes.STEPS)
