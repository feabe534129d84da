"""The planes of a series with their direct dimension finished, and t1 left as it was measured."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.recovery.processing._choices import choose_settings, levelled, unanswered
from nmrlib.recovery.processing._experiment import Apodisation, Dimension, Experiment, Phases
from nmrlib.recovery.processing._phasing import Phasing, check_phase, choose_phases
from nmrlib.recovery.processing._pipeline import _mirrored
from nmrlib.recovery.processing._settings import Settings, several
from nmrlib.recovery.processing._transforms import (
    direct_apodisation,
    direct_axis,
    direct_spectra,
    with_dispersion,
)
from nmrlib.recovery.processing._windows import Window

_WINDOW = Window(power=1)
"""Least squares counts a window twice, so a mild one keeps more of the sensitivity."""


@dataclass(frozen=True, eq=False)
class Interferograms:
    """What was measured of each plane. Read 2n is increment n's cosine, and 2n + 1 its sine."""

    values: Array
    """Shape (planes, reads, columns). Repeats are averaged, and what was skipped is zero."""
    counts: Array
    """Shape (planes, reads): how often each was measured."""
    axes: tuple[Dimension, Dimension]
    """t1's, and the columns'."""
    apodisation: Apodisation | None
    phases: Phases
    """The direct ones are applied. t1's would mix the reads, so they are left to the model."""


def _strongest(planes: Sequence[Experiment]) -> Experiment:
    """The plane that shows its phases best."""
    return max(planes, key=lambda plane: float(np.linalg.norm(plane.reads)))


def _phasing(plane: Experiment, options: dict[str, Any]) -> Phasing:
    phase = options["phase"]
    check_phase(phase)
    return choose_phases(
        plane, stored=options["stored_phases"], direct=phase, display="phased",
        indirect=several(options["indirect_phase"]) or None,
        delays=several(options["delay"]) or None,
    )  # fmt: skip


def _phased(plane: Experiment, settings: Settings, phases: Phases, columns: Array) -> Array:
    """The plane's reads as real spectra: (points, 2, columns)."""
    if plane.transformed and (phases.p1 or phases.p0 % 180):
        values = with_dispersion(plane.reads)[..., columns]
    else:
        values = direct_spectra(plane, settings, columns)
    angles = np.radians(phases.p0 + phases.p1 * direct_axis(plane, settings).offsets[columns])
    return np.asarray((values * np.exp(1j * angles)).real)


def interferograms(
    planes: Sequence[Experiment],
    region: tuple[float, float] | None,
    options: dict[str, Any],
    remarks: Remarks,
) -> Interferograms:
    """Transform the direct dimension of every plane alike. `options` are keywords of `process`."""
    first = _strongest(planes)
    asked = Settings(
        (None if first.transformed else _WINDOW, Window()), (1,), None if first.transformed else 2,
        options["solvent"], False, "phased", options["mirror"], options["dc_offset"],
    )  # fmt: skip
    settings, chosen = choose_settings(first, asked)
    phasing = _phasing(levelled(first, settings), options)
    said = (each for each in chosen.notes if "keeps its window" not in each)
    remarks.notes[:] = unanswered((*remarks.notes, *phasing.notes, *said), asked)
    remarks.concerns[:] = unanswered((*remarks.concerns, *chosen.concerns), asked)
    remarks.concerns += phasing.concerns

    whole, phases = direct_axis(first, settings), phasing.phases
    keep, axis = whole.between(region)
    columns = _mirrored(whole.size, "direct" in settings.mirror)[keep]
    size = max(plane.indirect[0].size for plane in planes)
    values, counts = np.zeros((len(planes), size, 2, axis.size)), np.zeros((len(planes), size, 2))
    for plane, sums, count in zip(planes, values, counts, strict=True):
        np.add.at(sums, plane.points[:, 0], _phased(plane, settings, phases, columns))
        np.add.at(count, plane.points[:, 0], plane.reads.any(axis=-1))
    values /= np.maximum(counts, 1)[..., None]
    if "t1" in settings.mirror:
        values[:, :, 1] *= -1
        phases = replace(phases, indirect=(-phases.indirect[0],))
    return Interferograms(
        values.reshape(len(planes), 2 * size, -1),
        counts.reshape(len(planes), -1),
        (first.indirect[0].resized(size), axis),
        direct_apodisation(first, settings),
        phases,
    )
