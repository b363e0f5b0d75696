"""Going through the papers' printed figures."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from gaugebook.plugin.paper import Paper, PrintedFigure
from gaugebook.registry.guard import PluginError, guarded


def reproduce(papers: Iterable[Paper], data: Path | None) -> Iterator[tuple[str, PrintedFigure]]:
    """A paper whose checks break off counts as differing, and the others go on."""
    for paper in papers:
        figures = []
        try:
            with guarded(f"The paper {paper.name}"):
                for figure in paper.figures(data):
                    if not isinstance(figure, PrintedFigure):
                        raise TypeError("a paper must give PrintedFigure objects")
                    figures.append(figure)
        except PluginError as fault:
            reason = f"The checks broke off: {fault.reason}"
            figures.append(PrintedFigure("the remaining figures", "", None, "differs", reason))
        yield from ((paper.name, figure) for figure in figures)
