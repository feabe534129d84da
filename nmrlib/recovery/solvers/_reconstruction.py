"""Filling in the points that a schedule skipped, for real, decaying signals."""

import os
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import ceil, isfinite, prod, sqrt
from numbers import Real
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Progress
from nmrlib.decisions import warn
from nmrlib.display import Shown
from nmrlib.recovery.solvers._frame import Frame
from nmrlib.recovery.solvers._thresholding import Recipe, sketch, threshold
from nmrlib.sampling import Schedule

METHODS: Mapping[str, str] = MappingProxyType(
    {"neighbour": "Neighbour-guided", "ist": "Textbook IST", "zero-fill": "Zero-filling"}
)
"""The names of the reconstruction methods, with their titles. The first is the default."""

Delay = float | Sequence[float | None] | None

_IST = Recipe(oversampling=2, rounds=400, steps=1, momentum=0.0, soft=True, depth=1e-3, fall=0.85)
_REACH = 4
"""How many columns on each side are consulted, and so how far blocks overlap."""


@dataclass(frozen=True, eq=False)
class Reconstruction(Shown):
    """The outcome of `reconstruct`.

    Attributes
    ----------
    fid : ndarray
        Of the input's shape. The measured values are unchanged.
    method : str
        One of `METHODS`.
    noise : float
        The standard deviation of one measured value, as given or estimated; 0 if not used.
    converged : bool
        Whether the last step changed the FID by less than 2%.
    """

    fid: Array
    method: str
    noise: float
    converged: bool


def delays_of(delay: Delay, d: int) -> list[float | None]:
    """Check the first evolution times, and give one for each indirect dimension."""
    delays = list(delay) if isinstance(delay, Sequence | np.ndarray) else [delay] * d
    known = [each for each in delays if each is not None]
    if len(delays) != d or not all(isinstance(each, Real) and isfinite(each) for each in known):
        raise ValueError(
            "The delay is a finite number of dwells or None, once or for each of the "
            f"{d} indirect dimensions, not {delay!r}."
        )
    return [None if each is None else float(each) for each in delays]


def _guided(mask: Array) -> Recipe:
    """The default method's settings for a mask."""
    # Below a quarter, each step gains less, so it takes more of them and more momentum.
    slowness = sqrt(0.25 / min(0.25, max(0.05, float(mask.mean()))))
    single = mask.ndim == 2
    return Recipe(
        # Room beyond the last point lets a signal that has not decayed run on. In more
        # dimensions that room would cost too much.
        oversampling=2.5 if single else 2,
        rounds=round(18 * slowness),
        steps=2,
        momentum=1 - 0.25 / slowness,
        soft=False,
        depth=1e-4,
        fall=1,
        # Past this, a lower threshold only fits noise, as on a solvent ridge. In more
        # dimensions a peak covers so many points that their count is no such sign.
        capacity=1.5 if single else None,
        haste=0 if single else 0.6,
    )


def _neighbour_weights(samples: Array) -> Array:
    """Weigh each lag by how alike the strong columns are at it, so unrelated ones get no say."""
    norms = np.linalg.norm(samples, axis=1)
    unit = samples / np.maximum(norms, 1e-30)[:, None]
    weights = []
    for lag in range(1, min(_REACH, len(samples) - 1) + 1):
        strength = np.maximum(norms[lag:], norms[:-lag])
        strong = strength >= np.quantile(strength, 0.75)
        weight = np.mean(np.einsum("ij,ij->i", unit[lag:], unit[:-lag])[strong]) ** 2
        if weight < 0.05:
            break
        weights.append(weight)
    return np.array(weights, dtype=np.float32)


