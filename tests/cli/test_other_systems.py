"""What Windows, and machines with few fonts, need."""

import os
import subprocess
import sys
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaugebook.display.figures import render
from gaugebook.display.shell import command_line
from rivers import NILE_CSV

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
# A letter for private use, which stands in for one that no installed font has.
NO_FONT = "\U0010fffd"


@pytest.mark.parametrize(
    ("word", "posix", "cmd"),
    [
        ("黑河/flow@1", "黑河/flow@1", "黑河/flow@1"),
        ("p_value<0.05", '"p_value<0.05"', '"p_value<0.05"'),
        ("Lee's Ferry", '"Lee\'s Ferry"', '"Lee\'s Ferry"'),
        ("", '""', '""'),
        ("$HOME", "'$HOME'", '"$HOME"'),
        ("%PATH%", '"%PATH%"', "^%PATH^%"),
        ('a"&b', "'a\"&b'", '"a""&b"'),
        ("C:\\My data\\", "'C:\\My data\\'", '"C:\\My data\\\\"'),
    ],
)
def test_a_word_is_quoted_for_the_shell_at_hand(word, posix, cmd):
    assert command_line([word], windows=False) == posix
    assert command_line([word], windows=True) == cmd


@pytest.mark.skipif(os.name != "posix", reason="it needs a POSIX shell")
@given(st.lists(st.text("a黑 '\"$`\\!*~#;&<{,}\n"), min_size=1))
def test_a_posix_shell_reads_the_words_back(words):
    line = command_line(["printf", "%s\\0", *words])
    printed = subprocess.run(line, shell=True, capture_output=True, check=True).stdout
    assert printed.decode().split("\0")[:-1] == words


@sqlite_only
def test_the_command_that_repeats_a_run_has_no_single_quotes(cli):
    cli("import", NILE_CSV, "--station", "Upper Nile")
    cli("run", "pettitt", "Upper Nile")
    (shown,) = cli("runs", "show", "last", "--json").json
    assert shown["command"].startswith('gaugebook run pettitt "Upper Nile/flow@1" ')


@sqlite_only
def test_piped_text_is_utf8_whatever_the_code_page(cli, location):
    cli("import", NILE_CSV, "--station", "黑河")
    for words in (["station", "show", "黑河"], ["station", "add", "黑河"]):
        done = subprocess.run(
            [sys.executable, "-m", "gaugebook", "--db", location, *words],
            env={**os.environ, "PYTHONIOENCODING": "cp1252"},
            capture_output=True,
            check=False,
        )
        assert "黑河".encode() in done.stdout + done.stderr


@sqlite_only
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_missing_font_is_one_plain_line(cli, archive):
    archive.series.add("brook", range(1, 40), start=1950, unit=f"{NO_FONT}/s")
    warning, wrote = cli("run", "pettitt", "brook", "--plot", "a.png").err.splitlines()
    assert warning.startswith("Warning: No installed font has all the letters")
    assert wrote == "Wrote a.png."
    assert cli("runs", "show", "last", "--plot", "a.svg").err == "Wrote a.svg.\n"


def test_other_warnings_from_a_figure_still_show():
    with pytest.warns(UserWarning, match="its own"):
        render(lambda figure: warnings.warn("its own", stacklevel=1))
