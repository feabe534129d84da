"""Chapter 7: the error over many schedules, on two spectra."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.explorers.catalog.chapter_07.measured_spectrum import SAMPLES
from nmrlib.plots.look import BLUE, GREY, RED
from nmrlib.recovery import METHODS, compare, reconstruct, to_spectrum
from nmrlib.sampling import nus

DRAWS = 12
ORDER = ("zero-fill", "ist", "neighbour")


def errors(sample: str, method: str) -> Array:
    data = SAMPLES[sample]()
    fid, full = data.fid, to_spectrum(data.fid, data.delay)
    if method != "neighbour":  # columns are then independent, and only the strong ones are scored
        strong = np.abs(full).max(axis=0) > 0.1 * np.abs(full).max()
        fid, full = fid[strong], full[:, strong]
    schedules = (nus(64, 0.25, method="poisson-gap", origin=True, rng=n) for n in range(DRAWS))
    filled = (reconstruct(fid, each, method=method, delay=data.delay).fid for each in schedules)
    return np.array(
        [compare(to_spectrum(each, data.delay), full, threshold=0.1).error for each in filled]
    )


def draw(panels: Panels, found: dict[str, Array]) -> None:
    for letter, (sample, table) in zip("AB", found.items(), strict=True):
        ax, x = panels[letter], np.arange(3)[:, None] + np.linspace(-0.15, 0.15, DRAWS)
        ax.semilogy(x, table, color=GREY, linewidth=0.4)
        ax.semilogy(x[:, 1:].ravel(), table[:, 1:].ravel(), "o", color=BLUE, label="one schedule")
        ax.semilogy(x[:, 0], table[:, 0], "D", color=RED, label="draw 0")
        stand_in = "SIMULATED" in SAMPLES[sample]().label
        ax.set(xlim=(-0.5, 2.5), ylim=(0.01, 1), title="Simulated stand-in" if stand_in else sample)
        ax.set_xticks(range(3), [METHODS[method] for method in ORDER])
        ax.set_yticks([0.01, 0.03, 0.1, 0.3, 1], ["0.01", "0.03", "0.1", "0.3", "1"])
    panels["A"].set_ylabel("error")


def describe(found: dict[str, Array]) -> str:
    ranges = (f"{t[2].min():.2g} to {t[2].max():.2g} for {n.lower()}" for n, t in found.items())
    return (
        f"{DRAWS} Poisson-gap schedules of 16 points from 64; a line joins one schedule's results. "
        f"The default's error runs from {' and from '.join(ranges)}. "
        + " ".join(SAMPLES[name]().label for name in found)
    )


EXPLORER = Explorer(
    controls=(),
    compute=lambda: {name: np.array([errors(name, m) for m in ORDER]) for name in SAMPLES},
    draw=draw,
    describe=describe,
    alt="Errors of three methods for twelve schedules. They scatter widely on ubiquitin and little "
    "on azithromycin, and fall from zero-filling to IST to the default on both.",
    layout="AB",
    height=3.2,
)
