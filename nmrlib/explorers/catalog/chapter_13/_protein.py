"""The part of protein L that the chapter's figures fit. All of it would be slow for a slider."""

from functools import cache

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers.catalog.chapter_13 import _routes
from nmrlib.explorers.examples import protein_l
from nmrlib.io import EXAMPLES

PEAKS = 24


def part() -> tuple[Array, tuple[float, float]]:
    """The shifts of the peaks furthest left in ¹H, but for a lone outlier, and their region."""
    shifts = protein_l().peaks.shifts
    shifts = shifts[np.argsort(-shifts[:, 1])][1 : PEAKS + 1]
    return shifts, (shifts[-1, 1] - 0.1, shifts[0, 1] + 0.1)


@cache
def full_rates() -> Array:
    """Their rates from every increment, with no noise added."""
    shifts, region = part()
    return _routes.fitted(protein_l().series, shifts, None, region=region).column("rate")


def origin() -> str:
    """The data's credit. The chapter's text says how they were prepared."""
    data = protein_l()
    return f"Measured data, from {EXAMPLES['protein-l'].credit}." if data.measured else data.label
