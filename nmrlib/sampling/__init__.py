"""Sampling schedules: which components of which grid points are measured."""

from nmrlib.sampling._acquisition import Acquisition
from nmrlib.sampling._generators import (
    APPROACHES,
    KINDS,
    SCHEMES,
    equal_coverage_pcs,
    general_pcs,
    make_schedule,
    nus,
    pcs,
    rpd,
    uniform,
)
from nmrlib.sampling._job import new_schedule
from nmrlib.sampling._points import DECAY, METHODS
from nmrlib.sampling._schedule import Schedule, as_grid, grid_text

__all__ = [
    "APPROACHES",
    "DECAY",
    "KINDS",
    "METHODS",
    "SCHEMES",
    "Acquisition",
    "Schedule",
    "as_grid",
    "equal_coverage_pcs",
    "general_pcs",
    "grid_text",
    "make_schedule",
    "new_schedule",
    "nus",
    "pcs",
    "rpd",
    "uniform",
]
