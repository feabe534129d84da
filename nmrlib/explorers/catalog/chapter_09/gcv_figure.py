"""Chapter 9: the GCV score on a draw where it works and on one where it does not."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots.axes import decades
from nmrlib.plots.look import BLUE, RED
from nmrlib.plots.maps import draw_map, draw_outline
from nmrlib.relaxometry import model, paper_kernels
from nmrlib.studies.experiments.alpha_rules import ALPHAS, SIZE, measure, sweep
from nmrlib.studies.experiments.completion import relative_error

DRAWS = (0, 1)
Result = list[tuple[Array, Array]]


def compute() -> Result:
    """Each draw's scores, and the map with the least."""
    sweeps = [sweep(measure(np.random.default_rng(seed), 4, "ideal")[0]) for seed in DRAWS]
    return [(scores, maps[scores.argmin()]) for maps, _, scores in sweeps]


def draw(panels: Panels, result: Result) -> None:
    ax, logs, kernels = panels["A"], np.log10(ALPHAS), paper_kernels(SIZE)
    for letter, name, colour, (scores, density) in zip(
        "BC", ("First draw", "Second draw"), (BLUE, RED), result, strict=True
    ):
        ax.plot(logs, 100 * (scores / scores.min() - 1), color=colour)
        ax.plot(logs[scores.argmin()], 0, "o", color=colour, label=f"least in the {name.lower()}")
        draw_map(panels[letter], density, kernels, bar=letter == "C")
        draw_outline(panels[letter], model(4, SIZE), kernels)
        panels[letter].set_title(name)
    decades(ax.xaxis, -4.2, 1, 3)
    ax.set(ylim=(-0.002, 0.03), xlabel="α", ylabel="above the least (%)", title="GCV score")


def describe(result: Result) -> str:
    first, second = (relative_error(density, model(4, SIZE)) for _, density in result)
    return (
        "Simulated Model 4 at 30 dB, with two draws of white noise, chosen to show both outcomes. "
        f"The map with the least score has an error of {first:.2f} in the first and {second:.1f} "
        "in the second."
    )


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="Two nearly flat, jagged curves of the GCV score, and the maps at their minima: one with "
    "two smooth peaks, and one with a few isolated spikes.",
    layout="ABC",
    height=3.1,
)
