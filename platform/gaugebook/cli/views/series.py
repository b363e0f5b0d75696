"""How stored series are printed."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from gaugebook.cli.views.output import show_table

if TYPE_CHECKING:
    from gaugebook.archive.types import Version


def show_versions(versions: Iterable["Version"]) -> None:
    show_table(
        ("series", "version", "step", "unit", "first", "last", "values", "missing"),
        [
            (v.series, v.number, v.step, v.unit, v.first, v.last, v.count, v.missing)
            for v in versions
        ],
    )
