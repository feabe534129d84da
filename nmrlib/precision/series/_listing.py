"""Laying a peak list over the data, and saying afterwards which fitted lines are which entry's."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.precision.series._model import Model
from nmrlib.precision.series._search import survey
from nmrlib.recovery import Dimension

PRESENT = 4.0
"""The signal-to-noise ratio at which a listed peak is believed."""
MARGIN_PPM = 0.3
"""The direct dimension is fitted this far beyond the listed peaks."""
_SAME, _FURTHEST = 0.2, 1.5
"""In line widths: entries nearer than the first are one line, and a line further than the second
from an entry is not that entry's."""
_FEWEST_TO_ALIGN, _CLEARLY = 5, 1.15
_WIDEST_MULTIPLET = 450
"""Hz between the outer lines: three one-bond couplings of a methyl group, and a little more."""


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


def aligned(model: Model, listed: Array, remarks: Remarks) -> Array:
    """The listed frequencies, moved together if they are clearly referenced unlike the data."""
    if len(listed) < _FEWEST_TO_ALIGN:
        return listed
    points, (ratios, tried, _) = model.points, survey(model)
    axis, step = points.columns, points.period / len(tried)
    heights = np.sqrt(np.maximum(np.abs(ratios) - 2, 0))  # so that no few tall peaks decide
    reach = round(MARGIN_PPM / 2 * points.megahertz[1] / axis.step)
    padded = np.pad(heights, [(0, 0), (reach + 1, reach + 1)])
    columns = np.clip(np.rint((axis.first - listed[:, 1]) / axis.step), 0, axis.size).astype(int)
    moves = np.stack(
        np.meshgrid(np.fft.fftfreq(len(tried)) * points.period, axis.step * np.arange(reach, -reach - 1, -1), indexing="ij"),
        axis=-1,
    )  # fmt: skip

    def scores(frequencies: Array) -> Array:
        rows = np.rint((frequencies - tried[0]) / step).astype(int)
        parts = (padded[:, c + 1 : c + 2 * reach + 2] for c in columns)
        return np.asarray(sum(np.roll(p, -r, axis=0) for p, r in zip(parts, rows, strict=True)))

    found = scores(listed[:, 0])
    move = moves.reshape(-1, 2)[found.argmax()]
    elsewhere = np.linalg.norm((moves - move) / model.widths, axis=-1) > _FURTHEST
    if scores(-listed[:, 0]).max() > _CLEARLY * found.max():
        reason = (
            f"The list matches the data better with {points.axes[0].label} reflected about the "
            "carrier, so that axis probably runs the wrong way. Reverse it with `mirror='t1'`."
        )
        remarks.doubted("direction of t1", "as it is", "mirror", reason)
    elif (
        found.max() > _CLEARLY * found[elsewhere].max(initial=0)
        and found.max() > 1.05 * found[0, reach]
    ):
        if np.linalg.norm(move / model.widths) > 1:
            shifts = zip(move / points.megahertz, points.axes, strict=True)
            moved = " and ".join(f"{ppm:+.3f} ppm in {axis.label}" for ppm, axis in shifts)
            reason = (
                f"The peaks lie {moved} from where the list has them, so it was moved as a whole. "
                "Positions are on the data's scale, which `carrier` sets."
            )
            remarks.assumed("referencing of the list", f"moved by {moved}", "carrier", reason)
        return np.asarray(listed + move)
    return listed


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


def _multiplet(model: Model, place: Array, own: int | None, free: Array, sizes: Array) -> list[int]:
    """Lines that lie in pairs on both sides of a listed place in t1, with any line at it."""
    offsets = model.offsets(model.frequencies, place[None])[:, 0]
    near = (np.abs(offsets[:, 1]) < 1) & (
        np.abs(offsets[:, 0]) * model.widths[0] < _WIDEST_MULTIPLET / 2
    )
    candidates = {*np.flatnonzero(free & near).tolist(), *([] if own is None else [own])}
    central = own is not None and abs(offsets[own, 0]) < 0.5
    least = 0.25 * sizes[own] if central else 0.1 * sizes[[*candidates]].max(initial=0)
    lines: set[int] = set()
    for a, b in combinations(sorted(candidates), 2):
        if (
            abs(offsets[a, 0] + offsets[b, 0]) < 1
            and min(abs(offsets[a, 0]), abs(offsets[b, 0])) > 0.5
            and abs(offsets[a, 1] - offsets[b, 1]) < 0.3
            and max(least, max(sizes[a], sizes[b]) / 3) < min(sizes[a], sizes[b])
        ):
            lines |= {a, b}
    if lines and central and own is not None:
        lines.add(own)
    return sorted(lines, key=lambda k: offsets[k, 0])


def matches(model: Model, listed: Array) -> list[Match]:
    """Give each listed place its line or lines. No line goes to two places."""
    strengths = model.strengths()
    distances, present = model.distances(listed, model.frequencies), strengths >= PRESENT
    own = np.array([np.flatnonzero(model.listed == i)[0] for i in range(len(listed))], dtype=int)
    costs = distances[:, own] ** 2
    gains = costs.diagonal() + costs.diagonal()[:, None] - costs - costs.T
    for i, j in np.argwhere(np.triu(gains > 0)):  # neighbours that have changed places
        if (
            distances[i, own[j]] ** 2 + distances[j, own[i]] ** 2
            < distances[i, own[i]] ** 2 + distances[j, own[j]] ** 2
        ):
            own[[i, j]] = own[[j, i]]
    kept = present[own] & (distances[np.arange(len(own)), own] <= _FURTHEST)
    free = present.copy()
    free[own[kept]] = False
    sizes, found = np.linalg.norm(model.amplitudes, axis=0), []
    for i, place in enumerate(listed):
        line = int(own[i]) if kept[i] else None
        lines = _multiplet(model, place, line, free, sizes) or ([] if line is None else [line])
        if not lines and (near := np.flatnonzero(free & (distances[i] <= _FURTHEST))).size:
            lines = [int(near[distances[i, near].argmin()])]
        free[lines] = False
        found.append(Match(tuple(lines), float(np.linalg.norm(strengths[lines or own[[i]]]))))
    return found
