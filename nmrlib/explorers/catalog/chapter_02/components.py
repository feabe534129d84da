"""Chapter 2: the four components of one peak's FID, and the spectrum when some are dropped."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.hypercomplex import factorizable, modulus, to_frequency
from nmrlib.plots.look import RED, SIGNED, draw_cells, label_colours
from nmrlib.plots.schedules import centred

SIZE = 16
TITLES = ("1: cos·cos", "i₁: sin·cos", "i₂: cos·sin", "i₁₂: sin·sin")
KEPT = {
    (0, 1, 2, 3): "All four",
    (0, 2): "1 and i₂ (cosine in t₁)",
    (0, 1): "1 and i₁ (cosine in t₂)",
    (0, 3): "1 and i₁₂",
    (0, 1, 2): "All but i₁₂",
    (0,): "1 only",
}


@dataclass(frozen=True)
class Result:
    peak: tuple[int, int]
    kept: tuple[int, ...]
    fid: Array
    heights: Array


def compute(k1: int, k2: int, kept: tuple[int, ...]) -> Result:
    turn = 2j * np.pi * np.arange(SIZE) / SIZE
    fid = factorizable(np.exp(k1 * turn)[:, None], np.exp(k2 * turn))
    heights = modulus(to_frequency(fid * np.isin(range(4), kept))) / SIZE
    return Result((k1, k2), kept, fid, np.fft.fftshift(heights))


def draw(panels: Panels, result: Result) -> None:
    for c, letter in enumerate("ABCD"):
        ax = panels[letter]
        # Dropped components stay faintly visible, so that the reader sees what is missing.
        draw_cells(
            ax, result.fid[..., c] * (1 if c in result.kept else 0.12), (-1, 1), colours=SIGNED
        )
        if c not in result.kept:
            ax.text(7.5, 7.5, "not\nmeasured", ha="center", va="center")
        ax.set(xticks=[0, 15], yticks=[0, 15], title=TITLES[c])
        ax.set(xlabel="t₁ (dwells)" * (c > 1), ylabel="t₂ (dwells)" * (c % 2 == 0))
    ax, k = panels["E"], centred(SIZE)
    label_colours(draw_cells(ax, result.heights, (0, 1), (k[0], k[0])), "modulus")
    ax.plot(*result.peak, "o", color=RED, markerfacecolor="none", markersize=20)
    ax.set(xlabel="k₁ (bins)", ylabel="k₂ (bins)", title="Spectrum", xticks=k[::4], yticks=k[::4])


def describe(result: Result) -> str:
    found = np.argwhere(result.heights > 1e-9)
    places = (
        f"{result.heights[tuple(at)]:.2f} at {tuple((at - SIZE // 2).tolist())}" for at in found
    )
    text = f"The ring marks the true peak, of height 1. The spectrum shows {', '.join(places)}."
    return text.replace("-", "−") + " In the simulated FID, blue is +1 and red is −1."


EXPLORER = Explorer(
    controls=(
        Control.slider("k1", "Frequency k₁", range(-7, 8), 3, book=(-3, 0, 1, 3, 6)),
        Control.slider("k2", "Frequency k₂", range(-7, 8), 2, book=(-2, 0, 2, 5)),
        Control.menu("kept", "Components kept", KEPT, (0, 1, 2, 3)),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="The four components of a two-dimensional FID as chequered images, and the spectrum made "
    "from those that are kept, with mirror images where some are dropped.",
    layout="ABE;CDE",
    height=3.8,
    widths=(1, 1, 2.3),
    type_size=11.6,
)
