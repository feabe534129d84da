"""Telling peaks from noise, from ripples on the tails of taller peaks, and from t1 ridges."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nmrlib._types import MEDIAN_DEVIATE, Array

_FALSE_PEAKS = 0.01
"""The points of a blank spectrum that are expected to pass the threshold."""
_UNEVEN = 1.15
"""Real noise is about this much larger in places, as where linear prediction carries it on."""
_DIP = 4.0
"""How far the way to any taller peak must dip, in standard deviations of the noise."""
_RIDGE = 6.0
"""How many times its column's t1 noise, or the wiggles beside it, a peak must be."""
_RAISED = 1.5
"""A scatter this many times the noise is no chance."""
_NEARBY = 12
"""Wiggles are looked for within this many line widths of a peak."""
_BOTH_WAYS = 0.25
"""The least share of the points that noise leaves on either side of zero."""
_RIPPLE, _REACH = 0.1, 4
"""A peak's ripples reach this share of its height, this many line widths away. Further out they
fall as the cube of the distance, as those of a cos² window do."""
_ARTEFACT = 0.003
"""The share of the tallest peak in a column that a reconstruction's artefacts can reach."""
_ROUNDING = 1e-7


def pick_peaks(spectrum: ArrayLike, threshold: float) -> tuple[Array, Array]:
    """Return the positions and heights of a spectrum's extrema, tallest first.

    Parameters
    ----------
    spectrum : array_like
        Real values, in any number of dimensions.
    threshold : float
        Only extrema beyond ±threshold count. It is in the spectrum's unit.

    Returns
    -------
    positions : ndarray, shape (n, ndim)
        In points, refined between them by a parabola.
    heights : ndarray, shape (n,)
        The signed values at the nearest points.
    """
    spectrum = np.asarray(spectrum)
    size = np.pad(np.abs(spectrum), 1)
    at = np.argwhere(size > threshold)
    for step in np.argwhere(np.ones((3,) * size.ndim)) - 1:
        # Of two equal neighbours, only the first counts.
        beats = np.greater if tuple(step) < (0,) * size.ndim else np.greater_equal
        at = at[beats(size[tuple(at.T)], size[tuple((at + step).T)])]
    at = at[np.argsort(-size[tuple(at.T)])]
    middle, positions = size[tuple(at.T)], at - 1.0
    for axis, step in enumerate(np.eye(size.ndim, dtype=int)):
        before, after = size[tuple((at - step).T)], size[tuple((at + step).T)]
        positions[:, axis] += (after - before) / (2 * (2 * middle - before - after))
    return positions, spectrum[tuple((at - 1).T)]


def _parts(spectrum: Array) -> int:
    """A modulus joins the noise of a real and an imaginary part in each dimension."""
    return int(2**spectrum.ndim if spectrum.min() >= 0 else 1)


