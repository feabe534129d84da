"""The pictures of inversions, for `plot`, the dashboard and the command line."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from nmrlib.display import number
from nmrlib.plots.axes import log_axis
from nmrlib.plots.drawing import Drawing, Panels
from nmrlib.plots.look import BLUE, GREEN, GREY, INK, PALETTE, PINK, RED
from nmrlib.plots.maps import (
    draw_map,
    draw_residual,
    draw_s_curve,
    grid_axis,
    points_axis,
    quantity_name,
)
from nmrlib.relaxometry import RULES, Inversion, Kernel, Summary
from nmrlib.relaxometry.tables import peak_number, percent

_MOST_NAMES = 14
_FAINT = 0.01
"""The share of a marginal's tallest value below which the frame need not include it."""
_MARGIN = 3.0
"""The factor by which the frame reaches beyond the signal."""


def _draw_data(ax: Axes, result: Inversion) -> None:
    kernel = result.kernels[0]
    order, scale = np.argsort(kernel.points), np.nanmax(np.abs(result.data))
    x = kernel.points[order]
    ax.plot(x, result.data[order] / scale, ".", color=GREY, markersize=2 if len(x) > 500 else 6)
    ax.plot(x, result.fitted[order] / scale, color=BLUE, linewidth=1)
    points_axis(ax.xaxis, x, kernel.quantity == "D")
    ax.set(ylabel="relative signal", title="Data and fit")


def _draw_margins(panels: Panels, summary: Summary) -> None:
    across, up = (summary.marginal(i) / (summary.marginal(i).max() or 1) for i in (0, 1))
    (x, y), top, right = (k.grid for k in summary.inversion.kernels), panels["T"], panels["R"]
    log_axis(top.xaxis, *panels["M"].get_xlim())
    top.fill_between(x, across, color=BLUE, alpha=0.5, linewidth=0)
    top.plot(x, summary.cumulative(0), color=INK, linewidth=0.9, label="cumulative")
    top.set_ylim(0, 1.05)
    log_axis(right.yaxis, *panels["M"].get_ylim())
    right.fill_betweenx(y, up, color=BLUE, alpha=0.5, linewidth=0)
    right.plot(summary.cumulative(1), y, color=INK, linewidth=0.9)
    right.set_xlim(0, 1.05)
    for ax in (top, right):
        ax.set_axis_off()


def draw(panels: Panels, summary: Summary) -> None:
    ax, result = panels["M"], summary.inversion
    draw_map(ax, result.density, result.kernels)
    if result.density.ndim == 2:
        _draw_margins(panels, summary)
    else:
        grid = result.kernels[0].grid
        ax.set(ylim=(0, 1.15), yticks=(0, 0.5, 1), ylabel="relative density, or share")
        ax.plot(grid, summary.cumulative(0), color=INK, linewidth=0.9, label="cumulative")
        for fit in summary.fits[-1:]:
            label = "one exponential" if len(fit.values) == 1 else "two exponentials"
            at = [each.value for each in fit.values]
            ax.plot(at, fit.shares, "D", color=PINK, markersize=6, label=label)
        _draw_data(panels["D"], result)
    for peak in summary.peaks:
        top = (result.density * peak.region).max() / result.density.max() + 0.06
        x, y, *_ = (*(mean.value for mean in peak.log_mean), top)
        disc = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": GREY}
        ax.text(x, y, str(peak_number(peak.name)), ha="center", va="center", fontsize=8, bbox=disc)
    for cut in summary.cutoffs:
        (ax.axhline if summary.axis else ax.axvline)(cut, color=RED, ls="-.", label="cut-off")
    if any(summary.within):
        ranges = zip((*summary.within, None), (ax.get_xlim(), ax.get_ylim()), strict=False)
        across, up = (ends or whole for ends, whole in ranges)
        corners = np.take(across, [0, 1, 1, 0, 0]), np.take(up, [0, 0, 1, 1, 0])
        ax.plot(*corners, color=GREEN, label="region")
    if result.curve:
        draw_s_curve(panels["S"], result)
        panels["S"].set_title("S-curve")
    else:
        panels["S"].set_axis_off()
    draw_residual(panels["E"], result)
    panels["E"].set_title("Residual")


