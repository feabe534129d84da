"""What a curve rests on: a constant offset, or the noise floor of a magnitude."""

import warnings

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.display import number
from nmrlib.relaxometry.analysis._cleaning import averaged
from nmrlib.relaxometry.solvers._inversion import invert_arrays
from nmrlib.relaxometry.solvers._kernels import Kernel, recovers
from nmrlib.relaxometry.solvers._result import Inversion

_FEWEST_TO_TEST, _FEWEST_TO_FIT, _FEWEST_IN_FLOOR = 6, 12, 8
"""The points that it takes to suspect an offset, to fit one unasked, and to see a floor."""
_SIGNIFICANT, _SUGGESTIVE = 4.0, 2.0
"""Standard errors."""
_AT_REST = 0.25
"""What may still be changing where a level is read, as a share of that level."""
_NOTABLE = 0.03
"""The share of the signal below which a doubtful level, or one under a recovery, is left alone."""
_RAYLEIGH_MEAN = np.sqrt(np.pi / 2)
"""The mean modulus of complex noise, over each channel's standard deviation."""
_FLOOR_RATIOS = (1.32, 1.91)
"""The mean over the standard deviation, for the modulus of real and of complex noise."""
_LEAST_FLOOR = 5e-4
_NEVER_NEGATIVE = 200
"""A level as high as a floor, with normal noise, leaves so many points positive 3 times in 1000."""


def has_offset(data: Array, kernel: Kernel, sigma: Array | None, remarks: Remarks) -> bool:
    """Whether a decay ends, or a saturation recovery begins, at rest on a level other than zero.

    A curve that still changes there may hold a very slow or a very fast component, which is left
    to the distribution. So the level must be clear of the noise, and the curve flat about it.
    """
    if (seen := ~np.isnan(data)).sum() < _FEWEST_TO_TEST:
        return False
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        free = invert_arrays(data, kernel, sigma=sigma, offset=True)
    level, points = free.offset or 0.0, kernel.points
    if rising := recovers(kernel):
        resting = seen & (points <= np.sort(points[seen])[2])
    else:
        resting = seen & (points >= points[seen].max() / 2)
    weights = np.ones(len(data)) if free.weights is None else free.weights
    error = free.noise / np.linalg.norm(weights[resting])
    share = abs(level) / np.nanmax(np.abs(data))
    at_rest = np.mean((kernel.matrix @ free.density)[resting]) < _AT_REST * abs(level)
    enough = seen.sum() >= _FEWEST_TO_FIT and resting.sum() >= 3
    if at_rest and enough and abs(level) > _SIGNIFICANT * error:
        return bool(not rising or share >= _NOTABLE)
    if share >= _NOTABLE and abs(level) > _SUGGESTIVE * error:
        reason = (
            f"A constant of {share:.0%} of the signal would fit too, but the data do not settle "
            "that, so none was fitted. If there is a baseline, use `offset=True`."
        )
        remarks.assumed("constant offset", "none", "offset", reason)
    return False


def record_offset(result: Inversion, remarks: Remarks, guessed: bool) -> None:
    """Say what constant was fitted, if any."""
    if result.offset is None:
        return
    rising = recovers(result.kernels[0])
    verb, speed = ("starts from", "fast") if rising else ("comes to rest at", "slow")
    fraction = abs(result.offset) / np.nanmax(np.abs(result.data))
    size = f"{number(result.offset)}, or {fraction:.1%} of the signal"
    if guessed:  # a component far beyond the measured times looks the same
        remarks.assumed(
            "constant offset",
            f"{fraction:.1%} of the signal, left out of the distribution",
            "offset",
            f"The curve {verb} {size}. That was taken as an offset, and left out of the "
            f"distribution; `offset=False` keeps it, as a very {speed} component.",
        )
    else:
        remarks.notes.append(f"The offset is {size}.")


def _rician_mean(signal: Array, sigma: float) -> Array:
    """The mean modulus of a signal under complex noise."""
    from scipy.special import i0e, i1e

    x = (signal / sigma) ** 2 / 4
    return sigma * _RAYLEIGH_MEAN * ((1 + 2 * x) * i0e(x) + 2 * x * i1e(x))


def _floor(points: Array, rows: Array) -> tuple[float, float, int] | None:
    """If decays end in the modulus of noise: its mean, where they meet it, and its points."""
    count = max(_FEWEST_IN_FLOOR, len(points) // 3)
    if len(points) < 2 * count or np.isnan(tail := rows[:, -count:]).any():
        return None
    level, scatter = float(tail.mean()), float(np.sqrt(np.mean(np.diff(tail) ** 2) / 2))
    if not scatter > 0 or not _LEAST_FLOOR < level / np.nanmax(rows) < 0.2:
        return None
    slack = 1 + 0.1 + 2.5 / np.sqrt(tail.size)
    early, late = (half.mean() for half in np.array_split(tail, 2, axis=1))
    flat = early - late < max(_SIGNIFICANT * 2 * scatter / np.sqrt(tail.size), 0.1 * level)
    strongest = np.nan_to_num(rows[np.nansum(rows, axis=1).argmax()], nan=level)
    meeting = float(points[np.cumsum(strongest - 2 * level).argmax()])
    like_noise = _FLOOR_RATIOS[0] / slack < level / scatter < _FLOOR_RATIOS[1] * slack
    over = points[1] < meeting < points[-count] / 1.5
    return (level, meeting, tail.size) if flat and like_noise and over else None


def _bias(points: Array, row: Array, level: float, meeting: float) -> Array:
    """How far the floor lifts each point, by a fit that holds nothing slower than the data show."""
    from scipy.optimize import nnls

    seen = np.flatnonzero(~np.isnan(row))
    if not seen.size:
        return np.zeros(len(row))
    labels = np.floor(30 * np.log1p(np.arange(seen.size)))
    times, values, weights = averaged(labels, np.ones(seen.size), points[seen], row[seen] / level)
    decays = np.exp(-times[:, None] / np.geomspace(points[points > 0][0], meeting, 24))
    bias = np.ones(len(times))
    for _ in range(10):
        amounts = nnls(decays * weights[:, None], (values - bias) * weights, maxiter=10_000)[0]
        bias = _rician_mean(signal := decays @ amounts, 1 / _RAYLEIGH_MEAN) - signal
    return level * np.interp(points, times, bias)


def without_floor(data: Array, points: Array, remarks: Remarks, guessed: bool) -> Array | None:
    """Magnitudes that decay along their last axis, less the mean that noise adds, if they reach it.

    The rows of a map may have been given signs already.
    """
    order = np.argsort(points, kind="stable")
    rows = np.abs(np.atleast_2d(data))[:, order]
    if not (found := _floor(points[order], rows[~np.isnan(rows).all(axis=1)])):
        return None
    (level, meeting, count), bias = found, np.empty(rows.shape)
    bias[:, order] = [_bias(points[order], row, level, meeting) for row in rows]
    share = f"{level / np.nanmax(rows):.1%} of the signal"
    reason = (
        f"The decay ends in noise that is never negative, at {share}, as a magnitude does. That "
        "Rician floor was taken away (`magnitude`)."
    )
    if guessed and count < _NEVER_NEGATIVE:
        remarks.assumed("noise floor", f"{share}, taken away", "magnitude", reason)
        if data.ndim == 1:
            reason = "If that level is a baseline under signed data, use `offset=True`."
            remarks.assumed("constant offset", "none beside the floor", "offset", reason)
    else:
        remarks.tested("noise floor", f"{share}, taken away", "magnitude", reason)
    return data - np.sign(data) * bias.reshape(data.shape)
