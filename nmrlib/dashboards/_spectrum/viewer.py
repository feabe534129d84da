"""The spectrum dashboard's figure, and the controls that change nothing but the picture."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from nmrlib._types import Array
from nmrlib.dashboards._shared import parts
from nmrlib.explorers import Control, Frame
from nmrlib.explorers.renderers.pointer import Panel, Plot, Scale
from nmrlib.explorers.renderers.widgets import control_widget, styled
from nmrlib.plots.views.pair import FIGURE, Pair, Shorter
from nmrlib.plots.views.spectrum import TRACE_COLOURS, Planes, Point, View
from nmrlib.recovery import Spectrum

_LEVELS = {2 ** (n / 2): f"× {2 ** (n / 2):.3g}" for n in range(-12, 17)}
_WHEEL = "The wheel sets the contours."
_HINT = f"{_WHEEL} Click a peak to show or hide its traces."


class Viewer:
    """Shows a spectrum. The zoom, the level and the picked peaks outlast its reprocessing."""

    def __init__(self) -> None:
        self.plot = Plot(click=self._click, wheel=self._wheel, zoomed=self.redraw)
        self.view: View | None = None
        self.picks: list[Point] = []
        self.turn: Callable[[int, Array], Array] | None = None
        self._spectrum: Spectrum | None = None
        self._shorter: Shorter | None = None
        self._planes: Planes | None = None
        self._quiet = parts.Quiet()
        self._boxes = {
            "x": parts.field("Zoom across (ppm)", hint="all, or such as 6 10"),
            "y": parts.field("Zoom down (ppm)", hint="all, or such as 105 130"),
        }
        self._level = control_widget(Control.slider("", "Lowest contour", _LEVELS, 1))
        self._along = w.Dropdown(description="Planes along")
        self._plane = w.SelectionSlider(description="Plane (ppm)", options=[("all", -1)])
        self._quiet.observe(self._boxes.values(), self._typed)
        self._quiet.observe([self._level], self.redraw)
        self._quiet.observe([self._along], self._turned)
        self._clear = parts.button("Clear picked peaks", self._clear_picks)
        self.controls = parts.panel(
            self._along,
            self._plane,
            *self._boxes.values(),
            self._level,
            styled(w.Box([self._clear]), "buttons"),
        )

    def forget(self) -> None:
        """Start afresh, for another experiment."""
        self.show(None)
        self._planes, self.picks = None, []
        self.plot.zoom.clear()
        with self._quiet:
            self._level.value = 1

    def show(self, spectrum: Spectrum | None, shorter: Shorter | None = None) -> None:
        """Show a spectrum, and any other beside it. With None, the last picture stays, inert."""
        self._spectrum, self._shorter, self.view = spectrum, shorter, None
        if spectrum is None:
            return
        old, deep = self._planes, spectrum.data.ndim == 3
        new = self._planes = Planes(spectrum, (old and old.along) or 0)

        def moved(axis: int, index: int) -> int | None:
            ppm, now = (old or new).axes[axis].ppm[index], new.axes[axis].ppm
            return new.index(axis, ppm) if now[-1] <= ppm <= now[0] else None

        picks: list[Any] = [tuple(moved(*each) for each in enumerate(pick)) for pick in self.picks]
        self.picks = [pick for pick in picks if None not in pick]
        if new.along is not None:
            plane = self._plane.value if old else -1
            with self._quiet:
                self._along.options = [(axis.label, a) for a, axis in enumerate(new.axes)]
                self._along.value = new.along
            self._list_planes(new, None if plane < 0 else moved(new.along, plane))
        for control in (self._along, self._plane):
            parts.reveal(control, deep)
        hint = _HINT + " A click on the lowest trace goes to that plane." * deep
        self.plot.offer(_WHEEL if shorter else hint)
        parts.reveal(self._clear, not shorter)
        self.redraw()

    def _list_planes(self, planes: Planes, chosen: int | None) -> None:
        along = planes.along or 0
        shifts = [(planes.shift(along, i), i) for i in range(planes.axes[along].size)]
        # A new slider, since one whose range shrinks sends back its old place, cut to fit.
        old, value = self._plane, -1 if chosen is None else chosen
        self._plane = w.SelectionSlider(
            description=old.description, options=[("all", -1), *shifts], value=value
        )
        self._quiet.observe([self._plane], self.redraw)
        self.controls.children = [self._plane if c is old else c for c in self.controls.children]
        old.close()

    def _turned(self) -> None:
        """Look along another axis, at the plane of the last peak picked."""
        if self._spectrum:
            along = self._along.value
            self._planes = Planes(self._spectrum, along)
            self._list_planes(self._planes, self.picks[-1][along] if self.picks else None)
            self.redraw()

    def _axes(self, planes: Planes) -> dict[tuple[str, str], int]:
        """The axes of the contours, by their keys in the plot's zoom."""
        return {
            (way, planes.axes[axis].label): axis
            for way, axis in (("x", planes.across), ("y", planes.down))
        }

    def _fill_boxes(self, planes: Planes) -> None:
        with self._quiet:
            for key, axis in self._axes(planes).items():
                ppm, ends = planes.axes[axis].ppm, self.plot.zoom.get(key, ())
                if ends and not (ends[0] < ppm[0] and ends[1] > ppm[-1]):  # it has been cut away
                    del self.plot.zoom[key]
                    ends = ()
                self._boxes[key[0]].value = " ".join(f"{round(end, 4):g}" for end in ends)

    def _typed(self) -> None:
        if not (self._spectrum and (planes := self._planes)):
            return
        try:
            for key, axis in self._axes(planes).items():
                self.plot.zoom.pop(key, None)
                if ends := parts.interval(self._boxes[key[0]]):
                    planes.axes[axis].between(ends)  # refuses a range that holds too little
                    self.plot.zoom[key] = (min(ends), max(ends))
        except ValueError as error:
            self.plot.show(Frame(None, str(error)))
        else:
            self.redraw()

    def _wheel(self, notches: int) -> None:
        # Away from the reader brings weaker peaks up, as in TopSpin.
        self._level.index = int(np.clip(self._level.index - notches, 0, len(_LEVELS) - 1))

    def _click(self, panel: str, x: float, y: float) -> None:
        if not (view := self.view):
            return
        if panel == "D":
            self._plane.value = view.planes.index(self._along.value, x)
        elif (peak := view.peak_near(x, y)) in self.picks:
            self.picks.remove(peak)
            self.redraw()
        else:
            self.picks = [*self.picks[: len(TRACE_COLOURS) - 1], peak]  # the first is the pivot
            self.redraw()

    def _clear_picks(self) -> None:
        self.picks = []
        self.redraw()

    def redraw(self) -> None:
        """Draw again, as after a change to `turn`."""
        if not (self._spectrum and (planes := self._planes)):
            return
        self._fill_boxes(planes)
        self._clear.disabled = not self.picks
        plane = None if planes.along is None or self._plane.value < 0 else self._plane.value
        zoom = {axis: self.plot.zoom.get(key) for key, axis in self._axes(planes).items()}
        view = View(planes, plane, zoom, self._level.value, tuple(self.picks), self.turn)

        def height(heights: Array, x: float, y: float) -> str:
            at = planes.index(planes.down, y), planes.index(planes.across, x)
            return f"height {planes.share(heights[at])}"

        across, down = (Scale(name, "ppm") for _, name in self._axes(planes))
        if self._shorter:
            pair = Pair(view, self._shorter)
            both = {key: Panel(across, down, partial(height, z)) for key, z in pair.heights.items()}
            self.plot.draw(FIGURE, pair, both)
            return
        panels = {
            "B": Panel(across, down, partial(height, view.heights)),
            "A": Panel(across, active=False),
            "C": Panel(None, down, active=False),
        }
        if planes.along is not None:
            panels["D"] = Panel(Scale(planes.axes[planes.along].label, "ppm", fixed=True))
        self.view = view
        self.plot.draw(planes.figure, view, panels)
