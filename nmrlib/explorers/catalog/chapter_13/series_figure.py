"""Chapter 13: a relaxation series, from one run of the experiment to two peaks' decays."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots.look import BLUE, GREY, INK, PALE, RED, SKY

DELAYS = (0.0, 0.1, 0.2)
PEAKS = {"rigid N–H": (8.7, 122.0, 10.0, BLUE), "flexible N–H": (7.9, 114.0, 3.0, RED)}
"""The shifts of ¹H and ¹⁵N, the rate in s⁻¹ and the colour."""
STAGES = (
    ("wait,\n¹H → ¹⁵N", 1.7, PALE),
    ("relax for τ:\nsets the height", 2.5, SKY),
    ("evolve for t₁:\nlabels with ¹⁵N shift", 3.0, PALE),
    ("¹⁵N → ¹H", 1.5, PALE),
)


def _sequence(ax: Axes) -> None:
    left = 0.0
    for text, width, colour in STAGES:
        ax.add_patch(Rectangle((left, -1), width - 0.08, 2, facecolor=colour))
        ax.text(left + width / 2, 0, text, ha="center", va="center")
        left += width
    t = np.linspace(0, 1.7, 300)
    ax.plot(left + t, np.cos(30 * t) * np.exp(-2 * t), color=INK, linewidth=1)
    ax.text(left + 1.1, 0.7, "¹H FID", ha="center", va="center")
    ax.set(xlim=(0, left + 1.7), ylim=(-1.1, 1.1), title="One run")
    ax.axis("off")


def draw(panels: Panels, _: None) -> None:
    _sequence(panels["A"])
    h, n = np.meshgrid(np.linspace(7.3, 9.3, 90), np.linspace(108, 128, 90))
    for letter, delay in zip("BCD", DELAYS, strict=True):
        ax = panels[letter]
        for x, y, rate, colour in PEAKS.values():
            shape = np.exp(-rate * delay - ((h - x) / 0.3) ** 2 - ((n - y) / 3) ** 2)
            ax.contour(h, n, shape, np.arange(0.1, 1, 0.2), colors=colour, linewidths=1)
        ax.set(xlim=(9.3, 7.3), ylim=(128, 108), xlabel="¹H (ppm)", title=f"τ = {delay:g} s")
        ax.set_yticks([110, 120], ["110", "120"] if letter == "B" else ["", ""])
    panels["B"].set_ylabel("¹⁵N (ppm)")
    ax, tau = panels["E"], np.linspace(0, 0.25, 50)
    for name, (*_place, rate, colour) in PEAKS.items():
        ax.plot(tau, np.exp(-rate * tau), color=colour, label=f"{name}, R = {rate:g} s⁻¹")
        ax.plot(DELAYS, np.exp(-rate * np.array(DELAYS)), "o", color=colour)
    ax.axhline(0, color=GREY, linewidth=0.5)
    ax.set(ylim=(0, 1.08), xlabel="τ (s)", ylabel="amplitude", title="Decays")


EXPLORER = Explorer(
    controls=(),
    compute=lambda: None,
    draw=draw,
    describe=lambda _: (
        "A relaxation series, simulated. Stepping t₁ makes one 2D spectrum, and stepping τ makes "
        "the series. The peaks stay where they are, and each fades at its own rate."
    ),
    alt="A run has a relaxation delay before its evolution time. Three spectra at growing delays "
    "show one peak fading quickly and another slowly, and a graph shows their exponential decays.",
    layout="AAAA;BCDE",
    height=3.7,
    heights=(1, 2.6),
    widths=(1, 1, 1, 1.3),
    type_size=10,
)
