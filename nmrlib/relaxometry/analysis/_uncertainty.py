"""Error bars, from analysing simulated measurements of maps that could be the truth."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from nmrlib._types import Array, Progress, Seed
from nmrlib.decisions import warn
from nmrlib.display import Rows, Shown, with_error
from nmrlib.relaxometry.analysis._measurement import Measurement
from nmrlib.relaxometry.analysis._preparation import estimate_beta, profile_along
from nmrlib.relaxometry.solvers._inversion import RULES, _weighted, invert_arrays
from nmrlib.relaxometry.solvers._kernels import ONE, Kernel, recovers
from nmrlib.relaxometry.solvers._newton import solve_shifted
from nmrlib.relaxometry.solvers._problem import Operator
from nmrlib.relaxometry.solvers._pruning import prune
from nmrlib.relaxometry.solvers._result import Inversion, Region, cells_of, log_means

MARGIN = 1.1
"""Widens every error, which is itself an estimate from one measurement and may fall short."""
MAX_DRAWS = 5000
MAX_KEPT_CELLS = 10**8
"""Of the two maps that each draw leaves, at 8 bytes a cell."""
CHOICES = 5
"""The draws in which a rule chooses α again. That is slow, so later draws take these in turn."""


@dataclass(frozen=True)
class Estimate:
    """A value and its error: how far from the truth it is likely to be, as a root mean square.

    Attributes
    ----------
    value : float
        In the quantity's SI unit, or in the data's.
    error : float
        In the same unit; NaN if it was not estimated.
    """

    value: float
    error: float

    def __str__(self) -> str:
        return with_error(self.value, self.error)

    def __repr__(self) -> str:
        return f"<Estimate {self}>"


@dataclass(frozen=True, eq=False)
class Uncertainty(Shown):
    """Maps that could be the truth, and what the analysis makes of a measurement of each.

    The errors hold the noise, what was estimated from it, and the bias of smoothing and of
    non-negativity. They leave out wrong kernels, and signal that the data cannot see.

    Attributes
    ----------
    inversion : Inversion
        The result that the errors belong to.
    densities : ndarray
        The map that the analysis found in each draw, along the first axis.
    truths : ndarray or None
        The map that each draw simulated. Without them, an error is the scatter of `densities`.
    """

    inversion: Inversion
    densities: Array
    truths: Array | None = None

    def tables(self) -> list[Rows]:
        means = zip(self.inversion.kernels, self.log_mean(), strict=True)
        rows = [[f"Log mean {k.quantity} ({k.unit})", str(mean)] for k, mean in means]
        return [[*rows, ["Total signal", str(self.volume())], ["Draws", str(len(self.densities))]]]

    def volume(self, region: Region | None = None) -> Estimate:
        """Return the signal within a region, in the data's units.

        Parameters
        ----------
        region : sequence or ndarray, optional
            For each axis, (low, high) in SI units or None; or a mask of grid cells.

        Returns
        -------
        Estimate
        """
        inside = cells_of(self.inversion.kernels, region)
        return self._estimate(lambda each: each[inside].sum())

    def share(self, region: Region | None = None) -> Estimate:
        """Return the fraction of the total signal that lies within a region.

        Parameters
        ----------
        region : sequence or ndarray, optional
            For each axis, (low, high) in SI units or None; or a mask of grid cells.

        Returns
        -------
        Estimate
        """
        inside = cells_of(self.inversion.kernels, region)
        return self._estimate(lambda m: m[inside].sum() / m.sum() if m.any() else np.nan)

    def log_mean(self, region: Region | None = None) -> tuple[Estimate, ...]:
        """Return each axis's geometric mean, over the whole map or a region of it.

        Parameters
        ----------
        region : sequence or ndarray, optional
            For each axis, (low, high) in SI units or None; or a mask of grid cells.

        Returns
        -------
        tuple of Estimate
        """
        kernels = self.inversion.kernels
        inside = cells_of(kernels, region)

        def along(axis: int) -> Estimate:
            return self._estimate(lambda each: log_means(each * inside, kernels)[axis])

        return tuple(along(axis) for axis in range(len(kernels)))

    def _estimate(self, measure: Callable[[Array], float]) -> Estimate:
        """Draws that leave the number undefined, as an empty region does a mean, are left out."""
        value = float(measure(self.inversion.density))
        found = np.array([measure(each) for each in self.densities])
        if self.truths is None:
            found = found[~np.isnan(found)]
            return Estimate(value, float(found.std(ddof=1)) if len(found) > 1 else np.nan)
        true = np.array([measure(each) for each in self.truths])
        # The first sees what this measurement's noise did, and the second what noise usually does.
        misses = np.r_[value - true, found - true]
        misses = misses[~np.isnan(misses)]
        if np.isnan(value) or not misses.size:
            return Estimate(value, np.nan)
        return Estimate(value, MARGIN * float(np.sqrt(np.mean(misses**2))))


def _kernels_for(inversion: Inversion, data: Array) -> tuple[Kernel, ...]:
    """The inversion's kernels, with any β that was estimated taken from these data."""
    kernels = list(inversion.kernels)
    for axis in inversion.beta_axes:
        kinds = tuple("ir" if recovers(k) else "t2" for k in kernels)
        measurement = Measurement(data, tuple(k.points for k in kernels), kinds)
        beta = estimate_beta(*profile_along(data, measurement, axis))
        kernels[axis] = Kernel.inversion_recovery(kernels[axis].points, kernels[axis].grid, beta)
    return tuple(kernels)


