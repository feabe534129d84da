"""Pictures of schedules and of their point spread."""

from itertools import combinations, product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator

from nmrlib._types import Array, Shape
from nmrlib.plots.look import (
    BLUE,
    GREY,
    HEAT,
    INK,
    PALE,
    PALETTE,
    RED,
    draw_cells,
    label_colours,
    round_up,
)
from nmrlib.sampling import Schedule

_MOST_DOTS = 1200
"""More dots than this only hide each other."""


def _whole_ticks(ax: Axes, y: bool = True) -> None:
    for axis in (ax.xaxis, ax.yaxis) if y else (ax.xaxis,):
        axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def draw_pattern(ax: Axes, schedule: Schedule, plane: int | None = None) -> None:
    """Show what is measured: each read in one dimension, and each indel's share in more.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    schedule : Schedule
        What is measured.
    plane : int, optional
        For a grid of three dimensions, the index along the third to show. By default the mean of
        all planes is shown.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from nmrlib.sampling import nus
    >>> ax = Figure().subplots()
    >>> draw_pattern(ax, nus((32, 32), 0.25, rng=1))
    >>> ax.get_xlabel()
    't₁ (dwells)'
    """
    mask = schedule.mask if plane is None else schedule.mask[:, :, plane : plane + 1]
    if mask.ndim == 2:
        for row, measured in enumerate(mask.T):
            ax.vlines(np.flatnonzero(measured), row - 0.42, row + 0.42, color=BLUE, linewidth=0.8)
        ax.set(xlim=(-0.5 - len(mask) / 100, len(mask) - 0.5), ylim=(1.6, -0.6))
        ax.set_yticks([0, 1], ["cos", "sin"])
    else:
        image = draw_cells(ax, mask.reshape(*mask.shape[:2], -1).mean(axis=-1), (0, 1))
        if mask.ndim == 4 or not schedule.is_full_component:
            label_colours(image, "share measured")
        ax.set_ylabel("t₂ (dwells)")
    ax.set_xlabel("t₁ (dwells)")
    _whole_ticks(ax, y=mask.ndim > 2)


