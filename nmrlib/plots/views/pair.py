"""A full spectrum beside what a shorter experiment would have given, with the same contours."""

from dataclasses import dataclass, replace
from functools import cached_property

from nmrlib._types import Array
from nmrlib.plots.drawing import Drawing, Panels
from nmrlib.plots.spectra import draw_zoomable
from nmrlib.plots.views.spectrum import Planes, View
from nmrlib.recovery import Spectrum


@dataclass(frozen=True)
class Shorter:
    """The second spectrum, which has the axes and the scale of the first."""

    spectrum: Spectrum
    title: str
    caption: str


@dataclass(frozen=True, eq=False)
class Pair:
    """What is on show."""

    full: View
    shorter: Shorter

    @cached_property
    def heights(self) -> dict[str, Array]:
        """Each panel's plane or projection, by its letter."""
        planes = Planes(self.shorter.spectrum, self.full.planes.along or 0)
        return {"A": self.full.heights, "B": replace(self.full, planes=planes).heights}


def _draw(panels: Panels, pair: Pair) -> None:
    planes = pair.full.planes
    axes = planes.axes[planes.down], planes.axes[planes.across]
    for letter, title in ("A", "Fully sampled"), ("B", pair.shorter.title):
        ax = panels[letter]
        draw_zoomable(ax, Spectrum(pair.heights[letter], axes), pair.full.level * planes.lowest)
        ax.ticklabel_format(useOffset=False)
        ax.locator_params(axis="x", nbins=5)
        ax.set_title(title)
    panels["A"].yaxis.set_label_coords(-0.17, 0.5)  # the layout is fixed, and zoomed ticks longer
    panels["B"].set_ylabel("")
    panels["B"].tick_params(labelleft=False)


def _describe(pair: Pair) -> str:
    planes, plane, seen = pair.full.planes, pair.full.plane, ""
    if planes.along is not None:
        label = planes.axes[planes.along].label
        seen = f" They are projected along {label}."
        if plane is not None:
            seen = f" The plane is at {label} {planes.shift(planes.along, plane)} ppm."
    lowest = planes.share(pair.full.level * planes.lowest)
    return f"{pair.shorter.caption} Both have contours from {lowest} of the tallest point.{seen}"


FIGURE = Drawing(
    draw=_draw,
    describe=_describe,
    alt="Contour plots of the full spectrum and, to its right, of one made from part of the data.",
    layout="AB",
    height=4.6,
)
