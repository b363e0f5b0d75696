"""Turning a template into a page that needs nothing but itself, and can fetch nothing."""

import base64
import hashlib
import re
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from jinja2.ext import Extension
from markupsafe import Markup

from gaugebook.display.wording import count_of, format_p, listing, short_time
from gaugebook.errors import InputError
from gaugebook.files import PathLike, check_target, text_output
from gaugebook.report import typesetting
from gaugebook.series.times import MONTH_NAMES, STEP_ADJECTIVES

SITE_ASSETS = {
    "site.css": ("page.css", "site/site.css"),
    "site.js": ("tables.js", "site/hydrograph.js", "site/forms.js"),
}
"""The files that all pages of a site share, each with its parts."""
_GENERATOR = b'<meta name="generator" content="gaugebook'
# Control characters, halves of surrogate pairs, and overrides that would reverse what follows.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def _asset(name: str) -> str:
    text = (files(__package__) / "templates" / name).read_text(encoding="utf-8")
    return "".join(line.strip() + "\n" for line in text.splitlines() if line.strip())


@cache
def site_asset(name: str) -> str:
    # The first line lets a later site know the file for its own.
    return f'/* {_GENERATOR.decode()}"> */\n' + "".join(map(_asset, SITE_ASSETS[name]))


class _WithoutIndents(Extension):
    """A site repeats its templates' margins in every one of thousands of pages."""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        return re.sub("(?m)^ +", "", source)


def _source(text: str) -> str:
    """How a Content-Security-Policy names the one style or script that may apply."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        extensions=[_WithoutIndents],
    )
    style, script = _asset("page.css"), _asset("tables.js")
    environment.globals.update(
        style=Markup(style),
        style_source=_source(style),
        script=Markup(script),
        script_source=_source(script),
        release=version("gaugebook"),
        month_names=MONTH_NAMES,
        step_adjectives=STEP_ADJECTIVES,
    )
    environment.filters.update(
        prose=typesetting.prose,
        unit=typesetting.unit,
        cell=typesetting.cell,
        column=typesetting.column,
        setting=typesetting.setting,
        day=typesetting.day,
        minute=short_time,
        count_of=count_of,
        listing=listing,
        p_value=lambda p_value: format_p(p_value).removeprefix("p ").removeprefix("= "),
        q_value=lambda q_value: typesetting.prose(f"q{format_p(q_value)[1:]}"),
        thousands="{:,}".format,
        answer=typesetting.answer,
    )
    environment.tests.update(numeric=typesetting.is_numeric)
    return environment


def render_page(template: str, **context: Any) -> str:
    return printable(_environment().get_template(template).render(context))


def write_page(target: PathLike, template: str, *, sync: bool = True, **context: Any) -> None:
    with text_output(target, sync=sync) as file:
        parts = _environment().get_template(template).stream(context)
        parts.enable_buffering(500)
        file.writelines(map(printable, parts))


def names_a_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")


def is_own_page(path: Path) -> bool:
    with path.open("rb") as file:
        return _GENERATOR in file.read(300)


def check_page(target: PathLike) -> Path:
    """``target`` as a path, if a page may be written there."""
    path = check_target(target)
    if path.suffix.lower() == ".pdf":
        raise InputError(
            f"A report is written as HTML. Use {path.with_suffix('.html')}, and print that to PDF "
            "from a browser."
        )
    holds_data = path.is_file() and path.stat().st_size
    if holds_data and not names_a_page(path) and not is_own_page(path):
        raise InputError(f"{path} exists and is not a report. Use a name that ends in .html.")
    return path


def make_folder(target: PathLike, *pages: str) -> Path:
    """The folder, made if need be, unless someone else's files have the names of ``pages``."""
    folder = Path(target)
    if not folder.is_dir() and (folder.exists() or names_a_page(folder)):
        raise InputError(f"This writes several pages, and {folder} names a file. Name a folder.")
    for page in pages:
        if (folder / page).is_file() and not is_own_page(folder / page):
            raise InputError(
                f"{folder / page} was not written by gaugebook, and would be overwritten. Use "
                "another folder."
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {folder} could not be made ({error.strerror}). Write somewhere else."
        ) from None
    return folder
