"""Inner steps that the readers, the dashboards and the book's figures need. They may change."""

from nmrlib.relaxometry._models import chances
from nmrlib.relaxometry.analysis._cleaning import padding
from nmrlib.relaxometry.analysis._following import followed
from nmrlib.relaxometry.analysis._preparation import phased, prepare
from nmrlib.relaxometry.planning._gradients import GAMMAS
from nmrlib.relaxometry.planning._next import has_choice
from nmrlib.relaxometry.planning._plan import LIST_FORMATS
from nmrlib.relaxometry.solvers._isometry import extremes, stretch
from nmrlib.relaxometry.solvers._kernels import ALL_KINDS, ONE
from nmrlib.relaxometry.solvers._newton import solve, solve_shifted
from nmrlib.relaxometry.solvers._problem import Operator
from nmrlib.relaxometry.solvers._rules import HEEL

__all__ = [
    "ALL_KINDS",
    "GAMMAS",
    "HEEL",
    "LIST_FORMATS",
    "ONE",
    "Operator",
    "chances",
    "extremes",
    "followed",
    "has_choice",
    "padding",
    "phased",
    "prepare",
    "solve",
    "solve_shifted",
    "stretch",
]
