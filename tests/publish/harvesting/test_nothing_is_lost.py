import random
import sqlite3
from contextlib import ExitStack, closing

import pytest

from ldauth.errors import LdauthError
from ldauth.publish.jobs.progress import Progress
from tests.publish.harvesting.sources import Agency, Row, end_early, harvest, live, refuse, served
from tests.support import BASE, load, record, run


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda agency: stack.enter_context(served(agency))


def told(report):
    return "\n".join(report.messages)


@pytest.mark.parametrize(("days", "apart"), [(False, {"seconds": 1}), (False, {"days": 40}), (True, {"days": 1})])
def test_a_period_with_too_many_records_is_halved(tmp_path, serve, days, apart):
    agency = serve(Agency(most=3, days=days).fill(20, **apart))
    report = harvest(tmp_path, agency)
    assert (live(tmp_path), report.added, report.warnings) == (agency.live(), 20, 0)
    assert "until" not in agency.asked[-1]


def test_finished_periods_are_published_when_one_second_is_too_much(tmp_path, serve):
    agency = serve(Agency(most=3).fill(6))
    for number in range(7, 12):
        agency.put(number, "One of a batch")
    agency.wait(days=5)
    done = run("harvest", agency.url, "--data", tmp_path, "--base-uri", BASE)
    assert (done.returncode, sorted(live(tmp_path))) == (1, list("123456"))
    assert "413 Request Entity Too Large (Error Over the limit (>3): 5 records. Shorten the period.)" in done.stderr
    assert "Load a dump" in done.stderr
    agency.most, agency.sent = 5, []
    harvest(tmp_path)
    assert (live(tmp_path), len(agency.sent)) == (agency.live(), 5)


@pytest.mark.parametrize("days", [False, True])
def test_until_includes_its_day_and_the_next_harvest_goes_on_from_it(tmp_path, serve, days):
    agency = Agency(days=days)
    agency.wait(hours=15)
    serve(agency.fill(6))
    done = run("harvest", agency.url, "--until", "2020-01-03", "--data", tmp_path, "--base-uri", BASE)
    assert (done.returncode, sorted(live(tmp_path))) == (0, ["1", "2", "3"])
    harvest(tmp_path)
    assert (live(tmp_path), agency.asked[-2]["from"][:10]) == (agency.live(), "2020-01-03")
    with pytest.raises(LdauthError, match="Give an earlier --from too"):
        harvest(tmp_path, until="2020-01-02")
    harvest(tmp_path, since="2020-01-01", until="2020-01-02")
    assert harvest(tmp_path).read == 0


def test_a_from_that_skips_changes_and_a_clock_that_goes_back_are_told(tmp_path, serve):
    harvest(tmp_path, agency := serve(Agency().fill(2)))
    agency.wait(days=30)
    assert "changes before --from were not fetched" in told(harvest(tmp_path, since="2020-02-01"))
    agency.wait(days=-10)
    assert "put its clock back" in told(harvest(tmp_path))
    assert harvest(tmp_path).warnings == 0


@pytest.mark.parametrize(("days", "slow", "late"), [(False, 7200, 0), (False, 0, 1800), (True, 0, 80_000)])
def test_a_change_that_a_list_just_missed_comes_next_time(tmp_path, serve, days, slow, late):
    """It is made after the source fixed its `until`, or it shows `late` seconds after its datestamp."""
    agency = serve(Agency(days=days, slow=slow).fill(2))
    began = agency.clock
    harvest(tmp_path, agency)
    agency.clock = began
    agency.wait(seconds=1 - late)
    agency.put(1, "Changed meanwhile")
    agency.wait(days=2)
    harvest(tmp_path)
    assert live(tmp_path)["1"] == "Changed meanwhile"


