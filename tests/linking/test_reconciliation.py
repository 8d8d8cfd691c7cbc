import pytest

from ldauth.catalog import Catalog
from ldauth.linking.reconciliation import reconcile
from tests.support import load, record


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reconciling")
    load(
        folder,
        record("pen", "200 #0 $aVercors$f1902-1991", "400 #1 $aBruller$bJean", "500 #1 $3x$aBruller$bJean$f1902-1991")
        + record("body", "210 02 $aSisters of the Hill", "410 02 $aHill Congregation$cDover ; 1909-....")
        + record("term", "250 ## $aLibrary school"),
    )
    return folder


@pytest.mark.parametrize(
    ("text", "key", "is_match"),
    [
        ("Vercors (1902-1991)", "pen", True),
        ("Bruller, Jean (1902-1991)", "pen", False),
        ("Hill Congregation (Dover ; 1909-....)", "body", True),
        ("Hill Congregation (Dover ; 1859-1909)", "body", False),
        ("Library school", "term", True),
        ("School -- Library", "term", False),
    ],
)
def test_the_words_of_another_heading_are_found_but_not_matched(data, text, key, is_match):
    with Catalog(data) as catalog:
        first, *_ = reconcile(catalog, text, [], {})
    assert (first.stored.key, first.is_match) == (key, is_match)
