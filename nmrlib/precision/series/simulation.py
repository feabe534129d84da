"""Simulated ¹⁵N relaxation series with known rates, for studies, stand-in examples and tests.

The lines are made without the fit's own formulas, and unless `ideal` they are none that it has.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Seed
from nmrlib.precision._assignments import Assignments
from nmrlib.recovery import Dimension, Experiment, Phases, PlaneSeries
from nmrlib.sampling import Schedule

AXES = Dimension("15N", 80, 2000.0, 81.1e6, 118.0), Dimension("1H", 256, 3200.0, 800e6, 8.3)
_SHIMS = np.array([[0.55, -0.9], [0.3, 0.0], [0.15, 3.3]])
"""Parts of a badly shimmed sample: each one's share, and its offset in Hz for 1H."""


@dataclass(frozen=True, eq=False)
class Sample:
    """F peaks. Pairs are for t1 and then the direct dimension."""

    shifts: Array
    """Shape (F, 2), in ppm."""
    widths: Array
    """Shape (F, 2): Lorentzian widths in Hz."""
    amplitudes: Array
    rates: Array
    """In s⁻¹."""
    couplings: Array
    """Of each proton, in Hz."""
    shims: Array
    """As `_SHIMS`."""
    axes: tuple[Dimension, Dimension] = AXES

    @property
    def assignments(self) -> Assignments:
        """The true places, with made-up residue numbers."""
        return Assignments(self.shifts, tuple(f"X{n + 2}N-H" for n in range(len(self.rates))))

    def lines(self, j: int, delay: float = 0.0) -> Array:
        """Each peak's FID (F, points) in t1 (0) or the direct dimension (1)."""
        axis = self.axes[j]
        times = (np.arange(axis.size) + delay) / axis.width
        hertz = (self.shifts[:, j] - axis.centre) * axis.frequency * 1e-6
        fids = np.exp(np.outer(2j * np.pi * hertz - np.pi * self.widths[:, j], times))
        offsets = self.shims[:, 1] * axis.frequency / self.axes[1].frequency
        fids *= self.shims[:, 0] @ np.exp(2j * np.pi * np.outer(offsets, times))
        return np.asarray(fids * np.cos(np.pi * j * np.outer(self.couplings, times)))

    def noise_for(self, snr: float) -> float:
        """The noise that gives the median peak this S/N in a full plane with matched windows."""
        sizes = np.linalg.norm(self.lines(0), axis=1) * np.linalg.norm(self.lines(1), axis=1)
        return float(np.median(np.abs(self.amplitudes) * sizes) / snr)


def draw_sample(
    count: int, rng: Seed = None, *, ideal: bool = False, axes: tuple[Dimension, Dimension] = AXES
) -> Sample:
    """Amides at random, crowded in the middle as a protein's are. `ideal` lines are Lorentzian."""
    rng = np.random.default_rng(rng)
    spans = [axis.width / axis.frequency * 1e6 for axis in axes]
    shifts = [axis.centre for axis in axes] + 0.9 * (rng.beta(2.5, 2.5, (count, 2)) - 0.5) * spans
    rates = 9 * np.exp(rng.normal(0, 0.25, count))
    widths = np.c_[2 + rates / np.pi, 13 * np.exp(rng.normal(0, 0.15, count))]
    couplings = rng.uniform(4, 10, count) * (not ideal)
    shims = np.array([[1.0, 0.0]]) if ideal else _SHIMS
    return Sample(shifts, widths, np.exp(rng.normal(0, 0.3, count)), rates, couplings, shims, axes)


def measure(
    sample: Sample,
    times: ArrayLike,
    noise: float,
    schedules: Sequence[Schedule] = (),
    rng: Seed = None,
    *,
    scales: Array | None = None,
    delay: float = 0.0,
) -> PlaneSeries:
    """Raw, phased planes, with this standard deviation in each real and imaginary part.

    `schedules` is one for each plane, or one for all. `scales` (planes, F) stand in for the decays.
    """
    rng, delays = np.random.default_rng(rng), np.asarray(times, dtype=float)
    scales = np.exp(-np.outer(delays, sample.rates)) if scales is None else scales
    down, across = sample.lines(0, delay), sample.lines(1)
    pairs, planes = np.stack([down.real.T, down.imag.T], axis=1), []
    for p, scale in enumerate(scales):
        mask = schedules[p % len(schedules)].mask if schedules else np.ones(pairs.shape[:2], bool)
        points = np.flatnonzero(mask.any(axis=1))
        reads = (pairs[points] * scale * sample.amplitudes) @ across
        reads += noise * (rng.standard_normal((*reads.shape, 2)) @ [1, 1j])
        planes.append(
            Experiment(
                (reads * mask[points, :, None]).astype(np.complex64),
                points[:, None],
                sample.axes[:1],
                sample.axes[1],
                phases=Phases(0.0, 0.0, (0.0,), (delay,)),
                measured=None if mask[points].all() else mask[points],
            )
        )
    return PlaneSeries(tuple(planes), delays, notes=("These data are simulated.",))
