import subprocess
import sys

import pytest

import rivers
from rivers import ROOT

PROBE = """
import sys
from gaugebook.cli.main import main
assert main(sys.argv[1:]) == 0
print(*{name.partition(".")[0] for name in sys.modules}, file=sys.stderr)
"""


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        ("--help", "scipy matplotlib numpy sqlalchemy gaugebook_methods gaugebook_readers"),
        ("run --help", "scipy matplotlib numpy sqlalchemy gaugebook_methods gaugebook_readers"),
        ("method list", "scipy matplotlib pandas alembic"),
    ],
)
def test_light_commands_import_nothing_heavy(command, unwanted, tmp_path):
    probe = [sys.executable, "-c", PROBE, *command.split()]
    loaded = subprocess.run(
        probe, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True
    ).stderr
    assert "typer" in loaded.split()
    assert set(unwanted.split()) & set(loaded.split()) == set()


def test_a_missing_reference_file_fails_unless_all_are_missing(tmp_path, monkeypatch):
    outcomes = (pytest.fail.Exception, pytest.skip.Exception)
    for folder, wanted in zip((tmp_path, tmp_path / "absent"), outcomes, strict=True):
        monkeypatch.setattr(rivers, "REFERENCE", folder)
        with pytest.raises(outcomes) as raised:
            rivers.reference_path("nile.csv")
        assert raised.type is wanted


def test_the_platform_folder_does_not_hide_pythons_own_module():
    assert not (ROOT / "platform" / "__init__.py").exists()
    assert not (ROOT / "platform" / "tests").exists()
    probe = [sys.executable, "-c", "import platform; platform.system()"]
    assert subprocess.run(probe, cwd=ROOT, check=False).returncode == 0
