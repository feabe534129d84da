"""Questions that the FIDs can answer when the parameter files leave them open.

Each looks at the tallest lines of the direct dimension and gives every line one vote, so that a
solvent does not decide for the sample. None depends on phases.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from itertools import product

import numpy as np
from scipy import fft

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io.spectrometers._rows import QUADRATURES, Layout, NoCompletePoint, sort_rows
from nmrlib.recovery import Experiment

_LINES = 30
_SOLVENT_REACH = 0.03
"""From the carrier, as a fraction of the width."""
_CHANCE = 0.3
"""How much a line of mere noise differs in `sharpness` from one arrangement to another."""
_DECAYS = (0.0, 1.0, 2.0, 4.0, 8.0)
"""The rates that are tried for a line's decay, in units of one over the longest evolution time."""


def _tallest(level: Array, height: float, prominence: float) -> Array:
    """The first few of SciPy's `find_peaks`, whose import takes longer than reading most files."""
    inner, found = level[1:-1], list[int]()
    tops = 1 + np.flatnonzero((inner > level[:-2]) & (inner > level[2:]) & (inner >= height))
    for top in tops[np.argsort(-level[tops])]:
        sides = level[top:], level[top::-1]
        base = max(side[np.maximum.accumulate(side) <= level[top]].min() for side in sides)
        if level[top] - base >= prominence:
            found.append(top)
        if len(found) == _LINES:
            break
    return np.array(found, dtype=int)


