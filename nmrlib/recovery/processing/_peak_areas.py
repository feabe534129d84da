"""What each peak says about the phase of one dimension.

An absorptive line is compact, while a dispersive one has long wings. So the trace through a peak
is turned through every angle, and the angle that leaves the least area is its phase. The area does
not care about the peak's sign, nor whether it is one line or a multiplet.
"""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from nmrlib._types import Array
from nmrlib.hypercomplex import factorizable
from nmrlib.recovery.processing._cleaning import SOLVENT_PPM, has_solvent
from nmrlib.recovery.processing._experiment import Experiment
from nmrlib.recovery.processing._settings import Settings
from nmrlib.recovery.processing._transforms import (
    direct_axis,
    direct_spectra,
    on_grid,
    transformed,
    weights,
    with_dispersion,
)
from nmrlib.recovery.solvers._reconstruction import reconstruct

ANGLES = np.arange(0.0, 180.0, 2.0)
_PEAKS = 120
_SECONDS = 0.08
"""Cutting the FID to this blurs each multiplet into one line, and drops a tail of mere noise."""
_SHORTENINGS, _FEWEST_POINTS = (1, 4, 16), 32
_REACH = 5
"""How many line widths on each side of a peak count as its area."""
_CLEAR = 4
"""How many times the noise, or the ridge that it stands on, a peak must be."""


@dataclass(frozen=True, eq=False)
class PeakAreas:
    """One row a peak."""

    offsets: Array
    """Where it lies, as a fraction of the width."""
    areas: Array
    """The logarithm of its area after each of `ANGLES`, over the least."""
    heights: Array


@dataclass(frozen=True, eq=False)
class PhasingPeaks:
    """The areas along every dimension, t1 first and the direct one last."""

    dimensions: list[PeakAreas]
    tops: Array
    """Some peaks' values, (peaks, 2**d) and complex in the direct dimension, for the sign."""
    places: Array
    """Their offsets, (peaks, d + 1)."""


def _indirect_spectra(z: Array, fill: int) -> Array:
    """From (columns, T1, ..., Td, n) to the same order of components on a grid of frequencies."""
    d = z.ndim - 2
    z = z.reshape(*z.shape[:-1], -1, 2**d)
    for axis in range(1, d + 1):
        size = z.shape[axis]
        pairs = transformed(
            z[..., ::2] + 1j * z[..., 1::2], axis, weights(size, 0.25), 0, fill * size
        )
        z = np.concatenate([pairs.real, pairs.imag], axis=-1)
    return z.reshape(*z.shape[:-2], -1)


def _tallest(sizes: Array, apart: list[int], allowed: Array) -> Array:
    """The places of the tallest maxima, no two within `apart` points."""
    largest = ndimage.maximum_filter(sizes, [2 * n + 1 for n in apart], mode="wrap")
    at = np.argwhere((sizes == largest) & allowed)
    return at[np.argsort(-sizes[tuple(at.T)], kind="stable")[:_PEAKS]]


def _width(traces: Array, at: Array) -> float:
    """The usual width of the peaks' moduli, in points, at 70% of their height."""
    near = (at[:, None] + np.arange(-32, 33)) % traces.shape[1]
    sizes = np.abs(np.take_along_axis(traces, near, axis=1))
    above = sizes > 0.7 * sizes[:, 32:33]
    return float(np.median(above[:, 32:].cumprod(1).sum(1) + above[:, 31::-1].cumprod(1).sum(1)))


