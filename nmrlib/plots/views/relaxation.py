"""The pictures of inversions, for the dashboard and the command line."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots.look import BLUE, GREEN, GREY, INK, PALETTE, PINK, RED
from nmrlib.plots.maps import (
    decades,
    draw_map,
    draw_residual,
    draw_s_curve,
    grid_axis,
    quantity_name,
)
from nmrlib.relaxometry import RULES, Inversion, Kernel, Summary, part_of, wording

Ranges = Sequence[tuple[float, float] | None]
View = tuple[Summary, Ranges | None]
_MOST_NAMES = 14


def spaced_in_decades(kernel: Kernel) -> bool:
    """Whether the points were spaced in the logarithm, and so are drawn that way."""
    return bool(kernel.points.min() > 0 and np.median(kernel.points) < kernel.points.max() / 10)


def _draw_data(ax: Axes, result: Inversion) -> None:
    kernel = result.kernels[0]
    order = np.argsort(kernel.points)
    x, label = kernel.points[order], "b (s/m²)" if kernel.quantity == "D" else "time (s)"
    if spaced_in_decades(kernel):
        x = np.log10(x)
        decades(ax.xaxis, x[0], x[-1], 3)
    scale = np.nanmax(np.abs(result.data))
    ax.plot(x, result.data[order] / scale, ".", color=GREY, markersize=2 if len(x) > 500 else 6)
    ax.plot(x, result.fitted[order] / scale, color=BLUE, linewidth=1)
    ax.set(xlabel=label, ylabel="relative signal", title="Data and fit")


def _draw_margins(panels: Panels, summary: Summary, logs: list[Array]) -> None:
    across, up = (summary.marginal(i) / (summary.marginal(i).max() or 1) for i in (0, 1))
    panels["T"].fill_between(logs[0], across, color=BLUE, alpha=0.5, linewidth=0)
    panels["T"].plot(logs[0], summary.cumulative(0), color=INK, linewidth=0.9, label="cumulative")
    panels["T"].set(xlim=panels["M"].get_xlim(), ylim=(0, 1.05))
    panels["R"].fill_betweenx(logs[1], up, color=BLUE, alpha=0.5, linewidth=0)
    panels["R"].plot(summary.cumulative(1), logs[1], color=INK, linewidth=0.9)
    panels["R"].set(ylim=panels["M"].get_ylim(), xlim=(0, 1.05))
    for letter in "TR":
        panels[letter].set_axis_off()


def draw(panels: Panels, view: View) -> None:
    (summary, region), ax = view, panels["M"]
    result = summary.inversion
    logs = [np.log10(kernel.grid) for kernel in result.kernels]
    draw_map(ax, result.density, result.kernels)
    if result.density.ndim == 2:
        _draw_margins(panels, summary, logs)
    else:
        ax.set(ylim=(0, 1.15), yticks=(0, 0.5, 1), ylabel="relative density, or share")
        ax.plot(logs[0], summary.cumulative(0), color=INK, linewidth=0.9, label="cumulative")
        for fit in summary.fits[-1:]:
            label = "one exponential" if len(fit.values) == 1 else "two exponentials"
            at = np.log10([each.value for each in fit.values])
            ax.plot(at, fit.shares, "D", color=PINK, markersize=6, label=label)
        _draw_data(panels["D"], result)
    for number, peak in enumerate(summary.peaks, 1):
        top = (result.density * peak.region).max() / result.density.max() + 0.06
        x, y, *_ = (*np.log10([mean.value for mean in peak.log_mean]), top)
        disc = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": GREY}
        ax.text(x, y, str(number), ha="center", va="center", fontsize=8, bbox=disc)
    for cut in summary.cutoffs:
        (ax.axhline if summary.axis else ax.axvline)(
            np.log10(cut), color=RED, ls="-.", label="cut-off"
        )
    if region and any(region):
        ends = [
            np.log10(r) if r else whole
            for r, whole in zip((*region, None), (ax.get_xlim(), ax.get_ylim()), strict=False)
        ]
        corners = np.take(ends[0], [0, 1, 1, 0, 0]), np.take(ends[1], [0, 0, 1, 1, 0])
        ax.plot(*corners, color=GREEN, label="region")
    if result.curve:
        draw_s_curve(panels["S"], result)
        panels["S"].set_title("S-curve")
    else:
        panels["S"].set_axis_off()
    draw_residual(panels["E"], result)
    panels["E"].set_title("Residual")


def _marked(summary: Summary, region: Ranges | None) -> str:
    """The figures of the region and of the bands, so that they are in sight during a drag."""
    result, text = summary.inversion, ""
    if region and any(region):
        part = part_of(result, region, summary.uncertainty)
        means = " and ".join(
            f"{quantity_name(kernel)} = {wording.text(mean)} {kernel.unit}"
            for kernel, mean in zip(result.kernels, part.log_mean, strict=True)
        )
        text = f"The region holds {wording.text(part.share, True)}"
        text += f", with log mean {means}. " if part.volume.value else ". "
    return text + "".join(f"{b.name}: {wording.text(b.share, True)}. " for b in summary.bands)


def describe(view: View) -> str:
    result = view[0].inversion
    how = f"by the {RULES[result.rule]} rule" if result.rule in RULES else "not chosen by a rule"
    ratio = (
        f" The residual is {result.misfit / result.noise:.2f} times the noise."
        if result.noise
        else ""
    )
    return f"{_marked(*view)}α = {result.alpha:.3g}, {how}.{ratio}"


def figure_for(dimensions: int) -> Explorer:
    """The figure for a distribution or for a map."""
    return Explorer(
        controls=(),
        compute=lambda summary: (summary, None),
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


def overlay_for(summaries: Sequence[Summary]) -> Explorer:
    """Several results together, with a row of panels a quantity. Maps show their margins."""
    rows = overlay_rows(summaries)
    few = len(summaries) <= len(PALETTE)
    colours = PALETTE if few else colormaps["viridis"](np.linspace(0, 0.9, len(summaries)))
    step = -(-len(summaries) // _MOST_NAMES)

    def draw_all(panels: Panels, shown: Sequence[Summary]) -> None:
        for letters, row in rows.items():
            left, right, logs, cuts = letters[0], letters[1], [], set[float]()
            for i, (summary, colour) in enumerate(zip(shown, colours, strict=False)):
                # The end of a name tells a series apart, and its number finds it in the table.
                name = ("…" * (len(summary.name) > 24) + summary.name[-24:]).replace("$", r"\$")
                for axis, kernel in enumerate(summary.inversion.kernels):
                    if kernel.quantity == row.quantity:
                        cuts.update(summary.cutoffs if axis == summary.axis else ())
                        logs.append(x := np.log10(kernel.grid))
                        density = summary.marginal(axis) / np.abs(np.gradient(x))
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
                    panels[letter].axvline(np.log10(cut), color=INK, ls="-.", label="cut-off")
                grid_axis(panels[letter].xaxis, row)
                decades(panels[letter].xaxis, min(map(min, logs)), max(map(max, logs)))
                panels[letter].set(ylabel=label, ylim=(0, None))

    return Explorer(
        controls=(),
        compute=lambda: summaries,
        draw=draw_all,
        describe=lambda shown: f"{len(shown)} distributions, each scaled to a total of 1.",
        alt="The distributions laid over one another, beside their cumulative curves.",
        layout=";".join(rows),
        height=0.5 + 2.8 * len(rows) + 0.07 * min(len(summaries), _MOST_NAMES),
    )
