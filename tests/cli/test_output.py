import sys

from gaugebook.cli.views.output import show, show_table


def on_a_terminal(monkeypatch, columns):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setenv("NO_COLOR", "1")


def test_a_narrow_terminal_loses_no_digit(capsys, monkeypatch):
    on_a_terminal(monkeypatch, 20)
    show_table(("run", "forecast", "observed"), [("0123abcd", 11.21, 123456.5)])
    assert capsys.readouterr().out.splitlines()[1].split() == ["0123abcd", "11.21", "123,456.5"]


def test_prose_wraps_between_words_and_blank_lines_stay(capsys, monkeypatch):
    on_a_terminal(monkeypatch, 20)
    show("a falling trend of some size", indent=2)
    show()
    assert capsys.readouterr().out == "  a falling trend of\n  some size\n\n"
