"""The Levenberg-Marquardt search, on the normal equations.

SciPy's wants the whole Jacobian, which for a spectrum is far larger than its factors.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nmrlib._types import Array

Normal = tuple[float, Array, Array]
"""The sum of squared residuals r, Jᵀr and JᵀJ."""

# The search's damping, which is not a line's own: where it starts, its floor, and the factors by
# which it falls after a good step and rises after a bad one.
_START, _FLOOR, _FALL, _RISE = 1e-4, 1e-12, 5, 6
_ROUNDING = 1e-24
"""For data with no noise, the search ends at this part of the parameters' squared size."""


class Minimum(NamedTuple):
    """Where a search ended."""

    parameters: Array
    cost: float
    iterations: int
    converged: bool


def minimise(
    normal: Callable[[Array], Normal],
    start: Array,
    bounds: tuple[Array | float, Array | float],
    max_step: Callable[[Array], Array],
    tolerance: float,
    max_iterations: int,
) -> Minimum:
    """Descend until what is left to gain is under `tolerance` times the cost.

    `max_step` turns the first JᵀJ into the most that each parameter may move at once.
    """
    current, (lower, upper), damping = start, bounds, _START
    cost, gradient, gram = normal(current)
    limit = max_step(gram)
    for iteration in range(1, max_iterations + 1):
        held = ((current >= upper) & (gradient > 0)) | ((current <= lower) & (gradient < 0))
        free = (gram.diagonal() > 0) & ~held
        step, part = np.zeros_like(current), gram[free][:, free]
        step[free] = np.linalg.solve(part + damping * np.diag(part.diagonal()), gradient[free])
        if step @ gradient <= tolerance * cost + _ROUNDING * (current @ gram @ current):
            return Minimum(current, cost, iteration, True)
        trial = np.clip(current + np.clip(step, -limit, limit), lower, upper)
        if (outcome := normal(trial))[0] < cost:
            current, (cost, gradient, gram) = trial, outcome
            damping = max(damping / _FALL, _FLOOR)
        else:
            damping *= _RISE
    return Minimum(current, cost, max_iterations, False)
