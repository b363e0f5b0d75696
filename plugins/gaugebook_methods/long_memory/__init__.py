"""The Hurst phenomenon, long and short memory, and storage: McLeod and Hipel (1978)."""

from pathlib import Path

from gaugebook.plugin import Method, Paper, PrintedFigure, hookimpl
from gaugebook_methods.long_memory.fits.arma_fit import ARMA_FIT
from gaugebook_methods.long_memory.fits.fgn_fit import FGN_FIT
from gaugebook_methods.long_memory.fits.memory_model import MEMORY_MODEL
from gaugebook_methods.long_memory.hurst_pox import HURST_POX
from gaugebook_methods.long_memory.paper.rivers import river_figures
from gaugebook_methods.long_memory.paper.studies import study_figures
from gaugebook_methods.long_memory.rar_study import RAR_STUDY
from gaugebook_methods.long_memory.rescaled_range import RESCALED_RANGE
from gaugebook_methods.long_memory.synthetic.simulate import SIMULATE
from gaugebook_methods.long_memory.synthetic.storage import STORAGE
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL


@hookimpl
def register_methods() -> list[Method]:
    return [
        RESCALED_RANGE,
        HURST_POX,
        FGN_FIT,
        ARMA_FIT,
        MEMORY_MODEL,
        SIMULATE,
        STORAGE,
        RAR_STUDY,
    ]


@hookimpl
def register_papers() -> list[Paper]:
    return [Paper(name="mcleod-hipel-1978", citation=MCLEOD_HIPEL, figures=_figures)]


def _figures(folder: Path | None) -> list[PrintedFigure]:
    return [*river_figures(folder), *study_figures()]
