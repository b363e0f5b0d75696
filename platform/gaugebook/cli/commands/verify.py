"""``gaugebook verify``"""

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
    rebuild: options.Rebuild = False,
    trust: options.Trust = False,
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
