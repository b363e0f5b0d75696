"""The kinds of file that a figure can be."""

from pathlib import Path

from gaugebook.errors import InputError


def figure_format(path: Path) -> str:
    """The format that a file's name asks for."""
    ending = path.suffix.lower().removeprefix(".")
    if ending not in ("png", "svg", "pdf"):
        raise InputError(f"{path.name} names no kind of figure. End it in .png, .svg or .pdf.")
    return ending
