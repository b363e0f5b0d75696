"""``gaugebook method``"""

from typing import TYPE_CHECKING

import typer

from gaugebook.cli.invocation import archive_of
from gaugebook.cli.options import AsJson, MethodName
from gaugebook.cli.views.output import show, show_facts, show_json, show_table, warn
from gaugebook.display.wording import count_of, format_cell, listing

if TYPE_CHECKING:
    from gaugebook.archive.types import MethodHelp, Needs, Role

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
        rows = [(method.called, method.plugin, method.description) for method in methods]
        show_table(("method", "plugin", "what it does"), rows)
    faulty = [plugin for plugin in archive.plugins.list() if plugin.status in ("failed", "partial")]
    warn(f"plugin {plugin.name}: {' '.join(plugin.problems)}" for plugin in faulty)
    warn(method.problem for method in methods if method.problem)


@app.command("show")
def show_method(ctx: typer.Context, name: MethodName, as_json: AsJson = False) -> None:
    """Show what a method takes, its parameters and its source in the literature."""
    method = archive_of(ctx).methods.describe(name)
    if as_json:
        show_json(method.to_dict())
    else:
        _describe(method)
    warn([method.problem] if method.problem else [])


def _describe(method: "MethodHelp") -> None:
    show(f"{method.name}, version {method.version}, from the plugin {method.plugin}", style="bold")
    show(method.description, indent=2)
    # One with a command of its own takes what that command gives it, and no -p.
    by_run = method.command == "run"
    figure = "a figure (--plot)" if by_run else "a figure (runs show RUN --plot)"
    extras = {figure: method.plots, "a forecast": method.forecasts}
    facts = {
        "made by": None if by_run else f"gaugebook {method.command}; see its --help",
        "takes": _takes(method.needs) if by_run and method.needs else None,
        **{f"--with {role.name}": _role(role) for role in method.roles},
        "finer record": method.finer and f"by {method.finer.default_step}, if that is stored",
        **{f"version {raised}": sentence for raised, sentence in method.corrections.items()},
        "gives": listing(["values", *(extra for extra, given in extras.items() if given)]),
        "cite": method.citation,
    }
    show_facts(facts, indent=2)
    if not method.params:
        return
    show()
    if not by_run:
        recorded = [(param.name, param.description) for param in method.params]
        show_table(("a run records", "meaning"), recorded, indent=2)
        return
    rows = [
        (
            param.name,
            "(required)" if param.required else format_cell(param.default) or "none",
            f"{param.description} [{param.accepts}]".strip(),
        )
        for param in method.params
    ]
    show_table(("-p NAME", "default", "meaning"), rows, indent=2)


def _role(role: "Role") -> str:
    count = {"required": "required", "optional": "optional", "many": "any number"}[role.count]
    units = f", in {listing(role.needs.units, 'or', most=8)}" if role.needs.units else ""
    return f"{role.description} [{count}{units}]".strip()


def _takes(needs: "Needs") -> str:
    if needs.series == "none":
        return "no series"
    group = f"a group of at least {count_of(needs.min_series, 'series', 'series')}"
    units = f", in {listing(needs.units, 'or', most=8)}" if needs.units else ""
    most = f" and at most {needs.max_length:,}" if needs.max_length else ""
    return (
        f"{'one series' if needs.series == 'one' else group} of at least {needs.min_length}{most} "
        f"{'positive ' if needs.positive else ''}values by {listing(needs.steps, 'or')}, "
        f"{'gaps allowed' if needs.allow_gaps else 'without gaps'}{units}"
    )
