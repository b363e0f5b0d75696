"""The public surface of the installed gaugebook, as one fact to a line.

`python -m released.surface`, run in `tests`, prints it. Each release keeps its lines in a file,
and every later release must still give them all.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import os
import shlex
import tempfile
import typing
from collections.abc import Iterator
from pathlib import Path

import typer
from pydantic import BaseModel

from gaugebook import Archive, Selection
from gaugebook.cli.main import app, main
from gaugebook.plugin import InputError, hooks
from gaugebook.testing import sample_series
from released.make_fixtures import BRIEF, FAILING
from rivers import NILE_CSV, ROOT

NEEDS = " must be given "
MODULES = [
    "gaugebook",
    *(f"gaugebook.{name}" for name in ("plugin", "testing", "scores", "web")),
    *(f"gaugebook_methods.functions.{name}" for name in ("hurst", "fgn", "arma", "trend", "grey")),
]
SHOWN_IN_THE_MANUAL = {
    "gaugebook_methods.long_memory": ["RAR_STUDY"],
    "gaugebook_methods.wavelet_chains": ["WTMM_CYCLES"],
}
FORECASTS = ROOT / "examples" / "data" / "zhengyixia-forecasts.csv"
# The keys under these are named by the user, the method or the machine.
FREE_KEYS = {"params", "values", "tables", "packages", "origins", "options", "quantiles"}
COMMANDS = f"""
    init
    import {shlex.quote(str(NILE_CSV))} --station nile
    import revised.csv --station nile
    station add other
    station edit nile --tag long
    station list
    station show nile
    series list
    series show nile
    method list
    method show mann-kendall
    run mann-kendall nile@1
    series diff nile
    runs note last Seen.
    runs retract last --reason Wrong.
    run climatology nile --to 1960
    run wet-period-forecast nile
    runs list
    runs show last
    runs diff FIRST last
    hindcast persistence nile
    forecast add nile --source A --issued 1950 --time 1951 --value 800
    forecast list
    forecast score
    verify --all
    assess nile
    report last -o run.html
    report --all -o site --figures 0
    reproduce feng-zhou-2012
    ledger seal -o seal.txt
    ledger check --seal seal.txt
    ledger log
    bundle export --all -o all.zip
    bundle import all.zip
    db upgrade
    db backup -o backup.db
    db copy copy.db
    plugin list
    plugin new something
    plugin check cusum
    demo
    station import stations.csv
    station rename other another
    station retire another --reason Closed.
    study new dam
    run pettitt nile --study dam
    runs retract last --reason Wrong.
    runs reinstate last --reason Right.
    runs approve last
    runs lineage last
    attach revised.csv --study dam
    study add dam FIRST
    study approve dam
    study show dam
    study list
    study verify dam
    study remove dam FIRST
    rerun FIRST
    series reread
    series withdraw nile --reason Wrong.
    forecast add nile --source B --issued 1950 --time 1951 --value 700
    forecast rank
