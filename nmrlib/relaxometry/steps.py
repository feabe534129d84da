"""The steps inside an inversion, for the book's figures and studies. They may change."""

from nmrlib.relaxometry._models import chances
from nmrlib.relaxometry.analysis._preparation import prepare
from nmrlib.relaxometry.solvers._isometry import extremes, stretch
from nmrlib.relaxometry.solvers._kernels import ONE
from nmrlib.relaxometry.solvers._newton import solve, solve_shifted
from nmrlib.relaxometry.solvers._problem import Operator
from nmrlib.relaxometry.solvers._rules import HEEL

__all__ = [
    "HEEL",
    "ONE",
    "Operator",
    "chances",
    "extremes",
    "prepare",
    "solve",
    "solve_shifted",
    "stretch",
]
