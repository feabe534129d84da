"""Chapter 5: one column of the Gram matrix against all of them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nmrlib._types import Array
from nmrlib.coherence import coherence, point_spread
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.plots import draw_point_spread
from nmrlib.plots.look import BLUE, GREY, INK, RED
from nmrlib.sampling import Schedule, make_schedule

SIZE = 24
HALF = SIZE // 2 + 1


@dataclass(frozen=True)
class Result:
    spike: tuple[int, int]
    spread: Array
    columns: Array
    """The one-column coherence of each spike; negative frequencies repeat these."""


@lru_cache(maxsize=8)
def _every_column(schedule: Schedule) -> Array:
    return np.reshape(
        [coherence(schedule, spike) for spike in np.ndindex(HALF, HALF)], (HALF, HALF)
    )


def compute(k1: int, k2: int, kind: str) -> Result:
    schedule = make_schedule(kind, (SIZE, SIZE), 0.25, rng=0)
    return Result((k1, k2), point_spread(schedule, (k1, k2)), _every_column(schedule))


def draw(panels: Panels, result: Result) -> None:
    draw_point_spread(panels["A"], result.spread, result.spike, top=0.3)
    panels["A"].set_title("This spike's column")
    ax, columns = panels["B"], result.columns
    places = np.arange(HALF)[:, None] + np.linspace(-0.35, 0.35, HALF)
    ax.plot(places.ravel(), columns.ravel(), ".", color=GREY, label="each spike")
    ax.axhline(columns.max(), color=INK, linewidth=1.2, label="all pairs")
    ax.axhline(columns[0, 0], color=BLUE, linestyle="--", linewidth=1.2, label="origin column")
    ax.plot(
        places[result.spike],
        columns[result.spike],
        "o",
        color=RED,
        markersize=8,
        label="this spike",
    )
    ax.set(xlim=(-0.7, HALF - 0.3), ylim=(0.14, 0.3), xticks=range(0, HALF, 2))
    ax.set(xlabel="the spike's k₁ (bins)", ylabel="one-column coherence", title="Every column")


def describe(result: Result) -> str:
    columns = result.columns
    if np.ptp(columns) < 1e-12:
        return f"Every column has the coherence {columns.max():.3f}: the pattern only moves."
    worst = tuple(np.argwhere(columns > columns.max() - 1e-12)[0].tolist())
    return (
        f"This column gives {columns[result.spike]:.3f} and the origin's {columns[0, 0]:.3f}. Over "
        f"all pairs the coherence is {columns.max():.3f}, reached by a spike at {worst}."
    )


EXPLORER = Explorer(
    controls=(
        Control.slider("k1", "Spike k₁", range(HALF), 0, book=range(0, HALF, 3)),
        Control.slider("k2", "Spike k₂", range(HALF), 0, book=range(0, HALF, 3)),
        Control.menu(
            "kind",
            "Method",
            {"pcs": "Equal-coverage PCS", "nus": "NUS", "rpd": "RPD"},
            "pcs",
            book=("pcs", "nus"),
        ),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="The sidelobes of one spike, beside the one-column coherence of every spike with lines at "
    "the origin's value and at the largest.",
    layout="AB",
    height=3.6,
    type_size=11.6,
)
