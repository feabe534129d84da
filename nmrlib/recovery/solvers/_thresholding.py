"""Iterative thresholding of a block of columns, in the layout of `Frame`."""

from dataclasses import dataclass
from math import log, pi, prod, sin, sqrt

import numpy as np
from scipy import special

from nmrlib._types import Array
from nmrlib.recovery.solvers._frame import Frame, product

_CAUTION = 1.35
"""How far the imaginary part is overrated, so that a doubtful phase is not leant on."""
_LEAST_DOUBT = 0.01
"""Some doubt is always kept, since none could never grow again."""
_CLEAR = 0.75
"""A peak must pass this share of the power that noise reaches at about one point of a column.

Averaging over adjacent frequencies lowers the noise's tops, so few empty columns pass.
"""
_RAISED = 1.25
"""A column with this many times the noise's power holds signal, even if no peak stands out."""
_SKETCHED = 2.0
"""A sketch's threshold, as a multiple of the noise's mean power."""
_TRUSTED = 0.55
"""A sketch's share of the best-fitting scale. More would make taller spikes than iterating does."""


@dataclass(frozen=True)
class Recipe:
    """The settings that make one method differ from another."""

    oversampling: float
    """How many times finer than the measured grid the spectrum's is."""
    rounds: int
    """How many times the threshold is set, and the shrinkage worked out."""
    steps: int
    """In each round."""
    momentum: float
    soft: bool
    """Whether to use the plain soft threshold, or a gentler one."""
    depth: float
    """With no noise, how far the threshold falls below each column's tallest peak."""
    fall: float
    """The fraction of the rounds over which it falls."""
    capacity: float | None = None
    """It pauses in a column whose model has this many unknowns for each measured value."""
    haste: float = 0.0
    """The share of the rounds that is saved as a block's tallest peak nears the noise."""


def _doubt(spectrum: Array, j: int) -> float:
    """From 1 down to nearly 0, as the spectrum proves to be real along dimension j."""
    parts = spectrum.reshape(prod(spectrum.shape[: 2 * j]), 2, -1)
    real, imaginary = np.einsum("ijk,ijk->j", parts, parts).tolist()
    return min(1, max(_LEAST_DOUBT, _CAUTION * sqrt(imaginary / real))) if real else 1


def _shares(spectrum: Array, j: int, delay: float | None) -> tuple[float, float]:
    """How a step is divided between the real and imaginary parts of dimension j.

    In full doubt they are equal, and the phase plays no part. With none the spectrum stays real,
    which is the same as reflecting the FID about time zero into a virtual echo.
    """
    if delay is None:
        return 1, 1
    doubt = _doubt(spectrum, j)
    lean = (1 - doubt) / (1 + doubt)
    # Between half dwells the reflection overlaps the data, and a whole step would overshoot.
    step = 1 / (1 + 0.8 * lean * abs(sin(2 * pi * delay)))
    return step * (1 + lean), step * (1 - lean)


def _blend(neighbours: Array, columns: Array) -> Array:
    """The matrix that averages each of these columns with its neighbours, weighted by lag."""
    lags = np.abs(np.subtract.outer(columns, columns))
    weights = np.r_[1, neighbours, 0].take(lags, mode="clip")
    return np.asarray(weights / weights.sum(axis=0), dtype=np.float32)


def _local_power(spectrum: Array, blend: Array | None) -> Array:
    """The squared modulus, averaged 1:2:1 over adjacent frequencies, and over columns."""
    axes = list(range(spectrum.ndim))
    power: Array = np.einsum(spectrum, axes, spectrum, axes, [*axes[1::2], axes[-1]])
    if blend is None:
        return power
    spare = np.empty_like(power)
    for axis in range(power.ndim - 1):
        points, pairs = power.swapaxes(0, axis), spare.swapaxes(0, axis)
        np.add(points[1:], points[:-1], out=pairs[1:])
        np.add(points[0], points[-1], out=pairs[0])
        np.add(pairs[:-1], pairs[1:], out=points[:-1])
        np.add(pairs[-1], pairs[0], out=points[-1])
    return product(power, blend * 0.25 ** (power.ndim - 1), spare)


def _kept(power: Array, level: Array | np.float32, soft: bool) -> Array:
    """The fraction of each point that survives the threshold. It overwrites `power`."""
    ratio = np.maximum(power, level, out=power)
    np.sqrt(np.divide(level, ratio, out=ratio), out=ratio)
    if not soft:
        root = np.sqrt(ratio)
        ratio *= np.sqrt(root, out=root)  # the power 5/4, which takes less from tall peaks
    return np.subtract(1, ratio, out=ratio)


