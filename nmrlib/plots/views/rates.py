"""The pictures of a `PeakFit`: its rates, above the whole spectrum or above one of its peaks."""

import re
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from nmrlib._types import MEDIAN_DEVIATE, Array
from nmrlib.display import number
from nmrlib.plots.drawing import Drawing, Panels
from nmrlib.plots.look import BLUE, GREEN, GREY, INK, PALE, RED, SIGNED
from nmrlib.plots.spectra import axis_label, covering, draw_zoomable
from nmrlib.precision import FittedPeak, PeakFit

_THREE_LETTERS = "ala|arg|asn|asp|cys|gln|glu|gly|his|ile|leu|lys|met|phe|pro|ser|thr|trp|tyr|val"
_RESIDUE = re.compile(
    # Perhaps a chain; then G47, Gly47 or 47 and any atom. X47 with no atom is a peak's own number.
    rf"(?:[a-z][.:])?(?:{_THREE_LETTERS}|[ac-ik-np-tvwy]|x(?=\d+[a-z]))?[ .]?(\d{{1,5}})(?!\d)",
    re.IGNORECASE,
)
_REACH = 3.5
"""A close-up goes so many line widths to each side."""
_GAINS = (10, 5, 2, 1)
"""By which a close-up's residual is magnified: the first that keeps it on the scale."""


def residue_number(name: str) -> int | None:
    """The residue in an assignment such as G47N-H, L661CD2, 47GlyN or A.47.GLY.N."""
    return int(found[1]) if (found := _RESIDUE.match(name.strip())) else None


class Chart:
    """A fit, with where each peak is drawn. Its spectra are computed once."""

    def __init__(self, fit: PeakFit) -> None:
        self.fit, self.spectra = fit, cache(fit.spectra)
        self.flagged = np.array([bool(peak.flags) for peak in fit.peaks], dtype=bool)
        self._place_along()
        amplitudes = np.abs(fit.column("amplitudes")).reshape(-1, len(fit.series.planes))
        self.strongest = int(np.nansum(amplitudes, axis=0).argmax())
        """The plane that is shown unless another is chosen."""
        if fit.model == "none":
            self.quantity, self.unit = "amplitude", "% of the largest"
            largest = np.nanmax(amplitudes[:, self.strongest], initial=1e-300)
            self.values, self.errors = (
                fit.column(name).reshape(amplitudes.shape)[:, self.strongest] / largest * 100
                for name in ("amplitudes", "amplitudes_error")
            )
        else:
            self.quantity, self.unit = ("ratio", "") if fit.model == "ratio" else ("rate", "s⁻¹")
            self.values, self.errors = (fit.column(self.quantity + end) for end in ("", "_error"))
        self.shifts = np.array([self.folded(peak) for peak in fit.peaks]).reshape(-1, 2)
        """Where each peak lies in the spectrum, t1 first."""

    def _place_along(self) -> None:
        """By residue if most have one, with the rest after them; and otherwise as listed."""
        found = np.array([residue_number(peak.name) for peak in self.fit.peaks], dtype=float)
        lacking = np.isnan(found)
        self.by_residue = bool(2 * lacking.sum() < len(found))
        self.unassigned_from: float | None = None
        if not self.by_residue:
            found = np.arange(1.0, len(found) + 1)
        elif lacking.any():
            last = np.nanmax(found)
            self.unassigned_from = last + 2 + (last - np.nanmin(found)) // 25
            found[lacking] = self.unassigned_from + np.arange(lacking.sum())
        self.columns, self.places = found, found.copy()
        for column in np.unique(found):  # such as a valine's two methyls, side by side
            count = np.sum(shared := found == column)
            self.places[shared] += 0.8 * ((np.arange(count) + 0.5) / count - 0.5)

    def folded(self, peak: FittedPeak) -> tuple[float, float]:
        """A peak's shifts, with that of t1 aliased into its axis."""
        (down, across), axis = (
            peak.start if peak.position is None else peak.position,
            self.fit.axes[0],
        )
        span = axis.width / axis.frequency * 1e6
        return axis.centre + (down - axis.centre + span / 2) % span - span / 2, across

    def lines(self, peak: FittedPeak) -> list[tuple[float, float]]:
        """Where a multiplet's lines lie in the spectrum, or any other peak's one line."""
        own = [each for each in self.fit.unlisted if each.name.startswith(f"{peak.name} line ")]
        return [self.folded(each) for each in own or [peak]]

    def heights(self, plane: int) -> Array:
        """The size of the data at each of the peaks' lines."""
        data = self.spectra(plane)[0]
        shifts = np.reshape([at for peak in self.fit.peaks for at in self.lines(peak)], (-1, 2))
        nearest = (
            np.abs(axis.ppm - shifts[:, [j]]).argmin(axis=1) for j, axis in enumerate(data.axes)
        )
        return np.asarray(np.abs(data.data[tuple(nearest)]))


