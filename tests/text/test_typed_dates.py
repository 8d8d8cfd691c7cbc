from datetime import UTC, date, datetime

import pytest

from ldauth.text.typed_dates import moment

TODAY = date(2024, 6, 7)


@pytest.mark.parametrize(
    "text",
    [
        *("2024-05-31", " 2024/5/31 ", "20240531", "31.5.2024", "31/05/2024", "5/31/2024", "31 May 2024"),
        *("May 31st, 2024", "31-MAY-2024", "31 de mayo de 2024", "31 мая 2024", "7 days ago", "1 week ago"),
    ],
)
def test_a_day(text):
    assert moment(text, TODAY) == datetime(2024, 5, 31).astimezone()


def test_other_spans_and_times():
    days = {"2024": (1, 1), "2024-05": (5, 1), "Sept 2024": (9, 1), "5/5/2024": (5, 5), "Yesterday": (6, 6)}
    assert {text: moment(text, TODAY).timetuple()[1:3] for text in days} == days
    assert moment("2024-05-31T09:30:00+02:00", TODAY) == datetime(2024, 5, 31, 7, 30, tzinfo=UTC)
    assert moment("31 May 2024 9:30", TODAY) == datetime(2024, 5, 31, 9, 30).astimezone()


@pytest.mark.parametrize("text", ["03/04/2024", "3.4.2024", "4-3-2024 10:00"])
def test_one_that_could_be_two_is_refused(text):
    with pytest.raises(ValueError, match="may be 2024-03-04 or 2024-04-03"):
        moment(text, TODAY)


@pytest.mark.parametrize(
    "text", ["", "soon", "31/05/24", "2024-02-30", "2024-31-05", "2024-05-31 25:00", "0001-01-01", "1 Smarch 2024"]
)
def test_what_is_no_date_is_refused(text):
    with pytest.raises(ValueError, match="is not a date"):
        moment(text, TODAY)
