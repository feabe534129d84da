"""Chapter 13: protein L's rates from a few increments, beside those from all of them."""

from functools import cache

import numpy as np

from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog.chapter_13 import _protein, _routes
from nmrlib.explorers.catalog.chapter_13.two_routes import Rates
from nmrlib.explorers.examples import protein_l
from nmrlib.plots.look import BLUE, INK, RED

NOISE = {0.0: "none", 0.01: "1%", 0.04: "4%", 0.08: "8%"}
"""Its standard deviation, as a share of the tallest measured value."""


@cache
def compute(count: int, noise: float, seed: int = 0) -> tuple[Rates, float]:
    shifts, region = _protein.part()
    series = _routes.with_noise(protein_l().series, noise, seed)
    keep = _routes.poisson_gap(count, seed)
    fit = _routes.fitted(series, shifts, keep, region=region)
    read = _routes.decays(series.times, _routes.heights(series, shifts, keep, region))[1]
    return Rates(_protein.full_rates(), read, fit.column("rate"), fit.column("rate_error")), noise


def draw(panels: Panels, result: tuple[Rates, float]) -> None:
    (rates, noise), ax = result, panels["A"]
    order = np.argsort(rates.truth)
    truth, read, fitted, errors = (each[order] for each in rates)
    x, margin = np.arange(1, len(order) + 1), 0.5 + 80 * noise
    low, high = max(np.nanmin(truth) - margin, 0), np.nanmax(truth) + 1.5 * margin
    ax.plot(x, truth, "_", color=INK, markersize=15, label="all 80 increments")
    ax.errorbar(x - 0.12, fitted, errors, fmt="o", color=BLUE, linewidth=1, label="fit")
    shown = (low < read) & (read < high)
    ax.plot(x[shown] + 0.2, read[shown], "s", color=RED, markersize=4, label="heights")
    for beyond, edge, mark in ((read >= high, high, "^"), (read <= low, low, "v")):
        ax.plot(x[beyond] + 0.2, np.full(beyond.sum(), edge), mark, color=RED, clip_on=False)
    ax.set(xlim=(0.3, len(x) + 0.7), ylim=(low, high))
    ax.set(xlabel="peak, in order of rate", ylabel="rate (s⁻¹)")


def describe(result: tuple[Rates, float]) -> str:
    rates = result[0]
    return (
        f"The median rate is {_routes.verdict(rates.fitted, rates.truth)} from the fit, and "
        f"{_routes.verdict(rates.from_heights, rates.truth)} from heights. {_protein.origin()}"
    )


EXPLORER = Explorer(
    controls=(
        _routes.INCREMENTS,
        Control.slider("noise", "Noise added", NOISE, 0.0, book=(0.0, 0.04, 0.08)),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="The rates of 24 peaks from few increments. With no noise added both routes match the full "
    "data. With noise the fitted rates scatter about them, and those from heights lie above.",
    height=3.2,
    type_size=10,
)
