"""Chapter 6: recover a simulated sparse spectrum, or fail to."""

import warnings
from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.coherence import guaranteed_sparsity
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog._common import check_rpd, counted
from nmrlib.hypercomplex import modulus, to_time
from nmrlib.plots.look import BLUE, GREY, RED, draw_cells, label_colours
from nmrlib.recovery import basis_pursuit, matched_filter
from nmrlib.sampling import make_schedule
from nmrlib.studies.experiments.transition import KINDS, SIZE, Peaks

TOP = 1.8


@dataclass(frozen=True)
class Result:
    truth: Array
    found: Array
    method: str
    guaranteed: int


def compute(peaks: int, coverage: float, kind: str, solver: str) -> Result:
    check_rpd(kind, coverage, 4)
    schedule = make_schedule(kind, (SIZE, SIZE), coverage, rng=0)
    truth = Peaks(schedule.shape, np.random.default_rng(1)).first(peaks)
    if solver == "filter":
        found = matched_filter(to_time(truth), schedule)
    else:
        with warnings.catch_warnings():
            # Far more exact than the picture needs, even where it is not yet proved.
            warnings.simplefilter("ignore", UserWarning)
            found = basis_pursuit(
                to_time(truth), schedule, norm="real" if solver == "real" else "hypercomplex",
                tolerance=1e-5, max_iterations=600,
            ).spectrum  # fmt: skip
    return Result(truth, found, KINDS[kind], guaranteed_sparsity(schedule))


def draw(panels: Panels, result: Result) -> None:
    real, heights = (np.fft.fftshift(modulus(x)) for x in (result.truth, result.found))
    ax = panels["A"]
    label_colours(draw_cells(ax, np.minimum(heights, 1), (0, 1), (-SIZE // 2,) * 2), "modulus")
    ax.plot(
        *(np.argwhere(real) - SIZE // 2).T, "o", color=RED, markerfacecolor="none", markersize=9
    )
    ticks = range(-10, 10, 5)
    ax.set(
        xlabel="k₁ (bins)",
        ylabel="k₂ (bins)",
        title="Recovered spectrum",
        xticks=ticks,
        yticks=ticks,
    )
    ax, peak = panels["B"], real.ravel() > 0
    ax.plot(np.flatnonzero(~peak), heights.ravel()[~peak], ".", color=GREY, label="should be 0")
    ax.plot(np.flatnonzero(peak), heights.ravel()[peak], "o", color=BLUE, label="should be 1")
    ax.set(
        xlim=(-8, SIZE**2 + 8),
        ylim=(-0.05, TOP),
        xlabel="all frequencies in turn",
        title="Its heights",
    )


def describe(result: Result) -> str:
    worst = modulus(result.found - result.truth).max()
    verdict = (
        "Recovered exactly."
        if worst < 0.01
        else f"Not recovered: the largest error is {worst:.2f}."
    )
    if above := int(np.sum(modulus(result.found) > TOP)):
        verdict += f" The chart leaves out {counted(above, 'height')} above {TOP}."
    promise = counted(result.guaranteed, "peak") if result.guaranteed else "not even one peak"
    return (
        f"{verdict} Rings mark the simulated peaks, all of height 1. The coherence of this "
        f"{result.method} schedule guarantees {promise}."
    )


SOLVERS = {"group": "Sum of moduli", "real": "Sum of real components", "filter": "Matched filter"}

EXPLORER = Explorer(
    controls=(
        Control.slider("peaks", "Peaks s", range(1, 151), 20, book=(10, 20, 35, 50, 100)),
        Control.slider(
            "coverage",
            "Coverage δ",
            [n / 16 for n in range(1, 13)],
            0.25,
            book=(0.25, 0.5),
            text="{:.3g}",
        ),
        Control.menu("kind", "Method", KINDS, "nus"),
        Control.menu("solver", "Recovery by", SOLVERS, "group"),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A recovered spectrum with rings at the true peaks, and a plot of its heights, which are "
    "all 0 or 1 when recovery is exact.",
    layout="AB",
    height=3.6,
    type_size=11.6,
)
