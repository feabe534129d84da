"""Contour plots of spectra."""

from functools import reduce
from math import ceil, log
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from nmrlib._types import Array
from nmrlib.plots.look import BLUE, RED
from nmrlib.recovery import Dimension, Spectrum

_LEVELS, _RATIO, _LINE_POINTS = 10, 1.5, 0.6


def flattened(spectrum: Spectrum) -> Array:
    """A 2D spectrum's data, or a 3D one's tallest values along its first axis."""
    if spectrum.data.ndim == 2:
        return spectrum.data
    high, low = spectrum.data.max(axis=0), spectrum.data.min(axis=0)
    return np.where(high > -low, high, low)


def lowest_contour(plane: Array) -> float:
    """A level clear of the noise and of t1 ridges, and not set by one solvent line."""
    sizes = np.abs(plane)
    return float(max(10 * np.median(sizes), 0.15 * np.quantile(sizes.max(axis=0), 0.93), 1e-30))


def axis_label(axis: Dimension) -> str:
    """The axis's name from the file, made safe from Matplotlib's mathematics."""
    return axis.label.replace("$", r"\$") + " (ppm)"


def _occupied(lines: Array) -> Array:
    """The rows or columns that hold contours, and their neighbours. Most are empty."""
    kept = np.convolve(lines, [1, 1, 1])[1:-1] > 0
    kept[[0, -1]] = True
    return kept


def _lines(plane: Array, down: Array, across: Array, lowest: float) -> list[Line2D]:
    """One line for all the contours of a sign, many times quicker than Matplotlib's contour."""
    levels, lines = lowest * _RATIO ** np.arange(_LEVELS), []
    rows, columns = (_occupied(np.abs(plane).max(axis=1 - i) >= lowest) for i in (0, 1))
    contours = contour_generator(
        across[columns], down[rows], plane[rows][:, columns], line_type="ChunkCombinedNan"
    )
    for sign, colour, label in ((1, BLUE, "positive"), (-1, RED, "negative")):
        reached = levels[levels < (sign * plane).max()]
        pieces = [contours.lines(sign * level)[0][0] for level in reached]
        joined = [part for piece in pieces if piece is not None for part in (piece, [[np.nan] * 2])]
        x, y = np.vstack([np.empty((0, 2)), *joined]).T
        lines.append(Line2D(x, y, color=colour, linewidth=_LINE_POINTS, label=label))
    return lines


def _frame(ax: Axes, down: Dimension, across: Dimension) -> None:
    ax.set(xlim=across.ppm[[0, -1]], ylim=down.ppm[[0, -1]])
    ax.set(xlabel=axis_label(across), ylabel=axis_label(down))


def draw_spectrum(ax: Axes, spectrum: Spectrum, lowest: float | None = None) -> None:
    """Draw ten contours of each sign, a factor 1.5 apart from `lowest` up, on reversed ppm axes.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    spectrum : Spectrum
        A 3D one is projected along its second indirect dimension.
    lowest : float, optional
        The first contour, in the spectrum's units. By default it is clear of the noise.
    """
    plane, (down, across) = flattened(spectrum), spectrum.axes[-2:]
    for line in _lines(plane, down.ppm, across.ppm, lowest or lowest_contour(plane)):
        ax.add_line(line)
    _frame(ax, down, across)


def covering(axis: Dimension, ends: tuple[float, float] | None) -> slice:
    """The points within a range of ppm, and the next one on each side."""
    if ends is None:
        return slice(0, axis.size)
    first, last = np.searchsorted(-axis.ppm, [-max(ends), -min(ends)])
    return slice(max(0, min(int(first) - 1, axis.size - 2)), max(2, min(int(last) + 1, axis.size)))


def _resampled(plane: Array, axis: int, ppm: Array, ends: Array, pixels: int) -> Array:
    """Interpolate at each pixel. Where one spans several points it takes the tallest of them."""
    first, last = (ends - ppm[0]) / (ppm[1] - ppm[0])
    step, count = (last - first) / pixels, ceil(abs(last - first) / pixels)
    samples = []
    for part in (np.arange(count) + 0.5) / count:
        at = np.clip(first + step * (np.arange(pixels) + part), 0, len(ppm) - 1)
        before = np.minimum(at.astype(int), len(ppm) - 2)
        near, values = plane.take(before, axis), plane.take(before + 1, axis)
        values -= near
        values *= np.expand_dims(at - before, 1 - axis).astype(np.float32)
        values += near
        samples.append(values)
    high, low = reduce(np.maximum, samples), reduce(np.minimum, samples)
    return high if count == 1 else np.where(high > -low, high, low)


