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


def line_names(model: Model, found: Sequence[Match], names: Sequence[str]) -> list[str]:
    """Name each line for its listed place, and number the rest, tallest first."""
    named = {
        k: f"{name} line {n}" if match.lines[1:] else name
        for name, match in zip(names, found, strict=True)
        for n, k in enumerate(match.lines, 1)
    }
    rest = [k for k in np.argsort(-model.strengths()) if k not in named]
    named |= {k: f"{'unlisted' if names else 'peak'} {n}" for n, k in enumerate(rest, 1)}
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


def other_peaks(judge: Judge, found: Sequence[Match]) -> tuple[FittedPeak, ...]:
    """Multiplets' lines, and then the lines that no entry has, tallest first."""
    model, strengths = judge.model, judge.model.strengths()
    taken = {k for match in found for k in match.lines}
    lines = [k for match in found if match.lines[1:] for k in match.lines]
    lines += [k for k in np.argsort(-strengths) if k not in taken and strengths[k] >= model.present]
    return tuple(judge.peak(judge.names[k], model.frequencies[k], [k]) for k in lines)
