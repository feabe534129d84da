"""Chapter 3: the ways of choosing indels, and the point spread of each."""

import numpy as np

from nmrlib.coherence import point_spread, worst_pair
from nmrlib.explorers._declaration import Control, Explorer, Panels, steps
from nmrlib.plots import draw_pattern, draw_point_spread
from nmrlib.plots.schedules import signed
from nmrlib.sampling import METHODS, Schedule, nus


def compute(coverage: float, method: str) -> Schedule:
    return nus((40, 40), coverage, method=method, rng=0)


def draw(panels: Panels, schedule: Schedule) -> None:
    draw_pattern(panels["A"], schedule)
    panels["A"].set_title("Indels measured")
    draw_point_spread(panels["B"], point_spread(schedule), top=0.4)
    panels["B"].set_title("Point spread")


def describe(schedule: Schedule) -> str:
    worst = worst_pair(schedule)
    beside = np.abs(signed(worst.second, schedule.shape)).max() == 1
    where = "on the main peak's shoulder" if beside else "at the largest sidelobe"
    return (
        f"{len(schedule.points)} of 1600 indels. The coherence is {worst.value:.3f}, {where}. "
        "The ring marks the main peak, which is left out; red squares are above the scale."
    )


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "coverage", "Coverage δ", steps(0.05, 0.9, 0.05), 0.25,
            book=(0.1, 0.25, 0.5, 0.75), text="{:.2f}",
        ),
        Control.menu("method", "Method", METHODS, "poisson-gap"),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="The measured indels on a 40 by 40 grid, beside the sidelobes that they cause.",
    layout="AB",
    height=3.2,
    type_size=10,
)  # fmt: skip
