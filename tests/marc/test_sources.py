import gzip
import io
import lzma
import tarfile
import tracemalloc
import zipfile
import zlib

import pytest

from ldauth.marc import MarcError, RejectFile, WarningLog, read, total_size


def text(number):
    return f"001 A{number}\n200 #1 $aName {number}\n\n".encode()


def outcomes(content):
    return [entry.error or entry.identifier for entry in read([io.BytesIO(content)])]


def zipped(method, **members):
    with zipfile.ZipFile(output := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def tarred(**members):
    with tarfile.open(fileobj=(output := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(f"./{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return output.getvalue()


METHODS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


@pytest.mark.parametrize(
    "content",
    [
        *(zipped(method, a=text(1), b=text(2)) for method in METHODS),
        gzip.compress(tarred(a=text(1), b=text(2))),
        lzma.compress(text(1)) + bytes(4) + lzma.compress(text(2)),
    ],
    ids=["stored", "deflate", "bzip2", "lzma", "tar.gz", "joined xz"],
)
def test_containers(content):
    assert outcomes(content) == ["A1", "A2"]


@pytest.mark.parametrize(
    "content",
    [
        lzma.compress(text(1))[:-5],
        tarred(a=text(1), b=text(2))[:1024],
        tarred(a=text(1), b=text(2)).replace(b"./b", b"./c"),
        zipped(zipfile.ZIP_STORED, a=text(1))[:-30],
        zipped(zipfile.ZIP_STORED, a=text(1)).replace(b"Name", b"Nome"),
    ],
    ids=["cut xz", "cut tar", "tar header", "cut zip", "zip checksum"],
)
def test_a_damaged_container_is_an_error(content):
    assert "damaged or cut off" in outcomes(content)[-1]


def test_a_ruined_member_costs_no_other():
    first, second = outcomes(zipped(zipfile.ZIP_STORED, a=text(1), b=text(2)).replace(b"Name 1", b"Nome 1"))
    assert ("damaged" in first, second) == (True, "A2")


def test_a_zip_bomb_is_read_in_little_memory():
    content = zipped(zipfile.ZIP_BZIP2, a=b"<c><record>" + b" " * 20_000_000 + b"</record></c>")
    tracemalloc.start()
    try:
        [found] = read([io.BytesIO(content)], max_record_bytes=100_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert ("max_record_bytes" in found.error, peak < 10_000_000) == (True, True)


def test_an_xz_file_cannot_ask_for_any_amount_of_memory():
    content = bytearray(lzma.compress(text(1)))
    content[16] = 36  # The block header's dictionary size: 1 GiB.
    content[20:24] = zlib.crc32(content[12:20]).to_bytes(4, "little")
    assert "Memory usage limit" in outcomes(content)[0]


def test_what_cannot_be_reached_is_told_before_any_record(tmp_path):
    (tmp_path / "a.txt").write_bytes(text(1))
    with pytest.raises(MarcError, match="gone: no such file"):
        next(read([tmp_path / "a.txt", tmp_path / "gone"]))
    (tmp_path / "b.mrc").symlink_to(tmp_path / "unmounted")
    with pytest.raises(MarcError, match=r"b\.mrc: no such file"):
        next(read([tmp_path]))


def test_linked_folders_are_followed_and_progress_adds_up(tmp_path):
    for name in ("in", "elsewhere"):
        (tmp_path / name).mkdir()
    (tmp_path / "elsewhere" / "a.gz").write_bytes(content := gzip.compress(text(1)))
    (tmp_path / "in" / "link").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "in" / "loop").symlink_to(tmp_path / "in")
    (tmp_path / "in" / ".DS_Store").write_bytes(b"\0")
    steps = []
    found = [
        (each.identifier, each.error, len(each.warnings)) for each in read([tmp_path / "in"], progress=steps.append)
    ]
    assert found == [("", "", 1), ("A1", "", 0)]
    assert sum(steps) == total_size([tmp_path / "in"]) == len(content)


def test_rejected_records_are_read_again_from_a_file_for_each_form(tmp_path):
    xml = (
        '<?xml version="1.0" encoding="windows-1250"?><m:collection xmlns:m="urn:m"><m:record><m:datafield tag="200">'
        '<m:subfield code="a">Wałęsa</m:subfield></m:datafield></m:record></m:collection>'
    )
    found = list(read([io.BytesIO(xml.encode("cp1250")), io.BytesIO(text(1) + text(2))]))
    with RejectFile(tmp_path / "rejected") as rejects:
        for entry in found:
            rejects.add(entry)
    assert [path.suffix for path in rejects.paths] == [".xml", ".txt"]
    assert [each.record.first("200").first("a") for each in read(rejects.paths)] == ["Wałęsa", "Name 1", "Name 2"]


def test_warnings_are_grouped_and_bounded():
    log = WarningLog()
    for number in range(1, 1001):
        log.add("names.mrc", number, "0273", "200", "the same")
        log.add("names.mrc", number, "0273", "", f"cause {number}")
    assert log.lines()[0] == "Warning: names.mrc, record 1 (001 0273), field 200: the same. (1,000 times in all)"
    assert (log.count, len(log.lines()), log.lines()[-1]) == (2000, 201, "And 801 other warnings.")


def test_rejected_records_are_for_their_owner_alone_under_a_new_name(tmp_path):
    [entry] = read([io.BytesIO(text(1))])
    paths = set()
    for _ in range(2):
        with RejectFile(tmp_path / "rejected" / "today") as rejects:
            rejects.add(entry)
        [path] = rejects.paths
        assert (path.stat().st_mode & 0o777, path.parent.stat().st_mode & 0o777) == (0o600, 0o700)
        paths.add(path)
        path.unlink()
    assert len(paths) == 2
