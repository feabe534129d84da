"""The picture of a processed spectrum, for `plot`, the dashboard and the command line.

Axes are numbered as in the spectrum's data, and a point is its index along each.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from nmrlib._types import Array
from nmrlib.plots.drawing import Drawing, Panels
from nmrlib.plots.look import GREEN, GREY, INK, PALE, PINK
from nmrlib.plots.spectra import axis_label, covering, draw_zoomable, flattened, lowest_contour
from nmrlib.recovery import Spectrum
from nmrlib.sampling import grid_text

Point = tuple[int, ...]
TRACE_COLOURS = {"black": INK, "green": GREEN, "pink": PINK}
_MARGIN = 0.08
"""Of the frame about the peaks, as a fraction of their spread."""


class Planes:
    """A spectrum and what is slow to find out about it. A 3D one is seen along one of its axes."""

    def __init__(self, spectrum: Spectrum, along: int = 0) -> None:
        self.data, ndim = spectrum.data, spectrum.data.ndim
        self.along = along if ndim == 3 else None
        self.down, self.across = (a for a in range(ndim) if a != self.along)
        labels, roles = [axis.label for axis in spectrum.axes], ("t2", "t1", "direct")[-ndim:]
        self.axes = tuple(
            replace(axis, label=f"{axis.label} {role}") if labels.count(axis.label) > 1 else axis
            for axis, role in zip(spectrum.axes, roles, strict=True)
        )
        self.projection = flattened(Spectrum(np.moveaxis(self.data, self.along or 0, 0), ()))
        self.lowest = lowest_contour(self.projection)
        self.tallest = max(float(np.abs(self.projection).max()), 1e-30)
        self.figure = _FLAT if self.along is None else _DEEP

    def index(self, axis: int, ppm: float) -> int:
        """The nearest point along an axis."""
        return int(np.abs(self.axes[axis].ppm - ppm).argmin())

    def share(self, height: float) -> str:
        """A height as a percentage of the tallest."""
        return f"{float(f'{100 * height / self.tallest:.3g}'):g}%".replace("-", "−")

    def shift(self, axis: int, index: int) -> str:
        """A chemical shift, with as many digits as tell the points apart."""
        ppm = self.axes[axis].ppm
        digits = max(1, int(np.ceil(-np.log10(ppm[0] - ppm[1]))))
        return f"{ppm[index]:.{digits}f}".replace("-", "−")


@dataclass(frozen=True, eq=False)
class View:
    """What is on show."""

    planes: Planes
    plane: int | None = None
    """Of a 3D spectrum; None for its projection."""
    zoom: Mapping[int, tuple[float, float] | None] = field(default_factory=dict)
    level: float = 1.0
    """The lowest contour, as a multiple of its usual height."""
    picks: tuple[Point, ...] = ()
    turn: Callable[[int, Array], Array] | None = None
    """Gives a trace along an axis the phases that are being tried."""

    @cached_property
    def heights(self) -> Array:
        """The whole of the plane or the projection."""
        if self.plane is None:
            return self.planes.projection
        return np.asarray(self.planes.data.take(self.plane, self.planes.along))

    @cached_property
    def window(self) -> tuple[slice, ...]:
        """The part of the data that the contours show."""
        parts = [covering(axis, self.zoom.get(a)) for a, axis in enumerate(self.planes.axes)]
        if self.planes.along is not None and self.plane is not None:
            parts[self.planes.along] = slice(self.plane, self.plane + 1)
        return tuple(parts)

    def peak_near(self, across: float, down: float) -> Point:
        """The top of the tallest peak within a few pixels of a place, in ppm."""
        planes, box = self.planes, list(self.window)
        for axis, ppm in ((planes.across, across), (planes.down, down)):
            at, reach = planes.index(axis, ppm), round(0.012 * (box[axis].stop - box[axis].start))
            box[axis] = slice(max(0, at - reach), at + reach + 1)
        top = None
        while True:
            sizes = np.abs(planes.data[tuple(box)])
            found = np.unravel_index(sizes.argmax(), sizes.shape)
            point = tuple(int(i) + part.start for i, part in zip(found, box, strict=True))
            if top and abs(planes.data[point]) <= abs(planes.data[top]):
                return top
            top = point
            for axis in (planes.across, planes.down):
                box[axis] = slice(max(0, top[axis] - 1), top[axis] + 2)

    def traces(self, axis: int) -> list[Array]:
        """The lines through the picked peaks; or the sum of those through the tallest on show."""
        data, window = np.moveaxis(self.planes.data, axis, -1), self.window
        if self.picks:
            found = [data[pick[:axis] + pick[axis + 1 :]] for pick in self.picks]
        else:
            lines = data[window[:axis] + window[axis + 1 :]]
            high, low = (end(lines[..., window[axis]], axis=-1) for end in (np.max, np.min))
            sizes = np.maximum(high, -low)
            tall = np.argsort(sizes, axis=None)[-min(sizes.size // 10 + 1, 100) :]
            chosen = np.unravel_index(tall, sizes.shape)
            found = [(np.sign(high + low)[chosen][:, None] * lines[chosen]).sum(axis=0)]
        return [self.turn(axis, trace) for trace in found] if self.turn else found


def framed(planes: Planes) -> View:
    """The view of all that reaches a contour, with a margin."""
    reached, zoom = np.abs(planes.projection) > planes.lowest, {}
    for axis, held in ((planes.down, reached.any(axis=1)), (planes.across, reached.any(axis=0))):
        if held.any():
            ppm, (first, last) = planes.axes[axis].ppm, np.flatnonzero(held)[[0, -1]]
            margin = max(round(_MARGIN * (last - first)), len(ppm) // 50, 2)
            zoom[axis] = ppm[max(first - margin, 0)], ppm[min(last + margin, len(ppm) - 1)]
    return View(planes, zoom=zoom)


def frame(panels: Panels, shown: View) -> None:
    """Narrow the contours to a view's zoom, and tie the traces to them."""
    ax, planes = panels["B"], shown.planes
    panels["A"].sharex(ax)
    panels["C"].sharey(ax)
    ax.set(xlim=shown.zoom.get(planes.across), ylim=shown.zoom.get(planes.down))


