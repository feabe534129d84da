"""What the relaxation chapters' explorers share."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes

from nmrlib._types import Array
from nmrlib.explorers.examples import berea
from nmrlib.plots.look import PALE
from nmrlib.relaxometry import KINDS, Kernel, log_grid, model, paper_kernels, simulate
from nmrlib.relaxometry.steps import prepare

SIZE = 48
BEREA = 0
MODELS = {
    1: "1: round peak",
    2: "2: ridge",
    3: "3: ridge and peak",
    4: "4: two peaks",
    BEREA: "Berea sandstone",
}
FIRST_KERNELS = {kind: KINDS[kind] for kind in ("sr", "ir", "d")}
PAIR_KERNEL, PAIR_DATA = np.array([[1, 1], [0.5, 0.4]]), np.array([2, 1.02])
"""The two echoes of two liquids that chapters 8 and 9 work by hand."""


@dataclass(frozen=True)
class Case:
    data: Array
    kernels: tuple[Kernel, Kernel]
    truth: Array | None
    label: str


def first_kernel(kind: str, count: int = 30) -> Kernel:
    """The paper's delays, or b-values that cover the same two decades of diffusion coefficient."""
    if kind == "d":
        return Kernel.diffusion(np.geomspace(1e7, 1e11, count), log_grid(3e-11, 3e-9, SIZE))
    return Kernel.named(kind, np.geomspace(0.0005, 4, count), log_grid(0.01, 1, SIZE))


@lru_cache(maxsize=4)
def case(number: int, snr: float, kind: str = "sr") -> Case:
    """A simulated model, or Berea as it was measured."""
    if number == BEREA:
        data, (first, second), _ = prepare(berea().measurement, SIZE)
        return Case(
            data, (first, second), None, f"{berea().label} SNR and First kernel do not apply to it."
        )
    kernels, truth = (first_kernel(kind), paper_kernels(SIZE)[1]), model(number, SIZE)
    return Case(simulate(truth, *kernels, snr, rng=0), kernels, truth, "Simulated data.")


def pair_plane(ax: Axes, title: str) -> None:
    """Lay out the plane of the two liquids' amounts, shaded where one is negative."""
    ax.fill((-1, -1, 3, 3, 0, 0), (3, -1, -1, 0, 0, 3), color=PALE, zorder=0, label="negative")
    ax.set(xlim=(-0.6, 2.6), ylim=(-0.6, 2.6), xticks=(0, 1, 2), yticks=(0, 1, 2), aspect="equal")
    ax.set(xlabel="slow liquid, F₁", ylabel="fast liquid, F₂", title=title)
