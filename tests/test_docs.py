"""Every console and Python block of the manual is run, and must print what the page shows."""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig

import pytest

from gaugebook import Archive
from gaugebook.cli.main import main
from manual import BLOCK, assert_shown, console_examples, runnable_blocks
from rivers import NILE_CSV, ROOT

PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
# Its examples install packages, so test_installed.py runs them in an environment of their own.
RUN_HERE = [page for page in PAGES if runnable_blocks(page) and page.name != "plugin-tutorial.md"]


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def run_command(line, wanted, capfd):
    words = shlex.split(line, comments=True)
    for program in {"Rscript", "ssh-keygen"}.intersection(words):
        if not shutil.which(program):
            pytest.skip(f"this page's examples need {program}")
    if words[0] == "gaugebook" and not {"|", ">", "<", "&&"} & set(words) and "$(" not in line:
        status = main(words[1:])
    else:
        if os.name != "posix":
            pytest.skip("this page's examples need a POSIX shell")
        status = subprocess.run(line, shell=True, check=False).returncode
    printed = "".join(capfd.readouterr())
    assert status == wanted, f"{line}\n{printed}"
    return printed


def test_the_story_of_a_study_holds_on_postgres(new_location, tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("GAUGEBOOK_DB", new_location("postgres"))
    test_the_examples_print_what_the_page_shows(
        ROOT / "docs/teams.md", tmp_path, monkeypatch, capfd
    )


@pytest.mark.parametrize("page", RUN_HERE, ids=page_name)
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"])
    shutil.copytree(ROOT / "examples", "examples")
    with Archive() as archive:
        archive.import_file(NILE_CSV, station="nile")
    namespace = {"__name__": "__main__"}
    for number, (language, text, output) in enumerate(runnable_blocks(page)):
        if language == "python":
            # In a file, so that the source of its functions can be found.
            script = tmp_path / f"example_{number}.py"
            script.write_text(text, encoding="utf-8")
            exec(compile(text, script, "exec"), namespace)
            assert_shown(output, "".join(capfd.readouterr()), text)
            continue
        for line, status, shown in console_examples(text):
            if setting := re.fullmatch(r"export (\w+)=(\S+)", line):
                monkeypatch.setenv(*setting.groups())
                continue
            assert_shown(shown, run_command(line, status, capfd), line)


@pytest.mark.parametrize(
    "printed", ["results -13870", "results -1387", "s -13870", "s -1387.5", "s -1387e3", "s 1387"]
)
def test_a_part_of_a_word_or_number_does_not_pass_for_the_whole(printed):
    assert_shown("s -1387", f"{printed}, and  s   -1387.", "")
    with pytest.raises(AssertionError, match="should print"):
        assert_shown("s -1387", printed, "")


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)\s]*\)", re.sub(r"`[^`]*`", "", prose))
    assert [target for target in targets if not (page.parent / target).exists()] == []
