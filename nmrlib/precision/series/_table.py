"""A row for each listed peak, whatever became of it, and one for every other line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nmrlib._types import Array
from nmrlib.display import with_error
from nmrlib.precision.series._judging import Judge
from nmrlib.precision.series._listing import Match
from nmrlib.precision.series._model import Model
from nmrlib.precision.series._results import FittedPeak
from nmrlib.precision.series._search import survey

_ABOVE_RIDGE = 8
"""With no list, a peak is so many times what is left in its column."""
_SATELLITE, _BESIDE = 0.15, 2.5
"""A line under this share of another, within so many widths, may only be mending its shape."""


def line_names(model: Model, found: Sequence[Match], names: Sequence[str]) -> list[str]:
    """Name each line for its listed place, and number the rest, tallest first."""
    named = {
        k: f"{name} line {n}" if match.lines[1:] else name
        for name, match in zip(names, found, strict=True)
        for n, k in enumerate(match.lines, 1)
    }
    rest = [k for k in np.argsort(-model.strengths()) if k not in named]
    real = np.zeros(len(model.listed), dtype=bool) if names else credible(model)
    for word, chosen in ("peak", real), ("unlisted", ~real):
        named |= {k: f"{word} {n}" for n, k in enumerate((k for k in rest if chosen[k]), 1)}
    return [named[k] for k in range(len(named))]


def _shared(blend: FittedPeak, name: str, others: Sequence[str]) -> FittedPeak:
    reason = f"It is listed in the same place as {' and '.join(others)}, and cannot be told apart."
    for what, unit in ("rate", " s⁻¹"), ("ratio", ""):
        if (value := getattr(blend, what)) is not None:
            both = with_error(value, getattr(blend, f"{what}_error"))
            reason += f" Together their {what} is {both}{unit}."
    return FittedPeak(name, blend.start, flags=("overlap",), reason=reason)


def listed_peaks(
    judge: Judge,
    shifts: Array,
    names: Sequence[str],
    places: Array,
    seeds: Array,
    found: Sequence[Match],
) -> tuple[FittedPeak, ...]:
    """`places` says which of the `seeds` each entry is, or -1 if it lies outside the data."""
    peaks, axis = [], judge.model.points.axes[1]
    for i, (name, start, place) in enumerate(zip(names, shifts, places, strict=True)):
        if place < 0:
            reason = (
                f"It lies outside the {axis.label} range that was fitted, {axis.ppm[-1]:.2f} to "
                f"{axis.ppm[0]:.2f} ppm."
            )
        else:
            reason = f"Nothing stands out of the noise there (S/N {found[place].strength:.1f})."
        if place < 0 or not found[place].lines:
            peaks.append(FittedPeak(name, start, flags=("absent",), reason=reason))
            continue
        peak = replace(
            judge.peak(name, seeds[place].mean(axis=0), list(found[place].lines)), start=start
        )
        others = [names[j] for j in np.flatnonzero(places == place).tolist() if j != i]
        peaks.append(_shared(peak, name, others) if others else peak)
    return tuple(peaks)


def other_lines(model: Model, found: Sequence[Match]) -> list[int]:
    """Multiplets' lines, and then the lines that no entry has, tallest first."""
    strengths, taken = model.strengths(), {k for match in found for k in match.lines}
    lines = [k for match in found if match.lines[1:] for k in match.lines]
    ranked = np.argsort(-strengths).tolist()
    return lines + [k for k in ranked if k not in taken and strengths[k] >= model.present]


def credible(model: Model) -> Array:
    """Mark the lines that are peaks, and not t1 noise, a solvent's ridge or another's misfit."""
    strengths, axis = model.strengths(), model.points.columns
    columns = np.rint((axis.first - model.frequencies[:, 1]) / axis.step).astype(int)
    ridges = np.sqrt(np.mean(survey(model)[0] ** 2, axis=0))[np.clip(columns, 0, axis.size - 1)]
    distances = model.distances(model.frequencies, model.frequencies)
    signs = np.sign(model.amplitudes.T @ model.amplitudes)
    satellite = (distances < _BESIDE) & (strengths[:, None] < _SATELLITE * strengths)
    cancelling = (distances < 1) & (signs < 0) & (strengths[:, None] < 2 * strengths)
    clear = strengths > np.maximum(_ABOVE_RIDGE * ridges, model.present)
    return np.asarray(clear & ~(satellite | cancelling).any(axis=1))
