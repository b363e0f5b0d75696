"""The ``gaugebook`` command."""

import io
import os
import sys
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from gaugebook.cli.commands import (
    assess,
    bundle,
    db,
    demo,
    fetch,
    forecast,
    hindcast,
    import_files,
    ledger,
    method,
    plugin,
    report,
    reproduce,
    run,
    runs,
    series,
    serve,
    station,
    study,
    verify,
)
from gaugebook.cli.invocation import Invocation
from gaugebook.cli.views.output import say
from gaugebook.errors import GaugebookError

_PANELS = {
    "Start": ("demo", "init", "import", "assess", "serve"),
    "Records": ("fetch", "update", "station", "series"),
    "Analyses": ("method", "run", "record", "runs", "rerun", "report", "reproduce"),
    "Studies": ("study", "attach"),
    "Forecasts": ("hindcast", "forecast"),
    "Audit": ("verify", "ledger", "bundle"),
    "Administration": ("db", "plugin"),
}


class _Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        listed = []
        for panel, names in _PANELS.items():
            for name in names:
                if name in self.commands:
                    self.commands[name].rich_help_panel = panel  # type: ignore[attr-defined]
                    listed.append(name)
        return listed

    def invoke(self, ctx: Any) -> Any:
        """Run the command, and turn whatever goes wrong into a sentence and an exit status."""
        try:
            return super().invoke(ctx)
        except (typer.Exit, typer.Abort, typer.TyperException, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if ctx.params.get("debug"):
                import traceback

                say(traceback.format_exc())
            message, status = _message_and_status(error)
            say(message, style="red")
            _drop_unwritable_output()
            raise typer.Exit(status) from None


def _drop_unwritable_output() -> None:
    """Else Python tries to write it once more as it exits, and reports that with a traceback."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _message_and_status(error: BaseException) -> tuple[str, int]:
    if isinstance(error, KeyboardInterrupt):
        return "Interrupted. All that was reported is recorded, and nothing is half written.", 130
    if isinstance(error, GaugebookError):
        return f"Error: {error}", 2
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return f"Error: {where}{error.strerror or error}. Check the space and your rights there.", 2
    return (
        f"Error: {type(error).__name__}: {error}. This was not foreseen: run `gaugebook ledger "
        "check`, and report it with the output of `gaugebook --debug ...`.",
        1,
    )


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (demo, import_files, fetch, assess, run, report, reproduce, hindcast, verify):
    app.add_typer(module.app)
app.add_typer(serve.app)
app.add_typer(study.attach_app)
for module in (station, study, series, method, runs, forecast, ledger, bundle, db, plugin):
    app.add_typer(module.app, name=module.__name__.rpartition(".")[2], no_args_is_help=True)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"gaugebook {version('gaugebook')}")
        raise typer.Exit


@app.callback()
def _root(
    ctx: typer.Context,
    db: Annotated[
        str | None,
        typer.Option(
            metavar="PATH|URL",
            help="The archive: a SQLite file or a postgresql:// URL. "
            "By default GAUGEBOOK_DB, then gaugebook.db.",
        ),
    ] = None,
    debug: Annotated[bool, typer.Option("--debug", help="Show an error's traceback.")] = False,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An archive of river records, and of every analysis and forecast made from them."""
    ctx.obj = Invocation(db)
    ctx.call_on_close(ctx.obj.close)


def _globals_first(arguments: Sequence[str]) -> list[str]:
    """Let ``--db`` and ``--debug`` stand after the command too."""
    front: list[str] = []
    rest: list[str] = []
    words = iter(arguments)
    for word in words:
        if word == "--":
            rest += [word, *words]
        elif word == "--db" and (location := next(words, None)) is not None:
            front += [word, location]
        else:
            (front if word == "--debug" or word.startswith("--db=") else rest).append(word)
    return [*front, *rest]


def _prepare_process(arguments: Sequence[str]) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if "--json" in arguments:
        # Compiled code and child processes write to descriptor 1, past any redirection in Python.
        kept = os.dup(1)
        os.dup2(2, 1)
        sys.stdout = open(kept, "w", encoding="utf-8")  # noqa: PTH123, SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a pipe or a file the code page of the machine, which lacks most letters.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


@cache
def _command() -> Any:
    root = typer.main.get_command(app)
    waiting: list[Any] = [root]
    for command in waiting:
        waiting += getattr(command, "commands", {}).values()
        # Help would otherwise show <bool> after each flag, as if it took a value.
        for param in command.get_params(typer.Context(command, **root.context_settings)):
            if getattr(param, "is_flag", False):
                param.metavar = ""
    return root


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default that of the process, and return its exit status."""
    if arguments is None:
        arguments = sys.argv[1:]
        _prepare_process(arguments)
    try:
        _command().main(_globals_first(arguments), prog_name="gaugebook")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    return 0
