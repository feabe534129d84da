"""Chapter 12: one measuring budget, judged by coherence, reconstruction error and precision."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nmrlib._types import Array
from nmrlib.coherence import coherence
from nmrlib.explorers._declaration import Control, Explorer, Panels
from nmrlib.explorers.catalog._common import TARGETS
from nmrlib.plots.look import BLUE, GREEN, GREY, PALE, RED
from nmrlib.plots.views.schedules import figure_text
from nmrlib.precision import Modes, design_schedule, schedule_crlb
from nmrlib.recovery import reconstruct, to_spectrum
from nmrlib.sampling import Schedule, make_schedule
from nmrlib.studies.experiments.design import PRIORS, scenarios, slow_modes

SIZE = 256
MODES = Modes(slow_modes().amplitude, np.zeros(3), slow_modes(2).damping, slow_modes().frequency)
FID = MODES.fid((SIZE,)) + np.random.default_rng(0).normal(0, 0.02, (SIZE, 2))
SCHEMES = {
    "free": "Designed",
    "capped": "Designed, coherence capped",
    "nus poisson-gap": "NUS, Poisson-gap",
    "nus random": "NUS, random",
    "pcs poisson-gap": "PCS, Poisson-gap",
    "rpd poisson-gap": "RPD, Poisson-gap",
}


@dataclass(frozen=True)
class Result:
    schedule: Schedule
    spectrum: Array
    scores: Array
    """Coherence, reconstruction error and variance."""
    typical: Array
    """The same, as medians over Poisson-gap schedules."""


def _stock(coverage: float, scheme: str, seed: int = 0) -> Schedule:
    kind, method = scheme.split()
    return make_schedule(kind, SIZE, coverage, method=method, origin=True, rng=seed)


def _spectrum(fid: Array) -> Array:
    return to_spectrum(fid[None], 0)[:, 0]


def _judge(schedule: Schedule) -> tuple[Array, dict[str, Array]]:
    spectrum, full = _spectrum(reconstruct(FID[None], schedule, delay=0).fid[0]), _spectrum(FID)
    common = coherence(schedule), np.linalg.norm(spectrum - full) / np.linalg.norm(full)
    bounds = schedule_crlb(MODES, schedule, 1)
    return spectrum / full.max(), {
        name: np.array([*common, getattr(bounds, name).sum()]) for name in TARGETS
    }


@lru_cache(maxsize=16)
def _typical(coverage: float) -> dict[str, Array]:
    scores = [_judge(_stock(coverage, "nus poisson-gap", seed))[1] for seed in range(9)]
    return {name: np.median([each[name] for each in scores], axis=0) for name in TARGETS}


@lru_cache(maxsize=64)
def compute(coverage: float, scheme: str, target: str, prior: str) -> Result:
    typical = _typical(coverage)[target]
    if scheme in ("free", "capped"):
        cap = typical[0] if scheme == "capped" else None
        schedule = design_schedule(
            scenarios(MODES, prior, 0, 8),
            SIZE,
            round(coverage * SIZE),
            target,
            0,
            max_coherence=cap,
        )
    else:
        schedule = _stock(coverage, scheme)
    spectrum, scores = _judge(schedule)
    return Result(schedule, spectrum, scores[target], typical)


def draw(panels: Panels, result: Result) -> None:
    ax, times = panels["A"], np.arange(SIZE)
    envelope = np.exp(np.outer(times, MODES.damping)) @ MODES.amplitude / MODES.amplitude.sum()
    ax.fill_between(times, envelope, color=PALE, label="decay of the signal")
    share = result.schedule.mask.mean(axis=1)
    ax.vlines(times[share > 0], 0, share[share > 0], color=BLUE, linewidth=0.9)
    ax.set(
        xlim=(-2, SIZE),
        ylim=(0, 1.05),
        xlabel="time (dwells)",
        ylabel="share of reads",
        title="Schedule",
    )
    ax, full = panels["B"], _spectrum(FID)
    frequencies = 0.5 - np.arange(2 * SIZE) / (2 * SIZE)
    ax.plot(frequencies, full / full.max(), color=GREY, linewidth=2.4, label="fully sampled")
    ax.plot(frequencies, result.spectrum, color=BLUE, linewidth=1, label="reconstructed")
    ax.set(
        xlim=(-0.35, 0.35),
        ylim=(-0.25, 1.15),
        xlabel="frequency (cycles per dwell)",
        ylabel="relative height",
        title="Simulated spectrum",
    )
    ax, ratios = panels["C"], np.clip(result.scores / result.typical, 0.21, 15)
    ax.barh(
        range(3), ratios - 1, 0.6, left=1, color=[GREEN if ratio < 1 else RED for ratio in ratios]
    )
    ax.axvline(1, color=GREY, linewidth=1)
    ax.set(
        xscale="log",
        xlim=(0.2, 16),
        ylim=(2.6, -0.6),
        xlabel="× typical Poisson-gap",
        title="Lower is better",
    )
    ax.set_xticks([0.25, 0.5, 1, 2, 4, 8], ["¼", "½", "1", "2", "4", "8"])
    ax.set_yticks(range(3), ["coherence", "error", "variance"])
    ax.minorticks_off()


def describe(result: Result) -> str:
    (mu, error, variance), typical = result.scores, result.typical
    return (
        f"{result.schedule.count} of {2 * SIZE} reads. Coherence {figure_text(mu, 2)} and "
        f"reconstruction error {error:.2f}, against {typical[0]:.2f} and {typical[1]:.2f} "
        f"for a typical Poisson-gap schedule. The target's variance is {variance / typical[2]:.2f} "
        "times as large."
    )


EXPLORER = Explorer(
    controls=(
        Control.slider(
            "coverage",
            "Coverage δ",
            [n / 32 for n in range(2, 13)],
            0.125,
            book=(0.0625, 0.125, 0.25),
            text="{:.3g}",
        ),
        Control.menu("scheme", "Schedule", SCHEMES, "free"),
        Control.menu("target", "Target", TARGETS, "damping"),
        Control.menu("prior", "Design assumes", PRIORS, "known"),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A schedule over the decaying signal, the spectrum reconstructed from it, and bars that "
    "compare its coherence, error and variance with Poisson-gap sampling.",
    layout="AA;BC",
    height=4.3,
    widths=(3, 2),
    heights=(1, 2.2),
    type_size=11.6,
)
