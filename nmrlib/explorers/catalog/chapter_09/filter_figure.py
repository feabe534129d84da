"""Chapter 9: the penalty as a filter, and the path along which it moves the answer."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.explorers.catalog._relaxation import PAIR_DATA, PAIR_KERNEL, pair_plane
from nmrlib.plots.axes import decades
from nmrlib.plots.look import BLUE, GREY, INK, RED, SKY

ALPHA = 0.04


def penalised(alpha: float) -> Array:
    """The answer of the example by hand, without the constraint."""
    normal = PAIR_KERNEL.T @ PAIR_KERNEL + alpha * np.eye(2)
    return np.linalg.solve(normal, PAIR_KERNEL.T @ PAIR_DATA)


def draw(panels: Panels, path: Array) -> None:
    ax, logs = panels["A"], np.linspace(-2, 1, 100)
    gains = np.linalg.svd(PAIR_KERNEL, compute_uv=False)
    ax.plot(logs, 1 / (1 + ALPHA / 100**logs), color=BLUE)
    ax.plot(np.log10(gains), gains**2 / (gains**2 + ALPHA), "o", color=INK)
    ax.axvline(np.log10(ALPHA) / 2, color=GREY, linestyle=":")
    for x, y, text in ((-0.65, 0.03, "√α"), (0.0, 0.89, "total"), (-1.85, 0.13, "balance")):
        ax.text(x, y, text)
    decades(ax.xaxis, -2, 1)
    ax.set(xlabel="gain g", ylabel="share that passes", title=f"The filter, for α = {ALPHA}")

    ax, best, turn = panels["B"], penalised(ALPHA), np.linspace(0, 2 * np.pi, 300)
    circle = np.array([np.cos(turn), np.sin(turn)])
    misfit = np.linalg.norm(PAIR_DATA - PAIR_KERNEL @ best)
    needle = np.linalg.solve(PAIR_KERNEL, PAIR_DATA[:, None] + misfit * circle)
    ax.fill(*needle, color=SKY, alpha=0.6, linewidth=0, label="fits as well or better")
    ax.plot(*np.linalg.norm(best) * circle, "--", color=GREY, label="same penalty")
    ax.plot(*path.T, color=BLUE, label="answers as α grows")
    ax.plot(*path[0], "x", color=RED, markersize=7, label="plain inversion")
    ax.plot(*best, "o", color=RED, label=f"α = {ALPHA}")
    pair_plane(ax, "The path, without the constraint")


EXPLORER = Explorer(
    controls=(),
    compute=lambda: np.array([penalised(a) for a in (0, *np.geomspace(1e-4, 1e3, 100))]),
    draw=draw,
    describe=lambda _: (
        "The example above. As α grows, the answer first slides along the needle, which costs "
        "almost nothing. Then it turns and shrinks towards zero, and the fit is lost. Each answer "
        "lies where a needle just touches a circle."
    ),
    alt="A smooth step from 0 to 1 against the gain, beside a path that runs along a thin ellipse "
    "and then turns towards the origin.",
    layout="AB",
    height=3.9,
    type_size=10,
)
