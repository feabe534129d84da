"""Chapter 9: what each rule for α makes of many draws of the noise."""

from textwrap import wrap

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog._relaxation import MODELS
from nmrlib.plots.look import BLUE, GREY, INK, RED
from nmrlib.studies import stored
from nmrlib.studies.experiments.alpha_rules import CASES, DRAWS, WAYS

ROWS = (
    *("best α", "S-curve, 20 × 20", "S-curve, 8 × 6"),
    *("BRD, 20 × 20", "BRD, 8 × 6", "BRD, guarded"),
    *("GCV, least", "GCV, first dip", "GCV, guarded"),
)


def compute(number: int) -> list[Array]:
    results, order = stored("alpha-rules"), [WAYS.index(way) for way in ROWS]
    return [results.values(number=number, case=case)[:, order] for case in CASES]


def draw(panels: Panels, errors: list[Array]) -> None:
    rows, ticks = np.arange(len(ROWS)), (0.2, 0.5, 1, 2, 4)
    heights = rows + np.linspace(-0.27, 0.27, DRAWS)[:, None]
    for letter, title, values in zip("ABCD", CASES.values(), errors, strict=True):
        ax, logs = panels[letter], np.log10(values)
        for chosen, colour, label in ((logs <= 0, BLUE, "one draw"), (logs > 0, RED, "lost")):
            ax.plot(logs[chosen], heights[chosen], ".", color=colour, markersize=3, label=label)
        ax.plot(np.median(logs, axis=0), rows, "|", color=INK, markersize=11, label="median")
        ax.axvline(0, color=GREY, linestyle=":", label="error of an empty map")
        ax.set_xticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
        ax.set_yticks(rows, ROWS if letter == "A" else [""] * len(ROWS))
        ax.set(xlim=(-0.8, 0.75), ylim=(len(ROWS) - 0.5, -0.5), xlabel="relative error")
        ax.set_title("\n".join(wrap(title, 12)))


def describe(errors: list[Array]) -> str:
    lost = dict(zip(ROWS, np.sum(errors[0] > 1, axis=0), strict=True))
    return (
        f"Simulated data, {DRAWS} draws a panel; the last two are at 30 dB. In the first, BRD "
        f"loses {lost['BRD, 20 × 20']} maps at ranks 20 × 20 and {lost['BRD, 8 × 6']} at 8 × 6. "
        f"GCV loses {lost['GCV, least']} with its least score and {lost['GCV, first dip']} with "
        "its first dip. The best α is found by knowing the truth."
    )


EXPLORER = Explorer(
    controls=(Control.menu("number", "Model", {n: MODELS[n] for n in (3, 4)}, 4),),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="Strips of dots for the error of each rule on four kinds of data. With white noise, "
    "BRD at large ranks and GCV's least score split into a good cluster and a very bad one. With "
    "spoilt data, only the S-curves and the guarded rules stay near the best α.",
    layout="ABCD",
    height=3.3,
    type_size=10,
)
