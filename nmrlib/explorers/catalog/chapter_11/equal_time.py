"""Chapter 11: NUS, PCS and RPD compared in precision, at equal measuring time."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog._common import TARGETS
from nmrlib.plots.look import GREY, PALETTE
from nmrlib.precision import Modes, schedule_crlb
from nmrlib.sampling import Schedule, make_schedule, uniform

GRID, DRAWS, EDGES = (16, 16), 15, (0.62, 24)
KINDS = {"nus": "NUS", "pcs": "PCS", "rpd": "RPD"}


def compute(coverage: float, peaks: int, target: str) -> Array:
    rng = np.random.default_rng(0)
    modes = Modes(np.ones(8), np.zeros(8), np.full((8, 2), -0.06), rng.uniform(-0.5, 0.5, (8, 2)))[
        :peaks
    ]

    def variance(schedule: Schedule) -> float:
        return getattr(schedule_crlb(modes, schedule, 1), target).sum()

    drawn = [
        [variance(make_schedule(kind, GRID, coverage, rng=seed)) for seed in range(DRAWS)]
        for kind in KINDS
    ]
    return np.array(drawn) * coverage / variance(uniform(GRID))


def draw(panels: Panels, ratios: Array) -> None:
    ax = panels["A"]
    ax.axvline(1, color=GREY, linestyle=":", label="full sampling, with fewer scans")
    for row, (values, colour) in enumerate(zip(ratios, PALETTE, strict=False)):
        ax.plot(
            np.clip(values, *EDGES),
            row + np.linspace(-0.25, 0.25, DRAWS),
            "o",
            color=colour,
            alpha=0.8,
        )
        ax.vlines(np.median(values), row - 0.4, row + 0.4, color=colour)
    ax.set(
        xscale="log",
        xlim=(0.6, 25),
        ylim=(2.6, -0.6),
        xlabel="variance, relative to full sampling in the same time",
    )
    ax.set_xticks([1, 2, 4, 8, 16], ["1", "2", "4", "8", "16"])
    ax.set_yticks(range(3), list(KINDS.values()))
    ax.minorticks_off()


def describe(ratios: Array) -> str:
    medians = ", ".join(
        f"{name} {np.median(row):.2f}" for name, row in zip(KINDS.values(), ratios, strict=True)
    )
    beyond = " Dots at the edge lie beyond it." if (np.clip(ratios, *EDGES) != ratios).any() else ""
    return (
        f"Simulated peaks on a 16 × 16 grid; a dot is one random schedule. Medians: {medians}."
        f"{beyond}"
    )


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "coverage",
            "Coverage δ",
            [n / 32 for n in range(2, 9)],
            0.125,
            book=(0.0625, 0.125, 0.25),
            text="{:.3g}",
        ),
        Control.slider("peaks", "Peaks", range(1, 9), 4, book=(1, 4, 8)),
        Control.menu("target", "Parameter", TARGETS, "frequency"),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="The bounds of random NUS, PCS and RPD schedules overlap, above that of full sampling.",
    height=2.6,
)
