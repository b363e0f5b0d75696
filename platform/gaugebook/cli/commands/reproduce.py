"""``gaugebook reproduce``"""

from collections import Counter
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.options import AsJson, option
from gaugebook.cli.views.output import say, show, show_json, show_table

app = typer.Typer()


@app.command()
def reproduce(
    ctx: typer.Context,
    paper: Annotated[
        str | None, typer.Argument(metavar="PAPER", help="By default, every paper.")
    ] = None,
    data: Annotated[Path | None, option("DIR", "A folder of records that papers need.")] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if any figure differs.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Set each paper's printed figures beside those that its methods compute."""
    outcomes: Counter[str] = Counter()
    for name, pairs in groupby(
        archive_of(ctx).reproduce(paper, data=data), key=lambda pair: pair[0]
    ):
        figures = [figure for _, figure in pairs]
        outcomes.update(figure.outcome for figure in figures)
        if as_json:
            for figure in figures:
                show_json({"paper": name, **asdict(figure)})
            continue
        # Many figures share a reason, which is printed once, as a footnote.
        reasons = list(dict.fromkeys(figure.reason for figure in figures if figure.reason))
        marks = {reason: f" [{number}]" for number, reason in enumerate(reasons, 1)}
        show(name, style="bold")
        show_table(
            ("item", "printed", "computed", "outcome"),
            [(f.item, f.printed, f.computed, f.outcome + marks.get(f.reason, "")) for f in figures],
            indent=2,
        )
        for reason, mark in marks.items():
            show(f"{mark.strip()} {reason}", indent=2)
        show()
    say(", ".join(f"{outcome}: {count}" for outcome, count in outcomes.items()), style="bold")
    if strict and outcomes["differs"]:
        raise typer.Exit(1)
