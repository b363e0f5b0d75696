"""The declaration of a method."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gaugebook.errors import ForecastError, ResultError
from gaugebook.model.result import Result
from gaugebook.plugin.conclusion import Conclusion
from gaugebook.plugin.needs import Needs, check_inputs
from gaugebook.plugin.params import Params, parse_params
from gaugebook.series.series import Series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
    compute: Callable[[Any, Any, np.random.Generator], Result]
    citation: str = ""
    params: type[Params] = Params
    needs: Needs | Callable[[Any], Needs] = Needs()  # noqa: RUF009 (Needs is frozen)
    plot: Callable[[Figure, Result, Any, Any], None] | None = None
    forecasts: bool = False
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

    def __call__(
        self, series: Series | Sequence[Series] | None = None, /, *, seed: int = 0, **params: Any
    ) -> Result:
        """Check the input and compute, with no archive and nothing recorded."""
        inputs = [series] if isinstance(series, Series) else list(series or ())
        parsed = self.parse(params)
        check_inputs(self.name, self.needs_for(parsed), inputs)
        return self.evaluate(inputs, parsed, seed)

    def evaluate(self, inputs: Sequence[Series], params: Params, seed: int) -> Result:
        """Compute on inputs that have been checked, and hold the result to the contract."""
        result = self.compute(self.argument(inputs, params), params, np.random.default_rng(seed))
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


def check_contribution_name(kind: str, name: str) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ValueError(f"{name!r} cannot name a {kind}: use lower-case words joined by hyphens")
