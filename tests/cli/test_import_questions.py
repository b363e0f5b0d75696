"""``import`` asks in a terminal, and drafts and keeps layout files."""

import io
from pathlib import Path

import pytest

from gaugebook.cli.commands import import_files
from gaugebook.plugin import ReadOptions, Source
from gaugebook_readers.tables.read import read_text

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
UNCLEAR = "year;a;b\n1990;1;1100\n1991;2;1,234\n1992;3;1300\n"


def stored_options(cli):
    (shown,) = cli("series", "show", "river", "--json").json
    return shown["source"]["options"]


def test_answers_typed_in_a_terminal_are_kept_as_options(cli, monkeypatch):
    Path("river.csv").write_text(UNCLEAR)
    monkeypatch.setattr(import_files, "_can_ask", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n"))
    assert "left out" in cli("import", "river.csv", status=2).err
    monkeypatch.setattr("sys.stdin", io.StringIO("9\n2\n1\n"))
    assert "mean 1211" in cli("import", "river.csv").out
    assert stored_options(cli) == {"column": "b", "decimal": "."}


def test_a_script_is_never_asked(cli):
    Path("river.csv").write_text(UNCLEAR)
    refusal = cli("import", "river.csv", status=2).err
    assert "1. --column a gives" in refusal
    assert "Which is right" not in refusal


def test_a_layout_is_drafted_and_then_kept_with_the_version(cli):
    Path("river.csv").write_text(UNCLEAR)
    cli("import", "river.csv", "--dry-run", "--draft", "mine.toml", status=2)
    assert "exists" in cli("import", "river.csv", "--dry-run", "--draft", "mine.toml", status=2).err
    layout = Path("mine.toml")
    layout.write_text(f'scale = 10\nkind = "mean"\n{layout.read_text()}values = "a"\n')
    assert "meaning  mean" in cli("import", "river.csv", "--layout-file", "mine.toml").out
    layout.unlink()
    options = ReadOptions(**stored_options(cli))
    (again,) = read_text(Source.from_bytes("river.csv", UNCLEAR.encode()), options)
    assert again.series.values.tolist() == [10, 20, 30]
    assert "cannot be read" in cli("import", "river.csv", "--layout-file", layout, status=2).err
