"""``gaugebook verify``"""

from typing import Annotated

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.option_groups import offering
from gaugebook.cli.views.verification import report_verifications

app = typer.Typer()


@app.command(cls=offering(options.ComputingOptions))
def verify(
    ctx: typer.Context,
    runs: options.ManyRuns = None,
    everything: options.Everything = False,
    tags: options.Tags = None,
    rebuild: Annotated[
        bool,
        typer.Option(
            "--rebuild", help="Run the code that each run kept, with the recorded packages."
        ),
    ] = False,
    trust: Annotated[
        bool, typer.Option("--trust", help="Let --rebuild run code that came in a bundle.")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Compute runs again from the data that they used, and compare."""
    batch = archive_of(ctx).verify_many(
        runs or (),
        all=everything,
        tag=tags or (),
        rebuild=rebuild,
        trust=trust,
        computing=options.computing_of(ctx),
    )
    report_verifications(batch, as_json=as_json)
