"""Basis pursuit: the spectrum that fits the samples with the least sum of moduli."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from nmrlib._types import Array, Progress
from nmrlib.coherence import group_weights
from nmrlib.coherence.gram import Gram, batches
from nmrlib.display import Shown
from nmrlib.hypercomplex import to_frequency, transform, vector
from nmrlib.recovery.solvers._shortcuts import Anderson, solve_on_support
from nmrlib.sampling import Schedule

_UNSEEN = 1e-12
"""A diagonal entry of AᵀA below this is rounding: the schedule does not see that component."""
_FIRST_CHECK = 9
"""The iteration at which the duality gap is first worked out."""
_CHECK_INTERVALS = (3, 12)
"""The fewest and most iterations between two checks."""
_EARLY_ITERATIONS = 200
"""Single precision, and solving on a guessed support, are tried for this long."""
_SINGLE_ROUNDING = 1e-12
"""A squared relative step below this needs double precision."""


@dataclass(frozen=True, eq=False)
class Pursuit(Shown):
    """The outcome of `basis_pursuit`.

    Attributes
    ----------
    spectrum : ndarray, shape (T1, ..., Td, 2**d)
        In FFT order. It fits the samples whether or not it has converged.
    objective : float
        Its sum of moduli, with any weights, in the unit of the data.
    gap : float
        The objective is proved to be within this fraction of the least possible.
    iterations : int
        The steps taken.
    converged : bool
        Whether the gap is within the tolerance.
    """

    spectrum: Array
    objective: float
    gap: float
    iterations: int
    converged: bool


def matched_filter(fid: ArrayLike, schedule: Schedule) -> Array:
    """Return the zero-filled spectrum, scaled so that peaks keep their height.

    This is diag(AᵀA)⁻¹ Aᵀ y, for the schedule's `Acquisition` A and the samples y.

    Parameters
    ----------
    fid : array_like, shape (T1, ..., Td, 2**d)
        The hypercomplex FID. Values that the schedule does not measure are ignored.
    schedule : Schedule
        What is measured.

    Returns
    -------
    ndarray, shape (T1, ..., Td, 2**d)
        The spectrum, in FFT order.
    """
    spectrum = to_frequency(schedule.zero_fill(fid))
    gram, ks = Gram(schedule), np.argwhere(np.ones(schedule.shape))
    parts = [gram.real_blocks(ks[p], ks[p]).diagonal(0, 1, 2) for p in batches(len(ks))]
    diagonal = np.concatenate(parts).reshape(spectrum.shape)
    return np.divide(spectrum, diagonal, out=np.zeros_like(spectrum), where=diagonal > _UNSEEN)


def basis_pursuit(
    fid: ArrayLike,
    schedule: Schedule,
    *,
    weighted: bool = False,
    norm: Literal["hypercomplex", "real"] = "hypercomplex",
    residual: float = 0.0,
    tolerance: float = 1e-6,
    max_iterations: int = 20_000,
    progress: Progress | None = None,
) -> Pursuit:
    """Find the spectrum that fits the samples with the least sum of moduli.

    It minimises `Σ_k w_k |x(k)|` subject to `‖A x − y‖ ≤ residual`, without forming A. With the
    defaults this is the program (P_H,1) of Monajemi et al. The method is Douglas-Rachford splitting
    with Anderson acceleration.

    Parameters
    ----------
    fid : array_like, shape (T1, ..., Td, 2**d)
        The hypercomplex FID. Values that the schedule does not measure are ignored.
    schedule : Schedule
        What is measured.
    weighted : bool, default False
        Take w from `group_weights`, as Theorem 6.1 assumes. Otherwise every weight is 1.
    norm : {"hypercomplex", "real"}, default "hypercomplex"
        "real" sums the absolute values of all real components instead, which is (P_1).
    residual : float, default 0.0
        The misfit allowed, in the unit of the data. For noise of standard deviation σ in each
        measured value, set it near σ √(schedule.count).
    tolerance : float, default 1e-06
        The search stops when a dual solution proves the objective to be within this fraction of the
        least possible.
    max_iterations : int, default 20000
        After so many steps the search stops, with a warning.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    Pursuit
        The spectrum, and how close to the optimum it is.

    Examples
    --------
    >>> from nmrlib.hypercomplex import to_time
    >>> from nmrlib.sampling import nus
    >>> spectrum = np.zeros((64, 2))
    >>> spectrum[[5, 40], 0] = 1.0, 0.5
    >>> found = basis_pursuit(to_time(spectrum), nus(64, count=24, rng=1))
    >>> np.allclose(found.spectrum, spectrum, atol=1e-4)
    True
    """
    if norm not in ("hypercomplex", "real"):
        raise ValueError(f"The norm is 'hypercomplex' or 'real', not {norm!r}.")
    if not (residual >= 0 and tolerance > 0 and max_iterations >= 1):
        raise ValueError(
            "The residual must be 0 or more, and the tolerance and iterations above 0."
        )
    measured = vector(schedule.zero_fill(fid))
    weights = group_weights(schedule)[..., None] if weighted else np.ones(1)
    if not weights.all():
        raise ValueError(
            "This schedule's coherence is infinite, so the theorem has no weights for it."
        )
    scale = float(np.abs(measured).max())
    if scale == 0 or np.linalg.norm(measured / scale) <= residual / scale:
        return Pursuit(np.zeros_like(measured), 0.0, 0.0, 0, True)

    shape, where = measured.shape, np.flatnonzero(schedule.mask)
    exact, radius = measured.ravel()[where] / scale, residual / scale

    def sizes(x: Array) -> Array:
        if norm == "real":
            return np.abs(x)
        squares = np.square(x).reshape(-1, shape[-1]) @ np.ones(shape[-1], x.dtype)
        return np.sqrt(squares).reshape(*shape[:-1], 1)

    def correction_of(z: Array) -> Array:
        """A's rows are orthonormal, so in the time domain this projects onto the constraint."""
        correction = exact - z[where]
        if not radius:
            return correction
        return correction * (1 - radius / max(float(np.linalg.norm(correction)), radius))

    def duality_gap(z: Array) -> tuple[float, float, Array]:
        """The proved gap, the objective, and the spectrum that z stands for."""
        correction, dual = correction_of(z), np.zeros(z.size)
        dual[where] = correction
        spectrum = to_frequency((z + dual).reshape(shape))
        objective = float(np.sum(weights * sizes(spectrum)))
        dual_norm = np.max(sizes(to_frequency(dual.reshape(shape))) / weights)
        dual_value = correction @ exact - radius * np.linalg.norm(correction)
        bound = dual_value / dual_norm if dual_norm else 0
        return max(0.0, float(1 - bound / objective)), objective, spectrum

    # Single precision is about twice as quick, and serves until the steps near its rounding.
    z = (measured.ravel() / scale).astype(np.float32)
    # Any threshold converges; one near the height of the artefacts converges soonest.
    thresholds = 2 * np.sqrt(np.mean(sizes(to_frequency(z.reshape(shape))) ** 2))
    thresholds = thresholds * weights / weights.mean()
    anderson, due = Anderson(z.size), _FIRST_CHECK
    for iteration in range(1, max_iterations + 1):
        correction, reflected = correction_of(z), z.copy()
        reflected[where] += 2 * correction
        trial = transform(reflected.reshape(shape), fft.fft)
        threshold = thresholds.astype(z.dtype, copy=False)
        kept = 1 - threshold / np.maximum(sizes(trial), threshold)
        for c in range(shape[-1]):  # several times quicker than broadcasting over a short axis
            trial[..., c] *= kept[..., c % kept.shape[-1]]
        change = transform(trial, fft.ifft).ravel()
        change -= z
        change[where] -= correction
        z = anderson.step(z, change)
        if z.dtype == np.float32 and (
            iteration > _EARLY_ITERATIONS or change @ change < _SINGLE_ROUNDING * (z @ z)
        ):
            z = z.astype(np.float64)
        if iteration in (due, max_iterations):
            guess = None
            if not radius and iteration < _EARLY_ITERATIONS:
                guess = solve_on_support(measured / scale, schedule, kept.any(axis=-1), thresholds)
            if guess is None or (checked := duality_gap(guess))[0] > tolerance:
                checked = duality_gap(z)
            gap, objective, spectrum = checked
            if progress:
                progress(iteration, max_iterations)
            if gap <= tolerance:
                break
            # A proof costs as much as a few steps, so it is tried less often when far off.
            due += int(np.clip(4 * np.log10(gap / tolerance), *_CHECK_INTERVALS))
    else:
        warnings.warn(
            f"Basis pursuit did not converge in {max_iterations} iterations: its objective may be "
            f"too high by a fraction {gap:.1e}.",
            stacklevel=2,
        )
    return Pursuit(spectrum * scale, objective * scale, gap, iteration, gap <= tolerance)
