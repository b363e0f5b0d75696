import gzip
import io
import struct
import sys
import zipfile
import zlib

import pytest

from gaugebook import Archive
from gaugebook.importing import unpack
from rivers import NILE_CSV

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
NILE = NILE_CSV.read_bytes()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def test_folders_zips_and_gzips_are_opened_and_clutter_is_passed_over(cli, location, tmp_path):
    folder = tmp_path / "download"
    (folder / "deep").mkdir(parents=True)
    (folder / "deep" / "a.csv").write_bytes(NILE)
    (folder / ".DS_Store").write_bytes(b"\0\1")
    (folder / "terms.pdf").write_bytes(b"%PDF")
    (folder / "b.csv.gz").write_bytes(gzip.compress(NILE))
    members = {"../c.csv": NILE, "__MACOSX/._c.csv": b"\0", "in.zip": zipped({"x/d.csv": NILE})}
    (folder / "all.zip").write_bytes(zipped(members))
    outcome = cli("import", folder, "--json")
    assert sorted((row["station"], row["count"]) for row in outcome.json) == [
        (id, 100) for id in "abcd"
    ]
    assert "Skipped" in outcome.err
    assert not (tmp_path / "c.csv").exists()
    with Archive(location) as archive:
        assert b"".join(archive.series.original("b")) == (folder / "b.csv.gz").read_bytes()


def test_standard_input_needs_a_station(cli, monkeypatch):
    for arguments, status in (([], 2), (["--station", "nile"], 0)):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(NILE))))
        outcome = cli("import", "-", *arguments, status=status)
        assert ("--station" in outcome.err) == bool(status)
    assert cli("series", "show", "nile", "--json").json[0]["count"] == 100


def test_a_bad_file_is_reported_and_the_rest_go_in(cli, tmp_path):
    (tmp_path / "cut.csv.gz").write_bytes(gzip.compress(NILE)[:200])
    (tmp_path / "empty.csv").touch()
    outcome = cli("import", "cut.csv.gz", "absent.csv", NILE_CSV, "empty.csv", "--json", status=1)
    assert [row["series"] for row in outcome.json] == ["nile/flow"]
    for message in (
        "cut.csv.gz: It cannot be read",
        "no such file",
        "is empty",
        "3 files could not",
    ):
        assert message in outcome.err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"0" * 3_000_000), "times its size"),
        (zipped({"a.csv": b"0" * 3_000_000}), "times its size"),
        (zipped({"1": zipped({"2": zipped({"3": zipped({"4.csv": NILE})})})}), "3 deep"),
        (zipped({"a.csv": NILE})[:300], "cannot be read"),
    ],
    ids=["gzip", "zip", "nested", "cut"],
)
def test_packing_beyond_the_limits_is_refused(cli, tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(unpack, "_FREE_BYTES", 10_000)
    (tmp_path / "packed").write_bytes(content)
    assert message in cli("import", "packed", status=2).err
    assert not list(tmp_path.glob("*.db"))


def stations(outcome):
    return [row["station"] for row in outcome.json]


@pytest.mark.parametrize("packing", [zipfile.ZIP_LZMA, zipfile.ZIP_BZIP2, zipfile.ZIP_DEFLATED])
def test_a_damaged_member_does_not_keep_the_rest_out(cli, tmp_path, packing):
    with zipfile.ZipFile(path := tmp_path / "all.zip", "w", packing) as archive:
        for name in "abc":
            archive.writestr(f"{name}.csv", NILE)
        start = archive.getinfo("b.csv").header_offset + 44
    content = path.read_bytes()
    path.write_bytes(content[:start] + b"\xff" * 40 + content[start + 40 :])
    outcome = cli("import", "all.zip", "--json", status=1)
    assert stations(outcome) == ["a", "c"]
    assert "all.zip/b.csv: It cannot be read" in outcome.err


def zipped_as(name, extra=b""):
    """zipfile flags any name that is not ASCII, so the bytes are put in afterwards."""
    member = zipfile.ZipInfo("#" * len(name))
    member.extra = extra
    return zipped({member: NILE}).replace(b"#" * len(name), name)


@pytest.mark.parametrize(
    ("name", "encoding", "station"),
    [
        ("data\\2020\\nile.csv", "ascii", "nile"),
        ("资料\\黑河.csv", "gbk", "黑河"),
        ("石泉.csv", "gbk", "石泉"),
        ("淺水河.csv", "gbk", "淺水河"),
        ("Протва.csv", "cp866", "Протва"),
        ("посты\\ОКА 1990.csv", "cp866", "ОКА 1990"),
        ("黑河.csv", "utf-8", "黑河"),
        ("Протва.csv", "utf-8", "Протва"),
        ("Köln.csv", "utf-8", "Köln"),
        ("Köln.csv", "cp437", "Köln"),
        ("Größe.csv", "cp437", "Größe"),
        ("Estação.csv", "cp850", "Estação"),
        ("利根川.csv", "shift_jis", "%97%98%8D%AA%90%EC"),
    ],
)
def test_a_members_name_is_read_as_it_was_written(cli, tmp_path, name, encoding, station):
    (tmp_path / "all.zip").write_bytes(zipped_as(name.encode(encoding)))
    assert stations(cli("import", "all.zip", "--json")) == [station]


def test_a_name_repeated_in_unicode_is_taken_from_there(cli, tmp_path):
    name = "利根川.csv".encode("shift_jis")
    field = struct.pack("<BL", 1, zlib.crc32(name)) + "利根川.csv".encode()
    extra = struct.pack("<HH", 0x7075, len(field)) + field
    (tmp_path / "all.zip").write_bytes(zipped_as(name, extra))
    assert stations(cli("import", "all.zip", "--json")) == ["利根川"]


def test_folders_and_clutter_are_known_behind_backslashes(cli, tmp_path):
    members = {"data\\": b"", "data\\Thumbs.db": b"\0", "data\\nile.csv": NILE}
    (tmp_path / "all.zip").write_bytes(zipped(members))
    assert stations(cli("import", "all.zip", "--json")) == ["nile"]


def test_a_name_wrongly_flagged_as_utf8_stops_only_its_own_zip_file(cli, tmp_path):
    (tmp_path / "all.zip").write_bytes(zipped({"é.csv": NILE}).replace("é.".encode(), b"\xff\xff."))
    assert stations(cli("import", "all.zip", NILE_CSV, "--json", status=1)) == ["nile"]


def test_wildcards_that_the_shell_left_are_expanded(cli, tmp_path):
    (folder := tmp_path / "data [2020]").mkdir()
    for name in ("b.csv", "a.csv", "c.txt", ".hidden.csv"):
        (folder / name).write_bytes(NILE)
    assert stations(cli("import", folder / "*.csv", folder / "?.txt", "--json")) == [
        "a",
        "b",
        "c",
    ]
    assert "*.xls: No file matches" in cli("import", "*.xls", status=2).err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no ? in a name")
def test_a_file_whose_name_holds_a_wildcard_is_only_itself(cli, tmp_path):
    for name in ("a?.csv", "ab.csv"):
        (tmp_path / name).write_bytes(NILE)
    assert stations(cli("import", "a?.csv", "--json")) == ["a?"]
