"""``--plot``, for the commands that have it."""

from pathlib import Path
from typing import TYPE_CHECKING

from gaugebook.cli.views.output import say, warn
from gaugebook.display.formats import figure_format
from gaugebook.errors import InputError
from gaugebook.files import check_target

if TYPE_CHECKING:
    from gaugebook import Archive, Run


def check_plot(target: Path | None, runs: int) -> None:
    """Refuse a figure that could not be written, before anything is recorded."""
    if target is not None:
        figure_format(check_target(target))
        if runs != 1:
            raise InputError(
                "--plot draws one run. Draw each later with `gaugebook runs show RUN --plot FILE`."
            )


def write_plot(archive: "Archive", run: "Run", target: Path) -> None:
    if caveat := archive.runs.plot(run, target):
        warn([caveat])
    say(f"Wrote {target}.")


def plot_if_asked(archive: "Archive", run: "Run | None", target: Path | None) -> None:
    """Draw the run just made. A refusal or a failure has been reported already."""
    if target is not None and run is not None and run.failure is None:
        write_plot(archive, run, target)