@dataclass(frozen=True, eq=False)
class View:
    """What is on show."""

    chart: Chart
    plane: int
    chosen: int | None = None
    """A peak, by its place among the fit's."""

    @property
    def peak(self) -> FittedPeak:
        """The chosen one."""
        assert self.chosen is not None
        return self.chart.fit.peaks[self.chosen]

    def levels(self) -> tuple[float, float, float]:
        """The median peak's height, and the lowest contours of the data and of the residual."""
        data, _, residual = (np.abs(each.data) for each in self.chart.spectra(self.plane))
        heights = self.chart.heights(self.plane)
        floor = max(5 * float(min(map(np.median, (data, residual)))) / MEDIAN_DEVIATE, 1e-30)
        usual = max(float(np.median(heights)) if heights.size else 0, floor)
        # Sparse sampling leaves ridges of artefacts, which would hide the peaks.
        ridges = 3 * float(np.quantile(np.median(data, axis=0), 0.9))
        return usual, max(floor, 0.15 * usual, min(ridges, 0.6 * usual)), max(floor, 0.02 * usual)

    def close_up(self) -> tuple[list[Array], tuple[Array, Array]]:
        """The data, model and residual about the chosen peak, and the shifts of their points."""
        chart, peak = self.chart, self.peak
        spectra, centre = chart.spectra(self.plane), chart.folded(peak)
        down, across = axes = spectra[0].axes
        widths = chart.fit.column("width")[:, 1]
        usual = float(np.median(widths[known])) if (known := np.isfinite(widths)).any() else 0
        # The spectra have four points to a line width in t1.
        hertz = 4 * down.width / down.size, max(usual, 3 * across.width / across.size)
        reach = [_REACH * each / a.frequency * 1e6 for each, a in zip(hertz, axes, strict=True)]
        reach[0] += max(abs(line[0] - centre[0]) for line in chart.lines(peak))
        rows, columns = (
            covering(axis, (at - far, at + far))
            for axis, at, far in zip(axes, centre, reach, strict=True)
        )
        return [each.data[rows, columns] for each in spectra], (down.ppm[rows], across.ppm[columns])


def plane_name(fit: PeakFit, plane: int) -> str:
    """A plane's number from 1, with its delay."""
    return f"{plane + 1}" + ("" if fit.times is None else f" ({number(fit.times[plane])} s)")


def _plain(text: str) -> str:
    """A name from a file, short and safe from Matplotlib's mathematics."""
    return (text if len(text) <= 24 else f"{text[:23]}…").replace("$", r"\$")


def _ring(ax: Axes, x: float, y: float, label: str = "") -> None:
    ax.plot(x, y, "o", color=INK, markerfacecolor="none", markersize=11, label=label, zorder=4)


def _limits(chart: Chart) -> tuple[float, float]:
    """Room for every value and its bar, except that a few long bars must not flatten the rest."""
    if not (known := np.isfinite(chart.values)).any():
        return 0, 1
    values, errors = chart.values[known], np.nan_to_num(chart.errors[known])
    bars = np.minimum(errors, 3 * np.median(errors))
    low, high = np.min(values - bars), np.max(values + bars)
    margin = 0.1 * (high - low) or 1
    return low - margin, high + margin


