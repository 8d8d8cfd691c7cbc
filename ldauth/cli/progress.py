"""A long job's stage, rate and time left: as a bar at a terminal, and as a line now and then in a log."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ldauth.cli.common import tell
from ldauth.publish.jobs.progress import BYTES, RECORDS, Progress

LOG_SECONDS = 30.0  # Between lines, and before the first: a short job adds nothing to a log.
_BAR_SECONDS = 0.2


class _Meter(Progress):
    def __init__(self) -> None:
        self.stage("Starting", None)

    def stage(self, name: str, total: int | None, unit: str = RECORDS) -> None:
        self.name, self.total, self.unit, self.done, self._began = name, total, unit, 0, time.monotonic()

    def advance(self, amount: int) -> None:
        self.done += amount

    def warn(self, message: str) -> None:
        tell([message])

    def pace(self) -> str:
        return describe(self.done, self.total, self.unit, time.monotonic() - self._began)


def describe(done: int, total: int | None, unit: str, seconds: float) -> str:
    if not done or not seconds:
        return f"{_duration(seconds)} so far"
    rate = done / seconds
    speed = f"{rate / 1e6:.1f} MB a second" if unit == BYTES else f"{rate:,.0f} {unit} a second"
    if not total:
        return f"{f'{done / 1e6:,.0f} MB' if unit == BYTES else f'{done:,} {unit}'} so far, {speed}"
    left = f"about {_duration((total - done) / rate)} left" if done < total else "finishing"
    return f"{min(done * 100 // total, 100)}%, {speed}, {left}"


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """Another thread does the telling, so that it goes on while this one is busy inside SQLite or the store."""
    meter, ended = _Meter(), threading.Event()
    teller = threading.Thread(target=_draw if sys.stderr.isatty() else _log, args=(meter, ended), daemon=True)
    teller.start()
    try:
        yield meter
    finally:
        ended.set()
        teller.join()


def _log(meter: _Meter, ended: threading.Event) -> None:
    while not ended.wait(LOG_SECONDS):
        tell([f"{meter.name}: {meter.pace()}."])


def _draw(meter: _Meter, ended: threading.Event) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    with Live(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False) as live:
        while True:
            line = Table.grid(padding=(0, 1))
            line.add_row(meter.name, ProgressBar(meter.total, meter.done, width=20), meter.pace())
            live.update(line, refresh=True)
            if ended.wait(_BAR_SECONDS):
                return