def _lines(fids: Array, transformed: bool, least: float = 1.5) -> tuple[Array, Array]:
    """Each FID's values at the lines `least` times the noise in power, and the lines' offsets."""
    size = fids.shape[-1]
    sample = fids.reshape(-1, size)[:256].astype(np.complex128)
    if not transformed:
        # Rising from nothing where the signal starts, the window leaves a solvent no long tails.
        start = np.abs(sample[:, : size // 4 + 1]).sum(axis=0).argmax()
        times = np.maximum(np.arange(size) - start, 0) / (size - start)
        window = np.sin(np.pi * times) * np.exp(-3 * times)
        sample = fft.fftshift(fft.fft(sample * window), axes=-1)
    level = np.log((np.abs(sample) ** 2).sum(axis=0) + 1e-300)
    floor = np.quantile(level, 0.2)
    found = _tallest(level, floor + np.log(least), np.log(least) / 2)
    offsets = (found - size // 2) / size
    if transformed:
        return fids[..., found].astype(np.complex128), -offsets
    basis = window[:, None] * np.exp(-2j * np.pi * np.outer(np.arange(size), offsets))
    return (fids @ basis.astype(np.complex64)).astype(np.complex128), offsets


def _power(values: Array, points: Array) -> Array:
    """The power spectrum of one line's values (points, reads), with zeros where none was taken."""
    shape = 2 * (points.max(axis=0) + 1)
    grid = np.zeros((values.shape[1], *shape), np.complex128)
    grid[:, *points.T] = values.T
    return np.asarray((np.abs(fft.fftn(grid, axes=range(1, grid.ndim))) ** 2).sum(axis=0))


def _verdict(ratios: Array | list[float], margin: float) -> bool | None:
    """Whether the ratios lie clearly above one, clearly below it, or (None) neither."""
    mean = np.log(ratios).mean() if len(ratios) else 0.0
    return bool(mean > 0) if abs(mean) > np.log(margin) else None


def sharper(
    one: tuple[Array, Array], other: tuple[Array, Array], each: int, transformed: bool = False
) -> bool | None:
    """Whether one arrangement of (FIDs, their points) gives taller peaks than another.

    Put at the wrong times, a line's values no longer add up at any frequency.
    """
    count = min(min(len(rows) // each, len(points)) for rows, points in (one, other))
    if count < 4:
        return None
    both = np.concatenate([rows[: count * each] for rows, _ in (one, other)])
    values = _lines(both, transformed)[0]
    heights = [
        np.array([_power(v, points[:count]).max() / np.vdot(v, v).real for v in half])
        for half, (_, points) in zip(
            values.T.reshape(-1, 2, count, each).swapaxes(0, 1) + 1e-100, (one, other), strict=True
        )
    ]
    return _verdict(heights[0] / heights[1], 1.15)


def columns_swapped(turning: Array, points: Array) -> bool | None:
    """Whether t1 is the second column of `points`, from reads (points, 2, direct) of exp(i w t1).

    Those reads tell the sign of a frequency in t1 but not in t2, so their spectrum is symmetric
    along t2 alone.
    """
    ratios = []
    for line in np.moveaxis(_lines(turning, False)[0], -1, 0):
        peaks = _power(line, points) ** 2
        first, second = (np.vdot(peaks, np.roll(np.flip(peaks, j), 1, j)) for j in (0, 1))
        ratios.append(first / second)
    return _verdict(ratios, 1.5)


def _away_from_solvent(offsets: Array, transformed: bool) -> Array:
    """Which lines to ask: not those of a solvent at the carrier, unless there are no others."""
    away = (np.abs(offsets) > _SOLVENT_REACH) | transformed
    return away if away.any() else ~away


def line_values(fids: Array) -> Array:
    """Each FID's values at the tallest lines of the sample."""
    values, offsets = _lines(fids, False)
    return values[:, _away_from_solvent(offsets, False)]


def sharpness(planes: Sequence[Layout], matrix: Array) -> Array:
    """The log of each line's energy in one peak, with one phase in all planes, over the rest.

    The planes' rows are `line_values`, and `matrix` takes a pair of them to a cosine and a sine.
    """
    found = []
    for plane in (each for each in planes if each.rows.size):
        with suppress(NoCompletePoint):
            reads, points, _ = sort_rows(plane, 2, "", "", Remarks())
            found.append((matrix @ reads, points[:, 0]))
    if not found:
        return np.full(planes[0].rows.shape[1], -20.0)
    turn = np.exp(-0.5j * np.angle(sum(np.sum(reads**2, axis=(0, 1)) for reads, _ in found)))
    energy = sum(np.sum(np.abs(reads) ** 2, axis=(0, 1)) for reads, _ in found)
    size, best = max(times.max() for _, times in found) + 1, np.zeros(len(turn))
    for rate in _DECAYS:  # or an arrangement that cuts t1 into short pieces would gain by it
        power, square = np.zeros((2, 8 * size, len(turn)), np.complex128)
        for reads, times in found:
            decay = np.exp(-rate * times / size)
            grid = np.zeros_like(power)
            np.add.at(grid, times, (1, 1j) @ (reads * turn).real * decay[:, None])
            spectrum = fft.fft(grid, axis=0) / np.linalg.norm(decay)
            power, square = power + np.abs(spectrum) ** 2, square + spectrum**2
        best = np.maximum(best, (power.real + np.abs(square)).max(axis=0) / 2)
    shares = np.clip(best / energy, 1e-9, 0.99)
    return np.asarray(np.log(shares / (1 - shares)))


def outdoes(one: Array, other: Array, *, surely: bool = False) -> bool:
    """Whether one `sharpness` beats another by a margin, and `surely` by more than chance."""
    gains = one - other
    chance = _CHANCE / np.sqrt(gains.size or 1) if surely else 0
    return bool(gains.size and gains.mean() > max(np.log(1.15), 2 * chance))


def peak_offsets(experiment: Experiment, j: int) -> tuple[Array, float]:
    """Each line's offset and its tallest peak's in indirect dimension j, and their centrality.

    That runs from 1 for signal in the middle of dimension j to -1 for signal at its edges.
    """
    values, offsets = _lines(experiment.reads, experiment.transformed)
    if not experiment.magnitude:
        pairs = values.reshape(len(values), values.shape[1] >> j + 1, 2, 2**j, len(offsets))
        values = np.concatenate(np.moveaxis(pairs[:, :, 0] + 1j * pairs[:, :, 1], 1, 0), axis=1)
    elif not experiment.antiecho:
        values = values.conj()
    found, weights = [], []
    for line in np.flatnonzero(_away_from_solvent(offsets, experiment.transformed)):
        power = _power(values[..., line], experiment.points)
        top = np.unravel_index(power.argmax(), power.shape)[j] / power.shape[j]
        found.append((offsets[line], (top + 0.5) % 1 - 0.5))
        weights.append(power.max())
    if not found:
        return np.empty((0, 2)), 0.0
    peaks = np.array(found)
    capped = np.minimum(weights, 3 * sorted(weights)[-3:][0])  # one or two may be solvents
    return peaks, float(np.cos(2 * np.pi * peaks[:, 1]) @ capped / (capped.sum() + 1e-300))


def quadratures(reads: Array, transformed: bool) -> tuple[str, ...] | None:
    """How each dimension's pairs must be combined; None if the FIDs do not show it.

    A line's cosine and sine reads share one phase in the direct dimension, so their squares add up
    as their powers do. Under a wrong combination the squares cancel.
    """
    values, offsets = _lines(reads, transformed, least=3)
    if not (values.size and values.imag.any()):
        return None
    values, shares = values[..., _away_from_solvent(offsets, transformed)], {}
    for names in product(QUADRATURES, repeat=reads.shape[1].bit_length() - 1):
        combined = reduce(np.kron, [QUADRATURES[name] for name in names[::-1]]) @ values
        squares, powers = np.sum(combined**2, axis=(0, 1)), np.sum(abs(combined) ** 2, axis=(0, 1))
        shares[names] = np.median(np.abs(squares) / powers)
    *_, second, best = sorted(shares, key=shares.__getitem__)
    # Echoes whose partners were skipped fit no combination, but they are no cosines either.
    if shares[best] <= 0.5 and not reads.any(axis=-1).all():
        return ("echo-antiecho",) * len(best)
    return best if shares[best] > max(0.5, 2 * shares[second]) else None


def stillness(rows: Array, transformed: bool = False) -> tuple[bool, int]:
    """Whether no clear line's phase turns from row to row, and how many lines are steady.

    Precession turns a line's phase or swings its sign; relaxation and saturation only scale it.
    One line in five may be an exception; with more, none counts as steady.
    """
    values, offsets = _lines(rows, transformed, least=10)
    if not values.size or len(values) < 3:
        return True, 0
    power = (np.abs(values) ** 2).sum(axis=0)
    fixed = np.abs((values**2).sum(axis=0)) > 0.75 * power
    steady = fixed & ((values[1:] * values[:-1].conj()).real.sum(axis=0) > 0.4 * power)
    solvent = (np.abs(offsets) < 0.005) & (not transformed)  # once suppressed, it has any phase
    return bool((fixed | solvent).mean() >= 0.8), int(
        steady.sum() if (steady | solvent).mean() >= 0.8 else 0
    )
