import subprocess
from contextlib import contextmanager

import pytest

from tests.support import free_port, listens, running, tool, wait_for

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@contextmanager
def oxigraph(folder, port):
    with running(
        [tool("oxigraph", "PyPI's oxigraph"), "serve", "--location", folder, "--bind", f"127.0.0.1:{port}"], **QUIET
    ) as process:
        wait_for(lambda: listens(port))
        process.settings = {
            f"store_{name}_url": f"http://127.0.0.1:{port}/{path}"
            for name, path in (("query", "query"), ("update", "update"), ("graph", "store"))
        }
        yield process


@contextmanager
def virtuoso(folder, port):
    (folder / "virtuoso.ini").write_text(
        f"[Database]\nDatabaseFile=v.db\n[Parameters]\nServerPort=127.0.0.1:{free_port()}\nDisableUnixSocket=1\n"
        "NumberOfBuffers=5000\nThreadsPerQuery=1\n"
        f"[HTTPServer]\nServerPort=127.0.0.1:{port}\nServerThreads=5\n"
        "[SPARQL]\nResultSetMaxRows=5000\nMaxQueryExecutionTime=5\n"
    )
    with running([tool("virtuoso-t", "virtuoso-opensource-7-bin"), "+foreground"], cwd=folder, **QUIET) as process:
        wait_for(lambda: listens(port), 120)
        paths = (("query", "sparql"), ("update", "sparql-auth"), ("graph", "sparql-graph-crud-auth"))
        process.settings = {f"store_{name}_url": f"http://127.0.0.1:{port}/{path}" for name, path in paths}
        process.settings |= {
            "store_user": "dba",
            "store_password": "dba",
            "store_auth": "digest",
        }  # A new database's defaults.
        yield process


@pytest.fixture(
    scope="module", params=["embedded", "virtuoso", oxigraph, virtuoso], ids=["embedded", "own", "oxigraph", "virtuoso"]
)
def store(request, tmp_path_factory):
    """The settings for each of four real stores: the two that ldauth runs, and two external ones."""
    if isinstance(request.param, str):
        if request.param == "virtuoso":
            tool("virtuoso-t", "virtuoso-opensource-7-bin")
        yield {"store_engine": request.param}
        return
    with request.param(tmp_path_factory.mktemp("store"), free_port()) as process:
        yield process.settings


@pytest.fixture
def start_oxigraph():
    return oxigraph
