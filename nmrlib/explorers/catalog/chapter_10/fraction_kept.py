"""Chapter 10: a map from some of the entries, beside the map from all of them."""

import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog._relaxation import FIRST_KERNELS, MODELS, Case, case
from nmrlib.plots import draw_map
from nmrlib.plots.look import draw_cells
from nmrlib.plots.maps import draw_outline
from nmrlib.relaxometry import invert, undersample

METHODS = {
    ("direct", False): "Entries, direct fit",
    ("completion", False): "Entries, completion",
    ("direct", True): "Whole rows, direct fit",
}


@dataclass(frozen=True)
class Result:
    case: Case
    measured: Array
    full: Array
    part: Array


@lru_cache(maxsize=4)
def _full(number: int, snr: float, kind: str) -> Array:
    chosen = case(number, snr, kind)
    return invert(chosen.data, *chosen.kernels).density


def compute(
    fraction: float, method: tuple[str, bool], number: int, snr: float, kind: str = "sr"
) -> Result:
    chosen = case(number, snr, kind)
    rows = len(chosen.data)
    if method[1] and round(fraction * rows) == 0:
        raise ValueError(
            f"{fraction:.1%} of the {rows} rows is less than one whole row. Raise the fraction "
            "kept, or choose a method that keeps single entries."
        )
    kept = undersample(chosen.data, fraction, rows=method[1], rng=0)
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", UserWarning
        )  # with very few rows the picture says it better
        part = invert(kept, *chosen.kernels, method=method[0]).density
    return Result(chosen, ~np.isnan(kept), _full(number, snr, kind), part)


def draw(panels: Panels, result: Result) -> None:
    draw_cells(panels["A"], result.measured[:, :40].T, (0, 1), (1, 1))
    panels["A"].set(xlabel="echo (first 40)", ylabel="row", title="Entries kept")
    panels["A"].set_yticks([1, len(result.measured)])
    for letter, density, title in (
        ("B", result.part, "From those"),
        ("C", result.full, "From all"),
    ):
        draw_map(panels[letter], density, result.case.kernels, bar=letter == "C")
        if result.case.truth is not None:
            draw_outline(panels[letter], result.case.truth, result.case.kernels)
        panels[letter].set_title(title)


def describe(result: Result) -> str:
    alike = f"{np.corrcoef(result.part.ravel(), result.full.ravel())[0, 1]:.3f}".replace("-", "−")
    rows = result.measured.any(axis=1)
    return (
        f"{result.measured.sum():,} of {result.measured.size:,} entries, in {rows.sum()} of "
        f"{rows.size} rows. The two maps have a correlation of {alike}. {result.case.label}"
    )


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "fraction",
            "Fraction kept",
            (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7),
            0.1,
            book=(0.01, 0.1, 0.3),
            text="{:.1%}",
        ),
        Control.menu("method", "Method", METHODS, ("direct", False)),
        Control.menu("number", "Sample", MODELS, 2, book=(2, 3, 0)),
        Control.slider("snr", "SNR", range(10, 55, 5), 30, book=(15, 30), text="{} dB"),
        Control.menu("kind", "First kernel", FIRST_KERNELS, "sr", book=("sr", "ir")),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="The pattern of entries kept, the map made from them, and the map made from all the data.",
    layout="ABC",
    height=3.1,
    widths=(0.7, 1, 1),
    type_size=10,
)
