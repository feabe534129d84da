"""Chapter 10: our version of Figure 5 of Cloninger et al."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots.axes import decades
from nmrlib.plots.look import BLUE, RED, SKY
from nmrlib.studies.experiments.completion import shared_compression


def draw(panels: Panels, sizes: Array) -> None:
    ax, echoes, logs = panels["A"], np.arange(1, sizes.shape[1] + 1), np.log10(sizes)
    ax.fill_between(
        echoes,
        logs.min(axis=0),
        logs.max(axis=0),
        color=SKY,
        alpha=0.4,
        linewidth=0,
        label="range over the delays",
    )
    ax.plot(echoes, np.median(logs, axis=0), color=BLUE, label="their median")
    ax.axhline(np.log10(sizes.mean()), color=RED, linestyle="--", linewidth=1, label="mean of all")
    decades(ax.yaxis, 0, 3.3)
    ax.set(xlabel="echo", ylabel="weight of an entry")


EXPLORER = Explorer(
    controls=(),
    compute=lambda: shared_compression().incoherence(),
    draw=draw,
    describe=lambda sizes: (
        f"The largest weight is {sizes.max():,.0f}, the median {np.median(sizes):.0f} and the mean "
        f"{sizes.mean():.0f}. After Figure 5 of Cloninger et al."
    ),
    alt="The weight of an entry is nearly level along the echo train, but rises steeply at its two "
    "ends.",
    height=2.6,
)
