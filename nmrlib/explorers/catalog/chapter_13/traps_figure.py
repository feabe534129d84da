"""Chapter 13: three ways in which real data break the assumptions behind an error bar."""

from typing import NamedTuple

import numpy as np
from scipy import optimize

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.explorers.catalog.chapter_13 import _routes
from nmrlib.plots.look import BLUE, GREY, INK, RED

HERTZ = np.linspace(-40, 40, 161)
POINTS = 128
WINDOW = np.cos(np.pi / 2 * np.arange(POINTS) / POINTS)
"""Of the direct dimension, which is then zero-filled to twice its points."""
CYCLES = np.linspace(-0.5, 0.5, 401)
STRONG, WEAK = (-0.25, 1.0), (0.2, 0.25)
"""The frequency and the amplitude of the unlisted peak, and of the listed one."""


class Traps(NamedTuple):
    """What the three panels show."""

    line: Array
    fitted: Array
    noise: Array
    strong: Array
    weak: Array


def lorentzian(hertz: Array, height: float, centre: float, width: float) -> Array:
    return height / (1 + (2 * (hertz - centre) / width) ** 2)


def across(fids: Array) -> Array:
    """The real spectra of the direct dimension."""
    return np.fft.fft(fids * WINDOW, 2 * POINTS).real


def compute() -> Traps:
    line = sum(lorentzian(HERTZ, *part, 10) for part in ((0.6, -4), (0.5, 3), (0.25, 12)))
    best = optimize.curve_fit(lorentzian, HERTZ, line, (1, 0, 15))[0]
    noise = across(np.random.default_rng(0).standard_normal((POINTS, 2)) @ [1, 1j])
    t = _routes.poisson_gap(16, 0).points[:, 0]
    decay = np.exp(-0.02 * t) / np.exp(-0.02 * t).sum()
    strong, weak = (
        c * np.cos(2 * np.pi * np.outer(CYCLES - nu, t)) @ decay for nu, c in (STRONG, WEAK)
    )
    return Traps(np.asarray(line), lorentzian(HERTZ, *best), noise / noise.std(), strong, weak)


def draw(panels: Panels, traps: Traps) -> None:
    ax = panels["A"]
    for scale in (1, 0.4):
        ax.plot(HERTZ, scale * traps.line, color=INK, label="real line")
        ax.plot(HERTZ, scale * traps.fitted, "--", color=BLUE, label="Lorentzian fit")
    ax.set(xlabel="¹H offset (Hz)", ylabel="intensity", title="1. Real line shapes")
    ax = panels["B"]
    ax.plot(traps.noise[:30], ".-", color=GREY, linewidth=0.8, markerfacecolor=INK, markersize=7)
    ax.set(xlabel="column", ylabel="noise / σ", title="2. Correlated columns")
    ax = panels["C"]
    ax.plot(CYCLES, traps.strong, color=RED, linewidth=1, label="unlisted peak")
    near = np.abs(CYCLES - WEAK[0]) < 0.015
    ax.fill_between(CYCLES[near], traps.weak[near], color=BLUE, label="listed peak", zorder=3)
    ax.set(xlabel="¹⁵N (cycles per dwell)", ylabel="intensity", title="3. Unlisted peaks")


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda _: (
        "Three traps, simulated. A lopsided line at two delays is missed in the same proportion at "
        "both. Noise varies smoothly from column to column. With 16 of 80 increments, a peak's "
        "artefacts reach a neighbour far along its column."
    ),
    alt="A lopsided line beside its Lorentzian fit; a smooth, wavy trace of noise; and a tall peak "
    "whose ripples are nearly as large as a small peak far away.",
    layout="ABC",
    height=3.0,
    type_size=10,
)
