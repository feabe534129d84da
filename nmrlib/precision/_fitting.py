"""Non-linear least squares for damped modes, with the analytic Jacobian."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.display import Rows, Shown, number
from nmrlib.precision._bounds import weighted
from nmrlib.precision._marquardt import Normal, minimise
from nmrlib.precision._modes import (
    Modes,
    components,
    contract,
    flatten,
    product,
    selected,
    unflatten,
)
from nmrlib.precision._times import Grid
from nmrlib.sampling import Schedule

_TOLERANCE = 1e-4
"""The search ends when what is left to gain is this part of one residual's share of the cost."""


@dataclass(frozen=True, eq=False)
class Fit(Shown):
    """The modes that fit best, near those that the search started from.

    It holds no errors. `crlb` gives them, from the fitted modes and the noise variance.

    Attributes
    ----------
    modes : Modes
        The estimates.
    residual : float
        The mean of `|data − model|²/σ²`: an estimate of the noise variance, if σ² was left at 1.
    iterations : int
        The steps taken.
    converged : bool
        Whether the search reached a minimum before its limit on steps.
    """

    modes: Modes
    residual: float
    iterations: int
    converged: bool

    def tables(self) -> list[Rows]:
        """Return how the search ended, and a row for each mode."""
        search = [
            ["Modes", str(len(self.modes))],
            ["Mean squared residual", number(self.residual)],
            ["Iterations", str(self.iterations)],
            ["Converged", "yes" if self.converged else "no"],
        ]
        return [search, *self.modes.tables()]


def _minimise(
    normal: Callable[[Modes], Normal], start: Modes, count: int, max_iterations: int
) -> Fit:
    def as_modes(parameters: Array) -> Modes:
        return Modes(*unflatten(parameters, len(start)))

    def max_step(gram: Array) -> Array:
        # A rate may turn its mode by about a radian a step, or a faint mode would leap far away.
        _, phase, *rates = unflatten(gram.diagonal(), len(start))
        turns = np.sqrt((phase[:, None] + 1e-300) / np.add(rates, 1e-300))
        return np.r_[np.full(2 * len(start), np.inf), turns.ravel()]

    found = minimise(
        lambda parameters: normal(as_modes(parameters)),
        flatten(start),
        (-np.inf, np.where(selected(start, "damping"), 0, np.inf)),
        max_step,
        _TOLERANCE / count,
        max_iterations,
    )
    if not found.converged:
        warnings.warn(f"The fit did not converge in {max_iterations} iterations.", stacklevel=3)
    return Fit(as_modes(found.parameters), found.cost / count, found.iterations, found.converged)


def _check_enough(values: Array, real_count: int, start: Modes) -> None:
    if not np.isfinite(values).all():
        raise ValueError("The data must be finite. Leave out the times that were not measured.")
    if real_count < flatten(start).size:
        raise ValueError(
            f"{real_count} real values cannot identify {flatten(start).size} parameters."
        )


def fit_modes(
    data: ArrayLike,
    times: ArrayLike | Grid,
    start: Modes,
    noise_variance: ArrayLike = 1.0,
    *,
    max_iterations: int = 200,
) -> Fit:
    """Fit damped modes to complex data by least squares.

    With Gaussian noise this is maximum likelihood. The method is Levenberg-Marquardt.

    Parameters
    ----------
    data : array_like of complex
        One finite value for each time: of shape (n,), or the shape of a `Grid`.
    times : array_like of shape (n, R), or Grid
        The sampling times, on a grid or off it, in the unit that the modes' rates are per.
    start : Modes
        The first guess. The search is local, so each frequency must be within about a line width.
    noise_variance : float or array_like, default 1.0
        σ², the mean squared modulus of the complex noise: one value, or one for each time.
    max_iterations : int, default 200
        After so many steps the search stops, with a warning.

    Returns
    -------
    Fit
        The modes, in the order of `start`.

    Examples
    --------
    >>> from nmrlib.precision import Modes
    >>> times = np.array([0, 1, 2, 4, 7, 11, 16, 22, 29])
    >>> data = Modes(1, 0, -0.05, 0.2).signal(times)
    >>> fit = fit_modes(data, times, start=Modes(0.8, 0, -0.03, 0.195))
    >>> fit.converged, fit.modes.damping.round(4).tolist()
    (True, [[-0.05]])
    """
    (grid, weights), values = weighted(start, times, noise_variance), np.asarray(data)
    if values.size != len(grid):
        raise ValueError(f"There are {values.size} values for {len(grid)} times.")
    _check_enough(values, 2 * values.size, start)
    roots = [np.sqrt(each)[:, None] for each in weights]
    target = values.reshape(grid.shape) * contract(roots)

    def normal(modes: Modes) -> Normal:
        parts = [
            product(modes, f, d) * root
            for f, d, root in zip(grid.factors, grid.dimensions, roots, strict=True)
        ]
        # The derivatives by amplitude are the modes themselves, at unit amplitude.
        waves = [part[:, : len(modes)] for part in parts]
        residual = target - contract([waves[0] * modes.amplitude, *waves[1:]])
        gram = np.prod([part.conj().T @ part for part in parts], axis=0)
        return float(np.vdot(residual, residual).real), project(residual, parts).real, gram.real

    return _minimise(normal, start, len(grid), max_iterations)


def fit_schedule(
    fid: ArrayLike, schedule: Schedule, start: Modes, *, max_iterations: int = 200
) -> Fit:
    """Fit what a schedule measures of a hypercomplex FID, as `Modes.fid` makes it.

    Parameters
    ----------
    fid : array_like, shape (T1, ..., Td, 2**d)
        The hypercomplex FID. Values that the schedule does not measure are ignored.
    schedule : Schedule
        What is measured.
    start : Modes
        The first guess, as in `fit_modes`, with rates per dwell.
    max_iterations : int, default 200
        After so many steps the search stops, with a warning.

    Returns
    -------
    Fit
        The modes, in the order of `start`.
    """
    if start.dimensions != len(schedule.shape):
        raise ValueError(
            f"The modes have {start.dimensions} dimensions, but the schedule has "
            f"{len(schedule.shape)}."
        )
    values, points = schedule.zero_fill(fid)[schedule.mask], schedule.points
    _check_enough(values, values.size, start)

    def normal(modes: Modes) -> Normal:
        jacobian = components(modes, points)[schedule.mask[tuple(points.T)]]
        residual = values - jacobian[:, : len(modes)] @ modes.amplitude
        return float(2 * residual @ residual), 2 * residual @ jacobian, 2 * jacobian.T @ jacobian

    return _minimise(normal, start, values.size, max_iterations)


def project(values: Array, parts: list[Array]) -> Array:
    """The inner product of data on a grid with each column's outer product."""
    values = values @ parts[-1].conj()
    for part in parts[-2::-1]:
        values = (values * part.conj()).sum(axis=-2)
    return values
