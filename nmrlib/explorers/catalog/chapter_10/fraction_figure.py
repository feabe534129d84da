"""Chapter 10: our versions of Figures 3 and 4 of Cloninger et al."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots.axes import decades
from nmrlib.plots.look import BLUE, GREY, INK
from nmrlib.relaxometry import model
from nmrlib.studies import Results, stored
from nmrlib.studies.experiments.completion import (
    FRACTIONS,
    SIZE,
    shared_compression,
    shared_kernels,
)


def compute(results: Results | None = None) -> Array:
    results = results or stored("cloninger-figure4")
    return np.array([results.values(fraction=p).mean(axis=0) for p in FRACTIONS])


def singular_values() -> Array:
    """Those of Model 3's X without noise, over the largest."""
    first, second = shared_kernels()
    clean = first.matrix @ model(3, SIZE) @ second.matrix.T
    values = np.linalg.svd(shared_compression().compress(clean), compute_uv=False)
    return values / values[0]


def draw(panels: Panels, errors: Array) -> None:
    panels["A"].plot(np.arange(1, 9), np.log10(singular_values()[:8]), "s-", color=INK)
    decades(panels["A"].yaxis, -12, 0.5)
    panels["A"].set(xlabel="index", ylabel="singular value / largest", title="X has low rank")
    panels["B"].set_title("The cost of fewer entries")
    ax, fractions = panels["B"], np.linspace(0.02, 1, 200)
    ax.plot(
        100 * fractions,
        errors[:, 2].mean() / np.sqrt(fractions),
        color=GREY,
        label="full-data error / √δ",
    )
    ax.plot(np.multiply(100, FRACTIONS), errors[:, 0], "o", color=BLUE, label="nuclear norm")
    ax.set(xlabel="entries kept (%)", ylabel="relative error in X", ylim=(0, None))


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda _: (
        "Simulated Model 3: without noise on the left, and means of 20 draws at 25 dB on the "
        "right. After Figures 3 and 4 of Cloninger et al."
    ),
    alt="Singular values that fall steeply; and the error of completion, which rises slowly as "
    "fewer entries are kept and stays below one over the square root of the fraction.",
    layout="AB",
    height=2.9,
    widths=(1, 1.5),
)
