import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import get, load, record, serving


@pytest.mark.parametrize("path", ["id/names/", "doc/"])
def test_a_waiting_query_holds_up_no_uri_under_a_base_that_looks_like_a_route(tmp_path, path):
    load(tmp_path, record("1", "250 ## $aTerm"), base_uri=f"http://example.org/{path}")
    with socket.create_server(("127.0.0.1", 0)) as store, ThreadPoolExecutor(1) as threads:
        store.settimeout(60)
        settings = {
            "LDAUTH_STORE_QUERY_URL": f"http://127.0.0.1:{store.getsockname()[1]}/",
            "LDAUTH_SPARQL_TIMEOUT": "30",
        }
        with serving(tmp_path, "--workers", "1", env=settings) as server:
            asked = threads.submit(get, f"{server.url}{path}sparql?query=ASK{{}}")
            with store.accept()[0]:
                assert get(f"{server.url}{path}doc/1.ttl").status_code == 200
            assert asked.result().status_code == 502  # The store hung up before the time limit, which gives 504.
