"""Relaxation and diffusion maps: solving M = K1 F K2ᵀ + noise for a density F ≥ 0.

The methods are those of Cloninger, Czaja, Bai and Basser, and of Venkataramanan, Song and
Hürlimann. Times are in seconds, b-values in s/m² and diffusion coefficients in m²/s.
"""

from nmrlib.relaxometry._models import model, paper_kernels, simulate, undersample
from nmrlib.relaxometry.analysis._analysis import analyse
from nmrlib.relaxometry.analysis._exponentials import Exponentials, fit_exponentials
from nmrlib.relaxometry.analysis._measurement import Measurement
from nmrlib.relaxometry.analysis._preparation import estimate_beta
from nmrlib.relaxometry.analysis._series import analyse_all
from nmrlib.relaxometry.analysis._summary import Part, Summary, part_of, summarise
from nmrlib.relaxometry.analysis._uncertainty import Estimate, Uncertainty, resample
from nmrlib.relaxometry.planning._choice import choose_delays
from nmrlib.relaxometry.solvers._completion import Completion, complete
from nmrlib.relaxometry.solvers._compression import Compression
from nmrlib.relaxometry.solvers._inversion import RULES, invert
from nmrlib.relaxometry.solvers._kernels import KINDS, Kernel, log_grid
from nmrlib.relaxometry.solvers._result import Inversion
from nmrlib.relaxometry.solvers._rules import Curve

__all__ = [
    "KINDS",
    "RULES",
    "Completion",
    "Compression",
    "Curve",
    "Estimate",
    "Exponentials",
    "Inversion",
    "Kernel",
    "Measurement",
    "Part",
    "Summary",
    "Uncertainty",
    "analyse",
    "analyse_all",
    "choose_delays",
    "complete",
    "estimate_beta",
    "fit_exponentials",
    "invert",
    "log_grid",
    "model",
    "paper_kernels",
    "part_of",
    "resample",
    "simulate",
    "summarise",
    "undersample",
]
