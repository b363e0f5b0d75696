"""The declaration of a method."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gaugebook.errors import ForecastError, InfiniteValueError, ResultError
from gaugebook.model.runs.result import Result
from gaugebook.plugin.conclusion import Conclusion
from gaugebook.plugin.needs import Needs, check_inputs, check_series
from gaugebook.plugin.params import Params, describe_params, parse_params
from gaugebook.plugin.role import FINER, InRoles, Role, check_roles
from gaugebook.series.frames import method_input
from gaugebook.series.gather import Part, as_it_is, gather
from gaugebook.series.periods import eve_of_next, known_on
from gaugebook.series.series import Series

_NAME = re.compile(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*")


@dataclass(frozen=True, kw_only=True)
class Method:
    """An analysis or a forecast that the archive can run, record and verify.

    Parameters
    ----------
    name
        Lower-case words joined by hyphens.
    version
        Raise it whenever the same input would give other numbers.
    description
        One line, for lists of methods.
    compute
        ``compute(series, params, rng)``, where series is a Series, a tuple of them, or None.
        Raise `InputError` to refuse a record or a request: nothing is then recorded. Any other
        exception is recorded as a failed run.
    citation
        Where it is published.
    params
        A subclass of `Params`.
    needs
        What the input must be, or a function from the parameters to that.
    plot
        ``plot(figure, result, series, params)`` draws a stored result on an empty figure.
    forecasts
        Whether results hold a `Forecast`. Such a method can be hindcast and scored.
    roles
        The series that it takes beside its main one, each a `Role`.
    finer
        To be given the stored months or days behind the main series, as the keyword ``finer``:
        the `Needs` of that record, whose ``default_step`` says which. It gets None if the stored
        record is no finer.
    corrections
        For each raised version, one sentence on what it corrected. ``verify`` quotes them.
    conclusion
        Which of its values are its p-value and its verdict.
    command
        The command that makes its runs, if only that command can supply its parameters.
    wraps
        For a method that runs the one named by its parameter ``method``: gives itself for that
        one. Its parameter ``params`` holds the other's parameters, and its runs keep the
        other's code.

    Examples
    --------
    >>> from gaugebook.plugin import Result, Series
    >>> def highest(series, params, rng):
    ...     return Result("The highest value.", {"highest": series.values.max()})
    >>> peak = Method(name="peak", version="1", description="The highest.", compute=highest)
    >>> peak(Series.annual([3, 9, 5])).values
    {'highest': 9.0}
    """

    name: str
    version: str
    description: str
    compute: Callable[..., Result]
    citation: str = ""
    params: type[Params] = Params
    needs: Needs | Callable[[Any], Needs] = Needs()  # noqa: RUF009 (Needs is frozen)
    plot: Callable[..., None] | None = None
    forecasts: bool = False
    roles: tuple[Role, ...] = ()
    finer: Needs | None = None
    corrections: Mapping[str, str] = field(default_factory=dict, hash=False)
    conclusion: Conclusion = Conclusion()  # noqa: RUF009 (it is frozen)
    command: str = "run"
    wraps: Callable[[Method], Method] | None = None

    def __post_init__(self) -> None:
        check_contribution_name("method", self.name)
        if not isinstance(self.version, str) or not self.version:
            raise TypeError(f'the version of {self.name} must be text, such as "1"')
        if not (isinstance(self.description, str) and isinstance(self.citation, str)):
            raise TypeError(f"the description and citation of {self.name} must be text")
        if not (isinstance(self.needs, Needs) or callable(self.needs)):
            raise TypeError(f"the needs of {self.name} must be a Needs, or a function giving one")
        if not isinstance(self.conclusion, Conclusion):
            raise TypeError(f"the conclusion of {self.name} must be a Conclusion")
        if not (isinstance(self.params, type) and issubclass(self.params, Params)):
            raise TypeError(f"the params of {self.name} must subclass gaugebook.plugin.Params")
        if not all(isinstance(part, str) for pair in self.corrections.items() for part in pair):
            raise TypeError(f"the corrections of {self.name} must give a sentence for each version")
        object.__setattr__(self, "roles", tuple(self.roles))
        if not all(isinstance(role, Role) for role in self.roles):
            raise TypeError(f"the roles of {self.name} must be a list of Role")
        names = [*(role.name for role in self.roles), FINER, "seed"]
        if len({*names}) < len(names) or {*names[:-2]} & {*self.params.model_fields}:
            raise TypeError(f"each role of {self.name} needs a name that nothing else has")

    def __call__(self, series: Any = None, /, *, seed: int = 0, **params: Any) -> Result:
        """Check the input and compute, with nothing recorded. Give roles like parameters.

        A pandas series keeps the times of its index. A plain array is one value a year.
        """
        inputs = _listed(series)
        given = [(r, one) for r in roles_of(self) for one in _listed(params.pop(r.name, None))]
        if any(role.aligned for role, _ in given) and len(inputs) == 1:
            parts = [Part(inputs[0], as_it_is(inputs[0]))]
            parts += [Part(one, as_it_is(one), role.aligned) for role, one in given]
            inputs[0], *others = (selected.series for selected in gather(parts))
            given = [(role, one) for (role, _), one in zip(given, others, strict=True)]
        if self.forecasts and given and len(inputs) == 1 and inputs[0].step != "event":
            eve = eve_of_next(inputs[0])
            cut = [(role, known_on(one, eve)) for role, one in given]
            given = [(role, one) for role, one in cut if one.count or role.count == "required"]
        roles = by_role((role.name, one) for role, one in given)
        return check_and_evaluate(self, inputs, roles, self.parse(params), seed)

    def evaluate(
        self, inputs: Sequence[Series], params: Params, seed: int, roles: InRoles | None = None
    ) -> Result:
        """Compute on inputs that have been checked, and hold the result to the contract."""
        rng, others = np.random.default_rng(seed), role_arguments(self, roles or {})
        result = self.compute(self.argument(inputs, params), params, rng, **others)
        if not isinstance(result, Result):
            raise ResultError(f"the method returned {type(result).__name__}, not a Result")
        if result.forecast is not None and not self.forecasts:
            raise ForecastError("the method gave a forecast, but does not declare forecasts=True")
        # Built again, in case something was put into it afterwards that cannot be stored.
        return replace(result, forecast=result.forecast and replace(result.forecast))

    def parse(self, params: Mapping[str, Any]) -> Params:
        """The parameters checked, with defaults filled in."""
        return parse_params(self.name, self.params, params)

    def needs_for(self, params: Params) -> Needs:
        return self.needs if isinstance(self.needs, Needs) else self.needs(params)

    def usual_needs(self) -> Needs | None:
        """At the default parameters; None if they depend on a parameter that has no default."""
        if isinstance(self.needs, Needs):
            return self.needs
        if any(field.is_required() for field in self.params.model_fields.values()):
            return None
        return self.needs(self.parse({}))

    def argument(
        self, inputs: Sequence[Series], params: Params
    ) -> Series | tuple[Series, ...] | None:
        """The inputs in the form in which `compute` and `plot` take them."""
        if self.needs_for(params).series == "group":
            return tuple(inputs)
        return inputs[0] if inputs else None


def roles_of(method: Method) -> tuple[Role, ...]:
    """Its roles, with that of the finer record if it asks for one."""
    if method.finer is None:
        return method.roles
    return (*method.roles, Role(name=FINER, count="optional", needs=method.finer, aligned=False))


def role_arguments(method: Method, roles: InRoles) -> dict[str, Any]:
    """The keywords that its ``compute`` and ``plot`` take."""
    return {role.name: role.argument(roles.get(role.name, ())) for role in roles_of(method)}


def by_role(given: Iterable[tuple[str | None, Series]]) -> dict[str, list[Series]]:
    """The series that have a role, in their order."""
    roles: dict[str, list[Series]] = {}
    for name, series in given:
        if name is not None:
            roles.setdefault(name, []).append(series)
    return roles


def check_and_evaluate(
    method: Method, inputs: Sequence[Series], roles: InRoles, params: Params, seed: int
) -> Result:
    check_inputs(method.name, method.needs_for(params), inputs)
    declared = roles_of(method)
    check_roles(method.name, declared, [name for name, several in roles.items() for _ in several])
    for role in declared:
        for series in roles.get(role.name, ()):
            check_series(f"{method.name}'s {role.name}", role.needs, series)
    try:
        return method.evaluate(inputs, params, seed, roles)
    except InfiniteValueError as error:
        raise ResultError(f"it made a series that cannot be: {error}") from None


def reaching_past_gaps(
    method: Method, main: Series, roles: InRoles, settings: Mapping[str, Any]
) -> tuple[Series, InRoles, dict[str, Any]]:
    """The inputs and parameters with which a forecaster reaches the period that follows ``main``.

    Only one that takes the finer record, and gaps, is given a series that ends in gaps. Any other
    gets it without them, and a horizon that is longer by as much.
    """
    if main.present[-1] or (method.finer and method.needs_for(method.parse(settings)).allow_gaps):
        return main, roles, dict(settings)
    length = int(np.flatnonzero(main.present)[-1]) + 1
    aligned = {role.name for role in method.roles if role.aligned}
    roles = {
        name: [one[:length] for one in several] if name in aligned else several
        for name, several in roles.items()
    }
    longer = {"horizon": settings["horizon"] + len(main) - length} if "horizon" in settings else {}
    return main[:length], roles, {**settings, **longer}


def corrections_since(method: Method, version: str) -> dict[str, str]:
    """Those of the versions after ``version``; all of them, if versions cannot be put in order."""

    def order(text: str) -> list[int]:
        return [int(part) for part in re.findall("[0-9]{1,9}", text.partition(" ")[0])]

    return {
        raised: sentence
        for raised, sentence in method.corrections.items()
        if raised != version and (order(raised) > order(version) or not order(raised))
    }


def _listed(given: Any) -> list[Series]:
    """One series or several, each as a `Series`, a pandas series or an array."""
    if given is None:
        return []
    if hasattr(given, "columns"):
        return [replace(method_input(given[name]), label=str(name)) for name in given.columns]
    if isinstance(given, Iterator):
        given = list(given)
    several = isinstance(given, list | tuple) and all(hasattr(one, "__len__") for one in given)
    return [*map(method_input, given)] if several else [method_input(given)]


def _help_text(method: Method) -> str:
    lines = [f"{method.name}(series, *, seed=0, **params)", "", method.description, ""]
    lines += [
        "Parameters",
        "----------",
        "series",
        "    A Series, a pandas series, or an array of one value a year.",
    ]
    for role in roles_of(method):
        lines += [f"{role.name} : series, {role.count}", f"    {role.description}"]
    for param in describe_params(method.params):
        default = "required" if param.required else f"default {param.default!r}"
        lines += [f"{param.name} : {param.accepts}; {default}", f"    {param.description}"]
    return "\n".join([*lines, "", method.citation]).strip()


class _OwnHelp:
    """As ``__doc__``: the text of the class, or for ``help(method)`` that of the one method."""

    def __init__(self, of_class: str | None) -> None:
        self._of_class = of_class

    def __get__(self, method: Method | None, _: type) -> str | None:
        return self._of_class if method is None else _help_text(method)


Method.__doc__ = _OwnHelp(Method.__doc__)  # type: ignore[assignment]


def check_contribution_name(kind: str, name: str) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ValueError(f"{name!r} cannot name a {kind}: use lower-case words joined by hyphens")