def frame(panels: Panels, summary: Summary) -> None:
    """Narrow the map to its signal and its marks, and tie the margins to it."""
    ax, kernels = panels["M"], summary.inversion.kernels
    if kernels[1:]:
        panels["T"].sharex(ax)
        panels["R"].sharey(ax)
    for axis, kernel in enumerate(kernels):
        marginal, grid = summary.marginal(axis), kernel.grid
        wanted = [*grid[marginal >= _FAINT * marginal.max()]]
        wanted += [*summary.cutoffs] if axis == summary.axis else []
        wanted += [*((*summary.within, None, None)[axis] or ())]
        ends = max(min(wanted) / _MARGIN, grid.min()), min(max(wanted) * _MARGIN, grid.max())
        ax.set(**{("xlim", "ylim")[axis]: ends})


def _marked(summary: Summary) -> str:
    """The figures of the region and of the bands, so that they are in sight during a drag."""
    result, text = summary.inversion, ""
    if part := summary.region:
        means = " and ".join(
            f"{quantity_name(kernel)} = {mean} {kernel.unit}"
            for kernel, mean in zip(result.kernels, part.log_mean, strict=True)
        )
        text = f"The region holds {percent(part.share)}"
        text += f", with log mean {means}. " if part.volume.value else ". "
    return text + "".join(f"{b.name}: {percent(b.share)}. " for b in summary.bands)


def describe(summary: Summary) -> str:
    result = summary.inversion
    how = f"by the {RULES[result.rule]} rule" if result.rule in RULES else "not chosen by a rule"
    ratio = (
        f" The residual is {result.misfit / result.noise:.2f} times the noise."
        if result.noise
        else ""
    )
    return f"{_marked(summary)}α = {number(result.alpha)}, {how}.{ratio}"


def figure_for(dimensions: int) -> Drawing:
    """The figure for a distribution or for a map."""
    return Drawing(
        draw=draw,
        describe=describe,
        alt="The density with its peaks numbered, and the S-curve and the residual below it.",
        layout="MMM;DSE" if dimensions == 1 else "TTT.;MMMR;SSEE",
        height=5.4 if dimensions == 1 else 7.4,
        widths=None if dimensions == 1 else (1, 1, 1.5, 0.5),
        heights=(3, 2) if dimensions == 1 else (0.7, 3.6, 1.6),
    )


def overlay_rows(summaries: Sequence[Summary]) -> dict[str, Kernel]:
    """The letters of each row of an overlay's panels, with a kernel of that row's quantity."""
    kernels = {k.quantity: k for summary in summaries for k in summary.inversion.kernels}
    return dict(zip(("AB", "CD", "EF", "GH"), kernels.values(), strict=False))


def overlay_for(summaries: Sequence[Summary]) -> Drawing:
    """Several results together, with a row of panels a quantity. Maps show their margins."""
    rows = overlay_rows(summaries)
    few = len(summaries) <= len(PALETTE)
    colours = PALETTE if few else colormaps["viridis"](np.linspace(0, 0.9, len(summaries)))
    step = -(-len(summaries) // _MOST_NAMES)

    def draw_all(panels: Panels, shown: Sequence[Summary]) -> None:
        for letters, row in rows.items():
            left, right, grids, cuts = letters[0], letters[1], [], set[float]()
            for i, (summary, colour) in enumerate(zip(shown, colours, strict=False)):
                # The end of a name tells a series apart, and its number finds it in the table.
                name = ("…" * (len(summary.name) > 24) + summary.name[-24:]).replace("$", r"\$")
                for axis, kernel in enumerate(summary.inversion.kernels):
                    if kernel.quantity == row.quantity:
                        cuts.update(summary.cutoffs if axis == summary.axis else ())
                        grids.append(x := kernel.grid)
                        density = summary.marginal(axis) / np.abs(np.gradient(np.log10(x)))
                        panels[left].plot(x, density, color=colour, linewidth=1.1)
                        panels[right].plot(
                            x,
                            summary.cumulative(axis),
                            color=colour,
                            linewidth=1.1,
                            label=f"{i + 1}: {name}" * (i % step == 0),
                        )
            for letter, label in ((left, "share per decade"), (right, "cumulative share")):
                for cut in cuts:
                    panels[letter].axvline(cut, color=INK, ls="-.", label="cut-off")
                grid_axis(panels[letter].xaxis, row)
                ends = min(map(min, grids)), max(map(max, grids))
                panels[letter].set(xlim=ends, ylabel=label, ylim=(0, None))

    return Drawing(
        draw=draw_all,
        describe=lambda shown: f"{len(shown)} distributions, each scaled to a total of 1.",
        alt="The distributions laid over one another, beside their cumulative curves.",
        layout=";".join(rows),
        height=0.5 + 2.8 * len(rows) + 0.07 * min(len(summaries), _MOST_NAMES),
    )
