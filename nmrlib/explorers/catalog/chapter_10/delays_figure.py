"""Chapter 10: three recovery delays spread evenly, and three that are chosen."""

import warnings

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.explorers.catalog._relaxation import SIZE, case
from nmrlib.plots import draw_map
from nmrlib.plots.axes import decades
from nmrlib.plots.look import GREEN, GREY, INK
from nmrlib.plots.maps import draw_outline
from nmrlib.relaxometry import choose_delays, invert, model, paper_kernels

Maps = dict[str, tuple[Array, Array]]


def compute() -> Maps:
    """The delays of each list, and the map that they give."""
    ridge, found = case(2, 30), {}
    first = ridge.kernels[0]
    even = np.linspace(0, len(first.points) - 1, 3).round().astype(int)
    for name, rows in (("Even", even), ("Chosen", choose_delays(first, 3))):
        kept = np.full(ridge.data.shape, np.nan)
        kept[rows] = ridge.data[rows]
        with warnings.catch_warnings(action="ignore"):
            found[name] = first.points[rows], invert(kept, *ridge.kernels).density
    return found


def draw(panels: Panels, found: Maps) -> None:
    ax, kernels, times = panels["A"], paper_kernels(SIZE), np.geomspace(3e-4, 7, 200)
    ax.plot(np.log10(times), 1 - np.exp(-times[:, None] / (0.01, 0.1, 1)), color=GREY, linewidth=1)
    for letter, (name, (delays, density)), colour, line in zip(
        "BC", found.items(), (INK, GREEN), ("--", "-"), strict=True
    ):
        for place in np.log10(delays):
            marks = ax.plot([place] * 2, [0, 1.05], line, color=colour, zorder=2 + (line == "--"))
            marks[0].set_label(f"{name.lower()} delays")
        draw_map(panels[letter], density, kernels, bar=letter == "C")
        draw_outline(panels[letter], model(2, SIZE), kernels)
        panels[letter].set_title(name)
    decades(ax.xaxis, np.log10(times[0]), np.log10(times[-1]), 3)
    ax.set(xlabel="recovery delay (s)", ylabel="signal", ylim=(0, 1.05), title="Three delays")


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda _: (
        "The grey curves are recoveries with T₁ of 0.01, 0.1 and 1 s. Both lists end at 4 s. The "
        "maps are of simulated Model 2 at 30 dB, by the direct fit."
    ),
    alt="Recovery curves crossed by two lists of three delays. The even list gives a map smeared "
    "along T1, and the chosen list one that follows the true ridge.",
    layout="ABC",
    height=3.0,
)
