"""Laying a peak list over the data, and saying afterwards which fitted lines are which entry's."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.precision.series._model import LEASH, Model
from nmrlib.precision.series._search import survey
from nmrlib.recovery import Dimension

MARGIN_PPM = 0.3
"""The direct dimension is fitted this far beyond the listed peaks."""
_SAME = 0.2
"""Entries that are nearer than so many line widths are one line."""
_FAINT = 0.15
_FEWEST_TO_ALIGN, _CLEARLY, _REAL = 5, 1.3, 0.4
"""A list of so many peaks is moved if it then agrees this many times better, and this well."""
_UNMIRRORED = "The list matches the data, and not their mirror image in t1."
_LARGEST_COUPLING = 230
"""In Hz: more than any one-bond coupling of ¹³C or ¹⁵N to a proton, but an alkyne's."""


def ordered(shifts: Array, axes: tuple[Dimension, ...], remarks: Remarks) -> Array:
    """The list's columns in the order t1, direct."""
    centres = np.array([axis.centre for axis in axes])
    # A peak may be aliased in t1, but not from further than the next width.
    reach = np.array([axis.width / axis.frequency * 1e6 for axis in axes]) * (1.5, 0.5)
    straight, swapped = (
        np.sum((np.abs(each - centres) <= reach).all(axis=1)) for each in (shifts, shifts[:, ::-1])
    )
    if not max(straight, swapped):
        spans = " and ".join(f"{a.label} from {a.ppm[-1]:.2f} to {a.ppm[0]:.2f}" for a in axes)
        raise ValueError(
            f"No listed peak lies in the spectrum, which has {spans} ppm. The list must be in ppm; "
            "if the axes are wrong, give `carrier`."
        )
    first = axes[int(swapped > straight)].label
    reason = f"The list's first column of shifts is taken for {first}."
    if min(straight, swapped) > max(straight, swapped) / 2:
        remarks.assumed("first column of the list", f"{first} (t1)", "peaks", reason)
        return shifts
    remarks.tested("first column of the list", first, "peaks", reason)
    return shifts[:, ::-1] if swapped > straight else shifts


def _agreement(model: Model, listed: Array) -> tuple[Array, float, Array]:
    """How well the list lies on the data, for each move of it in t1 and in the direct dimension.

    It is 0 by chance, and 1 if each peak is the tallest in its column. Return that, the best for
    the list's mirror image in t1, and the moves in Hz.
    """
    points, (ratios, tried, _) = model.points, survey(model)
    axis, step = points.columns, points.period / len(tried)
    heights = np.sqrt(np.maximum(np.abs(ratios) - 2, 0))  # so that no few tall peaks decide
    reach = round(MARGIN_PPM / 2 * points.megahertz[1] / axis.step)
    padded = np.pad(heights, [(0, 0), (reach, reach + 1)])
    columns = np.rint((axis.first - listed[:, 1]) / axis.step).astype(int)

    def scores(frequencies: Array) -> Array:
        rows = np.rint((frequencies - tried[0]) / step).astype(int)
        parts = (padded[:, c : c + 2 * reach + 1] for c in columns)
        return np.asarray(sum(np.roll(p, -r, axis=0) for p, r in zip(parts, rows, strict=True)))

    down = np.fft.fftfreq(len(tried)) * points.period
    across = axis.step * np.arange(reach, -reach - 1, -1)
    moves = np.stack(np.meshgrid(down, across, indexing="ij"), axis=-1)
    found, mirrored = scores(listed[:, 0]), scores(-listed[:, 0]).max()
    best = found.max(axis=0).argmax()
    chance, most = np.median(found[:, best]), padded.max(axis=0)[columns + best].sum()
    span = max(most - chance, 1e-30)
    return (found - chance) / span, (mirrored - chance) / span, moves


def _splitting(excess: Array, moves: Array, period: float, width: float) -> Array | None:
    """The lines, in Hz from the listed places, if the peaks are doublets or quartets in t1."""
    couplings = np.arange(LEASH * width, _LARGEST_COUPLING, width / 20)[:, None]
    for count, least in (4, 0.5), (2, 0.8):
        lines = couplings * (np.arange(count) - (count - 1) / 2)
        lines = (lines + width * np.linspace(-0.5, 0.5, 5)[:, None, None]).reshape(-1, count)
        heights = np.interp(lines, moves, excess, period=period)
        middles = np.interp(lines.mean(axis=1), moves, excess, period=period)
        weakest = heights.min(axis=1)
        good = (
            (weakest > max(least * excess.max(), _REAL))
            & (middles < 0.7 * weakest)
            & (np.ptp(lines, axis=1) < period)
        )
        if good.any():
            return np.asarray(lines[np.where(good, heights.sum(axis=1), 0).argmax()])
    return None


