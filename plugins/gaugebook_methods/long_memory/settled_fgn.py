"""Estimates of H without the digits that a search leaves to rounding.

Those digits differ between machines. They mean nothing, yet would move a small residual by more
than a verification allows.
"""

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.fgn.fit import FgnFit, HurstEstimate, estimate_h, fgn_at


def settled(estimate: HurstEstimate) -> HurstEstimate:
    return HurstEstimate(round(estimate.h, 5), estimate.h_se and round(estimate.h_se, 4))


def settled_fit(values: FloatArray) -> FgnFit:
    """The exact maximum likelihood fit."""
    return fgn_at(values, settled(estimate_h(values)))
