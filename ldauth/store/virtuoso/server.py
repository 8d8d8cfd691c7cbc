"""The process of our own Virtuoso. Whichever ldauth process needs it starts it, unless another has.

It inherits the lock on its generation, so the lock is held just as long as it runs. The kernel kills it when the
process that started it ends, however that ends. Being killed is its usual way to stop: every change has a checkpoint.
"""

import fcntl
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple, Self

from ldauth.errors import LdauthError
from ldauth.settings import Settings
from ldauth.store import generations
from ldauth.store.virtuoso import files

_SERVER, _CLIENT = "virtuoso-t", "isql-vt"
# It waits for a line, so that it cannot outlive a parent that is killed before it has tied its life to its own.
_START = f"read line && ulimit -c 0 && exec nice -n 5 {_SERVER} +foreground +no-checkpoint"
_ONLINE = re.compile(rb"(HTTP s|S)erver online at 127\.0\.0\.1:(\d+)")
_START_SECONDS, _TRIES = 600, 3


class Ports(NamedTuple):
    http: int
    sql: int

    @property
    def query_url(self) -> str:
        return f"http://127.0.0.1:{self.http}/sparql"


def require_programs() -> None:
    if sys.platform != "linux":
        raise LdauthError('store_engine = "virtuoso" works on Linux only. Use the embedded store, or an external one.')
    if missing := [name for name in (_SERVER, _CLIENT) if not shutil.which(name)]:
        raise LdauthError(
            f'store_engine = "virtuoso" needs the program {missing[0]}.'
            " Install it with `sudo apt-get install virtuoso-opensource-7-bin`."
        )


def ports(generation: Path) -> Ports | None:
    """None unless it is ready. Raises FileNotFoundError when the generation has gone."""
    return _announced(generation) if generations.is_taken(generation) else None


def _announced(generation: Path) -> Ports | None:
    found = []
    with suppress(FileNotFoundError), (generation / files.LOG).open("rb") as log:
        for line in log:
            if line.endswith(b"\n") and (match := _ONLINE.search(line)):
                found.append(int(match[2]))
                if len(found) == len(Ports._fields):
                    return Ports(*found)
    return None


class Server:
    """Closing it stops Virtuoso only if this is what started it. `is_new` lets it make the database."""

    def __init__(self, generation: Path, settings: Settings, triples: int, *, is_new: bool = False) -> None:
        self.generation, self.triples, self._settings, self._is_new = generation, triples, settings, is_new
        self._process: subprocess.Popen[bytes] | None = None
        self._held = ExitStack()
        self._lock = threading.RLock()
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    def start(self) -> None:
        """Unless it is running. Does not wait for it, but raises if the last start came to nothing."""
        with self._lock:
            if self._is_closed:
                raise LdauthError("Virtuoso has been stopped.")
            if self._process and (code := self._process.poll()) is not None:
                self.stop()
                if code != -signal.SIGKILL and not _announced(self.generation):
                    raise LdauthError(f"{self.generation}: Virtuoso did not start. It said: {self._last_words()}")
            try:
                if not self._process:
                    with suppress(BlockingIOError), generations.unread(self.generation, wait=False) as lock:
                        self._spawn(lock)
            except OSError as error:
                self.stop()
                raise LdauthError(
                    f"{self.generation}: Virtuoso cannot be started there: {error.strerror}."
                    " It needs the user who loaded the data, and the right to write to that folder."
                ) from error

    def _spawn(self, lock: int) -> None:
        require_programs()
        if not self._is_new and files.is_lost(self.generation):
            raise LdauthError(f"{self.generation}: Virtuoso's database is lost. Run `ldauth rebuild`.")
        files.prepare(self.generation, self._settings, self.triples)
        lifeline, our_end = os.pipe()
        self._held.callback(os.close, our_end)
        with open(lifeline, "rb"), (self.generation / files.LOG).open("ab") as log:
            self._process = process = subprocess.Popen(
                ["/bin/sh", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=self.generation,
                pass_fds=[lock, lifeline],
                process_group=0,
                bufsize=0,
            )
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, process.pid)
            fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)  # When our end closes.
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        assert process.stdin
        process.stdin.write(b"\n")

    def _last_words(self) -> str:
        with suppress(OSError):
            return " ".join((self.generation / files.LOG).read_text(errors="replace").strip().split("\n")[-2:])
        return "nothing"

    def stop(self) -> None:
        with self._lock, self._held:
            if process := self._process:
                self._process = None
                with process:  # Waits for it.
                    process.kill()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self.stop()

    def wait(self) -> Ports:
        deadline = time.monotonic() + _START_SECONDS
        while time.monotonic() < deadline:
            self.start()
            if found := ports(self.generation):
                return found
            time.sleep(0.05)
        raise LdauthError(f"{self.generation}: Virtuoso has not started after {_START_SECONDS} s.")

    def run(self, statements: str) -> str:
        """Run SQL as the administrator. It must bear repeating, since Virtuoso may be stopped meanwhile."""
        for _ in range(_TRIES - 1):
            with suppress(LdauthError, OSError):
                return self.run_once(statements)
            time.sleep(0.2)
        return self.run_once(statements)

    def run_once(self, statements: str) -> str:
        port, password = self.wait().sql, (self.generation / files.PASSWORD).read_text()
        # Not as arguments, which every user of the machine can see.
        script = f"set DSN=127.0.0.1:{port};\nset UID=dba;\nset PWD={password};\n{statements}\n"
        done = subprocess.run(
            [_CLIENT, "VERBOSE=OFF", "BANNER=OFF", "PROMPT=OFF", "ERRORS=STDERR"],
            input=script,
            capture_output=True,
            text=True,
            errors="replace",
            start_new_session=True,  # So that it cannot ask the terminal for a password.
        )
        if done.returncode or "*** Error" in done.stderr:
            reason = done.stderr.strip().partition("\n")[0].removeprefix("*** ")
            raise LdauthError(f"{self.generation}: Virtuoso failed: {reason or 'its client was stopped'}.")
        return done.stdout.strip()
