import pytest

from benchmarks import shapes


@pytest.mark.parametrize("make", shapes.SIZES, ids=lambda make: make.__name__)
def test_each_shape_goes_through_every_step(tmp_path, make):
    assert len(list(shapes.steps(make(20), tmp_path))) == len(shapes.STEPS)
