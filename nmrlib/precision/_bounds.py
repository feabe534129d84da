"""The Fisher information and the Cramér-Rao bound."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.display import Rows, Shown
from nmrlib.precision._modes import (
    PARAMETERS,
    Modes,
    check_times,
    components,
    flatten,
    mode_tables,
    product,
    selected,
    unflatten,
)
from nmrlib.precision._times import Grid
from nmrlib.sampling import Schedule

_BLOCK_ENTRIES = 2**18
"""Entries of the Jacobian that are held at once."""
_FEWEST_BLOCK_ROWS = 64
_ROUNDING = 1e-14
"""Below this, an eigenvalue or a share of the null space is all rounding."""


@dataclass(frozen=True, eq=False)
class Bounds(Shown):
    """The least variance of any unbiased estimate of each parameter, in the modes' shapes.

    A variance is infinite where the data cannot identify the parameter. The table that is shown
    gives the square roots, which are standard deviations.

    Attributes
    ----------
    amplitude : ndarray, shape (F,)
        In the signal's unit, squared.
    phase : ndarray, shape (F,)
        In radians squared.
    damping : ndarray, shape (F, R)
        In (1 / unit of time)².
    frequency : ndarray, shape (F, R)
        In (cycles / unit of time)².
    """

    amplitude: Array
    phase: Array
    damping: Array
    frequency: Array

    @property
    def unidentified(self) -> list[str]:
        """The parameters with infinite bounds, as "damping of mode 2", counting from 1."""
        return [
            f"{name} of mode {f + 1}"
            for f in range(len(self.amplitude))
            for name in PARAMETERS
            if np.isinf(getattr(self, name)[f]).any()
        ]

    def tables(self) -> list[Rows]:
        """Return the least standard deviations, with a row for each mode."""
        deviations = [np.sqrt(getattr(self, name)) for name in PARAMETERS]
        title = [["Cramér-Rao bounds", "as standard deviations"]]
        return [title, *mode_tables(deviations, figures=2)]

    def _headline(self) -> str:
        count, dimensions = self.damping.shape
        lost = f"; parameters unidentified: {len(self.unidentified)}" if self.unidentified else ""
        return f"for {count} mode{'s' if count > 1 else ''} in {dimensions}D{lost}"


def weighted(
    modes: Modes, times: ArrayLike | Grid, noise_variance: ArrayLike
) -> tuple[Grid, list[Array]]:
    """The times, and weights for each of their factors whose product is 1/σ²."""
    grid, variance = check_times(modes, times), np.asarray(noise_variance, dtype=np.float64)
    if variance.shape not in ((), (len(grid),), grid.shape):
        raise ValueError(
            f"The noise variance is one number, or one for each of the {len(grid)} times, not "
            f"{variance.shape}."
        )
    if not (np.isfinite(variance) & (variance > 0)).all():
        raise ValueError("The noise variance must be finite and above 0.")
    weights = [np.ones(size) for size in grid.shape]
    if variance.ndim == 0:
        return grid, [weights[0] / variance, *weights[1:]]
    for i, size in enumerate(grid.shape):
        along = np.moveaxis(variance.reshape(grid.shape), i, 0).reshape(size, -1)
        if (along == along[:, :1]).all():
            return grid, [*weights[:i], 1 / along[:, 0], *weights[i + 1 :]]
    return Grid(grid.expand()), [1 / variance.ravel()]


def _blocks(modes: Modes, count: int) -> list[slice]:
    step = max(_FEWEST_BLOCK_ROWS, _BLOCK_ENTRIES // flatten(modes).size)
    return [slice(start, start + step) for start in range(0, count, step)]


def _gram(modes: Modes, times: Array, dimensions: Sequence[int], weights: Array) -> Array:
    parts = (
        product(modes, times[b], dimensions) * np.sqrt(weights[b, None])
        for b in _blocks(modes, len(times))
    )
    return np.asarray(sum(part.conj().T @ part for part in parts))


def fisher(modes: Modes, times: ArrayLike | Grid, noise_variance: ArrayLike) -> Array:
    """Return the Fisher information of complex samples, Σ_m (2/σ_m²) Re(J_mᴴ J_m).

    J_m holds the derivatives of sample m by the parameters.

    On a product of lists of times, which is recognised by itself, the sum over the grid is a
    product of sums over the lists. Scattered times go through in blocks.

    Parameters
    ----------
    modes : Modes
        F modes in R dimensions.
    times : array_like of shape (n, R), or Grid
        The sampling times, on a grid or off it, in the unit that the modes' rates are per.
    noise_variance : float or array_like
        σ², the mean squared modulus of the complex noise: one value, or one for each time.

    Returns
    -------
    ndarray, shape (P, P)
        For the P = 2F(1 + R) parameters, in the order of `PARAMETERS` and then mode by mode.
    """
    grid, weights = weighted(modes, times, noise_variance)
    grams = [
        _gram(modes, *each) for each in zip(grid.factors, grid.dimensions, weights, strict=True)
    ]
    return 2 * np.prod(grams, axis=0).real


def bounds_from(information: Array, modes: Modes, known: Sequence[str]) -> Bounds:
    """Invert a Fisher matrix, giving infinity to every parameter that its null space touches."""
    free, variances = ~selected(modes, known), np.zeros(len(information))
    information = information[free][:, free]
    scale = np.sqrt(np.where(information.diagonal() > 0, information.diagonal(), 1))
    values, vectors = np.linalg.eigh(information / scale / scale[:, None])
    seen = values > _ROUNDING * len(values)
    finite = (vectors[:, seen] ** 2 / values[seen]).sum(axis=1) / scale**2
    variances[free] = np.where((vectors[:, ~seen] ** 2).sum(axis=1) > _ROUNDING, np.inf, finite)
    return Bounds(*unflatten(variances, len(modes)))


def crlb(
    modes: Modes, times: ArrayLike | Grid, noise_variance: ArrayLike, *, known: Sequence[str] = ()
) -> Bounds:
    """Return the Cramér-Rao lower bounds for complex samples of damped modes.

    They are the diagonal of the inverse of `fisher`.

    Parameters
    ----------
    modes : Modes
        F modes in R dimensions.
    times : array_like of shape (n, R), or Grid
        The sampling times, on a grid or off it, in the unit that the modes' rates are per.
    noise_variance : float or array_like
        σ², the mean squared modulus of the complex noise: one value, or one for each time.
    known : sequence of str, optional
        Kinds among `PARAMETERS` that are taken as given. They get a variance of 0.

    Returns
    -------
    Bounds
        The least variance of each parameter.

    Examples
    --------
    >>> from nmrlib.precision import Modes
    >>> modes = Modes(amplitude=1, phase=0, damping=-0.05, frequency=0.2)
    >>> bounds = crlb(modes, np.arange(64), noise_variance=0.01)
    >>> np.sqrt(bounds.damping).round(4).tolist()
    [[0.0023]]
    """
    return bounds_from(fisher(modes, times, noise_variance), modes, known)


def schedule_crlb(
    modes: Modes,
    schedule: Schedule,
    noise_variance: float,
    *,
    direct: ArrayLike | None = None,
    known: Sequence[str] = (),
) -> Bounds:
    """Return the bounds for hypercomplex data under any schedule, with times in dwells.

    Without `direct`, the modes have the schedule's dimensions, and each component measured is a
    real number of variance σ²/2; for NUS in one dimension this is `crlb`. With the times of a
    direct dimension, the modes have that too, last, and each component is a complex FID of
    variance σ². Either way the last dimension carries the phase, and the others are phased.

    Parameters
    ----------
    modes : Modes
        With rates per dwell.
    schedule : Schedule
        What is measured.
    noise_variance : float
        σ², the mean squared modulus of the complex noise.
    direct : array_like, shape (n,), optional
        The times of the direct dimension, in its dwells.
    known : sequence of str, optional
        Kinds among `PARAMETERS` that are taken as given. They get a variance of 0.

    Returns
    -------
    Bounds
        The least variance of each parameter.
    """
    d, points = len(schedule.shape), schedule.points
    if modes.dimensions != d + (direct is not None):
        raise ValueError(
            f"The modes have {modes.dimensions} dimensions, but the schedule and direct times have "
            f"{d + (direct is not None)}."
        )
    if not 0 < noise_variance < np.inf:
        raise ValueError("The noise variance must be finite and above 0.")
    rows = (
        components(modes, points[b])[schedule.mask[tuple(points[b].T)]]
        for b in _blocks(modes, len(points))
    )
    gram = np.asarray(sum(each.T @ each for each in rows))
    if direct is not None:
        times = Grid(direct).factors[0]
        gram = gram * _gram(modes, times, [d], np.ones(len(times))).real
    return bounds_from(2 / noise_variance * gram, modes, known)
