"""A generation of our own Virtuoso: a folder with its database, and the files that are written for each start."""

import math
import os
import re
import secrets
import socket
from contextlib import suppress
from pathlib import Path

from ldauth.settings import Settings

DATABASE, LOG, PASSWORD, CHANGES = "virtuoso.db", "virtuoso.log", "password", "changes.nt"
GRAPH = "urn:x-ldauth:graph"
_SIGNATURE = "; ldauth writes this file at each start."
_DATA = re.compile(r"virtuoso\.(db|trx|pxa|cpt\w*)")
_OTHER = re.compile(r"virtuoso\.(ini|lck|log|tdb)|autoexec\.isql|password|changes\.nt|\d{6}\.nt|ses\w+|core")
_BUFFER_BYTES = 8700  # A page, and what Virtuoso keeps about it.
_TRIPLES_A_BUFFER, _FEWEST_BUFFERS = 40, 10_000
_OWN_MEGABYTES = 512  # What it needs besides buffers and queries.
FEWEST_ROWS = 100_000  # Its cap on results. `sync` needs room, however low the limit for clients.
_MOST_SORTED = 2_000_000  # Rows, with those that OFFSET skips.
_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def own_files(generation: Path) -> list[Path]:
    others = [file for file in generation.iterdir() if _OTHER.fullmatch(file.name) and not file.is_dir()]
    return data_files(generation) + others


def data_files(generation: Path) -> list[Path]:
    """Those that a copy of the database needs."""
    return [file for file in generation.iterdir() if _DATA.fullmatch(file.name) and not file.is_dir()]


def is_lost(generation: Path) -> bool:
    try:
        return not (generation / DATABASE).is_file()
    except PermissionError:  # Only its owner can tell.
        return False


def is_our_work(generation: Path) -> bool:
    return _SIGNATURE in (generation / "virtuoso.ini").read_text(errors="replace")


def buffers(triples: int) -> int:
    """Enough to hold all the data, within two fifths of the memory of the machine, or of the container."""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for path in _MEMORY_LIMITS:
        with suppress(OSError, ValueError):
            memory = min(memory, int(Path(path).read_text()))
    return max(_FEWEST_BUFFERS, min(_FEWEST_BUFFERS + triples // _TRIPLES_A_BUFFER, memory * 2 // 5 // _BUFFER_BYTES))


def most_megabytes(settings: Settings, triples: int) -> int:
    queries = settings.sparql_workers * settings.sparql_max_memory_mb
    return (buffers(triples) * _BUFFER_BYTES >> 20) + _OWN_MEGABYTES + queries


def write(path: Path, content: bytes) -> None:
    """For the owner's eyes only."""
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_NOFOLLOW, 0o600), "wb") as file:
        file.write(content)


def prepare(generation: Path, settings: Settings, triples: int) -> None:
    """For a start, with new ports and a new password. Hold the generation's lock."""
    generation.chmod(0o700)  # Virtuoso lets anyone read its files, which hold the password too.
    write(generation / LOG, b"")
    for name in ("virtuoso.lck", "virtuoso.tdb"):  # Of a Virtuoso that was killed, whose number another may have now.
        (generation / name).unlink(missing_ok=True)
    password = secrets.token_hex(16)
    write(generation / PASSWORD, password.encode())
    write(generation / "autoexec.isql", _start_script(password).encode())
    write(generation / "virtuoso.ini", _configuration(settings, triples).encode())


def _start_script(password: str) -> str:
    """Virtuoso runs it before it listens, so its default passwords never work. /sparql's user can only read."""
    return f"""\
user_set_password('dba', '{password}');
user_set_password('dav', '{password}');
update DB.DBA.SYS_USERS set U_ACCOUNT_DISABLED = 1 where U_NAME <> 'dba' and not U_IS_ROLE;
delete from DB.DBA.HTTP_PATH where HP_LPATH <> '/sparql';
"""


def _configuration(settings: Settings, triples: int) -> str:
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        sql_port, http_port = one.getsockname()[1], other.getsockname()[1]
    return f"""\
{_SIGNATURE}
[Database]
DatabaseFile = {DATABASE}

[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
DirsAllowed = .
TempSesDir = .
NumberOfBuffers = {buffers(triples)}
MaxDirtyBuffers = {buffers(triples) * 3 // 4}
; ldauth makes a checkpoint after each change. With no others, the files can be copied while queries run.
CheckpointInterval = 0
; The further threads of a query would run on after its time limit.
ThreadsPerQuery = 1
MaxQueryMem = {settings.sparql_max_memory_mb}M
MaxSortedTopRows = {max(_MOST_SORTED, settings.sparql_max_rows + 1)}

[HTTPServer]
ServerPort = 127.0.0.1:{http_port}
ServerRoot = none
ServerThreads = {2 * settings.sparql_workers + 4}

[SPARQL]
; Above ldauth's own limit, so that a result which is cut is always refused as too large.
ResultSetMaxRows = {max(FEWEST_ROWS, settings.sparql_max_rows) + 1}
MaxQueryExecutionTime = {math.floor(settings.sparql_timeout) + 1}
"""
