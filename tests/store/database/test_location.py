import pytest

from gaugebook import Archive, ArchiveError, InputError
from gaugebook.cli.main import main
from postgres_server import free_port
from rivers import NILE_CSV


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://ann:hunter2@127.0.0.1:{port}/rivers",
        "postgres://ann:x@hunter2@127.0.0.1:{port}/rivers",
        "postgresql://ann:a/hunter2#?@127.0.0.1:{port}/rivers",
        "postgresql://ann@127.0.0.1:{port}/rivers?password=hunter2",
        "postgresql://ann:hunter2@127.0.0.1:port/rivers",
        "postgresql:/ann:hunter2@127.0.0.1/rivers",
        "mysql://ann:hunter2@127.0.0.1/rivers",
        "host=127.0.0.1 password=hunter2",
    ],
)
def test_a_password_is_never_printed(address, capsys):
    assert main(["--debug", "--db", address.format(port=free_port()), "station", "list"]) == 2
    printed = "".join(capsys.readouterr())
    assert "hunter2" not in printed
    assert "cannot be reached" in printed or "not the address of an archive" in printed


@pytest.mark.parametrize("name", ["a b#c?d%20e.db", "реки/河.db"])
def test_any_file_name_can_hold_an_archive(tmp_path, name):
    with Archive(tmp_path / name) as archive:
        archive.import_file(NILE_CSV)
    with Archive(f"sqlite:///{tmp_path / name}") as archive:
        assert archive.series.version("nile").count == 100
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [tmp_path / name]


def test_the_environment_names_the_archive(tmp_path, monkeypatch):
    monkeypatch.setenv("GAUGEBOOK_DB", str(tmp_path / "named.db"))
    with pytest.raises(ArchiveError, match=r"no archive at .*named\.db"):
        Archive().stations.list()


def test_another_kind_of_server_is_refused():
    with pytest.raises(InputError, match="postgresql://"):
        Archive("mysql://127.0.0.1/rivers")
