"""The `regional-mann-kendall` method."""

import numpy as np

from gaugebook.plugin import FloatArray, InputError, Method, Needs, Result, Series, count_of
from gaugebook_methods.numerics.kendall import corrected_z, mann_kendall
from gaugebook_methods.numerics.probability import normal_p
from gaugebook_methods.presentation.citations import MANN_KENDALL_SEN
from gaugebook_methods.presentation.drawing import Figure, legend_above
from gaugebook_methods.presentation.phrases import at_level, figures, say_p
from gaugebook_methods.presentation.tables import columns
from gaugebook_methods.trend_tests.params import PersistentParams
from gaugebook_methods.trend_tests.persistent.effect import sign_evidence

_LONGEST_SPAN = 2000
_NEEDS = Needs(series="group", min_series=1, min_length=10, allow_gaps=True, steps=("year",))


def _compute(group: tuple[Series, ...], params: PersistentParams, _: np.random.Generator) -> Result:
    alpha = params.alpha
    years = np.unique(np.concatenate([one.times[one.present] for one in group]))
    if years[-1] - years[0] >= _LONGEST_SPAN:
        raise InputError(
            f"The stations span {years[-1] - years[0] + 1:,} years, and the limit is "
            f"{_LONGEST_SPAN:,}. Choose a period with --from and --to."
        )
    # signs[i, j] is the number of stations at which year i is above year j, less those below.
    signs, rivals = np.zeros((years.size, years.size)), np.zeros(years.size)
    stations = []
    for one in group:
        times, values = one.times[one.present], one.values[one.present]
        places = years.searchsorted(times)
        signs[np.ix_(places, places)] += np.sign(values[:, np.newaxis] - values)
        rivals[places] += values.size - 1
        stations.append(mann_kendall(times.astype(np.float64), values, alpha))
    if not signs.sum(axis=1).any():
        raise InputError(
            "The stations cancel one another in every year, which leaves nothing to test. Test "
            "each with mann-kendall."
        )
    s, var_s = int(np.tril(signs).sum()), _variance(signs)
    z, independent = corrected_z(s, var_s), sum(station.var_s for station in stations)
    p_value = normal_p(z).value
    standing = signs.sum(axis=1) / rivals
    persistent = float(sign_evidence(standing[:, np.newaxis], years, 1.0 * years).p_value[0])
    rising, falling = (sum(sign * station.s > 0 for station in stations) for sign in (1, -1))
    found = f"a {'rising' if s > 0 else 'falling'}" if p_value <= alpha else "no"
    warnings = []
    if p_value <= alpha:
        warnings.append(
            "This test takes the years as independent. Allowing for persistence, as `trend` does, "
            f"the region has {say_p(persistent, alpha)}."
        )
    if len({station.s > 0 for station in stations if station.p_value <= alpha}) > 1:
        warnings.append(
            "Some stations rise and others fall, and the test sets them against each other. See "
            "the table of stations."
        )
    return Result(
        f"The regional Mann-Kendall test finds {found} trend {at_level(alpha)} "
        f"({say_p(p_value, alpha)}) in {count_of(len(group), 'station')}, {rising} rising and "
        f"{falling} falling; their correlation multiplies the variance of S by "
        f"{figures(var_s / independent, 2)}.",
        {
            "s": s,
            "var_s": var_s,
            "z": z,
            "p_value": p_value,
            "significant": p_value <= alpha,
            "variance_factor": var_s / independent,
            "independent_p_value": normal_p(corrected_z(s, independent)).value,
            "persistent_p_value": persistent,
            "rising": rising,
            "falling": falling,
        },
        {
            "stations": {
                "series": [one.label for one in group],
                **columns(stations, "s", "var_s", "p_value", "slope", "slope_low", "slope_high"),
            },
            "years": {"time": [str(year) for year in years], "standing": standing},
        },
        warnings,
    )


def _variance(signs: FloatArray) -> float:
    """Of S, if whole years come in any order: the sum of all the stations' covariances."""
    return float((signs**2).sum() / 2 + (signs.sum(axis=1) ** 2).sum()) / 3


def _plot(figure: Figure, result: Result, group: tuple[Series, ...], _: PersistentParams) -> None:
    axes, table = figure.subplots(), result.tables["years"]
    for place, one in enumerate(group):
        standing = np.nansum(np.sign(one.values[:, np.newaxis] - one.values), axis=1)
        own = np.where(one.present, standing / (one.count - 1), np.nan)
        axes.plot(one.years, own, color="0.8", linewidth=0.6, label="" if place else "stations")
    region = Series.of("year", [int(time) for time in table["time"]], table["standing"])
    axes.plot(region.years, region.values, color="C0", label="region")
    axes.set(xlabel="year", ylabel="standing, from lowest (-1) to highest (+1)")
    legend_above(axes)


REGIONAL_MANN_KENDALL = Method(
    name="regional-mann-kendall",
    version="1",
    description="One Mann-Kendall test for many stations, allowing for their correlation.",
    citation=f"{MANN_KENDALL_SEN} The covariances are those of Hirsch and Slack (1984).",
    compute=_compute,
    params=PersistentParams,
    needs=_NEEDS,
    plot=_plot,
)
