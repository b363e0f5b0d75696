"""Nothing that users can call is missing from the manual."""

import re
import tomllib
from dataclasses import fields

import pytest
import typer

import gaugebook
import gaugebook.plugin
import gaugebook.testing
from gaugebook.cli.main import app
from gaugebook.plugin import Method, Needs, Question, ReadOptions, hooks
from gaugebook.registry.registry import Registry
from rivers import ROOT

CHANGELOG = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
REGISTRY = Registry()
METHODS = {name: one for name, one in REGISTRY.methods.items() if one.method.command == "run"}


def text_of(pattern):
    return "\n".join(page.read_text(encoding="utf-8") for page in ROOT.glob(f"docs/{pattern}"))


def commands(group=None, prefix=""):
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


def public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def api_names():
    archive = gaugebook.Archive()
    for name in public(archive):
        part = getattr(archive, name)
        grouped = type(part).__module__.startswith("gaugebook.archive")
        yield from ([f"{name}.{member}" for member in public(part)] if grouped else [name])


def flags(command):
    return {param.opts[-1] for param in command.params if param.opts[-1].startswith("--")}


@pytest.mark.parametrize(
    ("pages", "names"),
    [
        ("commands.md", [name for name, _ in commands()]),
        ("plugins.md", [name for name in public(hooks) if name.startswith("register_")]),
        ("plugins.md", [*gaugebook.plugin.__all__, *gaugebook.testing.__all__]),
        ("plugins.md", [field.name for kind in (Method, Needs) for field in fields(kind)]),
        ("reports.md", [field.name for field in fields(Question)]),
        ("python.md", [*gaugebook.__all__, *api_names()]),
        ("methods.md", METHODS),
        ("forecasts.md", [*REGISTRY.methods.keys() - METHODS.keys()]),
        ("*.md", REGISTRY.readers),
    ],
    ids=[
        "commands",
        "hooks",
        "plugin API",
        "methods' fields",
        "questions",
        "API",
        "methods",
        "forecast methods",
        "readers",
    ],
)
def test_the_manual_names(pages, names):
    quoted = " | ".join(re.findall(r"`([^`\n]+)`", text_of(pages)))
    assert [name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", quoted)] == []


def test_every_method_has_a_section_that_names_its_parameters():
    pages = [page.read_text(encoding="utf-8") for page in ROOT.glob("docs/methods/*.md")]
    for name, installed in METHODS.items():
        (page,) = [page for page in pages if f"## {name}\n" in page]
        assert [
            key for key in installed.method.params.model_fields if f"`{key}" not in page
        ] == [], name


def test_every_reading_option_has_a_flag():
    wanted = {f"--{field.name.replace('_', '-')}" for field in fields(ReadOptions)}
    # --layout-file fills in the text.
    assert wanted - flags(dict(commands())["import"]) == {"--layout-text"}


def test_the_changelog_states_each_correction_in_the_methods_own_words():
    stated = [
        (name, version, correction)
        for name, installed in REGISTRY.methods.items()
        for version, correction in installed.method.corrections.items()
    ]
    listed = re.findall(r"^\| `([\w-]+)` \| (\S+) \| (.+) \|$", CHANGELOG, re.MULTILINE)
    assert sorted(listed) == sorted(stated)


def test_every_raised_version_of_a_method_has_its_correction():
    for name, installed in REGISTRY.methods.items():
        raised = range(2, int(installed.method.version) + 1)
        assert set(installed.method.corrections) == set(map(str, raised)), name


def test_the_changelog_names_each_corrected_reader_with_its_version():
    paragraphs = [" ".join(text.split()) for text in re.split(r"\n\n|\n- ", CHANGELOG)]
    for name, reader in REGISTRY.readers.items():
        if (version := reader.version) != "1":
            assert any(f"`{name}`" in p and f"version {version}" in p for p in paragraphs), name


def test_the_citation_is_of_this_release():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert {f"version: {project['version']}", f"license: {project['license']}"} <= set(lines)
