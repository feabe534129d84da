"""Chapter 8: the pulsed-gradient spin echo."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots.look import BLUE, GREY, RED
from nmrlib.plots.pulses import channels

STAGES = {"B": "In step", "C": "Wound by position", "D": "Unwound, if still", "E": "If they moved"}


def compute() -> list[Array]:
    """The phases of spins along the gradient, at each stage."""
    from scipy.special import ndtri

    places = (np.arange(12) + 0.5) / 12
    moved = ndtri(places)  # evenly spaced quantiles of a Gaussian
    return [0 * places, 2 * np.pi * places, 0 * places, 1.1 * moved]


def draw(panels: Panels, stages: list[Array]) -> None:
    pulses, gradient = channels(panels["A"], "Pulses", "Gradient", gap=1.7)
    pulses.pulse(3, 90, "90°")
    pulses.pulse(44, 180, "180°")
    pulses.signal(72, 98, echo=True)
    for start in (10, 54):
        gradient.block(start, start + 12, "g, for δ", gradient=True)
    gradient.span(10, 54, "Δ: time to diffuse")
    panels["A"].set_xlim(-12, 100)
    turn = np.exp(2j * np.pi * np.linspace(0, 1, 100))
    for (letter, title), phases in zip(STAGES.items(), stages, strict=True):
        ax, spins = panels[letter], 1j * np.exp(1j * phases)
        ax.plot(turn.real, turn.imag, color=GREY, linewidth=0.8)
        ax.plot(
            *np.outer([0, 1], spins).view(float).reshape(2, -1, 2).transpose(2, 0, 1),
            color=BLUE,
            linewidth=0.9,
            label="spins",
        )
        ax.plot(
            spins.mean().real,
            spins.mean().imag,
            "o",
            color=RED,
            markersize=7,
            label="their mean: the signal",
        )
        ax.set(xlim=(-1.5, 1.5), ylim=(-1.15, 1.15), aspect="equal")
        ax.set_title(title, loc="center", fontweight="normal")
        ax.set_axis_off()


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda _: (
        "Pulsed gradients, not to scale. The first gives each spin a phase that records where it "
        "is, and the second takes that back. Spins that moved in between keep a remainder, so "
        "their sum shrinks by exp(−bD), with b = (γ g δ)² (Δ − δ/3). Here g is the gradient, δ "
        "the pulse's length and γ the gyromagnetic ratio."
    ),
    alt="A spin echo with a gradient pulse in each half, above four dials that show spins in step, "
    "fanned out, back in step, and partly back in step after diffusing.",
    layout="AAAA;BCDE",
    height=3.9,
    heights=(1.6, 1),
    type_size=10,
)
