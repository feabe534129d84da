"""Chapter 9: the iteration of Butler, Reeds and Dawson, as published and with no safeguard."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.plots.axes import decades
from nmrlib.plots.look import GREY, INK, RED
from nmrlib.relaxometry import Compression, Kernel, model, paper_kernels, simulate
from nmrlib.relaxometry.steps import Operator, solve

SIZE, STEPS, START = 32, 200, 1e3
ALPHAS = np.geomspace(START, 1e-4, 57)
RANKS = {"8 × 6": (8, 6), "20 × 20": (20, 20)}


@dataclass(frozen=True)
class Result:
    ratios: Array
    """χ over its target, at each of the `ALPHAS`."""
    steps: Array
    """The iteration's α, step by step."""


@cache
def _kernels() -> tuple[Kernel, Kernel]:
    return paper_kernels(SIZE)


@cache
def problem(draw: int, ranks: str) -> tuple[Array, Kernel, Kernel, float]:
    """The compressed data and kernels, and the true σ."""
    (first, second), truth = _kernels(), model(4, SIZE)
    data = simulate(truth, first, second, 30, rng=draw)
    compression = Compression(first, second, RANKS[ranks])
    left, right = (
        replace(k, matrix=u.T @ k.matrix, points=k.points[: u.shape[1]])
        for k, u in zip((first, second), compression.bases, strict=True)
    )
    sigma = float(np.std(data - first.matrix @ truth @ second.matrix.T))
    return compression.compress(data), left, right, sigma


@cache
def _ratios(draw: int, ranks: str) -> Array:
    small, left, right, sigma = problem(draw, ranks)
    operator = Operator(left, right, np.ones(small.shape, dtype=bool))
    values, solution, misfits = operator.reduce(small).values, None, []
    for alpha in ALPHAS:
        solution = solve(operator, values, alpha, solution)
        misfits.append(np.linalg.norm(small - left.matrix @ solution.density @ right.matrix.T))
    return np.array(misfits) / (sigma * np.sqrt(small.size))


def _between(ratios: Array, alpha: Array | float) -> Array:
    """χ is smooth, so reading it off the curve saves a solution at every step."""
    return np.exp(np.interp(-np.log(alpha), -np.log(ALPHAS), np.log(ratios)))


def compute(draw: int, factor: float, ranks: str) -> Result:
    ratios, steps = _ratios(draw, ranks) / factor, [START]
    for _ in range(STEPS):
        steps.append(steps[-1] / float(_between(ratios, steps[-1])))
    return Result(ratios, np.array(steps))


def draw(panels: Panels, result: Result) -> None:
    ax, logs = panels["A"], np.log10(result.steps)
    ax.plot(np.log10(ALPHAS), result.ratios, color=INK)
    ax.axhline(1, color=GREY, linestyle=":", label="target")
    ax.plot(logs, _between(result.ratios, result.steps), "o", color=RED, markersize=3)
    decades(ax.xaxis, -4, 3, 4)
    ax.set(ylim=(0.5, 2), xlabel="α", ylabel="χ over its target", title="The foot of the S-curve")
    ax = panels["B"]
    ax.plot(logs, "o", color=RED, markersize=3, label="steps")
    decades(ax.yaxis, -4, 3.2, 4)
    ax.set(xlim=(-4, STEPS), xlabel="step", ylabel="α", title="The iteration")


def describe(result: Result) -> str:
    start = "Simulated Model 4 at 30 dB."
    if result.ratios[-1] > 1:
        return f"{start} No fit reaches the target, so there is no fixed point: α falls for ever."
    fixed = np.exp(np.interp(0, np.log(result.ratios[::-1]), np.log(ALPHAS[::-1])))
    near = np.flatnonzero(result.steps < 1.1 * fixed)
    when = f"in under {near[0] // 10 * 10 + 10}" if near.size else f"only after more than {STEPS}"
    return f"{start} α settles at {fixed:.2g}, and is within 10% of that {when} steps."


EXPLORER = Explorer(
    controls=(
        Control.slider("draw", "Noise draw", range(1, 21), 2, book=(1, 2, 3, 4)),
        Control.slider(
            "factor", "Assumed σ", (0.8, 0.9, 1, 1.1, 1.2), 1, book=(0.9, 1, 1.1), text="× {}"
        ),
        Control.menu("ranks", "Ranks", {name: name for name in RANKS}, "20 × 20"),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="Dots that step down the S-curve towards a target line, beside α against the step, which "
    "either levels off or falls without end.",
    layout="AB",
    height=3.3,
    type_size=10,
)
