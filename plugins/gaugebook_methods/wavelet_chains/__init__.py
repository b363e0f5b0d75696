"""Long wavelet chains and the cycles that they show: Lyubushin, Bolgov and Maxutova."""

from gaugebook.plugin import Method, Paper, hookimpl
from gaugebook_methods.wavelet_chains.paper import PAPER
from gaugebook_methods.wavelet_chains.wtmm_chains import WTMM_CHAINS
from gaugebook_methods.wavelet_chains.wtmm_cycles import WTMM_CYCLES


@hookimpl
def register_methods() -> list[Method]:
    return [WTMM_CHAINS, WTMM_CYCLES]


@hookimpl
def register_papers() -> list[Paper]:
    return [PAPER]
