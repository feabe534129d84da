"""Chapter 13: a reconstruction takes a larger share from a weak peak, which steepens a decay."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.explorers.catalog.chapter_13 import _routes
from nmrlib.plots.look import GREY, INK, RED
from nmrlib.precision.series import simulation


def compute(seed: int = 0, method: str = "neighbour") -> tuple[Array, Array]:
    """The true and the reconstructed heights (peaks, planes), over the median true first one."""
    sample, series = _routes.simulated(30, seed)
    clean = simulation.measure(sample, _routes.DELAYS, 0, rng=seed)
    truth = _routes.heights(clean, sample.shifts, _routes.poisson_gap(80, 0), method="zero-fill")
    found = _routes.heights(series, sample.shifts, _routes.poisson_gap(10, seed), method=method)
    return truth / np.median(truth[:, 0]), found / np.median(truth[:, 0])


def draw(panels: Panels, result: tuple[Array, Array]) -> None:
    truth, found = result
    ax = panels["A"]
    ax.plot(truth.ravel(), found.ravel(), "s", color=RED, markersize=2.5)
    ax.plot([0, 2], [0, 2], color=INK, linewidth=1)
    ax.axhline(0, color=GREY, linewidth=0.5)
    ax.set(xlim=(0, 1.6), ylim=(-0.1, 1.6), title="Every peak, at every delay")
    ax.set(xlabel="true height", ylabel="reconstructed height")
    ax = panels["B"]
    ax.plot(_routes.DELAYS, np.median(truth, axis=0), "o-", color=INK, label="true")
    ax.plot(_routes.DELAYS, np.median(found, axis=0), "s-", color=RED, label="reconstructed")
    ax.set(yscale="log", ylim=(0.08, 1.2), xticks=(0, 0.05, 0.1, 0.15))
    ax.set_yticks((0.1, 0.2, 0.5, 1), ("0.1", "0.2", "0.5", "1"))
    ax.minorticks_off()
    ax.set(xlabel="relaxation delay τ (s)", ylabel="height (log scale)", title="The median peak")


def describe(result: tuple[Array, Array]) -> str:
    first, *_, last = np.median(result[1] / result[0], axis=0)
    return (
        "The explorer's simulated series, at an S/N of 30 and 10 increments. The median peak keeps "
        f"{first:.0%} of its height at the first delay, but only {last:.0%} at the last."
    )


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="Reconstructed heights lie below the true ones. On a logarithmic scale the gap widens with "
    "the delay, so the reconstructed decay is the steeper.",
    layout="AB",
    height=3.1,
    type_size=10,
)
