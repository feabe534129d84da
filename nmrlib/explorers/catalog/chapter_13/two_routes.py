"""Chapter 13: rates from reconstructed heights and from a fit, against the true ones."""

from functools import cache
from typing import NamedTuple

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog.chapter_13 import _routes
from nmrlib.plots.look import BLUE, GREY, RED

TOP = 25
"""The highest rate that is drawn in its place, in s⁻¹."""


class Rates(NamedTuple):
    """Each peak's, in s⁻¹."""

    truth: Array
    from_heights: Array
    fitted: Array
    errors: Array


@cache
def compute(snr: float, count: int, seed: int = 0) -> Rates:
    (sample, series), keep = _routes.simulated(snr, seed), _routes.poisson_gap(count, seed)
    fit = _routes.fitted(series, sample.shifts, keep)
    read = _routes.decays(series.times, _routes.heights(series, sample.shifts, keep))[1]
    return Rates(sample.rates, read, fit.column("rate"), fit.column("rate_error"))


def draw(panels: Panels, rates: Rates) -> None:
    shown = rates.from_heights < TOP
    panels["A"].plot(rates.truth[shown], rates.from_heights[shown], "s", color=RED)
    panels["A"].plot(rates.truth[~shown], np.full(np.sum(~shown), TOP), "^", color=RED)
    panels["B"].errorbar(rates.truth, rates.fitted, rates.errors, fmt="o", color=BLUE, linewidth=1)
    for letter, title in zip(
        "AB", ("Reconstruct, and read heights", "Fit the measured points"), strict=True
    ):
        ax = panels[letter]
        ax.plot([0, TOP], [0, TOP], color=GREY, linewidth=1, zorder=1, label="the true rate")
        ax.set(xlim=(4, 16), ylim=(0, TOP + 1), title=title)
        ax.set(xlabel="true rate (s⁻¹)", ylabel="rate found (s⁻¹)")


def describe(rates: Rates) -> str:
    lost, beyond = np.isnan(rates.fitted).sum(), np.sum(rates.from_heights >= TOP)
    return (
        f"Simulated. The median rate is {_routes.verdict(rates.from_heights, rates.truth)} from "
        f"heights, and {_routes.verdict(rates.fitted, rates.truth)} from the fit."
        + " Triangles are off the scale." * bool(beyond)
        + f" The fit gives no rate for {lost} of the peaks." * bool(lost)
    )


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "snr", "S/N if fully sampled", (30, 45, 60, 100, 200), 30, book=(30, 60, 200)
        ),
        _routes.INCREMENTS,
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="Found against true rates of forty peaks. In strong noise those from heights lie above the "
    "diagonal, while those from the fit scatter evenly about it.",
    layout="AB",
    height=3.2,
    type_size=10,
)
