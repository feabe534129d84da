"""Reading raw planes, with each question settled once for all of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nmrlib.decisions import Remarks, decisions_in, gathered
from nmrlib.io._experiments import as_told
from nmrlib.io.series._alike import check_alike
from nmrlib.io.series._plane import Plane
from nmrlib.io.spectrometers import _sampling
from nmrlib.io.spectrometers._orientation import Raw, oriented, reread
from nmrlib.io.spectrometers._rows import NoCompletePoint, Options, recorded
from nmrlib.recovery import Experiment, Spectrum


def own_options(
    planes: list[Plane], options: Options, schedules: list[Path], remarks: Remarks
) -> list[Options]:
    """Each plane's schedule, or its part of the one that all have."""
    if schedules:
        return [replace(options, schedule=each) for each in schedules]
    lists = {options.schedule or plane.listed for plane in planes}
    if len(lists) == 1 and (path := lists.pop()) and not (options.uniform or planes[0].arranged):
        counts = [recorded(plane.values) for plane in planes]
        if parts := _sampling.in_turn(path, counts, options):
            reason = f"{path.name} lists each plane's increments in turn, since it has so many."
            remarks.tested("schedules", f"in turn in {path.name}", "schedule", reason)
            return [replace(options, lines=part) for part in parts]
    return [options] * len(planes)


def _strength(plane: Plane) -> float:
    """How much a plane can show. One that was only begun shows little, however strong."""
    rows = plane.values[: recorded(plane.values)]
    return float(np.abs(rows[:8]).max(initial=0)) * len(rows) / _magnification(plane)


def _magnification(plane: Plane) -> float:
    return (plane.setup.scans or 1) * (plane.setup.gain or 1) / 2.0**plane.setup.exponent


def read_all(
    planes: list[Plane], own: list[Options], axes: Mapping[str, Sequence[Any]]
) -> tuple[dict[int, Raw], int]:
    """The planes that hold a whole increment, by index, and which of them decides for the rest."""
    raws: dict[int, Raw] = {}
    order = sorted(range(len(planes)), key=lambda k: -_strength(planes[k]))
    for k in order:
        plane, options, lead = planes[k], own[k], planes[order[0]]
        if raws:
            settled = raws[order[0]]
            options = replace(options, found=settled.experiment.quadrature)
            alike = (plane.file.parent, plane.listed) == (lead.file.parent, lead.listed)
            if (
                alike
                and not options.schedule
                and (options.lines or len(plane.values) <= len(lead.values))
            ):
                used = settled.layout.schedule
                options = replace(options, schedule=used, uniform=not used)
        assert not isinstance(plane.content, Spectrum)
        try:
            raw = plane.content(options)
        except ValueError as error:
            if raws and isinstance(error, NoCompletePoint):
                continue
            if len(planes) == 1 or str(error).startswith(plane.name):
                raise
            raise ValueError(f"{plane.name}: {error}") from None
        if len(raw.experiment.indirect) != 1:
            raise ValueError(
                f"{plane.name} has two indirect dimensions, so it is no series of 2D planes."
            )
        raws[k] = as_told(raw, options, axes)
    return dict(sorted(raws.items())), order[0]


def _said_once(names: list[str], said: list[Sequence[str]], by_lead: Sequence[str]) -> list[str]:
    """The deciding plane's decisions, and what else was noticed about any of them."""
    decided = [text for text in by_lead if decisions_in([text])]
    settled = {each.what for each in decisions_in(decided)}
    for texts in said:
        for text in texts:
            decided += [
                text
                for each in decisions_in([text])
                if each.what == "sampling" and each.what not in settled
            ]
    noticed = [[text for text in texts if not decisions_in([text])] for texts in said]
    return decided + gathered(list(zip(names, noticed, strict=True)))


def experiments(
    planes: list[Plane], raws: dict[int, Raw], lead: int, remarks: Remarks
) -> list[Experiment]:
    """The planes with the first one's axes and stored processing, all turned the same way."""
    names, found = [planes[k].name for k in raws], [raw.experiment for raw in raws.values()]
    check_alike(names, found)
    first, size = found[0], max(each.indirect[0].size for each in found)
    decided, readings = oriented(raws[lead].experiment, raws[lead].questions)
    remarks.notes += _said_once(names, [each.notes for each in found], decided.notes)
    remarks.concerns += _said_once(names, [each.concerns for each in found], decided.concerns)
    return [
        replace(
            reread(each, 0, readings[0]),
            indirect=(first.indirect[0].resized(size),),
            direct=first.direct,
            phases=first.phases,
            settings=first.settings,
            notes=(),
            concerns=(),
        )
        for each in found
    ]
