"""Chapter 8: our version of Figures 1 to 3 of Cloninger et al."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots.axes import decades
from nmrlib.relaxometry import Compression, model, paper_kernels, simulate

Result = tuple[Compression, Array, Array]


def compute() -> Result:
    kernels = paper_kernels()
    clean = kernels[0].matrix @ model(3) @ kernels[1].matrix.T
    return Compression(*kernels, ranks=(24, 24)), clean, simulate(model(3), *kernels, 30, rng=0)


def draw(panels: Panels, result: Result) -> None:
    compression, clean, noisy = result
    series = {
        "K₁": compression.first.svd[1],
        "K₂": compression.second.svd[1],
        "noiseless data": np.linalg.svd(compression.compress(clean), compute_uv=False),
    }
    ax = panels["A"]
    for (label, values), mark in zip(series.items(), "os^", strict=True):
        ax.plot(
            range(1, 25), np.log10(values[:24] / values[0] + 1e-18), mark, markersize=4, label=label
        )
    decades(ax.yaxis, -16, 0.5)
    ax.set(xlabel="number", ylabel="relative size", title="Singular values")
    for letter, data, title in (("B", clean, "Picard, no noise"), ("C", noisy, "Picard, 30 dB")):
        ratios = compression.picard(data)
        panels[letter].plot(
            *(np.argwhere(2 * ratios[:2, :2].max() >= ratios.T) + 1).T,
            "s",
            color="#14204A",
            markersize=3.2,
        )
        panels[letter].set(
            xlim=(0, 25), ylim=(25, 0), xlabel="number in K₂", ylabel="number in K₁", title=title
        )


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda _: (
        "The paper's kernels and simulated Model 3. A square marks a pair of singular vectors for "
        "which dividing the data by the gain does not blow up. After Figures 1 to 3 of Cloninger "
        "et al."
    ),
    alt="Singular values falling by sixteen decades, and two triangles of usable pairs: a large "
    "one without noise and a small one with it.",
    layout="ABC",
    height=3.2,
)
