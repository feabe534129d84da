"""Finding the modes of measured data, with no guess to start from."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from nmrlib._types import Array
from nmrlib.precision._fitting import Fit, fit_modes, project
from nmrlib.precision._modes import Modes, contract, product
from nmrlib.precision._times import Grid
from nmrlib.recovery import pick_peaks

_FIRST_DECAY = 3
"""A new mode is first guessed to fall by exp(−3) along each axis."""
_ROUGH_ITERATIONS = 8
"""Steps of the fit that is subtracted before more peaks are picked."""


def _peaks(values: Array, floor: float) -> tuple[Array, Array]:
    """The frequencies and heights of the peaks above `floor` and half the tallest."""
    window = contract([np.cos(np.pi / 2 * np.arange(n) / n)[:, None] ** 2 for n in values.shape])
    spectrum = np.abs(fft.fftn(values * window, [2 * n for n in values.shape]))
    # Frequencies are cyclic, so a peak on an edge must see its neighbours on the other.
    at, heights = pick_peaks(np.pad(spectrum, 1, mode="wrap"), max(floor, spectrum.max() / 2))
    inside = ((at >= 0.5) & (at < np.add(spectrum.shape, 0.5))).all(axis=1)
    return (at[inside] - 1) / spectrum.shape, heights[inside]


def _with_rates(values: Array, grid: Grid, damping: Array, frequency: Array) -> Modes:
    """With the rates held still, the amplitudes and phases are a linear problem."""
    unit = Modes(np.ones(len(damping)), np.zeros(len(damping)), damping, frequency)
    waves = [product(unit, f, d, False) for f, d in zip(grid.factors, grid.dimensions, strict=True)]
    gram = np.prod([wave.conj().T @ wave for wave in waves], axis=0)
    weights = np.linalg.lstsq(gram, project(values, waves))[0]
    return Modes(np.abs(weights), np.angle(weights), damping, (frequency + 0.5) % 1 - 0.5)


def estimate_modes(
    data: ArrayLike, count: int, *, threshold: float = 0.05, max_iterations: int = 200
) -> Fit:
    """Pick peaks in the spectrum of uniformly sampled complex data, and fit them.

    The tallest are fitted and subtracted before the next are picked, because their tails would pass
    for peaks. Fit all the peaks there are: those left out bias their neighbours.

    Parameters
    ----------
    data : array_like of complex, shape (T1, ..., TR)
        The signal, with one dwell between points.
    count : int
        The most modes to find.
    threshold : float, default 0.05
        Peaks under this fraction of the tallest are left.
    max_iterations : int, default 200
        After so many steps the search stops, with a warning.

    Returns
    -------
    Fit
        The modes in the order found, with rates per dwell.

    Examples
    --------
    >>> from nmrlib.precision import Modes
    >>> data = Modes([1, 0.4], [0, 0], [-0.03, -0.05], [0.2, -0.1]).signal(np.arange(64))
    >>> estimate_modes(data, 2).modes.frequency.round(3).tolist()
    [[0.2], [-0.1]]
    """
    values = np.asarray(data, dtype=np.complex128)
    if count < 1 or not 0 <= threshold < 1 or not (np.isfinite(values).all() and values.any()):
        raise ValueError(
            "Estimating modes needs finite data that are not all zero, a count of 1 or more and a "
            "threshold below 1."
        )
    grid, (new, heights) = Grid(*map(np.arange, values.shape)), _peaks(values, 0)
    floor, modes = threshold * heights[0], None
    damping = frequency = np.empty((0, values.ndim))
    new = new[heights > floor]
    while modes is None or len(new):
        frequency = np.vstack([frequency, new])[:count]
        guess = np.broadcast_to(-_FIRST_DECAY / np.array(values.shape), new.shape)
        damping = np.vstack([damping, guess])[:count]
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            start = _with_rates(values, grid, damping, frequency)
            modes = fit_modes(values, grid, start, max_iterations=_ROUGH_ITERATIONS).modes
        damping, frequency = modes.damping, modes.frequency
        new = _peaks(values - modes.signal(grid), floor)[0][: count - len(modes)]
    fit = fit_modes(values, grid, modes, max_iterations=max_iterations)
    return replace(fit, modes=_with_rates(values, grid, fit.modes.damping, fit.modes.frequency))