def _draw_values(ax: Axes, shown: View) -> None:
    chart, known = shown.chart, np.isfinite(shown.chart.values)
    low, high = _limits(chart)
    heights = np.where(known, chart.values, low + 0.035 * (high - low))
    size = 4.5 if len(known) < 150 else 3
    for kept, marker, colour, label in (
        (known & ~chart.flagged, "o", BLUE, "no flag"),
        (known & chart.flagged, "^", RED, "flagged"),
        (~known, "x", GREY, f"no {chart.quantity}"),
    ):
        if kept.any():
            x, y, errors = chart.places[kept], heights[kept], chart.errors[kept]
            ax.vlines(x, y - errors, y + errors, color=colour, linewidth=0.9)
            ax.plot(x, y, marker, color=colour, markersize=size + (marker != "o"), label=label)
    if shown.chosen is not None:
        _ring(ax, chart.places[shown.chosen], heights[shown.chosen], "chosen")
    first, last = (chart.columns.min(), chart.columns.max()) if len(known) else (1, 1)
    margin = max(1, 0.015 * (last - first))
    ticks = np.asarray(
        MaxNLocator(14, steps=[1, 2, 5], integer=True).tick_values(first - margin, last + margin)
    )
    if (start := chart.unassigned_from) is not None:
        ax.axvspan(start - 1, last + margin, color=PALE, zorder=0, label="unassigned")
        ticks = ticks[ticks < start - 1]
    simulated = "These data are simulated." in chart.fit.notes
    ax.set(xticks=ticks, xlim=(first - margin, last + margin), ylim=(low, high))
    ax.set_xlabel("residue" if chart.by_residue else "place in the list")
    ax.set_ylabel(chart.quantity + f" ({chart.unit})" * bool(chart.unit))
    ax.set_title(f"{chart.quantity.capitalize()}s, ± one error" + " (simulated data)" * simulated)
    ax.ticklabel_format(useOffset=False)


def _draw_whole(panels: Panels, shown: View) -> None:
    chart, (usual, *levels) = shown.chart, shown.levels()
    _draw_values(panels["A"], shown)
    data, _, residual = chart.spectra(shown.plane)
    titles = f"Plane {shown.plane + 1}", "Residual"
    for letter, spectrum, level, title in zip("BC", (data, residual), levels, titles, strict=True):
        ax = panels[letter]
        draw_zoomable(ax, spectrum, level)
        for kept, marker, colour in ((~chart.flagged, "o", GREY), (chart.flagged, "^", RED)):
            x, y = chart.shifts[kept].T[::-1]
            ax.plot(x, y, marker, color=colour, markerfacecolor="none", markersize=7, mew=0.6)
        if shown.chosen is not None:
            _ring(ax, *chart.shifts[shown.chosen, ::-1])
        ax.set_title(f"{title}, from {number(100 * level / usual, 2)}% of a peak")
        ax.ticklabel_format(useOffset=False)
    panels["C"].set_ylabel("")


def _draw_amplitudes(panels: Panels, shown: View) -> None:
    fit, peak, ax = shown.chart.fit, shown.peak, panels["D"]
    x = np.arange(1.0, len(fit.series.planes) + 1) if fit.times is None else fit.times
    margin = 0.05 * np.ptp(x) or 1
    for each in (panels[letter] for letter in "DM" if letter in panels):
        each.axhline(0, color=GREY, linewidth=0.8)
        each.set(xlim=(x.min() - margin, x.max() + margin), ylim=(-1, 1))
        each.set_xlabel("plane" if fit.times is None else "delay (s)")
        each.xaxis.set_major_locator(MaxNLocator(5, integer=fit.times is None))
        each.set_ylabel("% of its tallest")
        each.yaxis.set_label_coords(-0.14 if "M" in panels else -0.06, 0.5)  # the layout is fixed
    ax.set_title(f"Amplitudes of {_plain(peak.name)}")
    if "M" in panels:
        panels["M"].set_title("Misses: amplitudes less the curve")
    if peak.amplitudes is None or peak.amplitudes_error is None:
        return
    scale = 100 / max(np.abs(peak.amplitudes).max(), 1e-300)
    values, errors = scale * peak.amplitudes, scale * peak.amplitudes_error
    ax.set_ylim(min(0, values.min() - 8), max(0, values.max() + 8))
    points = [(ax, values)]
    if peak.rate is not None:
        times = np.linspace(x.min(), x.max(), 200)
        ax.plot(times, scale * peak.curve(times), color=GREEN, label="fitted curve")
        points.append((panels["M"], misses := values - scale * peak.curve(x)))
        reach = 1.15 * np.max(np.abs(misses) + errors) or 1
        panels["M"].set_ylim(-reach, reach)
    for each, y in points:
        each.vlines(x, y - errors, y + errors, color=INK, linewidth=0.9)
        each.plot(x, y, "o", color=INK, markersize=4)


