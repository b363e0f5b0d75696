"""Box and Cox's power transformation, with the Jacobian that keeps likelihoods comparable."""

from collections.abc import Callable

import numpy as np

from gaugebook.plugin import FloatArray

POWER_LIMIT = 2.0


class BoxCox:
    """y = (x^power - 1) / power, or ln x at power 0, or x itself with no power.

    Models are fitted to `values`, of which y is a linear function. They have the same likelihood
    as the flows, needing no further Jacobian, and keep their digits whatever the unit of flow.
    """

    def __init__(self, flow: FloatArray, power: float | None) -> None:
        self.power = power
        self.values = flow
        self.stretch, self._offset = 1.0, 0.0
        if power is not None:
            from scipy.special import boxcox

            typical = float(np.exp(np.log(flow).mean()))
            self.values = np.asarray(typical * boxcox(flow / typical, power), dtype=np.float64)
            self.stretch, self._offset = typical ** (power - 1), float(boxcox(typical, power))

    def level(self, value: float) -> float:
        """One of `values` as y. A spread becomes that of y on multiplying by `stretch`."""
        return self._offset + self.stretch * value

    @property
    def subject(self) -> str:
        """What a model is fitted to, in words."""
        if self.power is None:
            return "values"
        return "logarithms" if self.power == 0 else f"values (Box-Cox power {self.power:.2g})"


def likeliest_power(flow: FloatArray, log_likelihood: Callable[[FloatArray], float]) -> float:
    """The power under which a model, fitted by ``log_likelihood``, makes the flows likeliest."""
    from scipy.optimize import minimize_scalar

    best = minimize_scalar(
        lambda power: -log_likelihood(BoxCox(flow, power).values),
        bounds=(-POWER_LIMIT, POWER_LIMIT),
        options={"xatol": 1e-3},
    )
    return round(float(best.x), 2) + 0.0
