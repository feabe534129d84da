"""The solver of Venkataramanan, Song and Hürlimann, by Newton's method.

The minimiser of ‖m − K f‖² + α‖f‖² over f ≥ 0 is f = max(0, Kᵀc), where c minimises the smooth,
unconstrained ½‖max(0, Kᵀc)‖² + ½α‖c‖² − c·m. The squared gradient of that is the duality gap.
"""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.relaxometry.solvers._problem import Operator


@dataclass(frozen=True)
class Solution:
    alpha: float
    dual: Array
    density: Array
    converged: bool


def solve_shifted(gram: Array, alpha: float, right: Array) -> Array:
    """Solve (G + α I) x = right."""
    # NumPy's solver and not SciPy's: each has its own threads, and alternating is ten times slower.
    return np.linalg.solve(gram + alpha * np.eye(len(gram)), right)


def _descend(
    operator: Operator, values: Array, alpha: float, dual: Array, tolerance: float
) -> Solution:
    field, converged = operator.adjoint(dual), False
    for _ in range(200):
        density = np.maximum(field, 0)
        misfit = operator.forward(density) - values
        gradient = misfit + alpha * dual
        objective = misfit @ misfit + alpha * np.vdot(density, density)
        if converged := bool(
            gradient @ gradient <= tolerance * objective + 1e-26 * (values @ values)
        ):
            break
        step = -solve_shifted(operator.gram(field > 0), alpha, gradient)
        change = operator.adjoint(step)
        # Along the step the slope is piecewise linear and rising, so its zero is easily found.
        length, start, fixed = 1.0, gradient @ step, (alpha * dual - values) @ step
        for _ in range(30):
            moved = field + length * change
            slope = np.vdot(np.maximum(moved, 0), change) + fixed + length * alpha * (step @ step)
            if slope <= -0.1 * start:
                break
            inside = change[moved > 0]
            length = max(length / 10, length - slope / (inside @ inside + alpha * (step @ step)))
        dual, field = dual + length * step, field + length * change
    return Solution(alpha, dual, np.maximum(field, 0), converged)


def solve(
    operator: Operator, values: Array, alpha: float, near: Solution | None = None
) -> Solution:
    """Solve at α, coming down in easy stages from a solution at another α or from a large one."""
    if near is None:
        top = max(alpha, 1e-2 * operator.largest)
        near = _descend(operator, values, top, 0 * values, 1e-2)
    while near.alpha > 20 * alpha:
        near = _descend(operator, values, near.alpha / 10, near.dual, 1e-1)
    return _descend(operator, values, alpha, near.dual, 1e-13)
