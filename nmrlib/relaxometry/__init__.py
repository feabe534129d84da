"""Relaxation and diffusion maps: solving M = K1 F K2ᵀ + noise for a density F ≥ 0.

`analyse` takes a `Measurement` from a file to an `Inversion`, and `summarise` gives its peaks and
error bars. `analyse_all` does both for a series. `plan_delays` chooses what to measure.

The methods are those of Cloninger, Czaja, Bai and Basser, and of Venkataramanan, Song and
Hürlimann. Times are in seconds, b-values in s/m² and diffusion coefficients in m²/s.
"""

from nmrlib.relaxometry._models import model, paper_kernels, simulate, undersample
from nmrlib.relaxometry.analysis._analysis import analyse, invert
from nmrlib.relaxometry.analysis._exponentials import Exponentials, fit_exponentials
from nmrlib.relaxometry.analysis._measurement import Measurement
from nmrlib.relaxometry.analysis._preparation import estimate_beta
from nmrlib.relaxometry.analysis._series import Series, analyse_all
from nmrlib.relaxometry.analysis._summary import Part, Summary, part_of, summarise
from nmrlib.relaxometry.analysis._uncertainty import Estimate, Uncertainty, resample
from nmrlib.relaxometry.planning._choice import choose_delays
from nmrlib.relaxometry.planning._gradients import b_values
from nmrlib.relaxometry.planning._next import next_delays
from nmrlib.relaxometry.planning._plan import DelayPlan, plan_delays
from nmrlib.relaxometry.solvers._completion import Completion, complete
from nmrlib.relaxometry.solvers._compression import Compression
from nmrlib.relaxometry.solvers._inversion import RULES
from nmrlib.relaxometry.solvers._kernels import KINDS, Kernel, log_grid
from nmrlib.relaxometry.solvers._result import Inversion
from nmrlib.relaxometry.solvers._rules import Curve

__all__ = [
    "KINDS",
    "RULES",
    "Completion",
    "Compression",
    "Curve",
    "DelayPlan",
    "Estimate",
    "Exponentials",
    "Inversion",
    "Kernel",
    "Measurement",
    "Part",
    "Series",
    "Summary",
    "Uncertainty",
    "analyse",
    "analyse_all",
    "b_values",
    "choose_delays",
    "complete",
    "estimate_beta",
    "fit_exponentials",
    "invert",
    "log_grid",
    "model",
    "next_delays",
    "paper_kernels",
    "part_of",
    "plan_delays",
    "resample",
    "simulate",
    "summarise",
    "undersample",
]
