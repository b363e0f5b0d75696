"""Warnings that several of this plugin's methods give."""

import numpy as np

from gaugebook.plugin import Series
from gaugebook_methods.numerics.arma.fit import OrderFit
from gaugebook_methods.numerics.arma.model import Arma
from gaugebook_methods.presentation.cautions import LOOK_FOR_CHANGE


def skewness_remedy(series: Series, option: str | None) -> str:
    """What to do about skewed residuals. ``option`` transforms the record, if none has."""
    if option is None or series.transform or series.values.min() <= 0:
        return "Read the standard errors as rough."
    return f"A transformation may mend that: try {option}."


def unit_root_warnings(model: Arma) -> list[str]:
    if not (np.abs(model.ar_roots) > 0.99).any():
        return []
    return [
        f"{model.name} has an AR root on the unit circle, so the series may not be stationary. "
        + LOOK_FOR_CHANGE
    ]


def arma_warnings(fit: OrderFit) -> list[str]:
    warnings = unit_root_warnings(fit.model)
    if fit.flaw:
        warnings.append(
            f"In {fit.model.name}, {fit.flaw}, so its coefficients are poorly determined. A lower "
            "order may do as well."
        )
    return warnings
