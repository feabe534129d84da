"""Chapter 1: two frequencies that agree at every evenly spaced sample."""

import numpy as np

from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.plots.look import BLUE, INK, RED


def compute(frequency: int, dwell: int) -> tuple[float, float, float]:
    width = 1000 / dwell
    return frequency, (frequency + width / 2) % width - width / 2, dwell


def draw(panels: Panels, result: tuple[float, float, float]) -> None:
    true, alias, dwell = result
    times, samples = np.linspace(0, 20, 500), np.arange(0, 20.5, dwell)
    for ax, part, name in ((panels["A"], np.cos, "real"), (panels["B"], np.sin, "imaginary")):
        turn = 2 * np.pi / 1000
        ax.plot(times, part(turn * true * times), color=BLUE, label="true frequency")
        ax.plot(times, part(turn * alias * times), "--", color=RED, label="apparent frequency")
        ax.plot(samples, part(turn * true * samples), "o", color=INK, label="samples")
        ax.set(xlim=(-0.3, 20.3), ylim=(-1.2, 1.2), ylabel=name, xticks=range(0, 21, 4))
    panels["B"].set_xlabel("time (ms)")


def describe(result: tuple[float, float, float]) -> str:
    true, alias, dwell = result
    window = f"A dwell of {dwell} ms tells frequencies apart within ±{500 / dwell:.4g} Hz."
    if np.isclose(true, alias):
        return f"{window} {true} Hz lies inside, and is seen as it is."
    return f"{window} {true} Hz gives exactly the same samples as {alias:.4g} Hz.".replace("-", "−")


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "frequency", "Frequency", range(0, 610, 10), 400,
            book=range(0, 700, 100), text="{} Hz",
        ),
        Control.slider("dwell", "Dwell time", range(1, 6), 2, book=(1, 2, 4), text="{} ms"),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A fast and a slow oscillation that pass through the same evenly spaced samples.",
    layout="A;B",
    height=2.9,
)  # fmt: skip
