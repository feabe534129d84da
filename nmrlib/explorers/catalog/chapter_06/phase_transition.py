"""Chapter 6: the measured phase transition, with the guarantee."""

import numpy as np

from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog._common import check_rpd
from nmrlib.plots.look import HEAT, INK, PALETTE, label_colours
from nmrlib.studies import Results, mean_and_error, stored
from nmrlib.studies.experiments.transition import COVERAGES, KINDS, SIZE, coverages

Result = tuple[Results, str, float]


def compute(coverage: float, kind: str, results: Results | None = None) -> Result:
    check_rpd(kind, coverage, 4)
    return results or stored("phase-transition"), kind, coverage


def draw(panels: Panels, result: Result) -> None:
    results, kind, coverage = result
    ax, shares, deltas = panels["A"], np.linspace(0, 1, 51), coverages(kind)
    runs = [results.values(kind=kind, coverage=c) / (c * SIZE**2) for c in deltas]
    success = [(run[:, :1] >= shares).mean(axis=0) for run in runs]
    mesh = ax.pcolormesh(deltas, shares, np.transpose(success), cmap=HEAT, vmin=0, vmax=1)
    label_colours(mesh, "chance of success")
    ax.plot(
        deltas,
        [run[:, 1].mean() for run in runs],
        "-",
        color=PALETTE[4],
        linewidth=2,
        label="guarantee",
    )
    ax.axvline(coverage, color=INK, linestyle=":")
    ax.set(xlim=(0.03, 0.8), ylim=(0, 1), xlabel="coverage δ", ylabel="peaks per point measured")
    ax.set_title("Phase diagram")
    ax, counts = panels["B"], np.arange(int(coverage * SIZE**2) + 1)
    for (other, name), colour in zip(KINDS.items(), PALETTE, strict=False):
        chance = np.full(counts.size, np.nan)
        if coverage in coverages(other):
            chance = (results.values(kind=other, coverage=coverage)[:, :1] >= counts).mean(axis=0)
        ax.plot(counts / counts[-1], chance, color=colour, label=name)
    ax.set(xlim=(0, 1), ylim=(-0.02, 1.02), xlabel="peaks per point measured")
    ax.set_title("Along the dotted line")


def describe(result: Result) -> str:
    results, kind, coverage = result
    runs = results.values(kind=kind, coverage=coverage)
    mean, error = mean_and_error(runs[:, 0])
    return (
        f"At δ = {coverage}, the time of {coverage * SIZE**2:.0f} whole points, {KINDS[kind]} "
        f"recovers {mean:.1f} ± {error:.1f} peaks on average and is guaranteed "
        f"{runs[:, 1].mean():.1f}. Each coverage had {len(runs)} simulated trials on a "
        f"{SIZE}² grid."
    )


EXPLORER = Explorer(
    controls=(
        Control.slider("coverage", "Coverage δ", COVERAGES, 0.25, text="{:.3g}"),
        Control.menu("kind", "Method", KINDS, "nus"),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A phase diagram with a sharp boundary between success and failure, far above the line of "
    "the guarantee; and the chance of success against sparsity for three methods.",
    layout="AB",
    height=3.6,
    type_size=10.5,
)
