"""Chapter 1: a simulated FID, the points kept, and the spectrum that is left."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from nmrlib._types import Array
from nmrlib.coherence import point_spread, traditional_coherence
from nmrlib.explorers._declaration import Control, Explorer, Panels, steps
from nmrlib.plots.look import BLUE, GREY, RED
from nmrlib.sampling import Schedule, nus

SIZE, WIDTH_HZ, FINER = 128, 1280.0, 16
LINES = {-350.0: 1.0, 120.0: 0.6, 170.0: 0.25}
"""Frequency in Hz, and amplitude."""


@dataclass(frozen=True)
class Result:
    fid: Array
    schedule: Schedule


def compute(coverage: float, pattern: str, decay: float, noise: float) -> Result:
    count, times = round(coverage * SIZE), np.arange(SIZE) / WIDTH_HZ
    if pattern == "first":
        schedule = Schedule.from_points(np.arange(count), SIZE)
    elif pattern == "regular":
        schedule = Schedule.from_points(np.arange(count) * SIZE // count, SIZE)
    else:
        schedule = nus(SIZE, count=count, method=pattern, origin=True, rng=1)
    fid = sum(a * np.exp((2j * np.pi * f - decay) * times) for f, a in LINES.items())
    scatter = np.random.default_rng(0).standard_normal((SIZE, 2)) @ (1, 1j)
    return Result(fid + noise * scatter, schedule)


def draw(panels: Panels, result: Result) -> None:
    kept = result.schedule.mask[:, 0]
    times = 1000 * np.arange(SIZE) / WIDTH_HZ
    hertz = np.fft.fftshift(np.fft.fftfreq(SIZE, 1 / WIDTH_HZ))
    ax = panels["A"]
    ax.plot(times, result.fid.real, color=GREY, linewidth=0.9, label="all 128 points")
    ax.plot(times[kept], result.fid.real[kept], "o", color=BLUE, markersize=4)
    ax.set(xlim=(-1, 100), ylim=(-2.4, 2.4), xlabel="evolution time (ms)", ylabel="real part")
    ax.set_title("Simulated FID")
    ax = panels["B"]
    ax.plot(hertz, np.fft.fftshift(point_spread(result.schedule)), color=RED, linewidth=1.1)
    ax.set(xlim=(-660, 660), ylim=(0, 1.05), xlabel="offset from the peak (Hz)", ylabel="magnitude")
    ax.set_title("Point spread")
    ax = panels["C"]
    full, partial = np.abs(np.fft.fftshift(np.fft.fft([result.fid, result.fid * kept]), axes=1))
    ax.plot(hertz, -full / full.max(), color=GREY, linewidth=1.2)
    ax.plot(hertz, partial / partial.max(), color=BLUE, linewidth=1.2, label="the points kept")
    ax.set(xlim=(-660, 660), ylim=(-1.05, 1.05), xlabel="frequency (Hz)", ylabel="magnitude")
    ax.set_yticks([-1, 0, 1], ["1", "0", "1"])
    ax.set_title("Spectrum, over the full one inverted")


def _beyond_main_lobe(schedule: Schedule) -> float:
    """The largest value of the point spread past its first dip, which may lie between two bins."""
    fine = np.abs(np.fft.rfft(schedule.mask[:, 0], FINER * SIZE))
    dip = int(np.argmax(np.diff(fine) > 0))
    return float(point_spread(schedule)[ceil(dip / FINER) : SIZE // 2 + 1].max())


def describe(result: Result) -> str:
    count, mu = len(result.schedule.points), traditional_coherence(result.schedule)
    if count == SIZE:
        return f"All {SIZE} points are measured, so there are no sidelobes."
    sidelobe = _beyond_main_lobe(result.schedule)
    shoulder = f" The coherence, {mu:.2f}, is the shoulder of the widened main peak."
    return (
        f"{count} of {SIZE} points are measured. The largest sidelobe is {sidelobe:.2f} of its "
        f"peak; the weakest real line has {min(LINES.values()):.2f} of the strongest one's "
        f"amplitude.{shoulder * (f'{mu:.2f}' != f'{sidelobe:.2f}')}"
    )


PATTERNS = {
    "first": "First points only",
    "regular": "Evenly spaced",
    "random": "Random",
    "exponential": "Exponentially biased",
    "poisson-gap": "Poisson-gap",
}

EXPLORER = Explorer(
    controls=(
        Control.slider(
            "coverage", "Coverage δ", steps(1 / 16, 1, 1 / 16), 0.25,
            book=(0.125, 0.25, 0.5, 0.75), text="{:.3g}",
        ),
        Control.menu("pattern", "Schedule", PATTERNS, "random"),
        Control.slider("decay", "Decay rate", range(0, 65, 5), 10, book=(0, 10, 40), text="{} s⁻¹"),
        Control.slider("noise", "Noise σ", steps(0, 0.6, 0.05), 0, book=(0, 0.3), text="{:.2f}"),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A simulated FID with the measured points marked, the schedule's point spread, and the "
    "spectrum of those points drawn over the fully sampled one.",
    layout="AA;BC",
    height=4.2,
    widths=(2, 3),
    heights=(2, 3),
    type_size=11.6,
)  # fmt: skip
