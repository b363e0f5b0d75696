"""``gaugebook plugin``"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.options import AsJson, Roles, Settings, option, parse_settings
from gaugebook.cli.views.output import finish, say, show, show_facts, show_json, show_table
from gaugebook.display.shell import command_line
from gaugebook.display.wording import count_of

app = typer.Typer(help="List, start and check plugins.")


@app.command("list")
def list_plugins(ctx: typer.Context, as_json: AsJson = False) -> None:
    """List each plugin with what it gives, or why it did not load."""
    for plugin in archive_of(ctx).plugins.list():
        if as_json:
            show_json(asdict(plugin))
            continue
        status = "" if plugin.status == "ok" else f": {plugin.status}"
        show(f"{plugin.name} ({plugin.distribution} {plugin.version}){status}", style="bold")
        gives = {
            "methods": plugin.methods,
            "readers": plugin.readers,
            "forecast readers": plugin.forecast_readers,
            "services": plugin.services,
            "papers": plugin.papers,
            "questions": plugin.questions,
        }
        show_facts({kind: ", ".join(names) for kind, names in gives.items()}, indent=2)
        for problem in plugin.problems:
            show(problem, style="yellow", indent=2)


@app.command()
def new(
    ctx: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as low-flow.")],
    folder: Annotated[Path | None, option("DIR", "By default gaugebook-NAME.", "--dir")] = None,
    kind: Annotated[str, option("KIND", "method, forecaster or reader.", "--kind")] = "method",
    as_json: AsJson = False,
) -> None:
    """Write a working plugin package to start from."""
    files = archive_of(ctx).plugins.new(name, folder, kind=kind)
    root = files[0].parent
    if as_json:
        show_json({"name": name, "kind": kind, "dir": str(root), "files": [str(f) for f in files]})
        return
    show(f"Wrote the {kind} {name}:", style="bold")
    for file in files:
        show(str(file), indent=2, wrap=False)
    # Without the ./ pip would look for a package of that name in its index.
    target = root.as_posix() if root.is_absolute() else f"./{root.as_posix()}"
    show("Next:", style="bold")
    show(command_line(["python", "-m", "pip", "install", "-e", target]), indent=2, wrap=False)
    show(f"gaugebook plugin check {name}", indent=2, wrap=False)


@app.command()
def check(
    ctx: typer.Context,
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="A plugin, a distribution, a method or a reader.")
    ],
    settings: Settings = None,
    series: Annotated[
        list[str] | None,
        option("SERIES", "A file or stored series to try it on; repeatable.", "--series"),
    ] = None,
    roles: Roles = None,
    as_json: AsJson = False,
) -> None:
    """Try a plugin on ordinary and hard records, and in new processes."""
    checks = archive_of(ctx).plugins.check(
        name, parse_settings(settings), series=series or (), roles=roles or ()
    )
    if as_json:
        for found in checks:
            show_json(asdict(found))
    else:
        rows = [
            ("note" if c.note else "ok" if c.passed else "FAILED", c.subject, c.check, c.detail)
            for c in checks
        ]
        show_table(None, rows)
    failed = sum(not found.passed for found in checks)
    made = sum(not found.note for found in checks)
    say(f"{count_of(made, 'check')}, {failed or 'none'} failed.", style="bold")
    finish(done=len(checks), failed=failed)