"""


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("gaugebook")


def arguments(path, function):
    """Each argument with its place and its default, or that it must be given."""
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, one in enumerate(given):
        if one.kind is one.VAR_KEYWORD:
            keys = [getattr(t, "__annotations__", ()) for t in typing.get_args(one.annotation)]
            yield from (f"{path}({key})" for key in (keys[0] if keys else ["**"]))
        elif not one.name.startswith("_"):
            if one.kind is not one.KEYWORD_ONLY:
                yield f"{path}({place}: {one.name})"
            if one.kind is not one.POSITIONAL_ONLY:
                yield f"{path}({one.name})"
            if one.default is one.empty:
                yield f"{path}{NEEDS}{one.name}"
            elif isinstance(one.default, str) or not is_ours(one.default):
                yield f"{path}({one.name}={one.default!r})"


def members(thing):
    """The public names that gaugebook, and not a base class of another library, gives it."""
    names = set() if inspect.isclass(thing) else set(getattr(thing, "__dict__", ()))
    for kind in filter(is_ours, (thing if inspect.isclass(thing) else type(thing)).__mro__):
        names |= {*vars(kind), *vars(kind).get("__annotations__", ())}
    special = {"__call__", "__len__", "__getitem__", "__enter__", "__next__", "_repr_html_"}
    return sorted(n for n in names if not n.startswith(("_", "model_")) or n in special)


def exported():
    listed = {name: importlib.import_module(name).__all__ for name in MODULES}
    for module, names in (listed | SHOWN_IN_THE_MANUAL).items():
        for name in names:
            yield f"{module}.{name}", getattr(importlib.import_module(module), name)


def names():
    for path, thing in exported():
        yield path
        if inspect.isfunction(thing):
            yield from arguments(path, thing)
        elif inspect.isclass(thing) and is_ours(thing):
            yield from (f"{path} is a {b.__name__}" for b in thing.__mro__[1:-1])
            if not issubclass(thing, Exception | BaseModel):
                yield from arguments(path, thing)
            for name in members(thing):
                yield f"{path}.{name}"
                member = getattr(thing, name, None)
                if inspect.isfunction(member) or inspect.ismethod(member):
                    yield from arguments(f"{path}.{name}", member)
    yield from (f"hook {name}" for name in dir(hooks) if name.startswith("register_"))


def attributes(path, thing, known):
    """All that can be reached from ``thing``. Paths name it, since its class may be renamed."""
    if type(thing) in known:
        yield f"{path} is a {type(thing).__name__}"
        return
    if is_ours(type(thing)):
        for name in members(thing):
            yield f"{path}.{name}"
            if inspect.ismethod(member := getattr(thing, name)):
                yield from arguments(f"{path}.{name}", member)
            # An environment's record is the store's own form of it.
            elif name != "record":
                yield from attributes(f"{path}.{name}", member, known)
        if dataclasses.is_dataclass(thing):
            yield f"{path} is a dataclass"
    if isinstance(thing, list | tuple | Iterator):
        for item in thing:
            yield from attributes(f"{path}[]", item, known)


def returned(archive):
    """One call of each function of the API that gives something of its own, and what it gave."""
    yield "import_files", archive.import_files([NILE_CSV], station="nile")
    yield "import_file", archive.import_file(NILE_CSV, station="twin")
    series, runs, forecasts = archive.series, archive.runs, archive.forecasts
    yield "series.add", series.add("nile", [900], start=1970)
    run = archive.run("mann-kendall", "nile@1")
    archive.methods.register(FAILING)
    yield "run", [runs.note(run, "Seen."), archive.run("failing", "nile")]
    yield "run_many", archive.run_many("climatology", all=True, selection=Selection(end=1960))
    yield "verify_many", archive.verify_many([run])
    yield "reproduce", archive.reproduce("feng-zhou-2012")
    yield "stations.history", archive.stations.history("nile")
    yield "series.history", series.history("nile")
    yield "series.diff", series.diff("nile")
    yield "methods.describe", archive.methods.describe("mann-kendall")
    yield "runs.list", runs.list()
    yield "runs.diff", runs.diff(run, "last")
    yield "runs.environment", runs.environment(run)
    yield "forecasts.league", forecasts.league([forecasts.hindcast("persistence", "nile")])
    added = forecasts.add_file("nile", FORECASTS, source="A", issued=1991, column="rs-grey")
    yield "forecasts.add_file", added
    yield "forecasts.scoreboard", forecasts.scoreboard()
    yield "forecasts.record_scores", forecasts.record_scores(forecasts.scoreboard())
    series.add("months", sample_series(360, "month"))
    yield "reports.assess", archive.reports.assess("months")
    survey = archive.reports.assess_many(["nile", "twin"])
    list(survey)
    yield "reports.assess_many", survey
    yield "reports.site", archive.reports.site("pages", figures=0)
    yield "ledger.head", archive.ledger.head()
    yield "ledger.seal", archive.ledger.seal("sealed.txt")
    yield "ledger.log", archive.ledger.log()
    yield "bundles.export", archive.bundles.export(run, to="one.zip")
    yield "bundles.import_file", archive.bundles.import_file("one.zip")
    yield "db.upgrade", archive.db.upgrade()
    yield "db.copy", archive.db.copy("copied.db")
    yield "plugins.list", archive.plugins.list()
    yield "plugins.check", archive.plugins.check("cusum")
    archive.studies.new("dam")
    archive.studies.add("dam", run)
    yield "studies.attach", archive.studies.attach("dam", NILE_CSV)
    yield "studies.approve", archive.studies.approve("dam")
    yield "runs.lineage", runs.lineage(run)
    yield "rerun", archive.rerun(run)
    yield "series.reread", series.reread("twin")
    yield "forecasts.list", forecasts.list()


def python_api():
    from gaugebook.plugin import find_unit, select

    known = {thing for _, thing in exported() if inspect.isclass(thing)}
    yield from attributes("find_unit()", find_unit("m3/s"), known)
    yield from attributes("select()", select(sample_series()), known)
    with Archive("api.db") as archive:
        yield from attributes("archive", archive, set())
        for call, value in returned(archive):
            if call == "run":
                for run in value:
                    yield from attributes("archive.run()", run, known - {type(run)})
            else:
                yield from attributes(f"archive.{call}()", value, known)


def flags(command=None, path="gaugebook"):
    command = command or typer.main.get_command(app)
    yield path
    places = [param for param in command.params if param.param_type_name == "argument"]
    for place, param in enumerate(places):
        yield f"{path} argument {place}: {'several' if param.nargs == -1 else 'one'}"
    for param in command.params:
        if param not in places:
            takes = "nothing" if param.is_flag else "several" if param.multiple else "one"
            yield from (f"{path} {flag} takes {takes}" for flag in param.opts)
    for param in (param for param in command.params if param.required):
        yield f"{path}{NEEDS}{places.index(param) if param in places else param.opts[-1]}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{path} {name}")


def keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key not in FREE_KEYS:
                yield from keys(f"{path}.{key}", item)


def json_keys():
    Path("revised.csv").write_text("year,flow\n1970,900\n", encoding="utf-8")
    Path("stations.csv").write_text("id,name\nlisted,Weir\n", encoding="utf-8")
    first = ""
    for line in COMMANDS.strip().splitlines():
        words = shlex.split(line.replace("FIRST", first))
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert main([*words, "--json"]) == 0, line
        printed = [json.loads(text) for text in out.getvalue().splitlines()]
        assert printed, line
        first = first or (printed[0]["id"] if words[0] == "run" else "")
        name = " ".join(words[:2] if f"gaugebook {' '.join(words[:2])}" in PATHS else words[:1])
        yield from keys(f"json of {name}: ", printed)
        if name in ("hindcast", "forecast add", "forecast score"):
            for run in printed:
                yield from (f"method {run['method']} parameter {key}" for key in run["params"])
                yield from result_keys(run["method"], run["values"], run["tables"])


PATHS = set(flags())


def result_keys(method, values, tables):
    yield from (f"method {method} value {key}" for key in values)
    for table, columns in tables.items():
        yield from (f"method {method} table {table}: {column}" for column in columns)


def methods():
    archive = Archive()
    records = [sample_series(100), sample_series(360, "month")]
    for plugin in archive.plugins.list():
        for kind in ("methods", "readers", "papers", "questions"):
            yield from (f"plugin {plugin.name} {kind}: {name}" for name in getattr(plugin, kind))
    for told in archive.methods.list():
        yield f"method {told.name}"
        for param in told.params:
            yield f"method {told.name} parameter {param.name}"
            default = (
                f"{NEEDS}{param.name}" if param.required else f" {param.name}={param.default!r}"
            )
            yield f"method {told.name}{default}"
        for record in [None] if told.needs and told.needs.series == "none" else records:
            with contextlib.suppress(InputError):
                result = archive.methods.get(told.name)(record, **BRIEF.get(told.name, {}))
                yield from result_keys(told.name, result.values, result.tables)


def surface(scratch):
    with contextlib.chdir(scratch):
        return {*names(), *python_api(), *PATHS, *json_keys(), *methods()}


if __name__ == "__main__":
    os.environ.pop("GAUGEBOOK_DB", None)
    with tempfile.TemporaryDirectory() as folder:
        print(*sorted(surface(folder)), sep="\n")