def _steeper_side(heights: Array, axis: int) -> Array:
    """The larger step to a neighbour. A central difference would be zero on a peak a pixel wide."""
    steps = np.moveaxis(np.diff(heights, axis=axis), axis, 0)
    np.abs(steps, out=steps)
    steeper = np.moveaxis(np.zeros_like(heights), axis, 0)
    steeper[1:] = steps
    np.maximum(steeper[:-1], steps, out=steeper[:-1])
    return np.moveaxis(steeper, 0, axis)


def _inked(heights: Array, line_pixels: float) -> Array:
    """RGBA contours of heights that are given at every pixel, in units of the lowest level."""
    reach = (line_pixels + 1) / 2
    # Only beside a pixel that reaches a level, or a narrow peak just under the lowest would show.
    above = np.pad(np.abs(heights) >= 1, 1)
    beside = above[:-2, 1:-1] | above[2:, 1:-1] | above[1:-1, :-2] | above[1:-1, 2:]
    near = np.flatnonzero(beside | above[1:-1, 1:-1])
    sizes = np.maximum(np.abs(heights.take(near)), 1e-9)
    up, along = (_steeper_side(heights, axis).take(near) for axis in (0, 1))
    slopes = np.maximum(np.sqrt(up**2 + along**2), 1e-9)
    nearest = np.rint(np.log(sizes) / log(_RATIO)).clip(0, _LEVELS - 1)
    # A pixel's distance from a contour is the difference in height over the slope.
    cover = (reach - np.abs(sizes - np.exp(nearest * log(_RATIO))) / slopes).clip(0, 1)
    palette = np.array([[*np.multiply(to_rgb(c), 255), 0] for c in (BLUE, RED)]).astype(np.uint8)
    inks = palette.take(heights.take(near) < 0, axis=0)
    inks[:, 3] = 255 * cover
    image = np.zeros(heights.size, np.uint32)
    image[near] = inks.view(np.uint32)[:, 0]
    return image.view(np.uint8).reshape(*heights.shape, 4)


class _Contours(Artist):
    def __init__(self, plane: Spectrum, lowest: float) -> None:
        super().__init__()
        self._plane, self._lowest = plane, lowest
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        if not self.get_visible() or not isinstance(ax := self.axes, Axes):
            return
        ends, axes = (ax.get_ylim(), ax.get_xlim()), self._plane.axes
        rows, columns = map(covering, axes, ends)
        plane = self._plane.data[rows, columns]
        down, across = axes[0].ppm[rows], axes[1].ppm[columns]
        if not isinstance(renderer, RendererAgg):
            for line in _lines(plane, down, across, self._lowest):
                line.set(transform=ax.transData, clip_box=ax.bbox)
                line.draw(renderer)
            return
        left, bottom, right, top = map(round, ax.bbox.extents)
        plane = np.divide(plane, self._lowest, dtype=np.float32)
        plane = _resampled(plane, 1, across, np.array(ends[1]), right - left)
        plane = _resampled(plane, 0, down, np.array(ends[0]), top - bottom)
        image = _inked(plane, renderer.points_to_pixels(_LINE_POINTS))
        renderer.draw_image(renderer.new_gc(), left, bottom, image)


def draw_zoomable(ax: Axes, plane: Spectrum, lowest: float) -> None:
    """Draw the contours of `draw_spectrum`, but only within the limits that the axes end up with.

    A vector file gets lines. A picture gets them pixel by pixel, which takes about as long in the
    noise as above it.
    """
    ax.add_artist(_Contours(plane, lowest))
    for colour, label in ((BLUE, "positive"), (RED, "negative")):
        ax.plot([], [], color=colour, linewidth=_LINE_POINTS, label=label)
    _frame(ax, *plane.axes)