def _describe(shown: View) -> str:
    planes, size = shown.planes, f"{grid_text(shown.planes.data.shape)} points"
    if planes.along is not None:
        label = planes.axes[planes.along].label
        if shown.plane is None:
            size += f", projected along {label}"
        else:
            shift = planes.shift(planes.along, shown.plane)
            size += f"; plane {shown.plane + 1}, at {label} {shift} ppm"
    order = [a for a in (planes.across, planes.down, planes.along) if a is not None]
    picks = "; ".join(
        f"{', '.join(planes.shift(a, pick[a]) for a in order)} ppm "
        f"({colour}, height {planes.share(planes.data[pick])})"
        for pick, colour in zip(shown.picks, TRACE_COLOURS, strict=False)
    )
    summed = "the tallest peaks on show, turned upright and summed; in phase, none dips on one side"
    return (
        f"{size}. The lowest contour is at {planes.share(shown.level * planes.lowest)} of the "
        f"tallest point. The traces run through {picks or summed}."
    )


def _draw(panels: Panels, shown: View) -> None:
    planes, ax = shown.planes, panels["B"]
    down, across = planes.axes[planes.down], planes.axes[planes.across]
    draw_zoomable(ax, Spectrum(shown.heights, (down, across)), shown.level * planes.lowest)
    ax.ticklabel_format(useOffset=False)
    ax.yaxis.set_label_coords(-0.095, 0.5)  # the layout is fixed, and zoomed ticks are longer
    for pick, colour in zip(shown.picks, TRACE_COLOURS.values(), strict=False):
        here = planes.along is None or shown.plane in (None, pick[planes.along])
        for line, a in ((ax.axvline, planes.across), (ax.axhline, planes.down)):
            at, style = planes.axes[a].ppm[pick[a]], (0, (8, 4) if here else (1, 4))
            line(at, color=colour, linewidth=0.6, linestyle=style)
    floor = -1.05 if any(planes.data[pick] < 0 for pick in shown.picks) else -0.5
    for letter, axis in (("A", planes.across), ("C", planes.down), ("D", planes.along)):
        if axis is None:
            continue
        ax, ppm, order = panels[letter], planes.axes[axis].ppm, -1 if letter == "C" else 1
        seen = slice(None) if letter == "D" else shown.window[axis]
        ax.plot(*(ppm[[0, -1]], (0, 0))[::order], color=PALE, linewidth=1)
        for trace, colour in zip(shown.traces(axis), TRACE_COLOURS.values(), strict=False):
            scaled = trace[seen] / max(np.abs(trace[seen]).max(), 1e-30)
            ax.plot(*(ppm[seen], scaled)[::order], color=colour, linewidth=0.7)
        xlim, ylim = (ppm[[0, -1]], (floor, 1.05))[::order]
        ax.set(xlim=xlim, ylim=ylim, yticks=[])
        if letter != "D":
            ax.set_xticks([])
            ax.set_axis_off()
            continue
        ax.set_xlabel(f"planes along {axis_label(planes.axes[axis])}")
        ax.spines["left"].set_visible(False)
        if shown.plane is not None:
            ax.axvline(ppm[shown.plane], color=GREY, linewidth=2.5, alpha=0.6)


_FLAT = Drawing(
    draw=_draw,
    describe=_describe,
    alt="A contour plot of the spectrum, with one-dimensional traces above it and to its right.",
    layout="A.;BC",
    height=6,
    widths=(6, 1),
    heights=(1, 4),
)
_DEEP = replace(
    _FLAT,
    alt=f"{_FLAT.alt} A third trace, below, runs through the planes.",
    layout="A.;BC;D.",
    height=6.8,
    heights=(1, 4.2, 0.9),
)