def own_noise(spectrum: Array) -> tuple[float, bool]:
    """The noise that a spectrum's quietest columns show, and whether it is a reconstruction's.

    That noise is spiky, so it is judged by its rare tall points and not by its median.
    """
    columns = np.abs(spectrum).reshape(-1, spectrum.shape[-1] if spectrum.ndim > 1 else 1)
    quiet = np.argsort(columns.max(axis=0))[: max(1, columns.shape[1] // 3)]
    tails = np.array([0.5, 0.1, 0.001])
    median, tall, rare = np.quantile(columns[:, quiet], 1 - tails) / np.sqrt(
        special.chdtri(_parts(spectrum), tails)
    )
    spiky = bool(tall > _RAISED * median and spectrum.ndim > 1)
    return float(rare if spiky else median), spiky


def _widths(sizes: Array) -> Array:
    """The tallest peak's width at half height along each axis, in points."""
    top, widths = np.unravel_index(sizes.argmax(), sizes.shape), []
    for axis, at in enumerate(top):
        above = _line(sizes, top, axis) > sizes[top] / 2
        widths.append(above[at:].cumprod().sum() + above[at::-1].cumprod().sum() - 1)
    return np.array(widths)


def _line(spectrum: Array, top: tuple[Any, ...], axis: int) -> Array:
    return spectrum[(*top[:axis], slice(None), *top[axis + 1 :])]


def _prominence(line: Array, at: int) -> float:
    """How far a line falls from a maximum, on the easier way to a taller point."""
    falls = [line[at] - min(line.min(), 0)]
    for side in (line[at:], line[at::-1]):
        if (taller := np.flatnonzero(side > line[at])).size:
            falls.append(line[at] - side[: taller[0]].min())
    return float(min(falls))


def _scatter(values: Array, noise: float) -> float:
    """The standard deviation of noise or wiggles among peaks, or 0 if it is just the usual noise.

    Peaks crowd one side of zero, so the side with the smaller values is believed.
    """
    sides = values[values > 0], -values[values < 0]
    if min(side.size for side in sides) < _BOTH_WAYS * values.size:
        return 0.0
    found = min(float(np.median(side)) for side in sides) / MEDIAN_DEVIATE
    return found if found > _RAISED * noise else 0.0


def _ridge(column: Array, noise: float) -> float:
    """A column's t1 noise, or 0. In a modulus it is the column's whole level."""
    if column.min() < 0:
        return _scatter(column.ravel(), noise)
    level = float(np.median(column)) / MEDIAN_DEVIATE
    return level if level > _RAISED * noise else 0.0


def _stands_out(spectrum: Array, top: tuple[int, ...], noise: float, widths: Array) -> bool:
    """Whether a maximum is more than a wiggle, or a bump of noise on another peak's tail."""
    for axis, at in enumerate(top):
        line, reach = np.sign(spectrum[top]) * _line(spectrum, top, axis), _NEARBY * widths[axis]
        if _prominence(line, at) < _DIP * noise:
            return False
        scatter = _scatter(line[max(0, at - reach) : at + reach + 1], noise)
        if line[at] < _RIPPLE * np.abs(line).max():  # the taller peak's tail may be smooth
            scatter = max(scatter, np.median(np.abs(line)) / MEDIAN_DEVIATE)
        if line[at] < _RIDGE * scatter:
            return False
    return True


def clear_peaks(
    spectrum: Array, noise: float, reconstructed: bool = False
) -> tuple[Array, Array, Array]:
    """The positions and heights of the peaks that stand clear, tallest first, and each's noise."""
    noise = max(noise, _ROUNDING * float(np.abs(spectrum).max()), 1e-300)
    least = _UNEVEN * np.sqrt(special.chdtri(_parts(spectrum), _FALSE_PEAKS / spectrum.size))
    positions, heights = pick_peaks(spectrum, least * noise)
    tops, sizes = np.rint(positions).astype(int), np.abs(heights)
    local = column_noise(spectrum, tops[:, -1], noise)
    floors = np.where(local > noise, max(_RIDGE, least) * local, 0)
    if reconstructed:
        tallest = np.abs(spectrum).reshape(-1, spectrum.shape[-1]).max(axis=0)
        floors = np.maximum(floors, _ARTEFACT * tallest[tops[:, -1]])
    inside = ((tops > 0) & (tops < np.array(spectrum.shape) - 1)).all(axis=1)
    widths, kept = _widths(np.abs(spectrum)), list[int]()
    for i in np.flatnonzero((sizes >= floors) & inside):
        away = np.abs(positions[kept] - positions[i]) / (_REACH * widths)
        ripples = _RIPPLE * sizes[kept] / np.prod(np.maximum(away, 1) ** 3, axis=1)
        if (sizes[i] > ripples).all() and _stands_out(spectrum, tuple(tops[i]), local[i], widths):
            kept.append(int(i))
    return positions[kept], heights[kept], local[kept]


def column_noise(spectrum: Array, columns: Array, noise: float) -> Array:
    """The noise in each of these columns: the usual, or its t1 noise if that is more."""
    ridges = np.zeros(spectrum.shape[-1])
    for column in np.unique(columns) if spectrum.ndim > 1 else ():
        ridges[column] = _ridge(spectrum[..., column], noise)
    return np.maximum(ridges[columns], noise)
