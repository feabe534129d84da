"""Matplotlib drawing, in one style.

`plot` makes the whole figure of any result. Each `draw_` function fills axes that you provide.
"""

from nmrlib.plots.look import PALETTE, finish, style
from nmrlib.plots.maps import draw_map, draw_residual, draw_s_curve
from nmrlib.plots.results import plot
from nmrlib.plots.schedules import draw_pattern, draw_point_spread, draw_reads
from nmrlib.plots.spectra import draw_spectrum

__all__ = [
    "PALETTE",
    "draw_map",
    "draw_pattern",
    "draw_point_spread",
    "draw_reads",
    "draw_residual",
    "draw_s_curve",
    "draw_spectrum",
    "finish",
    "plot",
    "style",
]
