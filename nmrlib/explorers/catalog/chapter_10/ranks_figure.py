"""Chapter 10: least squares against the nuclear norm, when X is large and when it is small."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots.axes import decades
from nmrlib.plots.look import BLUE, RED
from nmrlib.studies import Results, stored
from nmrlib.studies.experiments.completion import RANK_FRACTIONS, RANKS, WAYS


def compute(results: Results | None = None) -> Array:
    results = results or stored("completion-ranks")
    medians = np.array([np.median(results.values(fraction=p), axis=0) for p in RANK_FRACTIONS])
    return medians.T[:-1].reshape(len(RANKS), len(WAYS), -1)


def draw(panels: Panels, errors: Array) -> None:
    across, lines = np.log10(RANK_FRACTIONS), ("o-", "s-", "o:", "s:")
    for letter, (first, second), each in zip("AB", RANKS, errors, strict=True):
        ax = panels[letter]
        for way, line, colour, values in zip(WAYS, lines, (BLUE, RED) * 2, each, strict=True):
            fill = "white" if ":" in line else colour
            ax.plot(across, np.log10(values), line, color=colour, markerfacecolor=fill, label=way)
        decades(ax.yaxis, -3, 2.3, 6)
        ax.set_xticks(across, [f"{100 * p:g}" for p in RANK_FRACTIONS])
        ax.set(xlabel="entries kept (%)", title=f"X is {first} × {second}")
    panels["A"].set_ylabel("relative error in M")


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda _: (
        "Simulated Model 3 at 25 dB; medians of 20 draws. The error is that of the whole completed "
        "matrix, so it includes whatever the smaller X cuts off."
    ),
    alt="Least squares' error explodes only for the large matrix with even sampling. For the small "
    "matrix, or with weighted sampling, it stays near that of the nuclear norm.",
    layout="AB",
    height=3.1,
)
