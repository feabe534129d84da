"""Chapter 4: where one spike's artefacts fall in a three-dimensional spectrum."""

from dataclasses import dataclass
from math import isclose, isinf

import numpy as np

from nmrlib._types import Array, Shape
from nmrlib.coherence import point_spread
from nmrlib.explorers._declaration import Control, Explorer, Panels, steps
from nmrlib.explorers.catalog._common import APPROACH, COMPONENTS, SCHEME
from nmrlib.plots.look import BLUE, RED
from nmrlib.plots.schedules import centred, draw_cube, sidelobes, signed
from nmrlib.sampling import APPROACHES, Schedule, make_schedule


@dataclass(frozen=True)
class Result:
    schedule: Schedule
    spike: Shape
    spread: Array
    remark: str
    """Where the schedule is not quite what the controls ask for."""


def spread_of(
    kind: str, coverage: float, scheme: str, approach: str, spike: int, size: int
) -> Result:
    schedule = make_schedule(kind, (size,) * 3, coverage, scheme=scheme, approach=approach, rng=0)
    remark = ""
    if not isclose(schedule.coverage, coverage):
        remark += f" δ is rounded to {schedule.coverage:.3g}, for whole {APPROACHES[approach]}s."
    if kind != "nus" and schedule.is_full_component:
        remark += " So high a δ needs all four reads, which makes this NUS."
    return Result(schedule, (spike,) * 3, point_spread(schedule, (spike,) * 3), remark)


def draw(panels: Panels, result: Result) -> None:
    lobes = sidelobes(result.spread, result.spike)
    # Few scales, so that pictures can be compared and the axes seldom need drawing again.
    highest = lobes[np.isfinite(lobes)].max(initial=0)
    infinite = isinf(lobes.max())
    scales = (1, 3, 10) if infinite else (0.06, 0.2, 0.5, 1, 3, 10)
    top = next((top for top in scales if top >= highest), 30)
    draw_cube(panels["A"], result.spread, result.spike, top)
    panels["A"].set_title("Artefacts of one spike")
    size = len(lobes)
    for letter, axis in (("B", 2), ("C", 0)):
        ax = panels[letter]
        heights = np.fft.fftshift(np.moveaxis(lobes, axis, 0).reshape(size, -1).max(axis=1))
        colours = np.where(np.isinf(heights), RED, BLUE).tolist()
        # An infinite bar rises past the scale, to a tick of its own.
        reach = 1.5 * top if infinite else top
        bars = np.minimum(heights, reach)
        ax.vlines(centred(size), 0, bars, colors=colours, linewidth=110 / size)
        ax.plot(signed(result.spike, lobes.shape)[0], 1.07 * reach, "v", color=RED)
        ticks = {0: "0", top / 2: f"{top / 2:g}", top: f"{top:g}"} | (
            {reach: "∞"} if infinite else {}
        )
        ax.set_yticks(list(ticks), ticks.values())
        name = "k" + "₁₂₃"[axis]
        ax.set(xlim=(-size / 2 - 1, size / 2), ylim=(0, 1.15 * reach), xlabel=f"{name} (bins)")
        ax.set(
            ylabel="hPSF", title=f"Largest at each {name}", xticks=centred(size)[size // 2 % 4 :: 4]
        )


def _cause(schedule: Schedule) -> str:
    unseen = [COMPONENTS[c] for c in np.flatnonzero(~schedule.mask.any(axis=(0, 1, 2)))]
    if unseen:
        return f"components {', '.join(unseen[:-1])} and {unseen[-1]} are never measured"
    return "the reads are too few"


def describe(result: Result) -> str:
    lobes = sidelobes(result.spread, result.spike)
    if isinf(lobes.max()):
        return (
            f"The coherence is infinite, drawn in red: {_cause(result.schedule)}, so at some "
            "frequencies a peak can have a phase at which every measured value is zero. Raise the "
            f"coverage, or choose another approach.{result.remark}"
        )
    return (
        f"The spike, marked in red, leaks into {np.count_nonzero(lobes > 1e-9):,} of the other "
        f"{lobes.size - 1:,} frequencies. Its largest artefact, the one-column coherence, is "
        f"{lobes.max():.3f}. The scale changes with the settings.{result.remark}"
    )


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "coverage", "Coverage δ", steps(0.125, 0.875, 0.125), 0.5,
            book=(0.125, 0.5), text="{:g}",
        ),
        Control.menu("kind", "Method", {"fcpcs": "Fixed-cardinality PCS", "nus": "NUS"}, "fcpcs"),
        SCHEME,
        APPROACH,
        Control.slider("spike", "Spike", range(6), 4, book=(0, 4), text="{0}, {0}, {0}"),
        Control.slider("size", "Grid", range(8, 25, 2), 20, book=(8, 20), text="{}³"),
    ),
    compute=spread_of,
    draw=draw,
    describe=describe,
    alt="A cube of frequencies with a dot for each artefact of one spike, and bar charts of the "
    "largest artefact along the third and the first frequency axis.",
    layout="AB;AC",
    height=3.8,
    widths=(3, 2),
    type_size=11.6,
)  # fmt: skip
