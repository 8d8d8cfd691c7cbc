"""Writing to our own Virtuoso: filling a new database with its bulk loader, and changing one."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack

from ldauth.errors import LdauthError
from ldauth.store.virtuoso import files
from ldauth.store.virtuoso.server import Server

PIECE_BYTES = 32 << 20
_CHANGES = f"file_to_string_output('{files.CHANGES}'), '', '{files.GRAPH}'"


class BulkLoad:
    """Virtuoso loads each piece while the next is being made. It keeps no log of them, so it may not stop meanwhile."""

    def __init__(self, server: Server, stack: ExitStack) -> None:
        self._server, self._waiting = server, bytearray()
        self._thread = ThreadPoolExecutor(1)
        self._tasks: list[Future[int | None]] = []
        stack.callback(self._thread.shutdown, cancel_futures=True)
        stack.enter_context(server).start()

    def add(self, triples: bytes) -> None:
        self._waiting += triples
        if len(self._waiting) >= PIECE_BYTES:
            self._send()

    def _send(self) -> None:
        name = f"{len(self._tasks):06}.nt"
        files.write(self._server.generation / name, bytes(self._waiting))
        self._waiting.clear()
        self._tasks.append(self._thread.submit(self._load, name))

    def _load(self, name: str) -> int | None:
        """Returns the process that now holds the piece."""
        self._server.run_once(f"ld_add('./{name}', '{files.GRAPH}');\nrdf_loader_run();")
        (self._server.generation / name).unlink()
        return self._server.pid

    def unloaded(self) -> list[Future[int | None]]:
        """A task for each piece that has been sent, and that Virtuoso has yet to load."""
        return [task for task in self._tasks if not task.done()]

    def finish(self) -> None:
        self._send()
        pids = {task.result() for task in self._tasks}
        report = self._server.run_once(
            "checkpoint;\nselect coalesce(LL_ERROR, 'loaded') from DB.DBA.LOAD_LIST where LL_STATE = 2;"
        )
        lines = report.split("\n")
        if lines != ["loaded"] * len(self._tasks) or pids != {self._server.pid}:
            reason = next((line for line in lines if line != "loaded"), "") or "it was stopped on the way"
            raise LdauthError(f"{self._server.generation}: Virtuoso did not load all the triples: {reason}.")
        self._server.close()


class Editor:
    """Each change is on the disk when its method returns, and can be made twice."""

    def __init__(self, server: Server) -> None:
        self._server = server

    def add(self, triples: str) -> None:
        self._run(triples, f"DB.DBA.TTLP({_CHANGES})")

    def remove(self, triples: str) -> None:
        parsed = f"dict_list_keys(DB.DBA.RDF_TTL2HASH({_CHANGES}), 1)"
        self._run(triples, f"DB.DBA.RDF_DELETE_TRIPLES('{files.GRAPH}', {parsed})")

    def _run(self, triples: str, statement: str) -> None:
        path = self._server.generation / files.CHANGES
        files.write(path, triples.encode())
        self._server.run(f"{statement};\ncheckpoint;")
        path.unlink()
