"""Chapter 3: fixed-cardinality PCS on a small three-dimensional grid, component by component."""

import numpy as np
from matplotlib.colors import to_rgb

from nmrlib.explorers._declaration import Control, Explorer, Panels, steps
from nmrlib.explorers.catalog._common import APPROACH, SCHEME
from nmrlib.plots import PALETTE, draw_reads
from nmrlib.sampling import APPROACHES, SCHEMES, Schedule, pcs

GRID = (4, 5, 3)
NAMES = ("1", "i₁", "i₂", "i₁₂", "i₃", "i₁₃", "i₂₃", "i₁₂₃")
Result = tuple[Schedule, str, str]


def compute(indels: float, reads: float, scheme: str, approach: str) -> Result:
    return pcs(GRID, indels, reads, scheme=scheme, approach=approach, rng=2), scheme, approach


def draw(panels: Panels, result: Result) -> None:
    schedule, scheme, _ = result
    reads = [next(r for r, pair in enumerate(SCHEMES[scheme]) if c in pair) for c in range(8)]
    ax = panels["K"]
    ax.pcolormesh(range(5), (2, 1, 0), np.reshape([to_rgb(PALETTE[r]) for r in reads], (2, 4, 3)))
    for c, name in enumerate(NAMES):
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
    schedule, scheme, approach = result
    direct = (
        "each read is a whole complex point of the direct dimension"
        if scheme == "S4"
        else "some reads split the direct dimension's real and imaginary parts"
    )
    return (
        f"δ = {schedule.indel_coverage:.3g} × {schedule.component_coverage:.3g} = "
        f"{schedule.coverage:.3g}. Under {approach} each {APPROACHES[approach]} has its own random "
        f"choice. Under {scheme} {direct}."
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
    "they belong to where they are measured and pale where they are skipped.",
    layout=".K.;ABC",
    height=3.9,
    heights=(1, 2.7),
    type_size=11.6,
)
