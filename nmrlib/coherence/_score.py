"""All the figures for one schedule, with what they mean in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from math import inf, prod
from textwrap import fill

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Progress, Shape
from nmrlib.coherence._measures import (
    WorstPair,
    as_schedule,
    coherence,
    sparsity_on_grid,
    worst_pair,
)
from nmrlib.coherence._sensitivity import LINE_OPTIONS, Sensitivity, sensitivity
from nmrlib.coherence._traditional import peak_to_sidelobe
from nmrlib.display import Rows, Shown
from nmrlib.hypercomplex import basis_names
from nmrlib.options import takes
from nmrlib.sampling import Schedule, grid_text, make_schedule, nus

_HOW_MANY = (
    "How many points should you measure? The coherence guarantees only a worst case, and cannot "
    "say. Run nmrlib rehearse on a fully sampled spectrum like yours."
)


@dataclass(frozen=True)
class Score(Shown):
    """A schedule's figures of merit, from `score`.

    Attributes
    ----------
    grid : tuple of int
        The complex points of each indirect dimension.
    points : int
        Grid points at which anything is measured.
    reads : int
        Components measured, to which the measuring time is proportional.
    coverage : float
        δ, their fraction of all components.
    coherence : float
        The largest leak from one frequency into another, over all pairs. Lower is better.
    pair : tuple
        Two frequencies that attain it, as indices in FFT order.
    origin_coherence : float
        The same over the one column of a spike at the origin.
    peak_to_sidelobe : float or None
        None for a partial-component schedule, which the traditional PSF does not describe.
    guaranteed_sparsity : int
        The noiseless on-grid peaks that are certain to be recovered.
    explanation : str
        What the coherence means for this schedule.
    sensitivity : Sensitivity or None
        The signal-to-noise ratio and the resolution, if a line width was given.
    """

    grid: Shape
    points: int
    reads: int
    coverage: float
    coherence: float
    pair: tuple[Shape, Shape]
    origin_coherence: float
    peak_to_sidelobe: float | None
    guaranteed_sparsity: int
    explanation: str
    sensitivity: Sensitivity | None = None

    def tables(self) -> list[Rows]:
        figures = {
            "Coverage": self.coverage,
            "Coherence, all pairs": self.coherence,
            "Coherence, origin column": self.origin_coherence,
            "Peak-to-sidelobe ratio": self.peak_to_sidelobe,
        }
        texts = {
            k: "infinite" if v == inf else f"{v:.4f}" for k, v in figures.items() if v is not None
        }
        rows = {
            "Grid": grid_text(self.grid),
            "Grid points visited": str(self.points),
            "Components measured": str(self.reads),
            **texts,
            "Peaks guaranteed": str(self.guaranteed_sparsity),
        }
        gains = self.sensitivity.tables()[0] if self.sensitivity else []
        return [[*map(list, rows.items()), *gains]]

    def paragraphs(self) -> list[str]:
        """Return what the figures mean, in words."""
        gains = [self.sensitivity.explanation] if self.sensitivity else []
        return [self.explanation, *gains, _HOW_MANY]

    def __str__(self) -> str:
        return "\n\n".join([super().__str__(), *(fill(text, 88) for text in self.paragraphs())])

    def _html(self) -> str:
        return super()._html() + "".join(f"<p>{escape(text)}</p>" for text in self.paragraphs())


def frequency_text(frequency: Shape) -> str:
    """Write a frequency as 4 or (4, 7)."""
    return str(frequency[0] if len(frequency) == 1 else frequency)


def explain(schedule: Schedule, worst: WorstPair) -> str:
    """Say in words what the all-pairs coherence means for this schedule.

    Parameters
    ----------
    schedule : Schedule
        What is measured.
    worst : WorstPair
        Its `worst_pair`.

    Returns
    -------
    str
    """
    if worst.value == inf:
        d = len(schedule.shape)
        unseen = np.flatnonzero(~schedule.mask.any(axis=tuple(range(d))))
        if unseen.size:
            names = ", ".join(basis_names(d)[c] for c in unseen)
            cause = f"the schedule never measures component{'s' * (unseen.size > 1)} {names}"
        else:
            cause = "the reads are too few or too regular"
        return (
            f"The coherence is infinite because {cause}: a peak at frequency "
            f"{frequency_text(worst.first)} can have a phase at which every measured value is "
            "zero, so no method could recover it. Measure more reads, or vary them more."
        )
    if worst.value == 0:
        return "No frequency leaks into another, so every spectrum on this grid is recovered."
    peaks = sparsity_on_grid(worst.value, prod(schedule.shape))
    promise = (
        f"Exact recovery is guaranteed for up to {peaks} noiseless on-grid "
        f"peak{'s' * (peaks > 1)}; many more are usually recovered."
        if peaks
        else "At a coherence of 1 or more, not even one peak is guaranteed to be recovered."
    )
    return (
        f"Frequencies {frequency_text(worst.first)} and {frequency_text(worst.second)} "
        f"leak into each other most. {promise}"
    )


@takes(*LINE_OPTIONS)
def score(
    schedule: Schedule,
    *,
    line_widths: ArrayLike | None = None,
    spectral_widths: ArrayLike | None = None,
    constant_time: str | Sequence[str] = (),
    progress: Progress | None = None,
) -> Score:
    """Compute every figure of merit for a schedule, as `nmrlib score` does.

    Given line widths and spectral widths, it includes the schedule's `sensitivity`.

    Parameters
    ----------
    schedule : Schedule
        From `nmrlib.sampling.new_schedule` or `nmrlib.io.read_schedule`.
    {options}
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    Score

    Examples
    --------
    Every second point cannot tell a frequency from its alias:

    >>> from nmrlib.sampling import Schedule
    >>> round(score(Schedule.from_points(range(0, 64, 2), 64)).coherence, 6)
    1.0
    """
    schedule, gains = as_schedule(schedule, "score"), None
    if line_widths is not None or spectral_widths is not None or constant_time:
        gains = sensitivity(schedule, line_widths, spectral_widths, constant_time=constant_time)
    worst, full = worst_pair(schedule, progress=progress), schedule.is_full_component
    return Score(
        grid=schedule.shape,
        points=len(schedule.points),
        reads=schedule.count,
        coverage=schedule.coverage,
        coherence=worst.value,
        pair=(worst.first, worst.second),
        origin_coherence=worst.value if full else coherence(schedule, (0,) * len(schedule.shape)),
        peak_to_sidelobe=peak_to_sidelobe(schedule) if full else None,
        guaranteed_sparsity=sparsity_on_grid(worst.value, prod(schedule.shape)),
        explanation=explain(schedule, worst),
        sensitivity=gains,
    )


def rival_schedules(
    schedule: Schedule, seed: int = 0, *, kinds: bool = False
) -> dict[str, Schedule]:
    """Make a Poisson-gap and a random schedule that take as long to measure as this one.

    Parameters
    ----------
    schedule : Schedule
        The one to compare them with.
    seed : int, default 0
        For their random choices.
    kinds : bool, default False
        Make a NUS, an equal-coverage PCS and an RPD schedule instead, each with Poisson gaps.
        RPD has one read at a point at most. Where that is too few, its time goes on more scans.

    Returns
    -------
    dict
        The schedules, under "Poisson-gap" and "Random", or "NUS", "PCS" and "RPD".
    """
    count = max(1, round(schedule.count / schedule.mask.shape[-1]))
    if kinds:
        share = count / prod(schedule.shape)
        shares = {"NUS": share, "PCS": share, "RPD": min(share, 1 / schedule.mask.shape[-1])}
        return {
            title: make_schedule(
                title.lower(), schedule.shape, each, method="poisson-gap", origin=True, rng=seed + 1
            )
            for title, each in shares.items()
        }
    return {
        # Another seed, or a generated schedule would be compared with itself.
        title: nus(schedule.shape, count=count, method=title.lower(), origin=True, rng=seed + 1)
        for title in ("Poisson-gap", "Random")
    }
