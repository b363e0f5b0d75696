"""Records of a group of stations on one axis of years."""

import math
import statistics
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.wavelet_chains.chains import Starts, long_chain_starts
from gaugebook_methods.wavelet_chains.smoothing import DEAD_SCALES, LEAST_SCALE, detrended


@dataclass(frozen=True)
class AnnualFlows:
    first_year: int
    flow: FloatArray
    """One value a year, without gaps."""

    @property
    def last_year(self) -> int:
        return self.first_year + self.flow.size - 1


@dataclass(frozen=True)
class Group:
    """Records whose periods may differ, and how their chains are to be traced."""

    records: tuple[AnnualFlows, ...]
    gamma: float = 0.2
    trend_order: int = 0

    @property
    def first_year(self) -> int:
        return min(record.first_year for record in self.records)

    @property
    def last_year(self) -> int:
        return max(record.last_year for record in self.records)

    @property
    def histogram_years(self) -> range:
        """The years in which a chain can start: all but the dead zones of the least scale."""
        dead = round(DEAD_SCALES * LEAST_SCALE)
        return range(self.first_year + dead, self.last_year - dead + 1)

    @property
    def typical_length(self) -> int:
        return statistics.median_high(record.flow.size for record in self.records)

    @property
    def usual_max_eta(self) -> int:
        """The paper's rule, 3 eta = T/6 for the typical record, which gives 6 for a century."""
        return math.ceil((self.typical_length - 1) / 18)

    def starts(self, versions: list[FloatArray]) -> Starts:
        """The starts of long chains, in years, in each of several versions of the group.

        ``versions`` has a matrix for each station, with a row for each version. In the result,
        ``record`` is that row.
        """
        found = [
            long_chain_starts(detrended(flows, self.trend_order), self.gamma) for flows in versions
        ]
        years = [
            starts.time + record.first_year
            for starts, record in zip(found, self.records, strict=True)
        ]
        return Starts(
            np.concatenate([starts.record for starts in found]),
            np.concatenate([starts.kind for starts in found]),
            np.concatenate(years),
        )
