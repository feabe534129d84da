"""Chapter 7: undersample a measured spectrum and reconstruct it."""

from dataclasses import dataclass

import numpy as np

from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog._common import check_rpd
from nmrlib.explorers.examples import Interferogram, azithromycin, ubiquitin
from nmrlib.plots import draw_spectrum
from nmrlib.plots.look import BLUE, GREY, INK, PINK
from nmrlib.recovery import METHODS, Comparison, Spectrum, compare, reconstruct, to_spectrum
from nmrlib.sampling import make_schedule

SAMPLES = {"Ubiquitin": ubiquitin, "Azithromycin": azithromycin}
SCHEDULES = {
    ("nus", "poisson-gap"): "NUS, Poisson-gap",
    ("nus", "random"): "NUS, random",
    ("pcs", "poisson-gap"): "PCS, Poisson-gap",
    ("rpd", "poisson-gap"): "RPD, Poisson-gap",
}


@dataclass(frozen=True)
class Result:
    spectrum: Spectrum
    """Scaled so that the full spectrum's tallest peak is 1."""
    comparison: Comparison
    reads: int
    sample: str
    data: Interferogram


def compute(
    coverage: float, schedule: tuple[str, str], method: str, sample: str, seed: int
) -> Result:
    check_rpd(schedule[0], coverage, 2)
    data = SAMPLES[sample]()
    chosen = make_schedule(schedule[0], 64, coverage, method=schedule[1], origin=True, rng=seed)
    full = to_spectrum(data.fid, data.delay)
    spectrum = to_spectrum(
        reconstruct(data.fid, chosen, method=method, delay=data.delay).fid, data.delay
    )
    spectrum, full = spectrum / np.abs(full).max(), full / np.abs(full).max()
    return Result(
        Spectrum(spectrum, data.axes),
        compare(spectrum, full, threshold=0.1, reach=3),
        chosen.count,
        sample,
        data,
    )


def draw(panels: Panels, result: Result) -> None:
    ax, judged = panels["A"], result.comparison
    draw_spectrum(ax, result.spectrum, lowest=0.08)
    ax.set_title("Simulated stand-in" if "SIMULATED" in result.data.label else result.sample)
    for peaks, mark, colour, label in (
        (judged.missed, "x", INK, "missed"),
        (judged.false, "o", PINK, "false"),
    ):
        down, across = (
            np.interp(at, range(a.size), a.ppm)
            for at, a in zip(peaks.T, result.spectrum.axes, strict=True)
        )
        ax.plot(
            across,
            down,
            mark,
            color=colour,
            markerfacecolor="none",
            markersize=8,
            markeredgewidth=1.6,
            label=label,
        )
    ax = panels["B"]
    ax.plot((0, 1.1), (0, 1.1), color=GREY, linewidth=0.8)
    ax.plot(*np.abs(judged.heights).T, "o", color=BLUE, markersize=3.5)
    ax.set(
        xlim=(0, 1.1),
        ylim=(0, 1.1),
        xlabel="fully sampled",
        ylabel="reconstructed",
        title="Peak heights",
    )


def describe(result: Result) -> str:
    judged = result.comparison
    return (
        f"{result.reads} of 128 reads: {len(judged.found)} peaks found, {len(judged.missed)} "
        f"missed and {len(judged.false)} false; the error is {judged.error:.2f}. "
        f"{result.data.label}"
    )


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "coverage",
            "Coverage δ",
            [n / 32 for n in range(3, 33)],
            0.25,
            book=(0.125, 0.25, 0.5, 1),
            text="{:.3g}",
        ),
        Control.menu("schedule", "Schedule", SCHEDULES, ("nus", "poisson-gap")),
        Control.menu("method", "Algorithm", METHODS, "neighbour"),
        Control.menu("sample", "Sample", {name: name for name in SAMPLES}, "Ubiquitin"),
        Control.slider("seed", "Draw", range(12), 0, book=(0, 1)),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A contour plot of the reconstructed spectrum with missed and false peaks marked, beside "
    "its peak heights plotted against the fully sampled ones.",
    layout="AB;A.",
    height=4.8,
    widths=(2.3, 1),
    heights=(1.2, 1),
    type_size=11.6,
)
