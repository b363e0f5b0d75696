"""What the public functions ask of their arguments."""

from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.plugin import FloatArray, InputError

Seed = int | np.random.Generator | None

# Beyond this size, or below its reciprocal, sums of squares leave the range of floating point.
_LARGEST = 1e100
_MOST_SIMULATED = 100_000_000


def numbers(name: str, given: ArrayLike, least: int, most: int) -> FloatArray:
    """A copy of one row of finite numbers."""
    try:
        if np.asarray(given).dtype.kind not in "iufO":
            raise TypeError("not real numbers")
        values = np.array(np.ma.filled(np.ma.asarray(given, dtype=np.float64), np.nan))
    except (TypeError, ValueError, OverflowError) as error:
        hint = ", such as years" if name == "times" else ""
        raise InputError(f"{name} must be a list or array of real numbers{hint}.") from error
    if values.ndim != 1:
        raise InputError(f"{name} has shape {values.shape}. Give one row of numbers, as a list.")
    if not least <= values.size <= most:
        wanted = f"{least:,} to {most:,}" if least < most else f"{most:,}"
        raise InputError(f"{name} has length {values.size:,}. Give {wanted} values.")
    if np.isnan(values).any():
        raise InputError(
            f"{name}[{np.isnan(values).argmax()}] is nan or masked. Use a part without gaps."
        )
    if (bad := np.flatnonzero(~(np.abs(values) <= _LARGEST))).size:
        raise InputError(
            f"{name}[{bad[0]}] is {values[bad[0]]:g}, and every value must be a number of size "
            f"{_LARGEST:g} or less. Correct it."
        )
    return values


def varying(flow: ArrayLike, least: int, most: int) -> FloatArray:
    values = numbers("flow", flow, least, most)
    if np.ptp(values) <= max(1e-13 * np.abs(values).max(), 1 / _LARGEST):
        raise InputError("flow is constant, so it has no variation to work on. Check the values.")
    return values


def number(name: str, given: float, low: float, high: float) -> float:
    if not (isinstance(given, Real) and low <= given <= high):
        raise InputError(f"{name} is {given!r}. Give a number from {low:g} to {high:g}.")
    return float(given)


def whole(name: str, given: int, low: int, high: int) -> int:
    if not (isinstance(given, Integral) and low <= given <= high):
        raise InputError(f"{name} is {given!r}. Give a whole number from {low} to {high:,}.")
    return int(given)


def simulation(n: int, replicates: int, seed: Seed) -> tuple[int, int, np.random.Generator]:
    n = whole("n", n, 2, 1_000_000)
    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"seed is {seed!r}. Give a whole number from 0, or a Generator."
        ) from error
    return n, whole("replicates", replicates, 1, _MOST_SIMULATED // n), rng
