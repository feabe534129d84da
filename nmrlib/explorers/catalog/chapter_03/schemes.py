"""Chapter 3: fixed-cardinality PCS on a small three-dimensional grid, component by component."""

from math import prod

import numpy as np
from matplotlib.colors import to_rgb

from nmrlib.explorers._declaration import Control, Explorer, Panels, steps
from nmrlib.explorers.catalog._common import APPROACH, COMPONENTS, SCHEME
from nmrlib.plots import PALETTE, draw_reads
from nmrlib.sampling import APPROACHES, SCHEMES, Schedule, pcs

GRID = (4, 5, 3)
UNITS = {"A1": prod(GRID), "A2": prod(GRID[:2]), "A3": GRID[0]}
Result = tuple[Schedule, str, str, float]


def compute(indels: float, reads: float, scheme: str, approach: str) -> Result:
    schedule = pcs(GRID, indels, reads, scheme=scheme, approach=approach, rng=2)
    return schedule, scheme, approach, indels


def draw(panels: Panels, result: Result) -> None:
    schedule, scheme, *_ = result
    reads = [next(r for r, pair in enumerate(SCHEMES[scheme]) if c in pair) for c in range(8)]
    ax = panels["K"]
    ax.pcolormesh(range(5), (2, 1, 0), np.reshape([to_rgb(PALETTE[r]) for r in reads], (2, 4, 3)))
    for c, name in enumerate(COMPONENTS):
        ax.text(
            c % 4 + 0.5, 1.5 - c // 4, name, ha="center", va="center", color="white", weight="bold"
        )
    ax.set_title("Inside each tile")
    ax.set_axis_off()
    for colour, read in zip(PALETTE, "abcd", strict=False):
        ax.plot([], [], "s", color=colour, markersize=8, label=f"read {read}")
    for t3, letter in enumerate("ABC"):
        draw_reads(panels[letter], schedule.mask[:, :, t3], reads)
        panels[letter].set(title=f"t₃ = {t3}", ylabel="t₂ (dwells)" * (t3 == 0))


def describe(result: Result) -> str:
    schedule, scheme, approach, asked = result
    unit, units, got = APPROACHES[approach], UNITS[approach], schedule.indel_coverage
    rounded = f" δi is rounded from {asked:g} to keep {round(got * units)} of the {units} {unit}s."
    choice = f"Under {approach} each {unit} has its own random choice."
    direct = (
        "each read is a whole complex point of the direct dimension"
        if scheme == "S4"
        else "some reads split the direct dimension's real and imaginary parts"
    )
    return (
        f"δ = {got:.3g} × {schedule.component_coverage:.3g} = {schedule.coverage:.3g}."
        f"{'' if np.isclose(got, asked) else rounded} "
        f"{choice if schedule.coverage < 1 else 'Nothing is skipped.'} Under {scheme} {direct}."
    )


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "indels", "Indels δi", steps(0.25, 1, 0.125), 1, book=(0.25, 0.5, 1), text="{:g}"
        ),
        Control.slider("reads", "Components δc", steps(0.25, 1, 0.25), 0.5, text="{:g}"),
        SCHEME,
        APPROACH,
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="Three slices of a small grid. Each point is a tile of eight squares, coloured by the read "
    "they belong to where they are measured and grey where they are skipped.",
    layout=".K.;ABC",
    height=3.9,
    heights=(1, 2.7),
    type_size=11.6,
)
