"""ldauth removes and overwrites only what it made."""

import gzip
import os
import shutil
import stat
import subprocess
import sys

import pytest

import ldauth
from ldauth.publish import loading
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.released.interface import HERE as RELEASED
from tests.support import BASE, assert_agreement, load, record, run, run_process

CATS, DOGS = record(1, "250 ## $aCats"), record(2, "250 ## $aDogs")
LOOKS_LIKE_OURS = "20190101T000000-abcdef"


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def plant(data):
    """The user's own files, under names that ldauth uses or might have used."""
    names = ["store/photos/a.jpg", "dumps/2019/authorities.nt.gz", "store/notes.txt", "catalog.sqlite.new"]
    names += [f"store/{LOOKS_LIKE_OURS}/{name}" for name in ("CURRENT", "OPTIONS-000007", "000009.sst")]
    names += [f"dumps/{LOOKS_LIKE_OURS}/authorities.{name}.gz" for name in ("nt", "ttl", "marcxml")]
    for name in names:
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        (data / name).write_bytes(gzip.compress(name.encode(), mtime=0))
    for name in ("rejected", "store/20190101T000000-000000"):
        (data / name).mkdir()
    return {data / name: (data / name).read_bytes() for name in names}


def generations(data):
    return [len(list((data / part).glob("202*"))) for part in ("store", "dumps")]


@pytest.mark.parametrize("is_released", [False, True])
def test_the_users_files_outlive_every_command(tmp_path, is_released):
    data = tmp_path / "data"
    if is_released:
        shutil.unpack_archive(RELEASED / "5bfcc2d" / "data.tar.xz", data)
    theirs = plant(data)
    assert run("load", "-", "--data", data, input="Dear reader").returncode == 2
    for command in (["load", "-"], ["rebuild"], ["withdraw", "2"], ["load", "-", "--dry-run"]):
        assert run(*command, "--data", data, input=CATS + DOGS).returncode == 0
        assert (theirs.items() <= files(data).items(), generations(data)) == (True, [1, 1])
    assert [(data / name).is_dir() for name in ("rejected", "store/20190101T000000-000000")] == [True, True]


def test_a_kept_copy_of_a_dump_and_a_file_put_beside_one_stay(tmp_path):
    load(tmp_path, CATS)
    [dumps], [store] = (tmp_path / "dumps").iterdir(), (tmp_path / "store").iterdir()
    theirs = files(shutil.copytree(dumps, tmp_path / "dumps" / LOOKS_LIKE_OURS))
    (store / "notes").mkdir()
    for path in (dumps / "README", store / "notes" / "LOG"):
        theirs[path] = b"Mine"
        path.write_bytes(b"Mine")
    load(tmp_path, DOGS)
    assert files(dumps) | files(store) | files(tmp_path / "dumps" / LOOKS_LIKE_OURS) == theirs
    assert any("Dogs" in line for line in assert_agreement(tmp_path))


def test_links_lead_to_other_disks_but_never_to_a_removal(tmp_path):
    (data := tmp_path / "data").mkdir()
    (disk := tmp_path / "disk").mkdir()
    (data / "dumps").symlink_to(disk)
    load(data, CATS)
    [store] = (data / "store").iterdir()
    store.symlink_to(moved := shutil.move(store, tmp_path / "moved"))
    theirs = files(moved)
    load(data, DOGS)
    assert (files(moved), (data / "dumps").is_symlink(), generations(data)[1]) == (theirs, True, 1)


def test_a_link_to_a_catalog_that_is_away_is_not_replaced(tmp_path):
    (tmp_path / "catalog.sqlite").symlink_to(tmp_path / "unmounted" / "catalog.sqlite")
    with pytest.raises(ldauth.LdauthError, match="a link to one that is missing"):
        load(tmp_path, CATS)
    assert [path.is_symlink() for path in tmp_path.iterdir()] == [True]


def test_the_log_of_a_catalog_that_was_moved_is_set_aside(tmp_path):
    (tmp_path / "catalog.sqlite-wal").write_bytes(b"The last load")
    load(tmp_path, CATS)
    assert [path.read_bytes() for path in tmp_path.glob("*.old-wal")] == [b"The last load"]


@pytest.mark.parametrize(
    "command",
    [
        ["convert", "in/names.txt", "--base-uri", BASE, "-o"],
        ["convert", "in", "--base-uri", BASE, "-o"],
        ["convert", "-", "--base-uri", BASE, "-o"],
        ["check", "in", "--html"],
        ["link", "in", "-o"],
    ],
    ids=" ".join,
)
def test_an_input_is_never_overwritten(tmp_path, command):
    load(tmp_path / "data", CATS)
    (tmp_path / "in").mkdir()
    (path := tmp_path / "in" / "names.txt").write_text(DOGS)
    (tmp_path / "alias").symlink_to(path)
    for output in (path, "alias"):
        with path.open() as file:
            done = run_process(*command, output, cwd=tmp_path, stdin=file)
        assert (done.returncode, "is an input too" in done.stderr, path.read_text()) == (2, True, DOGS)


def test_no_output_replaces_a_part_of_a_data_folder(tmp_path):
    load(data := tmp_path / "data", CATS)
    load(other := tmp_path / "other", DOGS)
    (data / "ldauth.toml").write_text('title = "Names"')
    (tmp_path / "link").symlink_to(data / "catalog.sqlite")
    before = files(data / "dumps")
    for path in (tmp_path / "link", data / "ldauth.toml", other / "catalog.sqlite", min(before)):
        done = run("export", "-o", path, "--data", data)
        assert (done.returncode, "belongs to a data folder" in done.stderr) == (2, True)
    assert run("export", "-o", data / "dumps" / "mine.nt", "--data", data).returncode == 0
    assert "Cats" in (data / "dumps" / "mine.nt").read_text()


def test_an_output_keeps_its_privacy_and_standard_output_is_added_to(tmp_path):
    load(tmp_path, CATS)
    (path := tmp_path / "out.nt").touch(0o600)
    run("export", "-o", path, "--data", tmp_path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    with path.open("a") as file:
        subprocess.run([sys.executable, "-m", "ldauth", "export", "-o", "/dev/stdout", "--data", tmp_path], stdout=file)
    assert path.read_text().count("Cats") == 2


def test_a_backup_goes_only_into_an_empty_folder_and_is_as_private_as_the_catalog(tmp_path):
    load(data := tmp_path / "data", CATS)
    (data / "catalog.sqlite").chmod(0o640)
    for destination in (data, data / "store", data / "catalog.sqlite"):
        assert "already holds something" in run("backup", destination, "--data", data).stderr
    copy = data / "store" / "copy"
    assert run("backup", copy, "--data", data).returncode == 0
    load(data, DOGS)
    assert stat.S_IMODE((copy / "catalog.sqlite").stat().st_mode) == 0o640
    load(copy, DOGS)
    assert (assert_agreement(copy), generations(copy)) == (assert_agreement(data), [1, 1])


def test_a_catalog_is_private_until_it_is_published(tmp_path):
    class Watch(Progress):
        def stage(self, *_):
            modes.update(stat.S_IMODE(path.stat().st_mode) for path in tmp_path.glob("catalog.sqlite*"))

    modes, mask = set(), os.umask(0o022)
    try:
        (path := tmp_path / "cats.txt").write_text(CATS)
        loading.load([path], Settings(tmp_path), Watch())
    finally:
        os.umask(mask)
    assert (modes, stat.S_IMODE((tmp_path / "catalog.sqlite").stat().st_mode)) == ({0o600}, 0o644)
