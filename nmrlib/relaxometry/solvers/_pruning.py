"""A fit that holds only what the data insist on, to stand in for the truth.

The usual fit is a poor stand-in. Its peaks are already broadened, and noise has already left small
positive bumps in it, so simulating from it would show little of either bias.
"""

import numpy as np

from nmrlib._types import Array
from nmrlib.relaxometry.solvers._newton import solve
from nmrlib.relaxometry.solvers._problem import Operator

PASSES = 4
BLUR = 1 / 32
"""What "nearby" means, as a fraction of each axis."""
COST = 3.0
"""What a peak adds to χ², whatever its height. Peaks that explain little more than this fade."""


class _Scaled(Operator):
    """K diag(scales), which turns the penalty ‖f‖² into ‖f / scales‖²."""

    def __init__(self, operator: Operator, scales: Array) -> None:
        self._operator, self._scales = operator, scales
        self.shape, self.size = operator.shape, operator.size
        self.largest = operator.largest * float(scales.max()) ** 2

    def forward(self, density: Array) -> Array:
        return self._operator.forward(density * self._scales)

    def adjoint(self, values: Array) -> Array:
        return self._operator.adjoint(values) * self._scales

    def gram(self, active: Array) -> Array:
        return self._operator.gram(active * self._scales**2)


def _blur(size: int) -> Array:
    """The matrix of a Gaussian blur along one axis."""
    steps = np.arange(size)
    bell = np.exp(-0.5 * ((steps[:, None] - steps) / (BLUR * size)) ** 2)
    return np.where(bell > 1e-4, bell, 0) / bell[size // 2].sum()


def prune(operator: Operator, values: Array, alpha: float, noise: float) -> Array:
    """Start from the fit at α, and penalise each cell by its size beside the density nearby.

    Tall peaks are then hardly smoothed, and bumps that noise could explain shrink with each pass.
    """
    first, second = (_blur(size) for size in operator.shape)
    # The cells that one blurred spike covers, so that `COST` does not depend on the grid.
    cells = 1 / np.prod([np.sum(blur[len(blur) // 2] ** 2) for blur in (first, second)])
    # Without a floor, data that have no noise would leave the solver no penalty to work with.
    strength = COST * max(noise**2, 1e-12 * float(values @ values)) / float(cells)
    density, solution = solve(operator, values, alpha).density, None
    for _ in range(PASSES):
        nearby = first @ density @ second
        solution = solve(_Scaled(operator, nearby), values, strength, solution)
        density = solution.density * nearby
    return density
