"""An archive of river records and of every analysis and forecast made from them.

The names below, and those of `gaugebook.plugin` and `gaugebook.testing`, are the public API.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gaugebook.errors import ArchiveError, GaugebookError, InputError

if TYPE_CHECKING:
    from gaugebook.archive.archive import Archive
    from gaugebook.assessment.discoveries import q_values
    from gaugebook.model.runs.run import Run
    from gaugebook.model.station import Station
    from gaugebook.runs.executors.in_order import Computing
    from gaugebook.series.selection import Selection
    from gaugebook.series.series import Series

__all__ = [
    "Archive",
    "ArchiveError",
    "Computing",
    "GaugebookError",
    "InputError",
    "Run",
    "Selection",
    "Series",
    "Station",
    "q_values",
]

# Imported on first use, so that `gaugebook --help` does not wait for numpy and SQLAlchemy.
_HOMES = {
    "Archive": "archive.archive",
    "Computing": "runs.executors.in_order",
    "Run": "model.runs.run",
    "Selection": "series.selection",
    "Series": "series.series",
    "Station": "model.station",
    "q_values": "assessment.discoveries",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module 'gaugebook' has no attribute {name!r}")
        return getattr(import_module(f"gaugebook.{_HOMES[name]}"), name)
