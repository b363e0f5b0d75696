"""``gaugebook method``"""

from typing import TYPE_CHECKING

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.options import AsJson, MethodName
from gaugebook.cli.views.output import say, show, show_facts, show_json, show_table
from gaugebook.display.wording import count_of, format_cell, listing

if TYPE_CHECKING:
    from gaugebook.plugin.needs import Needs

app = typer.Typer(help="The installed methods.")


@app.command("list")
def list_methods(ctx: typer.Context, as_json: AsJson = False) -> None:
    """List every method."""
    archive = archive_of(ctx)
    methods = archive.methods.list()
    if as_json:
        for method in methods:
            show_json(method.to_dict())
    else:
        rows = [(method.name, method.plugin, method.description) for method in methods]
        show_table(("method", "plugin", "what it does"), rows)
    for plugin in archive.plugins.list():
        if plugin.status in ("failed", "partial"):
            say(f"Warning: plugin {plugin.name}: {' '.join(plugin.problems)}", style="yellow")


@app.command("show")
def show_method(ctx: typer.Context, name: MethodName, as_json: AsJson = False) -> None:
    """Show what a method takes, its parameters and its source in the literature."""
    method = archive_of(ctx).methods.describe(name)
    if as_json:
        show_json(method.to_dict())
        return
    show(f"{method.name}, version {method.version}, from the plugin {method.plugin}", style="bold")
    show(method.description, indent=2)
    extras = {"a figure (--plot)": method.plots, "a forecast": method.forecasts}
    facts = {
        "takes": method.needs and _takes(method.needs),
        "gives": listing(["values", *(extra for extra, given in extras.items() if given)]),
        "cite": method.citation,
    }
    show_facts(facts, indent=2)
    if method.params:
        show()
        show_table(
            ("-p NAME", "default", "meaning"),
            [
                (
                    param.name,
                    "(required)" if param.required else format_cell(param.default) or "none",
                    f"{param.description} [{param.accepts}]".strip(),
                )
                for param in method.params
            ],
            indent=2,
        )


def _takes(needs: "Needs") -> str:
    if needs.series == "none":
        return "no series"
    group = f"a group of at least {count_of(needs.min_series, 'series', 'series')}"
    most = f" and at most {needs.max_length:,}" if needs.max_length else ""
    return (
        f"{'one series' if needs.series == 'one' else group} of at least {needs.min_length}{most} "
        f"{'positive ' * needs.positive}values by {listing(needs.steps, 'or')}, "
        f"{'gaps allowed' if needs.allow_gaps else 'without gaps'}"
    )