def test_a_record_that_another_pushes_out_of_its_page_is_fetched(tmp_path, serve):
    agency = serve(Agency(by_offset=True, tells_size=False).fill(6))
    agency.faults[1] = lambda _, body: agency.put(1, "Moved to the end") or body
    assert (harvest(tmp_path, agency).warnings, live(tmp_path)) == (0, agency.live())


def test_a_short_list_is_told_and_asked_for_again_next_time(tmp_path, serve):
    agency = serve(Agency().fill(7))
    agency.faults[2] = end_early
    report = harvest(tmp_path, agency)
    assert (report.added, report.warnings, report.failed) == (4, 1, False)
    assert "after 4 records of the 7 that it announced" in told(report)
    assert (harvest(tmp_path).warnings, live(tmp_path)) == (0, agency.live())


def test_a_record_that_leaves_its_period_does_not_hold_the_date_back(tmp_path, serve):
    agency = serve(Agency().fill(6))
    agency.faults[1] = lambda _, body: agency.put(4, "Changed") or body
    assert "so it was asked again" in told(harvest(tmp_path, agency, until="2020-01-06"))
    assert (harvest(tmp_path).read, live(tmp_path)) == (1, agency.live())


@pytest.mark.parametrize("tells_size", [False, True])
def test_no_records_match_in_mid_list_does_not_move_the_date(tmp_path, serve, tells_size):
    agency = serve(Agency(tells_size=tells_size).fill(6))
    agency.faults[2] = lambda *_: agency.error("noRecordsMatch")
    report = harvest(tmp_path, agency, since="2020-01-01")
    assert (report.failed, "noRecordsMatch" in told(report)) == (True, True)
    harvest(tmp_path)
    assert (agency.asked[2]["from"], live(tmp_path)) == ("2020-01-01T00:00:00Z", agency.live())


def cut_off(data, agency):
    agency.faults[3] = refuse(404, "Gone fishing")
    with pytest.raises(LdauthError, match=r"404 Not Found \(Gone fishing\)"):
        harvest(data, agency)


@pytest.mark.parametrize(
    "refusal",
    [
        refuse(400),
        refuse(500),
        refuse(413),
        lambda *_: b"<html>Your session has ended</html>",
        lambda *_: Agency().error("badArgument"),
        lambda *_: Agency().error("noRecordsMatch"),
        lambda *_: Agency().document("<ListRecords/>"),
    ],
)
def test_a_saved_token_that_is_refused_in_any_way_starts_the_list_again(tmp_path, serve, refusal):
    cut_off(tmp_path, agency := serve(Agency(tells_size=False).fill(7)))

    def fault(handler, body):
        is_saved = agency.asked[-1] == agency.asked[2]
        return refusal(handler, body) if is_saved else body

    agency.faults = dict.fromkeys(range(4, 20), fault)
    assert (harvest(tmp_path).warnings, live(tmp_path)) == (0, agency.live())


def test_the_spool_of_an_earlier_release_is_finished(tmp_path, serve):
    cut_off(tmp_path, agency := serve(Agency().fill(7)))
    [spool] = (tmp_path / "harvest").iterdir()
    with closing(sqlite3.connect(spool)) as db:
        db.executescript(
            "DROP TABLE listed; ALTER TABLE item ADD round; ALTER TABLE state RENAME TO new; CREATE TABLE state AS"
            " SELECT url, set_spec, scheme, prefix, since, began, start, token, 0 AS round FROM new; DROP TABLE new"
        )
    assert (harvest(tmp_path).warnings, live(tmp_path)) == (0, agency.live())


def test_what_waits_in_the_spool_does_not_undo_a_newer_dump(tmp_path, serve):
    cut_off(tmp_path, agency := serve(Agency().fill(7)))
    load(tmp_path, record(1, "250 ## $aFrom the dump"))
    harvest(tmp_path, agency, since="2020-01-07")
    assert live(tmp_path) == {"1": "From the dump", "7": "Topic 7"}