def _draw_peak(panels: Panels, shown: View) -> None:
    chart = shown.chart
    _draw_values(panels["A"], shown)
    if "D" in panels:
        _draw_amplitudes(panels, shown)
    (data, model, residual), (down, across) = shown.close_up()
    top = max(np.abs(data).max(), np.abs(model).max(), 1e-30)
    gain = next((each for each in _GAINS if each * np.abs(residual).max() <= top), 1)
    titles = (
        f"Data, plane {plane_name(chart.fit, shown.plane)}",
        "Fit",
        "Residual" + f" × {gain}" * (gain > 1),
    )
    edges = [
        end + side * (ppm[0] - ppm[1]) / 2
        for ppm in (across, down)
        for end, side in ((ppm[0], 1), (ppm[-1], -1))
    ]
    others = np.array([chart.folded(each) for each in (*chart.fit.peaks, *chart.fit.unlisted)])
    for letter, values, title in zip("EFG", (data, model, gain * residual), titles, strict=True):
        ax = panels[letter]
        ax.imshow(values / top, SIGNED, vmin=-1, vmax=1, extent=(*edges,), interpolation="bicubic")
        ax.plot(*others.T[::-1], "+", color=INK, markersize=5, mew=0.7, label="fitted lines")
        _ring(ax, *chart.folded(shown.peak)[::-1])
        ax.set(xlim=edges[:2], ylim=edges[2:], xlabel=axis_label(chart.fit.axes[1]))
        ax.set_title(title)
        ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5]))
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5]))
        ax.ticklabel_format(useOffset=False)
        ax.tick_params(labelleft=letter == "E")
    panels["E"].set_ylabel(axis_label(chart.fit.axes[0]))


def _artefacts(shown: View) -> str:
    fit = shown.chart.fit
    sparse = bool(fit.reads) and fit.reads[shown.plane] < 2 * fit.axes[0].size
    return " Sparse sampling leaves artefacts along t1, which the fit has too." * sparse


def _describe_whole(shown: View) -> str:
    return (
        "The contours are a factor 1.5 apart. Their lowest is given as a share of the median "
        f"peak's height in this plane.{_artefacts(shown)}"
    )


def _describe_peak(shown: View) -> str:
    data, _, residual = shown.close_up()[0]
    share = number(100 * np.abs(residual).max() / max(np.abs(data).max(), 1e-30), 2)
    return (
        f"About {shown.peak.name}, the largest residual in plane {shown.plane + 1} is {share}% of "
        f"the tallest point. Blue is positive and red negative.{_artefacts(shown)}"
    )


_VALUES = "Each peak's result with its error bar, and flagged peaks as triangles."
WHOLE = Drawing(
    draw=_draw_whole,
    describe=_describe_whole,
    alt=f"{_VALUES} Below are contour plots of the spectrum with its peaks, and of the residual.",
    layout="AA;BC",
    height=6.8,
    heights=(1, 1.6),
)
_CLOSE = Drawing(
    draw=_draw_peak,
    describe=_describe_peak,
    alt=f"{_VALUES} Below are the chosen peak's amplitudes, and its data, fit and residual.",
    layout="AAAAAA;DDDMMM;EEFFGG",
    height=7.4,
    heights=(1.15, 0.85, 1),
)


def peak_figure(fit: PeakFit) -> Drawing:
    """The figure for one peak. It has no misses without a curve, nor amplitudes for one plane."""
    if len(fit.series.planes) == 1:
        return replace(_CLOSE, layout="AAA;EFG", height=5.6, heights=None)
    return _CLOSE if fit.model in ("decay", "recovery") else replace(_CLOSE, layout="AAA;DDD;EFG")
