"""Chapter 6: why the least sum of moduli is sparse, and the least sum of squares is not."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.plots.look import BLUE, GREY, INK, RED

ANGLES = np.linspace(0, 2 * np.pi, 201)
CIRCLE = np.array([np.cos(ANGLES), np.sin(ANGLES)])


@dataclass(frozen=True)
class Result:
    gain: float
    best: dict[int, Array]
    """The solution of least cost, for the sum of each power."""


def compute(gain: float) -> Result:
    row = np.array([1, gain])
    corners = np.diag(2 / row)
    return Result(gain, {2: 2 * row / (row @ row), 1: corners[corners.sum(axis=1).argmin()]})


def draw(panels: Panels, result: Result) -> None:
    x, titles = np.array([-2.4, 3.2]), ("Least sum of squares", "Least sum of moduli")
    for letter, title, (power, best) in zip("AB", titles, result.best.items(), strict=True):
        ax = panels[letter]
        edge = CIRCLE * np.linalg.norm(best, power) / np.linalg.norm(CIRCLE, power, axis=0)
        ax.axhline(0, color=GREY, linewidth=0.6)
        ax.axvline(0, color=GREY, linewidth=0.6)
        ax.plot(*edge / 2, color=BLUE, linewidth=0.6)
        ax.plot(*edge, color=BLUE, label="equal cost")
        ax.plot(x, (2 - x) / result.gain, color=INK, label="fits the data")
        ax.plot(*best, "o", color=RED, markersize=8, label="the cheapest fit")
        ax.set(xlim=x, ylim=(-2.1, 2.3), aspect="equal", title=title, xlabel="x₁", ylabel="x₂")
        ax.set(xticks=range(-2, 4), yticks=range(-2, 3))


def describe(result: Result) -> str:
    squares, moduli = ("({:.2f}, {:.2f})".format(*best) for best in result.best.values())
    return (
        f"One measurement of two real unknowns: x₁ + {result.gain:g} x₂ = 2. The circle meets the "
        f"line at {squares}, and the diamond at {moduli}."
    )


EXPLORER = Explorer(
    # At a gain of 1 a whole side of the diamond lies on the line, and no fit is the cheapest.
    controls=(Control.slider("gain", "Gain a", (0.25, 0.5, 0.8, 1.25, 2, 4), 0.5, text="{:g}"),),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A line touched by a circle at a point off the axes, and the same line touched by a "
    "diamond at a corner, which lies on an axis.",
    layout="AB",
    height=3.4,
    type_size=10,
)
