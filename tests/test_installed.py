"""The built wheel, in an environment of its own outside the checkout.

That environment borrows this one's libraries, so that the tests need no network.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from manual import assert_shown, console_examples, runnable_blocks
from rivers import NILE_CSV, ROOT

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="the examples need a POSIX shell"),
    pytest.mark.xdist_group("installed"),
]


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    home = tmp_path_factory.mktemp("installed")
    venv.create(home, symlinks=True)
    (packages,) = home.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    variables = {
        **os.environ,
        "PATH": f"{home / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "PIP_NO_INDEX": "1",
        # pip reads this one backwards: 0 turns isolation off.
        "PIP_NO_BUILD_ISOLATION": "0",
    }
    variables = {
        name: value
        for name, value in variables.items()
        if not name.startswith(("GAUGEBOOK", "PYTEST"))
    }
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home],
        cwd=ROOT,
        check=True,
    )
    install = [
        home / "bin" / "python",
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--ignore-installed",
    ]
    subprocess.run([*install, *home.glob("*.whl")], env=variables, check=True)
    return variables


@pytest.fixture
def shell(environment, tmp_path):
    environment = dict(environment)

    def run(line, status=0):
        if exported := re.fullmatch(r"export (\w+)=(\S+)", line):
            environment[exported[1]] = exported[2]
        done = subprocess.run(
            line,
            shell=True,
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        assert done.returncode == status, f"{line}\n{done.stdout}{done.stderr}"
        return done

    return run


def test_the_wheel_holds_every_file_of_the_packages(shell):
    installed = Path(
        shell("python -c 'import gaugebook; print(gaugebook.__path__[0])'").stdout.strip()
    )
    assert ROOT not in installed.parents
    sources = {
        "gaugebook/_migrations": ROOT / "migrations",
        "": ROOT / "platform",
        ".": ROOT / "plugins",
    }
    for target, folder in sources.items():
        files = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"]
        assert [
            f for f in files if not (installed.parent / target / f.relative_to(folder)).exists()
        ] == []


def test_every_step_of_the_tutorial(shell, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for _, text, _ in runnable_blocks(ROOT / "docs" / "plugin-tutorial.md"):
        for line, status, shown in console_examples(text):
            done = shell(line, status)
            assert_shown(shown, done.stdout + done.stderr, line)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_new_forecaster_and_reader_work_and_a_commit_is_recorded(shell, tmp_path):
    shutil.copy(NILE_CSV, tmp_path)
    shell("gaugebook import nile.csv")
    shell("gaugebook plugin new recent --kind forecaster --dir f")
    shell("gaugebook plugin new logger --kind reader --dir r")
    shell("cd f && git init -q && git add .")
    shell("git -C f -c user.name=test -c user.email=test@example.org commit -qm Start")
    shell(f"python -m pip install -q git+{(tmp_path / 'f').as_uri()} ./r")
    assert "6 passed" in shell("python -m pytest -q f r").stdout
    run = json.loads(shell("gaugebook hindcast recent nile --json").stdout)
    assert run["values"]["cases"] == 70
    assert run["code"]["origin"].endswith("@" + shell("git -C f rev-parse HEAD").stdout.strip())