def reanalyse(inversion: Inversion, data: Array, alpha: float | str) -> Inversion:
    """Invert other real data in the same way, estimating β and any offset again."""
    (first, *rest), weights = _kernels_for(inversion, data), inversion.weights
    return invert_arrays(
        data,
        first,
        rest[0] if rest else None,
        alpha,
        penalty=inversion.penalty,
        method=inversion.method,
        sigma=None if weights is None else 1 / np.where(weights > 0, weights, 1),
        offset=inversion.offset is not None,
    )


def _plain(inversion: Inversion) -> tuple[Operator, Array]:
    """The operator and reduced data of an inversion, with weights and offset worked in."""
    first, second = (*inversion.kernels, ONE)[:2]
    data = inversion.data.reshape(len(first.points), -1)
    if inversion.weights is not None or inversion.offset is not None:
        weights = np.ones(len(data)) if inversion.weights is None else inversion.weights
        data, first = _weighted(data, first, weights, inversion.offset is not None)
    operator = Operator(first, second, ~np.isnan(data))
    return operator, operator.reduce(data).values


def _freedom(inversion: Inversion) -> float:
    """The measured entries, less the effective number of parameters that were fitted to them."""
    operator = _plain(inversion)[0]
    gram = operator.gram(inversion.density.reshape(operator.shape) > 0)
    fitted = solve_shifted(gram, max(inversion.alpha, 1e-13 * operator.largest), gram).trace()
    others = len(inversion.beta_axes) + (inversion.offset is not None)
    return operator.count - float(fitted) - others


def check_draws(draws: int, cells: int = 1) -> None:
    """Refuse a number of draws that is too small to use, or too large to wait for or to hold."""
    if draws < 2:
        raise ValueError(f"Error bars need at least 2 draws, not {draws}.")
    if draws > (most := min(MAX_DRAWS, MAX_KEPT_CELLS // (2 * cells))):
        raise ValueError(
            f"Error bars take at most {most:,} draws, not {draws:,}. Use `draws=30`, or 200 for "
            "errors that are themselves steady to about 5%."
        )


def resample(
    inversion: Inversion, draws: int = 50, *, rng: Seed = None, progress: Progress | None = None
) -> Uncertainty:
    """Return error bars that hold the noise, the estimates of β, α and offset, and the bias.

    Each draw adds resampled residuals to the data and fits them with little smoothing and no
    needless peaks, which gives a map that could be the truth. It then simulates a measurement of
    that map, and analyses it as the real one was.

    Parameters
    ----------
    inversion : Inversion
        The result whose errors are wanted.
    draws : int, default 50
        How many measurements to simulate; 30 are enough.
    rng : int or Generator, optional
        A seed, for repeatable errors.
    progress : callable, optional
        Called with the draws done so far and their number.

    Returns
    -------
    Uncertainty
        Which gives the error of any region's signal, share and log mean.
    """
    check_draws(draws, inversion.density.size)
    rng, measured = np.random.default_rng(rng), ~np.isnan(inversion.data)
    residuals, freedom = inversion.weighted_residual[measured], _freedom(inversion)
    if freedom < 3:
        warn(
            f"The fit leaves too little of the {residuals.size} points to show the noise, so the "
            "error bars may be far too small."
        )
    # A fit takes up some of the noise, so its residuals are too small. And with few left over the
    # noise is itself in doubt: taking 2 from their number gives the variance of Student's t.
    residuals = (residuals - residuals.mean()) * np.sqrt(residuals.size / max(freedom - 2, 1))
    weights = 1.0 if inversion.weights is None else inversion.weights[measured]

    def noisy(data: Array) -> Array:
        result = np.full(data.shape, np.nan)
        result[measured] = data[measured] + rng.choice(residuals, residuals.size) / weights
        return result

    truths: list[Array] = []
    densities: list[Array] = []
    alphas: list[float] = []
    for draw in range(draws):
        data = noisy(inversion.data)
        truth = replace(inversion, data=data, kernels=_kernels_for(inversion, data))
        density = prune(*_plain(truth), inversion.alpha, float(residuals.std()))
        truth = replace(truth, density=density.reshape(inversion.density.shape))
        rule = inversion.rule if inversion.rule in RULES else inversion.alpha
        # A rule that fails on a simulation is part of the error, and no news about the real data.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            again = reanalyse(
                inversion, noisy(truth.fitted), rule if draw < CHOICES else alphas[draw % CHOICES]
            )
        truths.append(truth.density)
        densities.append(again.density)
        alphas.append(again.alpha)
        if progress:
            progress(draw + 1, draws)
    return Uncertainty(inversion, np.array(densities), np.array(truths))
