"""The hypercomplex measures: Gram blocks, point spread, coherence and what it guarantees."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, inf, prod

import numpy as np

from nmrlib._types import Array, Progress, Shape
from nmrlib.coherence._search import Search
from nmrlib.coherence._traditional import traditional_point_spread
from nmrlib.coherence.gram import Diagonal, Gram, batches, squares
from nmrlib.sampling import Schedule, grid_text

Frequency = int | Sequence[int]


@dataclass(frozen=True)
class WorstPair:
    """A coherence and two frequencies that attain it; mirror images of them do as well.

    If the value is infinite, both name one frequency whose own block is singular. They are also
    equal on a grid of a single point, which has no pairs.

    Attributes
    ----------
    value : float
        The coherence.
    first, second : tuple of int
        The frequencies, as grid indices in FFT order.
    """

    value: float
    first: Shape
    second: Shape


def _frequency(schedule: Schedule, frequency: Frequency | None) -> Shape:
    shape = schedule.shape
    if frequency is None:
        return (0,) * len(shape)
    index = np.atleast_1d(frequency)
    if index.shape != (len(shape),) or index.dtype.kind not in "iu":
        raise ValueError(
            f"A frequency on the grid {grid_text(shape)} is {len(shape)} whole "
            f"number{'s' * (len(shape) > 1)}, not {frequency}."
        )
    if not all(-size <= k < size for k, size in zip(index.tolist(), shape, strict=True)):
        raise ValueError(f"The frequency {frequency} is off the grid {grid_text(shape)}.")
    return tuple(k % size for k, size in zip(index.tolist(), shape, strict=True))


def gram_block(schedule: Schedule, first: Frequency, second: Frequency) -> Array:
    """Return the block G_kl of AᵀA that joins two frequencies, not normalised.

    Parameters
    ----------
    schedule : Schedule
        What is measured.
    first, second : int or sequence of int
        k and l, as grid indices in FFT order. Negative ones count from the end.

    Returns
    -------
    ndarray, shape (2**d, 2**d)
        The real block.
    """
    k, l = (np.array([_frequency(schedule, f)]) for f in (first, second))
    return Gram(schedule).real_blocks(k, l)[0]


def group_weights(schedule: Schedule) -> Array:
    """Return sqrt(σmin(G_kk)) at every frequency: the weights that Theorem 6.1 assumes.

    They all equal sqrt(δ) for NUS. A zero marks a frequency at which some signal goes unseen.

    Parameters
    ----------
    schedule : Schedule
        What is measured.

    Returns
    -------
    ndarray, shape (T1, ..., Td)
        The weights, in FFT order.
    """
    return np.sqrt(Diagonal(Gram(schedule)).everywhere())


def point_spread(schedule: Schedule, spike: Frequency | None = None) -> Array:
    """Return the hypercomplex point spread (hPSF): how far one peak leaks to each frequency.

    hPSF(k, l) = σmax(G_kl) / sqrt(σmin(G_kk) σmin(G_ll)), where G_kl is `gram_block`. The spike's
    own value is σmax/σmin of its block: 1 for NUS and otherwise at least 1.

    Parameters
    ----------
    schedule : Schedule
        What is measured.
    spike : int or sequence of int, optional
        k, as grid indices in FFT order. By default it is the origin.

    Returns
    -------
    ndarray, shape (T1, ..., Td)
        hPSF(k, l) for every l, in FFT order. It is infinite where either frequency's own block is
        singular.

    Examples
    --------
    Measuring every second point gives an alias as tall as the peak.

    >>> from nmrlib.sampling import Schedule
    >>> point_spread(Schedule.from_points([0, 2, 4, 6], 8)).round(3).tolist()
    [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]
    """
    k, gram = _frequency(schedule, spike), Gram(schedule)
    least = Diagonal(gram).everywhere()
    ls = [np.arange(size) for size in gram.shape]
    if schedule.is_full_component:
        largest = gram.column(gram.peak, k, ls)
    else:
        largest = np.zeros(gram.shape)
        others = np.argwhere(gram.column(gram.power, k, ls) > 0)
        for part in batches(len(others)):
            blocks = gram.blocks(np.broadcast_to(k, others[part].shape), others[part])
            largest[tuple(others[part].T)] = np.sqrt(np.linalg.eigvalsh(squares(blocks))[:, -1])
    scale = np.sqrt(least[k] * least)
    return np.divide(largest, scale, out=np.full(gram.shape, inf), where=scale > 0)


def worst_pair(
    schedule: Schedule, spike: Frequency | None = None, *, progress: Progress | None = None
) -> WorstPair:
    """Return the exact `coherence` together with the pair of frequencies that attains it.

    Parameters
    ----------
    schedule : Schedule
        What is measured.
    spike : int or sequence of int, optional
        Search only the pairs that include this frequency, given as grid indices in FFT order.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    WorstPair
        The value and the two frequencies.
    """
    k, shape = _frequency(schedule, spike), schedule.shape
    if schedule.is_full_component:
        # Every column holds the same values, shifted, so one FFT settles it.
        sidelobes = np.abs(traditional_point_spread(schedule)).ravel()
        sidelobes[0] = 0
        step = int(sidelobes.argmax()) or min(1, sidelobes.size - 1)
        other = np.add(k, np.unravel_index(step, shape)) % shape
        return WorstPair(float(sidelobes[step]), k, tuple(other.tolist()))
    gram = Gram(schedule)
    diagonal = Diagonal(gram)
    if diagonal.least(exact=False) == 0:
        return WorstPair(inf, diagonal.weakest(), diagonal.weakest())
    search = Search(gram, diagonal)
    if spike is None:
        search.all_pairs(progress)
    else:
        search.column(k)
    other = np.array(np.unravel_index((np.ravel_multi_index(k, shape) + 1) % prod(shape), shape))
    return WorstPair(search.value, *(search.pair or (k, tuple(other.tolist()))))


def coherence(
    schedule: Schedule, spike: Frequency | None = None, *, progress: Progress | None = None
) -> float:
    """Return the coherence μ: the largest `point_spread` between two different frequencies.

    The value is exact. The lower it is, the smaller is the worst artefact.

    Parameters
    ----------
    schedule : Schedule
        What is measured.
    spike : int or sequence of int, optional
        A frequency, as grid indices in FFT order. The result is then the one-column coherence: the
        largest over the pairs that include it. The two agree for NUS. Otherwise one column
        understates, and guarantees nothing.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    float
        μ. With a spike or without, it is infinite if any frequency's own block is singular.

    Examples
    --------
    >>> from nmrlib.sampling import Schedule
    >>> round(coherence(Schedule.from_points([0, 1, 3], 7)), 3)
    0.471
    """
    return worst_pair(schedule, spike, progress=progress).value


def guaranteed_sparsity(schedule: Schedule | float) -> int:
    """Return the largest number of peaks s with s < (1 + 1/μ)/2, which Theorem 6.1 recovers.

    Parameters
    ----------
    schedule : Schedule or float
        A schedule, or its all-pairs coherence μ if that is known and above zero.

    Returns
    -------
    int
        s. For a schedule, it is at most the number of grid points.

    Examples
    --------
    >>> guaranteed_sparsity(0.15)
    3
    """
    if isinstance(schedule, Schedule):
        return sparsity_on_grid(coherence(schedule), prod(schedule.shape))
    if not schedule > 0:
        raise ValueError(
            f"The coherence must be above zero, not {schedule}. At zero every spectrum on the grid "
            "is recovered, so pass the schedule itself."
        )
    # The inequality is strict: a μ that is 1/3 but for rounding must not promise two peaks.
    return ceil((1 + 1 / schedule) / 2 * (1 - 1e-12)) - 1


def sparsity_on_grid(mu: float, points: int) -> int:
    """The guaranteed sparsity, which cannot exceed the number of grid points."""
    return min(guaranteed_sparsity(mu), points) if mu else points


def as_schedule(given: object, caller: str) -> Schedule:
    """A schedule, or that of a Plan, a list or an Experiment."""
    schedule = getattr(given, "schedule", given)
    if not isinstance(schedule, Schedule):
        raise TypeError(
            f"{caller} takes a Schedule, not a {type(schedule).__name__}. Read a file with "
            "nmrlib.io.read_schedule, or give a list of points to Schedule.from_points."
        )
    return schedule
