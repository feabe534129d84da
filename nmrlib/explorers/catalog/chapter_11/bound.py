"""Chapter 11: two peaks, the bound on one frequency, and real fits beside it."""

import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.plots.look import BLUE, GREY, INK, RED
from nmrlib.precision import Modes, crlb, fit_modes, noise_variance_for
from nmrlib.studies.experiments.bounds import complex_noise

SIZE, FITS, STEPS = 128, 30, 12
TIMES = np.arange(SIZE)
SEPARATIONS = [round(2 ** (n / 2), 2) for n in range(-2, 10)]
PROFILES = {0: "The same throughout", 3: "More scans early", -3: "More scans late"}
"""By the logarithm of the first point's scans over the last one's."""


@dataclass(frozen=True)
class Result:
    separation: float
    clean: Array
    noisy: Array
    bounds: Array
    """In bins: for each of `SEPARATIONS`, and last for the peak alone."""
    errors: Array
    unfinished: int
    """How many fits were stopped, to keep the sliders quick, before they had converged."""


def _pair(separation: float, damping: float) -> Modes:
    return Modes([1, 1], [0, 0], [-damping] * 2, [0, separation / SIZE])


def _profile(slope: float) -> Array:
    scans = np.exp(-slope * TIMES / SIZE)
    return scans.mean() / scans


@lru_cache(maxsize=8)
def _unit_bounds(damping: float, profile: float) -> Array:
    cases = [*(_pair(each, damping) for each in SEPARATIONS), _pair(1, damping)[:1]]
    return np.array([crlb(each, TIMES, _profile(profile)).frequency[0, 0] for each in cases])


def compute(snr: float, damping: float, separation: float, profile: float) -> Result:
    modes = _pair(separation, damping)
    variance = noise_variance_for(modes[:1], TIMES, snr)
    clean, noise = (
        modes.signal(TIMES),
        complex_noise(np.random.default_rng(0), (FITS, SIZE), variance),
    )
    noisy = clean + noise * np.sqrt(_profile(profile))
    with warnings.catch_warnings(action="ignore"):  # a fit that wanders is part of the lesson
        fits = [
            fit_modes(each, TIMES, modes, _profile(profile), max_iterations=STEPS) for each in noisy
        ]
    errors = SIZE * np.array([fit.modes.frequency[0, 0] for fit in fits])
    return Result(
        separation,
        clean,
        noisy[0],
        SIZE * np.sqrt(variance * _unit_bounds(damping, profile)),
        errors,
        sum(not fit.converged for fit in fits),
    )


def _spectrum(fid: Array) -> Array:
    return np.fft.fftshift(np.fft.fft(fid, 8 * SIZE)).real - fid[0].real / 2


def draw(panels: Panels, result: Result) -> None:
    ax, bins, top = panels["A"], np.arange(-4 * SIZE, 4 * SIZE) / 8, _spectrum(result.clean).max()
    ax.plot(bins, _spectrum(result.noisy) / top, color=GREY, linewidth=0.9, label="one measurement")
    ax.plot(bins, _spectrum(result.clean) / top, color=INK, linewidth=1.1, label="no noise")
    ax.set(
        xlim=(-10, 30),
        ylim=(-0.3, 1.3),
        xlabel="frequency (bins)",
        ylabel="relative height",
        title="Simulated spectrum",
    )
    ax = panels["B"]
    ax.plot(SEPARATIONS, result.bounds[:-1], color=BLUE, label="the bound")
    ax.axhline(result.bounds[-1], color=BLUE, linestyle=":", label="if the peak were alone")
    ax.plot(
        result.separation,
        np.sqrt(np.mean(result.errors**2)),
        "o",
        color=RED,
        markersize=7,
        label=f"{FITS} fits",
    )
    ax.set(
        xscale="log",
        yscale="log",
        xlim=(0.4, 28),
        ylim=(2e-4, 50),
        title="Error in the left peak's frequency",
    )
    ax.set(xlabel="separation (bins)", ylabel="root mean square (bins)")
    ax.set_xticks([0.5, 1, 2, 4, 8, 16], ["0.5", "1", "2", "4", "8", "16"])
    ax.minorticks_off()


def describe(result: Result) -> str:
    bound = result.bounds[SEPARATIONS.index(result.separation)]
    scatter, doubt = np.sqrt(np.mean(result.errors**2)), ""
    luck = (2 * FITS) ** -0.5  # the relative standard error of a root mean square
    if result.unfinished > FITS / 3:
        doubt = " They start at the truth, and many were stopped unfinished, which flatters them."
    elif scatter < (1 - 2 * luck) * bound:
        doubt = " They start at the truth, which flatters them."
    elif scatter < bound:
        doubt = f" With so few fits, that is uncertain by {luck:.0%}."
    return (
        f"No unbiased estimate can scatter by less than {bound:.2g} bins, "
        f"{bound / result.bounds[-1]:.1f} times the bound for the peak alone. "
        f"These {FITS} fits scatter by {scatter:.2g}.{doubt}"
    )


EXPLORER = Explorer(
    controls=(
        Control.slider("snr", "SNR", range(-10, 45, 5), 10, book=(-10, 0, 10, 30), text="{} dB"),
        Control.slider(
            "damping",
            "Damping |γ|",
            (0.005, 0.01, 0.02, 0.03, 0.04, 0.06, 0.08),
            0.02,
            book=(0.005, 0.02, 0.08),
        ),
        Control.slider(
            "separation", "Separation", SEPARATIONS, 4, book=(0.5, 1, 4, 16), text="{:g} bins"
        ),
        Control.menu("profile", "Noise", PROFILES, 0),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A noisy spectrum of two peaks, beside the bound on one frequency, which rises steeply as "
    "the peaks approach, and the scatter of real fits.",
    layout="AB",
    type_size=11,
)
