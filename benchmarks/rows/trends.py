"""The trend and change-point tests."""

from collections.abc import Iterator

import psutil

from benchmarks import peers
from benchmarks.apart import in_new_process
from benchmarks.figures import Figure, Trial, UnavailableError, agree, amount, faster
from benchmarks.synthetic import annual_flow, daily_flow
from benchmarks.timing import Timed, in_turn, once
from gaugebook.plugin import FloatArray, Series
from gaugebook_methods.numerics.kendall import mann_kendall as kendall_and_sen
from gaugebook_methods.trend_tests.shifts.rank_shifts import PETTITT
from gaugebook_methods.trend_tests.trends.mann_kendall import MANN_KENDALL

_RESAMPLES = 20_000


def mann_kendall(trial: Trial) -> Iterator[Figure]:
    """Mann-Kendall and Sen's slope on 100 values, against pymannkendall"""
    import pymannkendall

    series = Series.annual(annual_flow(100))
    seconds = trial.size(10, 1) / 10
    (theirs,) = in_turn(lambda: pymannkendall.original_test(series.values), seconds=seconds)
    (ours,) = in_turn(lambda: kendall_and_sen(series.years, series.values), seconds=seconds)
    (whole,) = in_turn(lambda: MANN_KENDALL(series), seconds=seconds)
    expected = [theirs.answer.s, theirs.answer.z, theirs.answer.slope]
    agree("S, z and the slope", [ours.answer.s, ours.answer.z, ours.answer.slope], expected)
    agree("S, z and the slope", [whole.answer.values[key] for key in ("s", "z", "slope")], expected)
    yield faster("the function", ours.seconds, theirs.seconds, 10)
    yield faster("the method, with its checks and summary", whole.seconds, theirs.seconds)


def mann_kendall_daily(trial: Trial) -> Iterator[Figure]:
    """The same on 36,500 daily values"""
    values = daily_flow(trial.size(36_500, 3_650))
    # The peer holds every pair's slope twice.
    if (needed := 9 * values.size**2) > psutil.virtual_memory().available:
        raise UnavailableError(f"pymannkendall needs {needed / 1e9:.0f} GB. Try --quick.")
    ours = in_new_process(_daily_test, values)
    theirs = in_new_process(peers.sen_and_kendall, values)
    agree("S, z and the slope", ours.answer.answer, theirs.answer.answer)
    yield faster("first call", ours.answer.seconds, theirs.answer.seconds, 50)
    yield amount("peak memory of the process", ours.peak_bytes / 1e6, "MB", 300)
    yield amount("the peer's", theirs.peak_bytes / 1e6, "MB")


def _daily_test(values: FloatArray) -> Timed[list[float]]:
    series = Series.of("day", range(values.size), values)
    found = once(lambda: MANN_KENDALL(series).values)
    slope_a_day = found.answer["slope"] / 365.25
    return Timed(found.seconds, [found.answer["s"], found.answer["z"], slope_a_day])


def pettitt(trial: Trial) -> Iterator[Figure]:
    """Pettitt's test with 20,000 simulations on 100 values, against pyhomogeneity"""
    import pyhomogeneity

    first, later = annual_flow(100, 1), annual_flow(100, 2)
    calls = in_new_process(_first_and_later_pettitt, first, later).answer
    for label, values, ours, least in zip(
        ("first series", "later series"), (first, later), calls, (20, 500), strict=True
    ):
        theirs = once(lambda values=values: pyhomogeneity.pettitt_test(values, sim=_RESAMPLES))
        found, peer = ours.answer, theirs.answer
        agree("U and the year", [found["u"], found["year"]], [peer.U, peer.cp + 1])
        # Five standard errors of the difference between two simulations.
        agree("p", found["p_value"], peer.p, within=5 * (0.5 / _RESAMPLES) ** 0.5)
        yield faster(label, ours.seconds, theirs.seconds, least)


def _first_and_later_pettitt(first: FloatArray, later: FloatArray) -> list[Timed[dict[str, float]]]:
    one, other = Series.annual(first), Series.annual(later)
    return [
        once(lambda: PETTITT(one, resamples=_RESAMPLES).values),
        *in_turn(lambda: PETTITT(other, resamples=_RESAMPLES).values),
    ]
