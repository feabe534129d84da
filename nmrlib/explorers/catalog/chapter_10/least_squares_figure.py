"""Chapter 10: our version of Figure 6 of Cloninger et al."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots.axes import decades
from nmrlib.studies import Results, stored
from nmrlib.studies.experiments.completion import FRACTIONS, SNRS


def compute(results: Results | None = None) -> Array:
    results = results or stored("cloninger-figure6")
    return np.median(
        [[results.values(snr=snr, fraction=p) for p in FRACTIONS] for snr in SNRS], axis=2
    )


def draw(panels: Panels, errors: Array) -> None:
    lines = {"nuclear norm": "o-", "least squares": "s-", "all the data": "--"}
    for letter, snr, each in zip("ABC", SNRS, errors, strict=True):
        for (label, line), values in zip(lines.items(), each.T, strict=True):
            panels[letter].plot(
                np.multiply(100, FRACTIONS), np.log10(values), line, markersize=3.5, label=label
            )
        decades(panels[letter].yaxis, -3.3, 2, 6)
        panels[letter].set(xlabel="entries kept (%)", title=f"{snr} dB")
    panels["A"].set_ylabel("relative error in X")


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda _: "Simulated Model 3; medians of 20 draws. After Figure 6 of Cloninger et al.",
    alt="At three noise levels, the error of least squares explodes below a tenth of the entries "
    "while that of the nuclear norm stays small.",
    layout="ABC",
    height=3.0,
)