def _areas_by_angle(traces: Array, at: Array) -> PeakAreas:
    size = traces.shape[1]
    heights = np.abs(traces[np.arange(len(at)), at])
    reach = int(min(_REACH * _width(traces, at), size // 4) + 1)
    steps = np.arange(-reach, reach + 1)
    near = np.take_along_axis(traces, (at[:, None] + steps) % size, axis=1)
    taper = np.cos(np.pi / 2 * steps / (reach + 1)) ** 0.5
    areas, turns = np.empty((len(at), len(ANGLES))), np.exp(1j * np.radians(ANGLES))[:, None]
    for row, trace in zip(areas, near, strict=True):
        turned = (trace * turns).real
        turned -= np.median(turned, axis=-1, keepdims=True)  # the wings of peaks further off
        row[:] = np.log(np.abs(turned) @ taper + 1e-30)
    # A multiplet's tallest line is not its middle.
    energy = np.abs(near) ** 4
    middle = at + energy @ steps / energy.sum(axis=1)
    return PeakAreas((size // 2 - middle) / size, areas - areas.min(axis=1, keepdims=True), heights)


def _phased_traces(pairs: Array, at: Array) -> Array:
    """Mix (peaks, points, components) into one trace a peak, phased in the other dimensions."""
    top = pairs[np.arange(len(at)), at]
    mix = (top * np.exp(-0.5j * np.angle(np.sum(top**2, axis=1, keepdims=True)))).real
    mix /= np.linalg.norm(mix, axis=1, keepdims=True) + 1e-30
    return np.einsum("pnc,pc->pn", pairs, mix)


def _rows(experiment: Experiment, spectra: Array, offsets: Array) -> Array:
    """The rows (peaks, columns, 2**d) of the spectrum at these indirect offsets."""
    d, waves = len(experiment.indirect), []
    for times, axis, f in zip(experiment.points.T, experiment.indirect, offsets.T, strict=True):
        waves.append(weights(axis.size, 0.25)[times] * np.exp(-2j * np.pi * np.outer(f, times)))
    factors, rows = factorizable(*waves).astype(np.float32), []
    bits = np.arange(2**d)
    for component in bits:
        # Two generators that meet give -1.
        signs = (-1.0) ** np.bitwise_count(bits & (bits ^ component))
        mix = (factors[..., bits ^ component] * signs.astype(np.float32)).reshape(len(offsets), -1)
        rows.append(mix @ spectra.reshape(-1, spectra.shape[-1]))
    return np.stack(rows, axis=-1)


def _blurred_spectra(experiment: Experiment, shortening: int) -> tuple[Array, Array]:
    """Direct spectra whose multiplets are blurred and solvent gone, and which columns count."""
    axis, solvent = experiment.direct, has_solvent(experiment)
    size = min(axis.size, max(256, int(experiment.group_delay + _SECONDS * axis.width)))
    if shortening > 1:
        start = int(experiment.group_delay)
        size = min(size, start + max(_FEWEST_POINTS, (size - start) // shortening))
    if not experiment.transformed:
        reads = experiment.reads[..., :size]
        experiment = replace(experiment, reads=reads, direct=axis.resized(size))
    spectra = with_dispersion(direct_spectra(experiment, Settings(solvent=SOLVENT_PPM * solvent)))
    axis = direct_axis(experiment, Settings())
    usable = np.abs(axis.offsets) < 0.49
    if solvent:
        usable &= np.abs(axis.ppm - axis.centre) > 2 * SOLVENT_PPM
    return spectra / max(np.abs(spectra).max(), 1e-30), usable


def _real_grid(values: Array, experiment: Experiment) -> Array:
    return on_grid(np.concatenate([values.real, values.imag], axis=1), experiment)


def measure_peaks(experiment: Experiment) -> PhasingPeaks | None:
    """Find the tallest peaks and measure their areas; None if nothing stands out of the noise.

    A line as broad as a solid's passes for baseline, until a shorter FID makes it few points wide.
    """
    for shortening in (1,) if experiment.transformed else _SHORTENINGS:
        if found := _measured(experiment, shortening):
            return found
    return None


def _measured(experiment: Experiment, shortening: int) -> PhasingPeaks | None:
    spectra, usable = _blurred_spectra(experiment, shortening)
    d, grid = len(experiment.indirect), [axis.size for axis in experiment.indirect]
    fill, step = 3 - d, max(1, 2**17 // int(np.prod(grid)))
    blocks = (
        _real_grid(spectra[..., i : i + step], experiment) for i in range(0, len(usable), step)
    )
    sizes = np.concatenate([np.linalg.norm(_indirect_spectra(b, fill), axis=-1) for b in blocks])
    # A peak must stand above the noise, above its column's t1 ridge or sampling artefacts, and
    # above the baseline of its row.
    ridges = np.median(sizes.reshape(len(sizes), -1), axis=1)
    prominent = sizes > 3 * ndimage.minimum_filter1d(sizes, 33, axis=0)
    prominent[~usable] = False
    least = max(_CLEAR * np.quantile(ridges, 0.25), 0.01 * sizes.max(initial=0, where=prominent))
    clear = prominent & (np.maximum(_CLEAR * ridges, least) < sizes.T).T
    at, lengths = _tallest(sizes, [4, *[fill] * d], clear), np.array(sizes.shape[1:])
    if not len(at):
        return None
    rows = _rows(experiment, spectra, (lengths // 2 - at[:, 1:]) / lengths)
    direct = _areas_by_angle(_phased_traces(rows, at[:, 0]), at[:, 0])

    # The indirect traces need their gaps filled, with no assumption about their phase.
    columns = np.array(list(dict.fromkeys(at[:, 0].tolist()))[: _PEAKS // 2**d])
    values = spectra[..., columns]
    turns = np.exp(-0.5j * np.angle(np.sum(values**2, axis=(0, 1))))
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fid = reconstruct(on_grid((values * turns).real, experiment), experiment.schedule).fid
    fine = _indirect_spectra(fid, 2 * fill)
    sizes, lengths = np.linalg.norm(fine, axis=-1), 2 * lengths
    flat = sizes.reshape(len(sizes), -1)
    least = np.clip(_CLEAR * np.median(flat, axis=1), 0.15 * flat.max(1), 0.99 * flat.max(1))
    prominent = np.kron(prominent[columns], np.ones([1, *[2] * d], dtype=bool))
    at = _tallest(sizes, [0, *[2 * fill] * d], prominent & (least < sizes.T).T)
    if not len(at):
        return None
    indirect = []
    for j in range(d):
        lines = np.moveaxis(fine, j + 1, -2)[tuple(np.delete(at, j + 1, axis=1).T)]
        lines = lines.reshape(len(at), lengths[j], -1, 2, 2**j)
        pairs = (lines[..., 0, :] + 1j * lines[..., 1, :]).reshape(len(at), lengths[j], -1)
        indirect.append(_areas_by_angle(_phased_traces(pairs, at[:, j + 1]), at[:, j + 1]))
    tops = fine[tuple(at.T)] * turns[at[:, :1]].conj()
    places = np.c_[(lengths // 2 - at[:, 1:]) / lengths, 0.5 - columns[at[:, 0]] / len(usable)]
    return PhasingPeaks([*indirect, direct], tops, places)
