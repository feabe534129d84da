"""Relaxation maps and their diagnostics."""

from collections.abc import Sequence

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from nmrlib._types import Array
from nmrlib.plots.axes import log_axis
from nmrlib.plots.look import BLUE, GREY, HEAT, INK, RED, SIGNED, draw_cells, label_colours
from nmrlib.relaxometry import Inversion, Kernel

_LOWERED = str.maketrans("12", "₁₂")


def quantity_name(kernel: Kernel) -> str:
    """A kernel's quantity as it is printed, such as T₂."""
    return kernel.quantity.translate(_LOWERED)


def grid_axis(axis: Axis, kernel: Kernel) -> None:
    """Lay a kernel's grid along a logarithmic axis."""
    log_axis(axis, kernel.grid.min(), kernel.grid.max())
    name = quantity_name(kernel) + (f" ({kernel.unit})" if kernel.unit else "")
    axis.set_label_text(name.replace("$", r"\$"))


def points_axis(axis: Axis, points: Array, diffusion: bool) -> None:
    """Label an axis of times or b-values, which is logarithmic if the points were spaced so."""
    if points.min() > 0 and np.median(points) < points.max() / 10:
        log_axis(axis, points.min() / 1.2, points.max() * 1.2, 4)
    else:  # few ticks, since times such as 0.00025 are long
        axis.set_major_locator(MaxNLocator(2 if points.max() < 0.01 else 4))
    axis.set_label_text("b (s/m²)" if diffusion else "time (s)")


def _edges(grid: Array) -> Array:
    """The edges of a grid's cells, halfway between its values in the logarithm."""
    logs = np.pad(np.log(grid), 1, "reflect", reflect_type="odd")
    return np.exp((logs[1:] + logs[:-1]) / 2)


def draw_map(ax: Axes, density: Array, kernels: Sequence[Kernel], *, bar: bool = False) -> None:
    """Draw a distribution, or a map with its first axis across, scaled to its tallest value.

    The axes are logarithmic, in s or m²/s. Where both are times, a dashed line marks where they
    are equal.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    density : ndarray
        Such as an `Inversion`'s.
    kernels : sequence of Kernel
        One for each axis, which gives its grid.
    bar : bool, default False
        Whether `finish` is to add a colour bar.
    """
    x, scaled = kernels[0].grid, density / max(density.max(), 1e-300)
    grid_axis(ax.xaxis, kernels[0])
    if density.ndim == 1:
        ax.fill_between(x, scaled, color=BLUE, alpha=0.25, linewidth=0)
        ax.plot(x, scaled, color=BLUE)
        ax.set(ylim=(0, 1.05), ylabel="relative density")
        return
    grid_axis(ax.yaxis, kernels[1])
    mesh = ax.pcolormesh(_edges(x), _edges(kernels[1].grid), scaled.T, cmap=HEAT, vmin=0, vmax=1)
    if bar:
        label_colours(mesh, "relative density")
    if kernels[0].unit == kernels[1].unit == "s":
        ax.plot(x, x, "--", color=GREY, linewidth=0.9, label="equal times")


def draw_outline(ax: Axes, density: Array, kernels: Sequence[Kernel]) -> None:
    """Outline a true density at a fifth of its height, over a map."""
    x, y = (np.log(kernel.grid) for kernel in kernels)
    for line in contour_generator(x, y, density.T).lines(density.max() / 5):
        points = np.exp(np.asarray(line)).T
        ax.plot(*points, color="white", linewidth=2.6)  # or a dark peak would hide it
        ax.plot(*points, color=RED, linewidth=1.4, label="truth")


def draw_s_curve(ax: Axes, inversion: Inversion, alpha: float | None = None) -> None:
    """Draw the fit error against α on logarithmic axes, with the noise's level and a dot at α.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    inversion : Inversion
        One whose α was chosen by a rule.
    alpha : float, optional
        Where to put the dot, if not at the inversion's own α.
    """
    if (curve := inversion.curve) is None:
        raise ValueError("This inversion was given its α, so it has no S-curve.")
    alpha, noise = alpha or inversion.alpha, curve.target or curve.misfit[0]
    x, y, at = np.log10(curve.alpha), np.log10(curve.misfit), np.log10(alpha)
    log_axis(ax.xaxis, 10 ** (np.floor(min(x[0], at) / 2) * 2), 10 ** np.ceil(max(x[-1], at)), 4)
    log_axis(ax.yaxis, 10 ** np.floor(min(y[0], np.log10(noise)) - 0.1), 10 ** np.ceil(y[-1]), 4)
    ax.plot(curve.alpha, curve.misfit, color=INK)
    ax.axhline(noise, color=GREY, linestyle=":", label="noise alone")
    ax.plot(alpha, 10 ** np.interp(at, x, y), "o", color=RED, markersize=7, label="α in use")
    ax.set(xlabel="α", ylabel="fit error χ")


def _in_noise(inversion: Inversion) -> Array:
    order = np.ix_(*(np.argsort(kernel.points) for kernel in inversion.kernels))
    return inversion.weighted_residual[order] / (inversion.noise or 1)


def residual_runs(inversion: Inversion) -> tuple[Array, Array]:
    """The edges of runs of a map's echoes, and its residual summed over each.

    The sums are scaled so that pure noise keeps a size of 1, which shows faint patterns.
    """
    residual = _in_noise(inversion)
    starts = np.unique(np.geomspace(1, residual.shape[1], 60).astype(int) - 1)
    sums, counts = (
        np.add.reduceat(z, starts, axis=1, dtype=float)
        for z in (np.nan_to_num(residual), ~np.isnan(residual))
    )
    return np.r_[starts, residual.shape[1]], sums / np.sqrt(np.maximum(counts, 1))


def draw_residual(ax: Axes, inversion: Inversion) -> None:
    """Draw the residual in units of the noise. A good fit leaves no pattern.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    inversion : Inversion
        Of a curve or a map.
    """
    if inversion.density.ndim == 1:
        residual = _in_noise(inversion)
        ax.plot(residual, ".", color=BLUE, markersize=2 if residual.size > 500 else 5)
        ax.set(xlabel="point", ylabel="residual / noise")
        return
    edges, cells = residual_runs(inversion)
    image = draw_cells(ax, np.clip(cells, -6, 6).T, (-6, 6), colours=SIGNED)
    label_colours(image, "residual / noise")
    marks = np.linspace(0, len(edges) - 2, 4).astype(int)
    ax.set_xticks(marks, map(str, edges[marks] + 1))
    ax.set(xlabel="point along axis 2", ylabel="row")
