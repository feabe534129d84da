"""Judging a reconstruction, with a fully sampled reference or without one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Seed
from nmrlib.display import Rows, Shown, number
from nmrlib.recovery.solvers._picking import clear_peaks, own_noise, pick_peaks
from nmrlib.recovery.solvers._reconstruction import Delay, reconstruct
from nmrlib.sampling import Schedule

_STRONG = 0.1
"""The share of the tallest point above which the error is taken."""


@dataclass(frozen=True, eq=False)
class Comparison(Shown):
    """A spectrum against its reference. Positions are in points, one row a peak.

    Attributes
    ----------
    error : float
        The relative L2 error over the reference's points above the threshold, or else a tenth.
    found : ndarray, shape (n, ndim)
        The reference's peaks that the spectrum has too.
    missed : ndarray, shape (peaks, ndim)
        The reference's peaks that the spectrum lacks.
    false : ndarray, shape (peaks, ndim)
        The spectrum's peaks that the reference lacks.
    frequency_error : ndarray, shape (ndim,)
        The root-mean-square shift of the found peaks along each axis, in points.
    heights : ndarray, shape (n, 2)
        The found peaks' heights: in the reference, and in the spectrum.
    slope : float
        Of those heights' line through zero; 1 is ideal.
    linearity : float
        The correlation coefficient of their logarithms, so that weak peaks count as much as tall
        ones; NaN for fewer than two peaks.
    height_error : float
        The relative error in height that nine in ten of the reference's peaks stay within. A missed
        peak counts as 1.
    """

    error: float
    found: Array
    missed: Array
    false: Array
    frequency_error: Array
    heights: Array
    slope: float
    linearity: float
    height_error: float = np.nan

    def tables(self) -> list[Rows]:
        """Return the counts of peaks, and the errors."""
        rows = [
            ["Peaks found", f"{len(self.found)} of {len(self.found) + len(self.missed)}"],
            ["False peaks", str(len(self.false))],
            ["Relative error", number(self.error)],
            ["RMS shift (points)", ", ".join(map(number, self.frequency_error))],
            ["Slope of heights", number(self.slope)],
            ["Error in height, nine peaks in ten", number(self.height_error, 2)],
            ["Linearity", number(self.linearity, 4)],
        ]
        return [rows]


def _partners(
    places: Array, heights: Array, other: Array, level: float, reach: float
) -> tuple[Array, Array, Array]:
    """Another spectrum's extrema with their heights, and which stands for each peak; -1 if none."""
    least = np.minimum(np.abs(heights), level) / 2
    there, high = pick_peaks(other, least.min(initial=level))
    partner, free = np.full(len(places), -1), np.ones(len(there), dtype=bool)
    for i in range(len(places) if len(there) else 0):
        distance = np.abs(there - places[i]).max(axis=1)
        distance[~free | (high * np.sign(heights[i]) < least[i])] = np.inf
        if distance.min() <= reach:
            partner[i] = distance.argmin()
            free[partner[i]] = False
    return there, high, partner


