"""Synthetic groups that are like a real one in all but its cycles."""

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.probability import posterior_weights, restricted_log_likelihood
from gaugebook_methods.numerics.scales import hazen_scores
from gaugebook_methods.wavelet_chains.group import Group
from gaugebook_methods.wavelet_chains.smoothing import detrended

_LONG = [CorrelationModel(h=h) for h in (0.4, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.97)]
_SHORT = [
    *(CorrelationModel(ar=ar) for ar in (-0.3, 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)),
    *(CorrelationModel(ma=ma) for ma in (0.25, 0.5, 0.8)),
]
_BOTH = [
    *(CorrelationModel(h=h, ar=ar) for h in (0.65, 0.85) for ar in (0.3, 0.6)),
    *(
        CorrelationModel(shifting_share=share, shifting_span=span)
        for share in (0.3, 0.6)
        for span in (3, 8)
    ),
]
MEMORY_MODELS = CorrelationGrid.even([*_LONG, *_SHORT, *_BOTH])
"""None has a peak in its spectrum between the shortest and the longest period."""

# Stations often share their slow swings and not their quick ones, so the correlation between them
# is fitted around each of these frequencies (in cycles a year) and runs linearly in between.
_BAND_CENTRES = (0.0, 0.125, 0.25, 0.5)
_COMPLETION_ROUNDS = 20


class Surrogates:
    """Keeps each station's period, values and memory, and the correlation between stations.

    Each draw gives each station a memory model, with the probability that the model's restricted
    likelihood gives it, so doubt about the memory is carried into the test. Gaussian traces come
    from circulant embedding, and the station's own values are then put in the order of its trace.
    """

    def __init__(self, group: Group) -> None:
        years = group.last_year - group.first_year + 1
        self._places = [
            slice(record.first_year - group.first_year, record.last_year - group.first_year + 1)
            for record in group.records
        ]
        self._values, self._weights = [], []
        innovations = np.zeros((len(group.records), years))
        present = np.zeros(innovations.shape)
        for station, record in enumerate(group.records):
            departures = detrended(record.flow, group.trend_order)
            weights, white = _weigh_models(hazen_scores(departures), group.trend_order)
            self._values.append(np.sort(departures))
            self._weights.append(weights)
            innovations[station, self._places[station]] = weights @ white
            present[station, self._places[station]] = 1

        spectra = np.fft.hfft(MEMORY_MODELS.autocorrelations(years + 1))[:, : years + 1]
        self._amplitudes = np.sqrt(spectra.clip(min=0))
        frequencies = np.fft.rfftfreq(2 * years)
        self._gains = [
            np.sqrt(np.interp(frequencies, _BAND_CENTRES, peak))
            for peak in np.eye(len(_BAND_CENTRES))
        ]
        spectrum = np.fft.rfft(innovations, 2 * years)
        self._mixers = [
            _correlation_root(np.fft.irfft(spectrum * gain)[:, :years] * present, present)
            for gain in self._gains
        ]

    def draw(self, count: int, rng: np.random.Generator) -> list[FloatArray]:
        """A matrix for each station, with a row for each of ``count`` synthetic groups."""
        stations = len(self._places)
        noise = np.zeros((stations, count, self._amplitudes.shape[1]), dtype=np.complex128)
        for gain, mixer in zip(self._gains, self._mixers, strict=True):
            band = np.flatnonzero(gain)
            mixed = mixer @ rng.standard_normal((stations, count * band.size * 2))
            noise[..., band] += gain[band] * mixed.view(np.complex128).reshape(stations, count, -1)
        # The first and last coefficients are real, so one normal value carries all their variance.
        noise[..., [0, -1]] *= np.sqrt(2)
        drawn = []
        for station, place in enumerate(self._places):
            models = rng.choice(len(self._amplitudes), count, p=self._weights[station])
            traces = np.fft.irfft(noise[station] * self._amplitudes[models])[:, place]
            flows = np.empty(traces.shape)
            np.put_along_axis(flows, traces.argsort(axis=1), self._values[station], axis=1)
            drawn.append(flows)
        return drawn


def _weigh_models(scores: FloatArray, trend_order: int) -> tuple[FloatArray, FloatArray]:
    """Each model's probability, and the residuals that it leaves, a row for each model."""
    trend = np.polynomial.legendre.legvander(np.linspace(-1, 1, scores.size), trend_order)
    whitened = MEMORY_MODELS.whiten(np.arange(scores.size), np.column_stack([trend, scores]))
    basis, triangle = np.linalg.qr(whitened.columns)
    diagonal = np.diagonal(triangle, axis1=1, axis2=2)
    likelihood = restricted_log_likelihood(
        whitened.log_determinants,
        np.prod(diagonal[:, :-1] ** 2, axis=1),
        diagonal[:, -1] ** 2,
        scores.size - trend_order - 1,
    )
    residuals = basis[:, :, -1] * np.sign(diagonal[:, -1:])
    return posterior_weights(likelihood + MEMORY_MODELS.log_priors), residuals


def _correlation_root(innovations: FloatArray, present: FloatArray) -> FloatArray:
    """A square root of the stations' correlations, each taken over the years that a pair shares.

    Correlations over differing years need not fit together. The matrix is moved to one that does,
    and the pairs that share the fewest years give way the most.
    """
    energy = innovations**2 @ present.T
    shared = present @ present.T
    measured = innovations @ innovations.T / np.where(shared > 0, np.sqrt(energy * energy.T), 1)
    trust = shared / np.minimum.outer(np.diag(shared), np.diag(shared))
    root = np.eye(len(present))
    for _ in range(_COMPLETION_ROUNDS):
        variances, axes = np.linalg.eigh(trust * measured + (1 - trust) * (root @ root.T))
        root = axes * np.sqrt(variances.clip(min=0)) @ axes.T
        root /= np.linalg.norm(root, axis=1, keepdims=True)
    return root