def _unknowns(kept: Array, shares: list[tuple[float, float]]) -> Array:
    """How many real numbers each column's model is free to choose."""
    points: Array = np.einsum("ij->j", kept.reshape(-1, kept.shape[-1]))
    return points * prod(1 + imaginary / real for real, imaginary in shares)


def sketch(samples: Array, frame: Frame, neighbours: Array, noise: float) -> tuple[Array, Array]:
    """Return a one-step model of samples (columns, count), and which columns need a better one.

    A peak that is too faint to tell from the noise is still in the model, though shrunk.
    """
    count, d = len(samples), len(frame.delays)
    data, mean = frame.lay_out(samples), frame.noise_gain * noise**2 + 1e-30
    spectrum = frame.analyse(data, [(1, 1)] * d)
    # Each column is judged alone, or a tall peak would make its empty neighbours look busy.
    power = _local_power(spectrum, np.eye(count, dtype=np.float32))
    reached = mean * special.chdtri(2**d, 1 / power[..., 0].size) / 2**d
    busy = power.reshape(-1, count).max(axis=0) > _CLEAR * reached
    busy |= np.mean(np.square(samples), axis=1) > _RAISED * noise**2
    power = product(power, _blend(neighbours, np.arange(count)), np.empty_like(power))
    spectrum *= _kept(power, np.float32(_SKETCHED * mean), False)[(np.newaxis, slice(None)) * d]
    # Zero-filling and the threshold both shrink a peak, so the scale is fitted to the data.
    model = frame.fid(spectrum)
    fitted = model[:, frame.mask]
    gain = np.sum(fitted * samples, axis=1) / np.maximum(np.sum(fitted**2, axis=1), 1e-30)
    model *= _TRUSTED * gain.reshape(-1, *[1] * (d + 1))
    return model, busy


def threshold(
    samples: Array,
    frame: Frame,
    recipe: Recipe,
    neighbours: Array | None,
    noise: float,
    columns: Array | None = None,
) -> tuple[Array, Array]:
    """Return the FID that models samples (columns, count), and its last step's energy by column.

    `columns` says where in the direct dimension the samples lie, if they are not consecutive.
    """
    columns = np.arange(len(samples)) if columns is None else columns
    data = frame.lay_out(samples)
    blend = None if neighbours is None else _blend(neighbours, columns)
    shares = [(1.0, 1.0)] * len(frame.delays)
    top = _local_power(frame.analyse(data, shares), blend).reshape(-1, len(samples)).max(0)
    spectrum, ahead = (np.zeros((*frame.shape, len(samples)), np.float32) for _ in range(2))
    # Each column's threshold falls geometrically from its own tallest peak to half the noise.
    floor = np.maximum(recipe.depth**2 * top, np.float32(frame.noise_gain * noise**2 / 4 + 1e-30))
    level = np.maximum(top, floor)
    descent = log((floor / level).min()) / log(recipe.depth**2)
    rounds = round(recipe.rounds * (1 - recipe.haste * (1 - descent)))
    drop = (floor / level) ** (1 / (recipe.fall * rounds))
    full = np.zeros(len(samples), dtype=bool)
    across_parts = (np.newaxis, slice(None)) * len(shares)
    for _ in range(rounds):
        level = np.where(full, level, np.maximum(level * drop, floor))
        for turn in range(recipe.steps):
            # `ahead` comes in as the previous spectrum, and goes out as the next.
            ahead -= spectrum
            ahead *= -recipe.momentum
            ahead += spectrum
            frame.analyse(data - frame.synthesise(ahead), shares, onto=ahead)
            if turn == 0:
                kept = _kept(_local_power(ahead, blend), level, recipe.soft)
                if recipe.capacity:
                    full = _unknowns(kept, shares) > recipe.capacity * samples.shape[1]
            ahead *= kept[across_parts]
            spectrum, ahead = ahead, spectrum
            shares = [_shares(spectrum, j, delay) for j, delay in enumerate(frame.delays)]
    ahead -= spectrum
    moved = np.square(frame.synthesise(ahead, whole=True)).reshape(-1, len(samples)).sum(axis=0)
    return frame.fid(spectrum), moved
