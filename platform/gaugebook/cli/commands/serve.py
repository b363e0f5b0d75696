"""``gaugebook serve``"""

from pathlib import Path
from typing import Annotated

import typer

from gaugebook.cli import options
from gaugebook.cli.invocation import archive_of
from gaugebook.cli.views.output import say, show, show_json, warn

app = typer.Typer()

_Host = Annotated[str, options.option("ADDRESS", "Where to listen. There are no logins.")]
_Port = Annotated[int, options.option("N", "The port; 0 for any that is free.")]
_Names = Annotated[
    list[str] | None,
    options.option("NAME", "Another name that readers use for this server.", "--allow-host"),
]
_Seal = Annotated[Path | None, options.option("FILE", "The last seal, to show and compare.")]


@app.command()
def serve(
    ctx: typer.Context,
    host: _Host = "127.0.0.1",
    port: _Port = 8000,
    names: _Names = None,
    seal: _Seal = None,
    signers: options.Signers = None,
    as_json: options.AsJson = False,
) -> None:
    """Show the archive in a browser. Nothing can be changed there."""
    from gaugebook.web import Server

    archive = archive_of(ctx)
    with Server(archive, host, port, allow_hosts=names or (), seal=seal, signers=signers) as server:
        warn(server.warnings)
        if as_json:
            show_json({"url": server.url, "warnings": server.warnings})
        else:
            show(f"The archive can be read at {server.url}", wrap=False)
            say("Ctrl-C stops the server.")
        server.run()