def test_any_number_of_empty_pages_is_no_fault(tmp_path, serve, monkeypatch):
    monkeypatch.setattr("ldauth.publish.harvesting.fetching.MOST_REPEATED_PAGES", 3)
    agency = serve(Agency().fill(3))
    agency.rows |= {f"book {n}": Row("2020-01-01T12:00:00Z", f"book {n}") for n in range(40)}
    assert (harvest(tmp_path, agency).warnings, live(tmp_path)) == (0, agency.live())


NOTICE = b"<br />\n<b>Deprecated</b>: Old call in <b>oai.php</b> on line <b>7</b><br />\n"


@pytest.mark.parametrize(
    ("before", "after", "warnings"), [(NOTICE, b"", 1), (b"", NOTICE * 99, 1), (b"\xef\xbb\xbf\n", b"<!-- 2 ms -->", 0)]
)
def test_notices_around_a_whole_answer_are_passed_over(tmp_path, serve, before, after, warnings):
    agency = serve(Agency().fill(3))
    agency.faults = dict.fromkeys((1, 2), lambda _, body: before + body + after)
    report = harvest(tmp_path, agency)
    assert (live(tmp_path), report.warnings) == (agency.live(), warnings)
    assert ("Old call in oai.php on line 7" in told(report)) == bool(warnings)


def test_a_notice_after_half_an_answer_is_a_fault(tmp_path, serve):
    agency = serve(Agency().fill(2))
    agency.faults = dict.fromkeys(range(9), lambda _, body: body[:-200] + NOTICE)
    with pytest.raises(LdauthError, match="cut off"):
        harvest(tmp_path, agency)


class Interrupted(Progress):
    """As by Ctrl-C, at some step."""

    def __init__(self, steps):
        self.steps = steps

    def advance(self, _):
        self.steps -= 1
        if not self.steps:
            raise KeyboardInterrupt


@pytest.mark.parametrize("seed", range(8))
def test_a_harvest_with_no_error_and_no_warning_leaves_the_mirror_equal_to_the_source(tmp_path, serve, seed):
    """But for what changed while it ran. A list that is cut short, and never gave its size, cannot be told."""
    chance = random.Random(seed)
    by_offset = chance.random() < 0.4
    agency = Agency(
        days=chance.random() < 0.4,
        most=chance.choice([None, 5, 8]),
        slow=chance.choice([0, 900]),
        by_offset=by_offset,
        tells_size=by_offset or chance.random() < 0.6,
    )
    serve(agency.fill(12, hours=chance.choice([7, 200])))

    def change(_=None, body=None):
        agency.wait(seconds=chance.choice([1, 4000, 50_000]))
        agency.put(chance.randint(1, 15), chance.choice(["", f"Topic of {agency.now}", f"Topic at {agency.now}"]))
        return body

    def expire(_=None, body=None):
        agency.session += "a"
        return body

    faults = [change, change, change, expire, refuse(404), refuse(503), refuse(413), lambda _, body: body[:-30]]
    faults += [lambda *_: agency.error("noRecordsMatch" if "resumptionToken" in agency.asked[-1] else "badArgument")]
    faults += [end_early] * agency.tells_size
    for night in range(6):
        is_calm = night >= 4
        rate = 0 if is_calm else chance.choice([0.1, 0.3])
        agency.faults = {len(agency.asked) + n: chance.choice(faults) for n in range(1, 40) if chance.random() < rate}
        agency.most, agency.changed = None if is_calm else agency.most, set()
        try:
            report = harvest(tmp_path, agency, progress=Interrupted(0 if is_calm else chance.choice([0, 0, 3, 9])))
        except (LdauthError, KeyboardInterrupt):
            assert not is_calm
        else:
            assert night < 5 or not (report.failed or report.warnings), report.messages
            if not (report.failed or report.warnings):
                assert {number for number, _ in live(tmp_path).items() ^ agency.live().items()} <= agency.changed
        for step in chance.choices([change, change, expire], k=4):
            step()
