"""From data and kernels to a density."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Progress
from nmrlib.decisions import warn
from nmrlib.display import number
from nmrlib.relaxometry.solvers._completion import complete
from nmrlib.relaxometry.solvers._compression import Compression
from nmrlib.relaxometry.solvers._kernels import ONE, Kernel, as_matrix, check_sigma
from nmrlib.relaxometry.solvers._newton import solve
from nmrlib.relaxometry.solvers._problem import CUTOFF, Operator
from nmrlib.relaxometry.solvers._result import Inversion
from nmrlib.relaxometry.solvers._rules import Path

RULES: Mapping[str, str] = MappingProxyType({"s-curve": "S-curve", "brd": "BRD", "gcv": "GCV"})
"""The names of the rules for α, with their titles."""
PENALTIES = {"plain": "Plain", "adaptive": "Adaptive"}
METHODS = {"direct": "Fit the rest", "completion": "Complete them"}


def _weighted(data: Array, kernel: Kernel, weights: Array, offset: bool) -> tuple[Array, Kernel]:
    """The plain problem whose solution is that of a weighted one, perhaps with a free constant."""
    weights = np.where(np.isnan(data[:, 0]), 0, weights)
    both = np.c_[np.nan_to_num(data), kernel.matrix] * weights[:, None]
    if offset:  # whatever a constant could explain is taken out of both sides
        both -= np.outer(weights, weights @ both / (weights @ weights))
    return np.where(np.isnan(data), np.nan, both[:, :1]), replace(kernel, matrix=both[:, 1:])


def invert_arrays(
    data: ArrayLike,
    kernel1: Kernel,
    kernel2: Kernel | None = None,
    alpha: float | str = "s-curve",
    *,
    penalty: str = "plain",
    method: str = "direct",
    progress: Progress | None = None,
    sigma: ArrayLike | None = None,
    offset: bool = False,
) -> Inversion:
    """Minimise ‖M − K1 F K2ᵀ‖² + α‖F‖² over F ≥ 0. The public `invert` describes the options."""
    for value, choices, what in (
        (penalty, PENALTIES, "penalty"),
        (method, METHODS, "method"),
    ):
        if value not in choices:
            raise ValueError(f"The {what} is {' or '.join(map(repr, choices))}, not {value!r}.")
    if alpha not in RULES and (isinstance(alpha, str) or not 0 < alpha < np.inf):
        raise ValueError(f"α is a number above 0 or one of {', '.join(RULES)}, not {alpha!r}.")
    second = kernel2 or ONE
    matrix = given = as_matrix(data, kernel1, second)
    kernels, weights = (kernel1, kernel2) if kernel2 else (kernel1,), None
    if kernel2 and (offset or sigma is not None):
        raise ValueError("Weights and an offset are for a curve, and not for a map.")
    if sigma is not None:
        check_sigma(sigma := np.asarray(sigma, dtype=float), given[:, 0])
        weights = 1 / np.where(np.isnan(given[:, 0]), np.nan, sigma)
        weights = np.nan_to_num(weights / np.sqrt(np.nanmean(weights**2)))
    each = np.ones(len(given)) if weights is None else weights
    if offset or weights is not None:
        matrix, kernel1 = _weighted(given, kernel1, each, offset)
    measured, scale = ~np.isnan(matrix), float(np.nanmax(np.abs(matrix)))
    if scale == 0:
        raise ValueError("The data are all zero, so there is no signal to invert.")
    cutoff = CUTOFF
    if not isinstance(alpha, str):
        cutoff = float(
            np.clip(1e-3 * np.sqrt(alpha) / (kernel1.svd[1][0] * second.svd[1][0]), 1e-12, CUTOFF)
        )
    operator, completed = Operator(kernel1, second, measured, cutoff), True
    target = operator.reduce(matrix / scale)
    if method == "completion" and not measured.all():
        # Low rank says nothing of a row or column with no entries, so those are left out.
        rows, columns = measured.any(axis=1), measured.any(axis=0)
        pair = [
            replace(k, matrix=k.matrix[m], points=k.points[m])
            for k, m in ((kernel1, rows), (second, columns))
        ]
        compression, seen = Compression(pair[0], pair[1]), matrix[rows][:, columns] / scale
        completion, fraction = complete(seen, compression), float(np.mean(~np.isnan(seen)))
        # Each compressed entry now has the noise of the measured ones, spread over all.
        noise, completed = target.noise / fraction**0.5, completion.converged
        operator = Operator(pair[0], pair[1], np.ones(seen.shape, dtype=bool), cutoff)
        target = operator.reduce(compression.expand(completion.compressed))
        target = replace(target, noise=noise, outside=noise**2 * (operator.count - operator.size))
    notes: tuple[str, ...] = ()
    if isinstance(alpha, str):
        path = Path(operator, target, progress)
        solution, rule = path.choose(alpha)
        notes = tuple(path.notes)
        curve = replace(
            path.curve,
            misfit=scale * path.curve.misfit,
            gcv=scale**2 * path.curve.gcv,
            target=scale * path.curve.target,
        )
    else:
        solution, rule, curve = solve(operator, target.values, float(alpha)), "given", None
    density, converged = solution.density, solution.converged
    if penalty == "adaptive":
        from nmrlib.relaxometry.solvers._adaptive import (
            refine,  # which alone needs SciPy's slower imports
        )

        density, converged = refine(operator, target, density, progress)
    if not converged:
        warn(f"The inversion did not converge at α = {number(solution.alpha)}.")
    density, matrix = (z if kernel2 else z[:, 0] for z in (scale * density, given.copy()))
    constant = None
    if offset:
        left = np.nan_to_num(matrix - kernels[0].matrix @ density)
        constant = float(np.average(left, weights=each**2 * measured[:, 0]))
    return Inversion(
        density,
        solution.alpha,
        rule,
        converged and completed,
        matrix,
        kernels,
        penalty,
        method,
        curve,
        notes,
        weights=weights,
        offset=constant,
    )
