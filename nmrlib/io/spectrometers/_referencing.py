"""Whether the referencing that is stored with the data can be believed, and the user's own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite, isnan
from typing import Any

from nmrlib.decisions import Remarks, decisions_in
from nmrlib.recovery import Dimension, Experiment
from nmrlib.recovery.processing.shifts import NITROGEN, PROTON, nucleus_of

AXIS_NAMES = ("direct", "t1", "t2")
WATER_PPM = 4.77
_NITROMETHANE_PPM = 380.5
"""The other zero of ¹⁵N shifts, on ammonia's scale."""
_SAME_FIELD = 1e-3
"""A frequency of 0 ppm that is further from the carrier's is another nucleus's or magnet's."""


def possible(axis: Dimension, carrier: float) -> bool:
    """Whether an axis could have its middle at this shift."""
    if nucleus := nucleus_of(axis.label):
        return nucleus.lowest < carrier < nucleus.highest
    return True


def same_field(one: float, other: float) -> bool:
    """Whether two frequencies can be of one nucleus in one magnet."""
    return abs(one / other - 1) < _SAME_FIELD


def agree(axis: Dimension, apart: float) -> bool:
    """Whether two referencings, so many ppm apart, differ only as standards and solvents do."""
    nucleus = nucleus_of(axis.label)
    zeros = (0, _NITROMETHANE_PPM) if nucleus == NITROGEN else (0,)
    return any(abs(abs(apart) - zero) < (1 if nucleus == PROTON else 5) for zero in zeros)


def bruker_axes(
    plain: Sequence[Dimension], zeros: Sequence[float], remarks: Remarks
) -> list[Dimension]:
    """Move axes that are referenced to BF1 to the stored frequencies SF (in Hz), if credible."""
    axes = []
    for name, axis, zero in zip(AXIS_NAMES, plain, zeros, strict=False):
        carrier = axis.frequency * (1 + axis.centre / 1e6)
        centre = (carrier / zero - 1) * 1e6 if zero > 0 else float("inf")
        if same_field(zero, axis.frequency) and (
            possible(axis, centre) or not possible(axis, axis.centre)
        ):
            axes.append(replace(axis, frequency=zero, centre=centre))
            continue
        axes.append(axis)
        remarks.assumed(
            f"referencing of {axis.label} ({name})",
            f"by BF1, with the carrier at {axis.centre:.2f} ppm, since the stored SF is impossible",
            "carrier",
            f"SF = {zero / 1e6:.6g} MHz gives impossible shifts for {axis.label} ({name}), so BF1 "
            "was taken as 0 ppm; `carrier` sets the referencing.",
        )
    moves = [axis.centre - before.centre for axis, before in zip(axes, plain, strict=True)]
    for j, (axis, move) in enumerate(zip(axes, moves, strict=True)):
        # A field that has drifted, as it does with no lock, moves every axis alike.
        shared = all(abs(move - other) < abs(move) / 2 for other in moves)
        if nucleus_of(axis.label) and not (shared or agree(axis, move)):
            carriers = tuple(round(each.centre, 3) for each in (*axes[:j], plain[j]))
            remarks.doubted(
                f"referencing of {axis.label} ({AXIS_NAMES[j]})",
                "by the stored SF",
                "carrier",
                f"The stored SF moves {axis.label} ({AXIS_NAMES[j]}) by {move:.1f} ppm, unlike the "
                f"other axes, so it may be stale. `carrier={carriers}` leaves it out.",
            )
    return axes


def given_axes(
    stored: Sequence[Dimension], given: Mapping[str, Sequence[Any]]
) -> tuple[Dimension, ...]:
    """Axes, the direct one first, with the values that were given for them by keyword."""
    axes = list(stored)
    fields = {"nuclei": "label", "frequency": "frequency", "spectral_width": "width"}
    for keyword, values in given.items():
        if len(values) > len(axes):
            raise ValueError(f"`{keyword}` has {len(values)} values for {len(axes)} dimensions.")
        for j, value in enumerate(values):
            if keyword != "nuclei" and isnan(value):
                continue
            if keyword != "nuclei" and not (
                isfinite(value) and (value > 0 or keyword == "carrier")
            ):
                raise ValueError(f"`{keyword}` cannot be {value:g}.")
            value = value * 1e6 if keyword == "frequency" else value
            axes[j] = replace(axes[j], **{fields.get(keyword, "centre"): value})
    return tuple(axes)


def with_axes(experiment: Experiment, **given: Sequence[Any]) -> Experiment:
    """Apply the values given for the axes, by keyword, and drop the doubts that they settle."""
    axes = given_axes((experiment.direct, *experiment.indirect), given)

    def still_open(text: str) -> bool:
        return not any(
            decision.what.endswith(f"({name})") and (isinstance(value, str) or not isnan(value))
            for decision in decisions_in([text])
            for name, value in zip(AXIS_NAMES, given.get(decision.option, ()), strict=False)
        )

    return replace(
        experiment,
        direct=axes[0],
        indirect=axes[1:],
        notes=tuple(filter(still_open, experiment.notes)),
        concerns=tuple(filter(still_open, experiment.concerns)),
    )
