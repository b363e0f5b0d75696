"""Whether the chains of a group keep cyclic order more closely than those of noise do."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.wavelet_chains import coherence
from gaugebook_methods.wavelet_chains.group import Group
from gaugebook_methods.wavelet_chains.surrogates import Surrogates

LEAST_ETA = 1.0
"""Four phases in under four years cannot be told apart in annual values."""

# The recurrence is the sharper measure of a steady cycle; Phi also sees one whose phase wanders.
_RECURRENCE_WEIGHT = 2
# Surrogates are traced about this many values at a time, which bounds the memory used.
_VALUES_A_BATCH = 1_000_000


@dataclass(frozen=True)
class CycleTest:
    eta: float
    """The slope with the most evidence. Its period is 4 eta."""
    fine_period: float
    """The period near that one at which the chains recur most closely."""
    p_value: float
    """How often noise gives as much evidence at any slope."""
    etas: FloatArray
    phi: FloatArray
    """The group's own Phi over the whole span."""
    noise_phi: FloatArray
    """Phi of each surrogate (a row each), scaled to the mean level of the group's own."""
    evidence: FloatArray
    """At each eta from `LEAST_ETA` on, in standard deviations of the noise."""
    noise_evidence: FloatArray
    """The most that each surrogate shows at any eta."""

    def p_values(self) -> FloatArray:
        """The p-value of each entry of `evidence`, allowing for the search over eta."""
        return _tail(self.noise_evidence, self.evidence)


def cycle_test(
    group: Group, max_eta: float, replicates: int, rng: np.random.Generator
) -> CycleTest:
    """A Monte Carlo test of the group against ``replicates`` surrogates that hold no cycle.

    The evidence at each eta is Phi plus twice the recurrence, each standardised among the
    surrogates. Both are first divided by their own mean over all periods: that level measures how
    alike the stations are, and a slight misfit of it would otherwise pass for a cycle.
    """
    years = group.histogram_years
    etas = coherence.slopes(max_eta)
    searched = etas >= LEAST_ETA
    bins = [coherence.periods_near(eta, len(years)) for eta in etas[searched].tolist()]
    periods = np.concatenate(bins)
    edges = np.cumsum([0, *(part.size for part in bins[:-1])])

    def measure(versions: list[FloatArray]) -> tuple[FloatArray, FloatArray]:
        starts, count = group.starts(versions), len(versions[0])
        counts = coherence.histograms(starts, count, years)
        phi = coherence.phi(starts, count, years, years, etas)
        return phi, coherence.recurrence(counts, periods)

    surrogates = Surrogates(group)
    batch = max(1, _VALUES_A_BATCH // (max(4, len(group.records)) * len(years)))
    measured = [measure([record.flow[np.newaxis] for record in group.records])]
    for done in range(0, replicates, batch):
        measured.append(measure(surrogates.draw(min(batch, replicates - done), rng)))
    phi, recurrence = (np.concatenate(parts) for parts in zip(*measured, strict=True))

    # The group is scaled along with its surrogates, so that under the null it is one of them.
    relative_phi = _relative(phi)
    relative = _relative(_ratio(recurrence, np.sqrt((recurrence**2).mean(axis=0))))
    strongest = np.maximum.reduceat(relative, edges, axis=1)
    evidence = _scores_among_versions(
        _scores_among_versions(relative_phi[:, searched])
        + _RECURRENCE_WEIGHT * _scores_among_versions(strongest)
    )
    most = evidence.max(axis=1)

    eta_of_period = np.repeat(etas[searched], [part.size for part in bins])
    near = np.abs(eta_of_period - etas[searched][evidence[0].argmax()]) <= coherence.ETA_STEP
    best = np.where(near, recurrence[0], -1).argmax()
    return CycleTest(
        eta=float(eta_of_period[best]),
        fine_period=float(periods[best]),
        p_value=float(_tail(most[1:], most[:1])[0]),
        etas=etas,
        phi=phi[0],
        noise_phi=relative_phi[1:] * phi[0].mean(),
        evidence=evidence[0],
        noise_evidence=most[1:],
    )


def _tail(noise: FloatArray, observed: FloatArray) -> FloatArray:
    as_large = np.count_nonzero(noise[:, np.newaxis] >= observed - 1e-9, axis=0)
    return np.asarray((1 + as_large) / (1 + noise.size))


def _ratio(numerator: FloatArray, denominator: FloatArray) -> FloatArray:
    """Zero where there is nothing to divide by, as when a version has no long chain."""
    return np.asarray(numerator / np.where(denominator > 1e-12, denominator, np.inf))


def _relative(rows: FloatArray) -> FloatArray:
    return _ratio(rows, rows.mean(axis=1, keepdims=True))


def _scores_among_versions(columns: FloatArray) -> FloatArray:
    return _ratio(columns - columns.mean(axis=0), columns.std(axis=0))