def _noise(samples: Array, mask: Array, recipe: Recipe) -> float:
    """The scatter of the quietest columns, or less if a trial shows that they too hold signal."""
    power = np.mean(np.square(samples), axis=1)
    order = np.argsort(power)[np.count_nonzero(power == 0) :]
    quiet = order[len(order) // 10 :][: max(1, min(8, 4096 // mask[..., 0].size))]
    hidden = np.arange(samples.shape[1]) // mask.shape[-1] % 8 == 3
    if not hidden.any():
        return 0.0
    shown = mask.copy()
    shown[mask] = ~hidden
    frame = Frame(shown, [None] * (mask.ndim - 1), recipe.oversampling)
    model, _ = threshold(samples[quiet][:, ~hidden], frame, recipe, np.empty(0), 0)
    missed = model[:, mask & ~shown] - samples[quiet][:, hidden]
    return float(np.sqrt(min(power[quiet].mean(), np.mean(missed**2))))


def _block_width(columns: int, size: int, overlap: int) -> int:
    """How many columns a block fills in, when each one's spectrum has `size` values."""
    # About the size of the cache, but not so thin as to be mostly overlap, nor so wide that one
    # verdict on the phase covers the whole spectrum.
    wanted = min(112, max(2**16 // size, 7 * overlap, 8))
    affordable = max(2**21 // size, 3 * overlap, 1)
    most = min(wanted, affordable) - 2 * overlap
    return ceil(columns / ceil(columns / most))


def _blocks(columns: Array, size: int, overlap: int) -> list[tuple[Array, slice]]:
    """Share rising columns among blocks: each one's columns, and which of those it fills in."""
    width, blocks = _block_width(max(1, len(columns)), size, overlap), []
    for start in range(0, len(columns), width):
        own = columns[start : start + width]
        first, last = np.searchsorted(columns, [own[0] - overlap, own[-1] + overlap + 1])
        blocks.append((columns[first:last], slice(start - first, start - first + len(own))))
    return blocks


def reconstruct(
    fid: ArrayLike,
    schedule: Schedule | None = None,
    *,
    method: str = "neighbour",
    delay: Delay = None,
    noise: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Reconstruction:
    """Fill in the points of an FID that a schedule skipped.

    This works on arrays. `process` takes an `Experiment` from a file to its spectrum.

    Parameters
    ----------
    fid : array_like
        Real, of shape (columns, T1, ..., Td, 2**d). Axis 0 holds neighbouring frequencies of the
        direct dimension. What lies outside the schedule is ignored. Peaks may have either sign.
    schedule : Schedule
        What was measured.
    method : str, default "neighbour"
        One of `METHODS`.
    delay : float or sequence, optional
        The first evolution time in dwells, once or for each dimension; None for one that is not
        phased. It says that the indirect dimensions are phased, which the default method exploits
        as far as each block of columns bears it out.
    noise : float, optional
        The standard deviation of one measured value. It is estimated if not given.
    workers : int, optional
        Threads for the blocks of columns: by default one a core, unless the grid is short. The
        result does not depend on their number.
    progress : callable, optional
        Called with the blocks done so far and their number.

    Returns
    -------
    Reconstruction

    Examples
    --------
    >>> import numpy as np
    >>> from nmrlib.sampling import nus
    >>> wave = np.exp((2j * np.pi * 0.2 - 0.02) * np.arange(64))
    >>> fid = np.stack([wave.real, wave.imag], axis=-1)[None]
    >>> filled = reconstruct(fid, nus(64, 0.5, origin=True, rng=0), noise=0).fid
    >>> bool(np.linalg.norm(filled - fid) < 0.1 * np.linalg.norm(fid))
    True
    """
    if not isinstance(schedule, Schedule) or hasattr(fid, "reads"):
        raise TypeError(
            "reconstruct takes an array and its Schedule. For an Experiment from a file, call "
            "nmrlib.recovery.process(experiment)."
        )
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}; choose from {', '.join(METHODS)}.")
    if noise is not None and not 0 <= noise < np.inf:
        raise ValueError(f"The noise is a standard deviation of 0 or more, not {noise}.")
    mask, delays = schedule.mask, delays_of(delay, len(schedule.shape))
    filled = schedule.zero_fill(fid, leading=1)
    samples = filled[:, mask]
    scale = float(np.abs(samples).max(initial=0))
    if method == "zero-fill" or scale == 0 or mask.all():
        return Reconstruction(filled, method, 0.0, True)
    samples = (samples / scale).astype(np.float32)
    if method == "ist":
        recipe, delays, neighbours, level = _IST, [None] * len(delays), None, 0.0
    else:
        recipe, neighbours = _guided(mask), _neighbour_weights(samples)
        level = _noise(samples, mask, recipe) if noise is None else noise / scale
    frame = Frame(mask, delays, recipe.oversampling)
    overlap = 0 if neighbours is None else len(neighbours)
    size, skipped, busy = prod(frame.shape), ~mask, np.ones(len(samples), dtype=bool)

    def write(columns: Array, model: Array) -> None:
        for k, values in zip(columns, model, strict=True):
            np.multiply(values, np.float64(scale), filled[k], where=skipped, casting="same_kind")

    def screen(block: tuple[Array, slice]) -> None:
        assert neighbours is not None
        columns, own = block
        model, unfinished = sketch(samples[columns], frame, neighbours, level)
        write(columns[own], model[own])
        busy[columns[own]] = unfinished[own]

    def fill(block: tuple[Array, slice]) -> float:
        columns, own = block
        model, change = threshold(samples[columns], frame, recipe, neighbours, level, columns)
        write(columns[own], model[own])
        return float(change[own].sum())

    moved, width = 0.0, _block_width(len(samples), size, overlap)
    # On small blocks, threads spend more time waiting for the interpreter than they save.
    workers = workers or (os.cpu_count() if width * size > 2**16 else 1)
    with ThreadPoolExecutor(workers) as pool:
        # A browser has no threads.
        each = map if workers == 1 or sys.platform == "emscripten" else pool.map
        try:
            # In 3D most columns hold only noise, and each is costly, so one step picks the others.
            if len(delays) > 1 and level:
                list(each(screen, _blocks(np.flatnonzero(busy), size, overlap)))
            blocks = _blocks(np.flatnonzero(busy), size, overlap)
            for done, change in enumerate(each(fill, blocks), 1):
                moved += change
                if progress:
                    progress(done, len(blocks))
            if progress and not blocks:
                progress(1, 1)
        finally:
            pool.shutdown(cancel_futures=True)
    converged = bool(moved < 0.02**2 * np.sum(np.square(samples)) / schedule.coverage)
    if not converged:
        warn("The reconstruction had not settled by its last step.")
    return Reconstruction(filled, method, level * scale, converged)
