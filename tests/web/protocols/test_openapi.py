import subprocess
import sys


def test_schemathesis_finds_no_server_error(site, tmp_path):
    options = [
        "--url",
        site,
        "--checks",
        "not_a_server_error",
        "--max-examples",
        "12",
        "--seed",
        "1",
        "--phases",
        "coverage,fuzzing",
    ]
    done = subprocess.run(
        [sys.executable, "-m", "schemathesis.cli", "run", f"{site}openapi.json", *options],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "generated" in done.stdout) == (0, True), done.stdout[-3000:]