def draw_reads(ax: Axes, mask: Array, colours: list[int] | None = None) -> None:
    """Draw each indel of a small mask as a tile with a square per component.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    mask : ndarray of bool, shape (T1, T2, 4) or (T1, T2, 8)
        True where a component is measured. Components run left to right and then downwards.
    colours : list of int, optional
        Each component's place in `PALETTE`. By default they take its colours in order. It has only
        six, so eight components need this list.
    """
    size1, size2, components = mask.shape
    across = components // 2
    t1, t2, c = np.indices(mask.shape).reshape(3, -1)
    step = np.array([0.76 / across, 0.36])
    centres = np.c_[t1, t2] + step * np.c_[c % across - (across - 1) / 2, 0.5 - c // across]
    corners = 0.45 * step * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    paint = np.array([to_rgb(PALETTE[c]) for c in colours or range(components)])
    faces = np.where(mask[..., None], paint, to_rgb(PALE)).reshape(-1, 3)
    ax.add_collection(PolyCollection(centres[:, None] + corners, facecolors=faces, linewidths=0))
    ax.set(xlim=(-0.55, size1 - 0.5), xticks=range(size1), xlabel="t₁ (dwells)")
    ax.set(ylim=(-0.55, size2 - 0.5), yticks=range(size2), ylabel="t₂ (dwells)")


def centred(size: int) -> Array:
    """The signed frequencies of an axis after `fftshift`."""
    return np.arange(size) - size // 2


def signed(k: Shape, grid: Shape) -> Shape:
    """Where a frequency, counted from 0 as in an FFT, lies on the `centred` axes."""
    return tuple((i + size // 2) % size - size // 2 for i, size in zip(k, grid, strict=True))


def sidelobes(spread: Array, spike: Shape) -> Array:
    """The point spread without its main peak."""
    spread = np.array(spread, dtype=np.float64)
    spread[spike] = 0
    return spread


def tallest(spread: Array) -> float:
    """A round upper limit for the finite values."""
    return round_up(float(spread[np.isfinite(spread)].max(initial=0)))


def draw_point_spread(
    ax: Axes, spread: Array, spike: Shape | None = None, top: float | None = None
) -> None:
    """Show the sidelobes of a point spread.

    A triangle or ring marks the spike, and infinite values are red. Of three dimensions, the
    largest value along the third is shown.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    spread : ndarray, shape (T1, ..., Td)
        In FFT order, as `point_spread` gives it.
    spike : tuple of int, optional
        The main peak's grid indices. By default it is at the origin.
    top : float, optional
        The scale runs from 0 to this. By default it is the tallest finite sidelobe, rounded up.
    """
    spike = spike or (0,) * spread.ndim
    lobes = np.fft.fftshift(sidelobes(spread, spike))
    top = top or tallest(lobes)
    axes = [centred(size) for size in lobes.shape]
    at = signed(spike, lobes.shape)
    if lobes.ndim == 1:
        infinite = np.isinf(lobes)
        ax.plot(axes[0], np.where(infinite, np.nan, lobes), color=BLUE, linewidth=0.9)
        ax.vlines(axes[0][infinite], 0, top, color=RED, linewidth=0.9)
        ax.plot(at[0], top * 0.97, "v", color=INK)
        ax.set(xlim=(axes[0][0] - 0.5, axes[0][-1] + 0.5), ylim=(0, top), ylabel="sidelobe")
    else:
        plane = lobes.reshape(*lobes.shape[:2], -1).max(axis=-1)
        image = draw_cells(ax, np.minimum(plane, 2 * top), (0, top), (axes[0][0], axes[1][0]))
        label_colours(image, "sidelobe")
        ax.plot(*at[:2], "o", color=RED, markerfacecolor="none", markersize=7)
        ax.set_ylabel("k₂ (bins)")
    ax.set_xlabel("k₁ (bins)")
    _whole_ticks(ax, y=lobes.ndim > 1)


def _project(unit: Array) -> Array:
    """An oblique view of points (n, 3) in the unit cube, with the third axis upright."""
    return unit @ np.array([[1, 0], [0.42, 0.3], [0, 1]])


def draw_cube(
    ax: Axes, spread: Array, spike: Shape, top: float, size: float = 26, bar: str = "hPSF"
) -> None:
    """Show a three-dimensional point spread as dots in a cube, larger and darker where stronger."""
    corners = list(product((0, 1), repeat=3))
    edges = [(a, b) for a, b in combinations(corners, 2) if np.not_equal(a, b).sum() == 1]
    path = np.concatenate([[*_project(np.array(edge)), (np.nan, np.nan)] for edge in edges])
    ax.plot(*path.T, color=GREY, linewidth=0.6, zorder=0)
    lobes = np.minimum(sidelobes(spread, spike), 1.01 * top)
    shown = np.argsort(lobes, axis=None)[-_MOST_DOTS:]
    shown = shown[lobes.flat[shown] > 1e-9]
    shape = np.array(spread.shape)
    places = np.vstack([np.transpose(np.unravel_index(shown, spread.shape)), spike])
    x, y = _project(((places + shape // 2) % shape + 0.5) / shape).T
    values = lobes.flat[shown]
    dots = ax.scatter(
        x[:-1], y[:-1], s=size * (0.15 + 0.85 * values / top), c=values,
        cmap=HEAT, vmin=0, vmax=top, linewidths=0,
    )  # fmt: skip
    label_colours(dots, bar)
    ax.plot(x[-1], y[-1], "o", color=RED, markerfacecolor="none", markersize=8, markeredgewidth=1.6)
    for text, where in {"k₁": (0.5, -0.09), "k₂": (1.31, 0.07), "k₃": (-0.09, 0.5)}.items():
        ax.text(*where, text, ha="center", va="center")
    ax.set(xlim=(-0.17, 1.44), ylim=(-0.17, 1.33))
    ax.set_axis_off()
