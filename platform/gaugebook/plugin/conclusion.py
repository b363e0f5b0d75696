"""Where a method's conclusion stands among its values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

_USUAL_ALPHA = 0.05
_DIRECTIONS = (("slope", "rising", "falling"), ("shift", "step up", "step down"))


@dataclass(frozen=True)
class Verdict:
    """What one run concluded."""

    answer: bool | str | None
    """In a word, such as whether its test was significant."""
    p_value: float | None
    """Of its test for an effect in the river, if it made one."""
    alpha: float
    direction: str | None = None
    """Of a significant effect, by the sign of the value ``slope`` or ``shift``."""


@dataclass(frozen=True, kw_only=True)
class Conclusion:
    """Names the values in which a method states its conclusion. Give None for any that it lacks.

    Parameters
    ----------
    p_value
        The value that holds the p-value of a test for an effect in the river. Such tests come
        under control of false discoveries when they are put to many series.
    alpha
        The parameter that holds the level of that test. Without one, the level is 0.05.
    verdict
        The value that gives the conclusion in a word.

    Examples
    --------
    >>> Conclusion(p_value="chance", verdict="direction").read({"chance": 0.2}, {}).p_value
    0.2
    """

    p_value: str | None = "p_value"
    alpha: str | None = "alpha"
    verdict: str | None = "significant"

    def read(self, values: Mapping[str, Any], params: Mapping[str, Any]) -> Verdict:
        """The conclusion in a result's ``values``, which was computed with ``params``."""
        p_value: Any = values.get(self.p_value or "")
        alpha = params.get(self.alpha or "")
        is_probability = type(p_value) in (int, float) and 0 <= p_value <= 1
        answer = values.get(self.verdict or "")
        return Verdict(
            answer,
            float(p_value) if is_probability else None,
            alpha if isinstance(alpha, float) and 0 < alpha < 1 else _USUAL_ALPHA,
            _direction(values) if answer is True else None,
        )


def _direction(values: Mapping[str, Any]) -> str | None:
    for name, up, down in _DIRECTIONS:
        if isinstance(size := values.get(name), float) and abs(size) > 0:
            return up if size > 0 else down
    return None
