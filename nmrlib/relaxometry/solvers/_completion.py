"""Completing the compressed matrix from a fraction of the data's entries."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.display import Shown
from nmrlib.relaxometry.solvers._compression import Compression
from nmrlib.relaxometry.solvers._kernels import as_matrix
from nmrlib.relaxometry.solvers._problem import Operator

_ROUNDING = 1e-13
"""Eigenvalues of RᵀR below this fraction of the largest are taken as zero."""
_NEWTON_STEPS = 100
_PRIMAL_TOLERANCE, _DUAL_TOLERANCE = 1e-8, 1e-5
"""Douglas-Rachford splitting ends when its two relative residuals are within these."""
_BALANCE = 1e3
"""The ratio of the dual residual to the primal one that the step is tuned towards."""
_TUNE_EVERY, _TUNE_UNTIL = 10, 500


@dataclass(frozen=True, eq=False)
class Completion(Shown):
    """The outcome of `complete`.

    Attributes
    ----------
    compressed : ndarray, shape (s1, s2)
        The estimate of U1ᵀ M U2; `Compression.expand` turns it into a whole data matrix.
    threshold : float
        The one used or, given a `residual`, the one that would have led to the same answer.
    iterations : int
        The steps taken.
    converged : bool
        Whether the search settled before its limit on steps.
    """

    compressed: Array
    threshold: float
    iterations: int
    converged: bool


def _shrink(matrix: Array, threshold: float) -> Array:
    u, values, vt = np.linalg.svd(matrix, full_matrices=False)
    return u * np.maximum(values - threshold, 0) @ vt


def _penalised(
    normal: Array, right: Array, start: Array, threshold: float, limit: int
) -> Completion:
    """The paper's (4.1), by its iteration (4.2) with momentum."""
    step = 1 / np.linalg.eigvalsh(normal)[-1]
    x = ahead = start
    age, enough = 0, max(1e-3 * threshold, 1e-9 * np.linalg.norm(right)) * step
    for iteration in range(1, limit + 1):
        downhill = right - (normal @ ahead.ravel()).reshape(right.shape)
        new = _shrink(ahead + step * downhill, step * threshold)
        if np.linalg.norm(new - ahead) <= enough:
            return Completion(new, threshold, iteration, True)
        # Nesterov's momentum, dropped whenever it has carried the search uphill.
        age = 0 if np.vdot(ahead - new, new - x) > 0 else age + 1
        x, ahead = new, new + age / (age + 3) * (new - x)
    return Completion(x, threshold, limit, False)


def _multiplier(offset: Array, eigenvalues: Array, radius: float) -> float:
    """For eigenvalues λ, the least t ≥ 0 that brings offset / (1 + t λ) within Σ λ c² ≤ radius²."""
    multiplier = 0.0
    for _ in range(_NEWTON_STEPS):
        terms = eigenvalues * (offset / (1 + multiplier * eigenvalues)) ** 2
        if (size := np.sqrt(terms.sum())) <= radius * (1 + 1e-10):
            break
        # Newton's method on 1 / size, which is nearly straight in t and is never overshot.
        slope = np.sum(terms * eigenvalues / (1 + multiplier * eigenvalues))
        multiplier += (size / radius - 1) * size**2 / slope
    return multiplier


def _constrained(
    data: Array, compression: Compression, normal: Array, residual: float, limit: int
) -> Completion:
    """The paper's (2.8), by Douglas and Rachford's splitting.

    The matrices that fit well enough fill an ellipsoid about the least-squares solution. Each step
    finds the nearest of them, and then shrinks the singular values.
    """
    right, size = compression.compress(data), float(np.sqrt(np.nansum(data**2)))
    if residual >= size:
        return Completion(np.zeros_like(right), float(np.linalg.norm(right, 2)), 0, True)
    eigenvalues, axes = np.linalg.eigh(normal)
    seen = eigenvalues > _ROUNDING * eigenvalues[-1]
    eigenvalues, axes = eigenvalues[seen], axes[:, seen]
    centre = right.ravel() @ axes / eigenvalues
    closest = compression.expand((axes @ centre).reshape(right.shape))
    least, rounding = float(np.sqrt(np.nansum((closest - data) ** 2))), 1e-9 * size
    if residual < least - rounding:
        raise ValueError(
            f"A residual of {residual:.6g} cannot be reached: at ranks {right.shape[0]} × "
            f"{right.shape[1]} the closest fit leaves {least:.6g}. Allow a little more than that, "
            "or leave the residual out to have a threshold chosen from the noise."
        )
    radius = np.sqrt(max(residual**2 - least**2, rounding**2))
    z = right / np.mean(~np.isnan(data))
    x = last = z
    scale, step, multiplier = np.linalg.norm(z), 1e-2 * np.linalg.norm(z), 0.0
    for iteration in range(1, limit + 1):
        offset = z.ravel() @ axes - centre
        multiplier = _multiplier(offset, eigenvalues, radius)
        excess = offset * multiplier * eigenvalues / (1 + multiplier * eigenvalues)
        x = z - (axes @ excess).reshape(z.shape)
        low = _shrink(2 * x - z, step)
        # How far the two halves disagree, and how far their slopes are from cancelling.
        gap, moved = np.linalg.norm(low - x) / scale, np.linalg.norm(low - last) / step
        if gap <= _PRIMAL_TOLERANCE and moved <= _DUAL_TOLERANCE:
            return Completion(x, float(step / multiplier) if multiplier else 0.0, iteration, True)
        z, last = z + low - x, low
        # The best step depends on the noise. It is tuned early on, and then held so as to converge.
        if (
            iteration % _TUNE_EVERY == 0
            and iteration <= _TUNE_UNTIL
            and not 0.1 < _BALANCE * gap / max(moved, 1e-300) < 10
        ):
            change = 0.5 if _BALANCE * gap > moved else 2.0
            z, step = low + change * (z - low), change * step
    return Completion(x, float(step / multiplier) if multiplier else 0.0, limit, False)