def aligned(model: Model, listed: Array, remarks: Remarks) -> Array:
    """The moves (lines, 2) in Hz from every listed place to its line, or to its multiplet's.

    They include any clear difference between the list's referencing and the data's.
    """
    points, (scores, mirrored, moves) = model.points, _agreement(model, listed)
    best = np.unravel_index(scores.argmax(), scores.shape)
    move, label = moves[best], points.axes[0].label
    lines = _splitting(scores[:, best[1]], moves[:, 0, 0], points.period, model.widths[0])
    if lines is not None and abs(move[1]) < 2 * model.widths[1]:
        name, coupling = "quartet" if lines[2:].size else "doublet", lines[1] - lines[0]
        reason = (
            f"The signal lies on both sides of the listed places in {label}, so each peak was "
            f"fitted as a {name} with a coupling of about {coupling:.0f} Hz."
        )
        if scores.max() > max(_CLEARLY * mirrored, _REAL):
            remarks.settle("direction of t1", "as the list has it", _UNMIRRORED)
        remarks.tested(f"lines in {label}", name, "", reason)
        return np.c_[lines, np.full(len(lines), move[1])]
    elsewhere = np.linalg.norm((moves - move) / model.widths, axis=-1) > LEASH
    if len(listed) < _FEWEST_TO_ALIGN:
        return np.zeros((1, 2))
    if mirrored > max(_CLEARLY * scores.max(), _REAL):
        reason = (
            f"The list matches the data better with {label} reflected about the carrier, so that "
            "axis probably runs the wrong way. Reverse it with `mirror='t1'`."
        )
        remarks.doubted("direction of t1", "as it is", "mirror", reason)
        return np.zeros((1, 2))
    if scores.max() > max(_CLEARLY * mirrored, _REAL):
        remarks.settle("direction of t1", "as the list has it", _UNMIRRORED)
    unmoved = scores[0, scores.shape[1] // 2]
    if scores.max() <= max(_CLEARLY * scores[elsewhere].max(initial=0), 1.1 * unmoved, _REAL):
        return np.zeros((1, 2))
    if np.linalg.norm(move / model.widths) > 1:
        shifts = zip(move / points.megahertz, points.axes, strict=True)
        moved = " and ".join(f"{ppm:+.3f} ppm in {axis.label}" for ppm, axis in shifts)
        reason = (
            f"The peaks lie {moved} from where the list has them, so it was moved as a whole. "
            "Positions are on the data's scale, which `carrier` sets."
        )
        remarks.assumed("referencing of the list", f"moved by {moved}", "carrier", reason)
    return np.asarray(move[None])


def representatives(model: Model, listed: Array) -> Array:
    """For each entry, the first that lies in the same place: mostly itself."""
    first = (model.distances(listed, listed) < _SAME).argmax(axis=1)
    while (first != first[first]).any():
        first = first[first]
    return np.asarray(first)


@dataclass(frozen=True)
class Match:
    """The lines of one listed place: none, one, or a multiplet's in order."""

    lines: tuple[int, ...]
    strength: float
    """The signal-to-noise ratio of whatever was fitted there."""


def matches(model: Model, seeds: Array) -> list[Match]:
    """Give each listed place its line or lines, whose `seeds` are (places, lines, 2).

    No line goes to two places.
    """
    strengths, count = model.strengths(), seeds.shape[1]
    distances = model.distances(seeds.reshape(-1, 2), model.frequencies)
    own = np.argsort(model.listed)[np.sum(model.listed < 0) :]
    costs = distances[:, own] ** 2
    gains = costs.diagonal() + costs.diagonal()[:, None] - costs - costs.T
    for pair in np.argwhere(np.triu(gains > 0)):  # neighbours that have changed places
        if np.sum(distances[pair, own[pair[::-1]]] ** 2 - distances[pair, own[pair]] ** 2) < 0:
            own[pair] = own[pair[::-1]]
    free = (model.listed < 0) & (strengths >= model.present)
    for i, line in enumerate(own.tolist()):
        # A line that is faint gives way to a real one, and one that has strayed to a nearer one.
        faint = (strengths[line] < model.present) | (strengths[line] < _FAINT * strengths)
        nearer = (distances[i] < distances[i, line] / 2) & (strengths > _FAINT * strengths[line])
        if (better := free & (distances[i] <= LEASH) & (faint | nearer)).any():
            own[i] = np.where(better, distances[i], np.inf).argmin()
            free[own[i]], free[line] = False, strengths[line] >= model.present
    totals = np.linalg.norm(strengths[own].reshape(-1, count), axis=1)
    return [
        Match(tuple(lines) if total >= model.present * np.sqrt(count) else (), total)
        for lines, total in zip(own.reshape(-1, count).tolist(), totals.tolist(), strict=True)
    ]
