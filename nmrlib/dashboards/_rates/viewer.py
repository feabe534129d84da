"""The rates dashboard's figure, and the controls that choose a peak and a plane."""

from html import escape

import ipywidgets as w
import numpy as np

from nmrlib.dashboards._shared import parts
from nmrlib.explorers.renderers.pointer import Panel, Plot, Scale
from nmrlib.explorers.renderers.widgets import styled
from nmrlib.plots.views.rates import WHOLE, Chart, View, peak_figure, plane_name
from nmrlib.precision import PeakFit

_NEAR = 0.006
"""A click may miss a peak sideways by this share of the axis, which is a few pixels."""


class Viewer:
    """Shows a fit. The chosen peak and plane outlast a new fit of the same data."""

    def __init__(self) -> None:
        self.plot = Plot("Click a peak to look at its fit.", click=self._click)
        self.numbers = w.HTML()
        """The chosen peak's, with its flags."""
        self._chart: Chart | None = None
        self._close, self._quiet = WHOLE, parts.Quiet()
        self._peak, self._plane = (w.Dropdown(description=each) for each in ("Peak", "Plane"))
        self._below = parts.menu("Show", {"peak": "This peak", "whole": "Whole spectrum"}, "peak")
        self._quiet.observe([self._peak, self._plane, self._below], self._redraw)
        self._next = parts.button("Next flagged peak", self._next_flagged)
        buttons = styled(w.Box([self._next]), "buttons")
        self.controls = parts.panel(self._peak, self._plane, self._below, buttons)

    def show(self, fit: PeakFit | None) -> None:
        """Show a fit. With None, the last picture stays but no longer answers."""
        self._chart = chart = Chart(fit) if fit else None
        parts.reveal(self.controls, bool(fit and fit.peaks))
        if not (fit and chart):
            return
        peaks = [peak.name + " (flagged)" * bool(peak.flags) for peak in fit.peaks]
        planes = [plane_name(fit, n) for n in range(len(fit.series.planes))]
        with self._quiet:
            for menu, titles, usual in (
                (self._peak, peaks, 0),
                (self._plane, planes, chart.strongest),
            ):
                same = len(titles) == len(menu.options)
                kept = menu.value if same else usual if titles else None
                menu.options = [(title, n) for n, title in enumerate(titles)]
                menu.value = kept
        self._close, self._next.disabled = peak_figure(fit), not chart.flagged.any()
        self.plot.zoom.clear()
        self._redraw()

    def _nearest(self, chart: Chart, letter: str, x: float, y: float) -> int:
        across, down = (np.ptp(self.plot.limits(letter, way)) for way in "xy")
        if letter != "A":
            return int(np.hypot(*((chart.shifts - (y, x)) / (down, across)).T).argmin())
        gaps = np.abs(chart.columns - x) / across
        heights = np.nan_to_num(chart.values, nan=min(self.plot.limits("A", "y")))
        return int(np.where(gaps <= max(gaps.min(), _NEAR), np.abs(heights - y), np.inf).argmin())

    def _click(self, letter: str, x: float, y: float) -> None:
        if (chart := self._chart) and chart.fit.peaks:
            self._peak.value = self._nearest(chart, letter, x, y)

    def _next_flagged(self) -> None:
        if self._chart and (flagged := np.flatnonzero(self._chart.flagged).tolist()):
            self._peak.value = next((n for n in flagged if n > self._peak.value), flagged[0])

    def _panel(self, chart: Chart, letter: str, x: Scale, y: Scale) -> Panel:
        def named(x: float, y: float) -> str:
            return chart.fit.peaks[self._nearest(chart, letter, x, y)].name

        return Panel(x, y, named if chart.fit.peaks else None)

    def _redraw(self) -> None:
        if not (chart := self._chart):
            return
        view = View(chart, self._plane.value, self._peak.value)
        along = Scale("residue" if chart.by_residue else "place", step=1)
        panels = {"A": self._panel(chart, "A", along, Scale(chart.quantity, chart.unit))}
        self.numbers.value = "" if view.chosen is None else _numbers(view)
        if view.chosen is not None and self._below.value == "peak":
            self.plot.draw(self._close, view, panels)
            return
        down, across = (axis.label for axis in chart.fit.axes)
        for letter in "BC":
            panels[letter] = self._panel(chart, letter, Scale(across, "ppm"), Scale(down, "ppm"))
        self.plot.draw(WHOLE, view, panels)


def _numbers(view: View) -> str:
    peak = view.peak
    rows = [row for row in peak.tables()[0] if row[0] not in ("Amplitudes", "Doubts")]
    said = f'<p class="nmr-assumed">{escape(peak.reason)}</p>' if peak.reason else ""
    return parts.table([*rows, ["Flags", ", ".join(peak.flags) or "none"]]) + said