def compare(
    spectrum: ArrayLike, reference: ArrayLike, *, threshold: float | None = None, reach: float = 2.0
) -> Comparison:
    """Compare a spectrum's peaks with those of a reference.

    A peak is found if the other spectrum has an extremum of the same sign within `reach` points,
    above half the threshold. Without a threshold, it must have half the peak's own height, or a
    twentieth of the tallest.

    Parameters
    ----------
    spectrum, reference : array_like
        Real values of the same shape, on the same scale.
    threshold : float, optional
        Peaks are extrema above this fraction of the reference's tallest. By default they are all
        that stand clear of the reference's noise, as for `list_peaks`, however weak.
    reach : float, default 2.0
        How far a peak may move along each axis, in points.

    Returns
    -------
    Comparison
        The peaks that are found, missed and false, and the errors.

    Examples
    --------
    >>> reference, spectrum = np.zeros((2, 32))
    >>> reference[[8, 20]], spectrum[8] = (1.0, 0.5), 0.9
    >>> result = compare(spectrum, reference)
    >>> result.missed.tolist(), result.slope
    ([[20.0]], 0.9)
    """
    spectrum, reference = np.asarray(spectrum, dtype=float), np.asarray(reference, dtype=float)
    if spectrum.shape != reference.shape:
        raise ValueError(
            f"The spectrum has the shape {spectrum.shape} and its reference {reference.shape}."
        )
    fraction = _STRONG if threshold is None else threshold
    level = fraction * np.abs(reference).max()
    if not (level > 0 and fraction < 1):
        raise ValueError("The reference must have a peak, and the threshold lie between 0 and 1.")
    if threshold is None:
        noise, spiky = own_noise(reference)
        theirs, tall, _ = clear_peaks(reference, noise, spiky)
        claimed = clear_peaks(spectrum, noise, reconstructed=True)[:2]
    else:
        (theirs, tall), claimed = (pick_peaks(each, level) for each in (reference, spectrum))
    ours, high, partner = _partners(theirs, tall, spectrum, level, reach)
    found, strong = partner >= 0, np.abs(reference) > level
    unexplained = _partners(*claimed, reference, level, reach)[2] < 0
    a, b, shifts = tall[found], high[partner[found]], ours[partner[found]] - theirs[found]
    errors = np.r_[np.abs(b / a - 1), np.ones(len(tall) - len(a))]
    varied = len(a) > 1 and np.ptp(np.abs(a)) > 0 and np.ptp(np.abs(b)) > 0
    return Comparison(
        error=float(
            np.linalg.norm((spectrum - reference)[strong]) / np.linalg.norm(reference[strong])
        ),
        found=theirs[found],
        missed=theirs[~found],
        false=claimed[0][unexplained],
        frequency_error=np.sqrt(np.mean(shifts**2, axis=0))
        if len(a)
        else np.full(reference.ndim, np.nan),
        heights=np.c_[a, b],
        slope=float(a @ b / (a @ a)) if len(a) else np.nan,
        linearity=float(np.corrcoef(np.log(np.abs([a, b])))[0, 1]) if varied else np.nan,
        height_error=float(np.quantile(errors, 0.9)) if errors.size else np.nan,
    )


def held_out_error(
    fid: ArrayLike,
    schedule: Schedule,
    *,
    method: str = "neighbour",
    delay: Delay = None,
    fraction: float = 0.15,
    rng: Seed = 0,
) -> float:
    """Hide a fraction of the measured points, reconstruct, and return the relative error on them.

    Zero-filling scores 1. Noise cannot be predicted, so even a perfect method scores the noise's
    share of the data, and columns with no signal push the figure towards 1.

    Parameters
    ----------
    fid : array_like, shape (columns, T1, ..., Td, 2**d)
        As `reconstruct` takes it.
    schedule : Schedule
        What is measured. Its first point is never hidden.
    method, delay
        As in `reconstruct`.
    fraction : float, default 0.15
        The share of the points to hide, between 0 and 1.
    rng : int or numpy.random.Generator, default 0
        The seed, or the source, of the random numbers.

    Returns
    -------
    float
        The norm of the error on the hidden values, over their own norm.
    """
    fid, points = np.asarray(fid), schedule.points[1:]  # the first point sets the baseline
    if not (0 < fraction < 1 and len(points)):
        raise ValueError("Holding out needs two measured points or more, and a fraction below 1.")
    hidden = np.random.default_rng(rng).permutation(points)[: max(1, round(fraction * len(points)))]
    shown = schedule.mask.copy()
    shown[tuple(hidden.T)] = False
    where = schedule.mask & ~shown
    guess = reconstruct(fid, Schedule(shown), method=method, delay=delay).fid[:, where]
    size = np.linalg.norm(fid[:, where].astype(float))
    return float(np.linalg.norm(guess.astype(float) - fid[:, where]) / size) if size else 0.0