def complete(
    data: ArrayLike,
    compression: Compression,
    *,
    method: Literal["nuclear", "least-squares"] = "nuclear",
    threshold: float | None = None,
    residual: float | None = None,
    max_iterations: int = 20_000,
) -> Completion:
    """Estimate the compressed matrix X from some of the data's entries.

    Below, y holds the m measured entries, R(X) is what X predicts for them, and σ is the noise.
    Rows with no entries can be filled in only if the first rank is at most the rows measured.

    Parameters
    ----------
    data : array_like, shape (n1, n2)
        The data matrix M, with NaN where nothing was measured.
    compression : Compression
        The kernels, and their ranks s1 and s2.
    method : {"nuclear", "least-squares"}, default "nuclear"
        "nuclear" minimises `½‖R(X) − y‖² + threshold ‖X‖_*` by accelerated singular value
        thresholding. "least-squares" uses the pseudoinverse.
    threshold : float, optional
        In the unit of the data. The default is σ √p (√s1 + √s2) / 2, for a fraction p measured:
        half the largest singular value that noise alone would have.
    residual : float, optional
        In place of a threshold, find the X of least nuclear norm that has ‖R(X) − y‖ ≤ residual:
        program (2.8) of Cloninger et al. That is the Euclidean norm over all measured entries, so
        noise alone makes it about σ √m, which itself often is too small. The residual of
        "least-squares" times √(m / (m − s1 s2)) can always be reached, and is close to the size of
        the noise.
    max_iterations : int, default 20000
        After so many steps the search stops, with a warning.

    Returns
    -------
    Completion
        X, and how it was found.

    Raises
    ------
    ValueError
        If no X fits as closely as `residual` asks.

    Examples
    --------
    >>> from nmrlib.relaxometry import model, paper_kernels, simulate, undersample
    >>> kernels = paper_kernels()
    >>> data = simulate(model(1), *kernels, snr=40, rng=1)
    >>> compression = Compression(*kernels, ranks=(6, 6))
    >>> found = complete(undersample(data, 0.1, rng=1), compression)
    >>> error = compression.expand(found.compressed) - data
    >>> print(f"{np.linalg.norm(error) / np.linalg.norm(data):.0%}")  # the noise's own share
    1%
    """
    if method not in ("nuclear", "least-squares"):
        raise ValueError(f"The method is 'nuclear' or 'least-squares', not {method!r}.")
    if residual is not None:
        if threshold is not None or method != "nuclear":
            raise ValueError("A residual is for the nuclear norm, and takes a threshold's place.")
        if not residual >= 0:
            raise ValueError(f"The residual must be 0 or more, not {residual}.")
    data = as_matrix(data, compression.first, compression.second)
    measured, right = ~np.isnan(data), compression.compress(data)
    if (rows := int(measured.any(axis=1).sum())) < len(right):
        warnings.warn(
            f"Completion cannot fill in a row with no entries, and there are {len(data) - rows}. "
            f"Its first rank, {len(right)}, must be no more than the {rows} rows measured.",
            stacklevel=2,
        )
    normal, shape = compression.normal_matrix(measured), right.shape
    if method == "least-squares":
        solution = np.linalg.pinv(normal, rcond=_ROUNDING, hermitian=True) @ right.ravel()
        return Completion(solution.reshape(shape), 0.0, 0, True)
    if residual is not None:
        found = _constrained(data, compression, normal, residual, max_iterations)
    else:
        if threshold is None:
            noise = Operator(compression.first, compression.second, measured).reduce(data).noise
            threshold = float(noise * np.sqrt(measured.mean()) * np.sqrt(shape).sum() / 2)
        if not threshold >= 0:
            raise ValueError(f"The threshold must be 0 or more, not {threshold}.")
        found = _penalised(normal, right, right / measured.mean(), threshold, max_iterations)
    if not found.converged:
        warnings.warn(
            f"The completion did not converge in {max_iterations} iterations.", stacklevel=2
        )
    return found
