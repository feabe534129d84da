"""Chapter 10: how nearly the entries kept preserve the size of a matrix of low rank."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.plots.axes import decades
from nmrlib.plots.look import BLUE, GREEN, INK, RED
from nmrlib.relaxometry import undersample
from nmrlib.relaxometry.steps import chances, extremes, stretch
from nmrlib.studies.experiments.completion import RANKS, shared_compression

TRIALS = 1000
WIDEST = 3.5


@dataclass(frozen=True)
class Result:
    typical: Array
    """The stretch of each of many random matrices."""
    least: float
    most: float
    shares: Array
    """For the matrices stretched least and most, the share of ‖M‖² up to each echo."""


@lru_cache(maxsize=4)
def _normal(fraction: float, weighted: bool, ranks: tuple[int, int], seed: int) -> Array:
    """AᵀA, where A divides each entry kept by the root of its chance of being kept."""
    compression = replace(shared_compression(), ranks=ranks)
    weights = compression.incoherence()
    kept = ~np.isnan(
        undersample(weights, fraction, weights=weights if weighted else None, rng=seed)
    )
    return compression.normal_matrix(
        kept / (chances(weights, kept.sum()) if weighted else fraction)
    )


def compute(
    fraction: float, rank: int, weighted: bool, ranks: tuple[int, int], seed: int = 0
) -> Result:
    normal, rng = _normal(fraction, weighted, ranks, seed), np.random.default_rng(0)
    left, right = (rng.standard_normal((TRIALS, size, rank)) for size in ranks)
    worst = extremes(normal, ranks, rank)
    least, most = stretch(normal, worst)
    echoes = np.sum((worst @ shared_compression().bases[1][:, : ranks[1]].T) ** 2, axis=1)
    return Result(stretch(normal, left @ right.swapaxes(1, 2)), least, most, echoes.cumsum(axis=1))


def draw(panels: Panels, result: Result) -> None:
    ax = panels["A"]
    counts, edges = np.histogram(result.typical, np.linspace(0, WIDEST, 141))
    ax.axvspan(0.9, 1.1, color=GREEN, alpha=0.2, linewidth=0, label="within 0.1 of 1")
    ax.stairs(counts / counts.max(), edges, fill=True, color=BLUE, label="random matrices")
    echoes = np.log10(np.arange(1, result.shares.shape[1] + 1))
    for value, share, colour, line, label in (
        (result.least, result.shares[0], RED, "-", "least stretched"),
        (result.most, result.shares[1], INK, "--", "most stretched"),
    ):
        ax.plot([min(value, WIDEST)] * 2, [0, 1.05], line, color=colour, label=label)
        panels["B"].plot(echoes, share, line, color=colour)
    ax.set(xlim=(-0.05, WIDEST + 0.05), ylim=(0, 1.05), title="Size seen over true size")
    ax.set(xlabel="stretch", ylabel="relative number")
    decades(panels["B"].xaxis, 0, echoes[-1])
    panels["B"].set(ylim=(0, 1.05), title="Where the worst two lie")
    panels["B"].set(xlabel="echo", ylabel="share of ‖M‖² so far")


def describe(result: Result) -> str:
    low, high = np.quantile(result.typical, (0.05, 0.95))
    return (
        f"Nine in ten random matrices are stretched by {low:.2f} to {high:.2f}. A search finds "
        f"{result.least:.2f} and {result.most:.2f}, so the isometry constant is at least "
        f"{max(1 - result.least, result.most - 1):.2f}."
    )


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "fraction",
            "Fraction kept",
            (0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8),
            0.1,
            book=(0.02, 0.1, 0.5),
            text="{:.0%}",
        ),
        Control.slider("rank", "Rank of X", range(1, 6), 1, book=(1, 5)),
        Control.menu("weighted", "Sampling", {False: "Even", True: "By weight"}, False),
        Control.menu("ranks", "Size of X", {(a, b): f"{a} × {b}" for a, b in RANKS}, RANKS[0]),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A histogram of how much the entries kept stretch random matrices, which is narrow about "
    "1, with lines at the least and greatest stretch found, and the echoes that those two occupy.",
    layout="AB",
    height=3.1,
    widths=(1.4, 1),
    type_size=10,
)
