"""Chapter 8: a kernel's curves, its singular values, and the best that a plain inversion can do."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog._common import counted
from nmrlib.explorers.catalog._relaxation import SIZE, first_kernel
from nmrlib.plots.axes import decades
from nmrlib.plots.look import BLUE, GREY, INK, RED, SKY
from nmrlib.plots.maps import grid_axis
from nmrlib.relaxometry import KINDS, Kernel, simulate
from nmrlib.relaxometry.steps import ONE

PLACES = np.linspace(0, 1, SIZE)
TRUTH = np.exp(-(((PLACES - 0.3) / 0.1) ** 2)) + 0.7 * np.exp(-(((PLACES - 0.7) / 0.1) ** 2))


@dataclass(frozen=True)
class Result:
    kernel: Kernel
    data: Array
    rank: int
    found: Array
    noise: float


def compute(rank: int, snr: float, kind: str, count: int) -> Result:
    kernel = first_kernel(kind, count)
    if rank > count:
        raise ValueError(
            f"{count} delays give only {count} singular values, so the rank cannot be {rank}. "
            "Lower the rank, or take more delays."
        )
    data, (u, values, v) = simulate(TRUTH[:, None], kernel, ONE, snr, rng=0)[:, 0], kernel.svd
    found = v[:, :rank] @ (u[:, :rank].T @ data / values[:rank])
    return Result(kernel, data, rank, found, float(np.std(data - kernel.matrix @ TRUTH)))


def draw(panels: Panels, result: Result) -> None:
    ax, kernel = panels["A"], result.kernel
    x = np.log10(kernel.points)
    ax.plot(x, kernel.matrix[:, ::8], color=SKY, linewidth=0.8)
    ax.plot(x, result.data / TRUTH.sum(), "o", color=INK, markersize=3)
    decades(ax.xaxis, x[0], x[-1], 3)
    ax.set(
        xlabel="b (s/m²)" if kernel.quantity == "D" else "delay (s)",
        ylim=(-1.2, 1.2),
        title="Curves and data",
    )
    ax, (u, values, _) = panels["B"], kernel.svd
    order = np.arange(1, min(20, values.size) + 1)
    ax.plot(order, np.log10(values[:20]), "o", color=BLUE, markersize=3.5, label="singular value")
    ax.plot(order, np.log10(np.abs(result.data @ u[:, :20])), "x", color=INK, label="data's part")
    ax.axhline(np.log10(result.noise), color=GREY, linestyle=":", label="noise")
    ax.axvline(result.rank + 0.5, color=RED, linewidth=1)
    decades(ax.yaxis, -10, 2.5, 4)
    ax.set(xlim=(0, 21), xlabel="number", title="Singular values")
    ax = panels["C"]
    x = kernel.grid
    grid_axis(ax.xaxis, kernel)
    ax.fill_between(x, TRUTH, color=GREY, alpha=0.35, linewidth=0, label="truth")
    ax.plot(x, np.clip(result.found, -50, 50), color=RED, label="inversion")
    ax.set(ylim=(-1, 2), title="Distribution")


def describe(result: Result) -> str:
    error = np.linalg.norm(result.found - TRUTH) / np.linalg.norm(TRUTH)
    misfit = np.std(result.kernel.matrix @ result.found - result.data) / result.noise
    return (
        f"Simulated data. With {counted(result.rank, 'singular value')} the residual is "
        f"{misfit:,.2f} times the noise, and the inversion's relative error is {error:,.2f}."
    )


EXPLORER = Explorer(
    controls=(
        Control.slider("rank", "Rank", range(1, 17), 6, book=(2, 4, 6, 8, 12)),
        Control.slider("snr", "SNR", range(10, 125, 5), 40, book=(20, 40, 100), text="{} dB"),
        Control.menu("kind", "Kernel", KINDS, "sr"),
        Control.slider("count", "Delays", (8, 12, 16, 30, 60, 120, 300), 30, book=(30, 300)),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A kernel's smooth curves with noisy data, its rapidly falling singular values, and an "
    "inversion that oscillates wildly when too many are used.",
    layout="ABC",
    height=3.3,
    type_size=10.5,
)
