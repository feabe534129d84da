"""Reading a series: every plane in the same way, and on one scale."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.decisions import Basis, Remarks, decisions_in, gathered
from nmrlib.io._archives import opened
from nmrlib.io._experiments import as_told, axes_given, check_size, layout_options, read_experiment
from nmrlib.io.files import PathLike, simulated
from nmrlib.io.series._plane import Plane
from nmrlib.io.series._sources import files_in, planes_in, spans_planes
from nmrlib.io.series._times import seconds_in, times_of
from nmrlib.io.spectrometers import _pipe_files, _referencing, _sampling
from nmrlib.io.spectrometers._bruker_planes import LOOP_ORDERS
from nmrlib.io.spectrometers._orientation import Raw, oriented, reread
from nmrlib.io.spectrometers._rows import NoCompletePoint, Options, recorded
from nmrlib.options import Option, given_to, options_of, takes
from nmrlib.recovery import Dimension, Experiment, Series, Spectrum

_SAME_PLACE = 0.1
"""Axes agree if no point of one lies further than this many points from the other's."""
_LAYOUT = options_of(read_experiment)


def _paths(value: PathLike | Sequence[PathLike] | None) -> list[Path]:
    if isinstance(value, str | os.PathLike):
        return [Path(value)] if value else []
    return [Path(each) for each in value or ()]


def _names(files: Sequence[Path]) -> list[str]:
    """The shortest names that tell the files apart. A spectrometer's file goes by its folder."""
    places = [file.parent if file.name.lower() in ("ser", "fid") else file for file in files]
    for depth in range(1, 5):
        if len(set(names := ["/".join(p.parts[-depth:]) for p in places])) == len(set(places)):
            break
    return names


def _files(paths: Sequence[Path], stack: ExitStack, remarks: Remarks) -> list[Path]:
    files: list[Path] = []
    for path in paths:
        if pattern := _pipe_files.matching(path):
            files += [file.resolve() for file in pattern]
        else:
            files += files_in(stack.enter_context(opened(path)).resolve(), len(paths) == 1, remarks)
    check_size(files)
    if twice := [file for i, file in enumerate(files) if file in files[:i]]:
        raise ValueError(
            f"{_names(twice)[0]} is named twice, and would count as a new measurement."
        )
    return files


def _planes(
    files: list[Path], options: Options, schedules: list[Path], remarks: Remarks
) -> list[Plane]:
    planes: list[Plane] = []
    taken: set[Path] = set()
    for file, name in zip(files, _names(files), strict=True):
        if file not in taken:
            planes += planes_in(file, name, options, schedules[len(planes) :], remarks)
            taken.update(_pipe_files.files_of(file) if spans_planes(file) else ())
    if schedules and len(schedules) != len(planes):
        raise ValueError(
            f"`schedule` names {len(schedules)} files for {len(planes)} planes. Give one for all, "
            "or one for each."
        )
    finished = [isinstance(plane.content, Spectrum) for plane in planes]
    if len(set(finished)) > 1:
        done, raw = (planes[finished.index(each)].name for each in (True, False))
        raise ValueError(f"{done} is a finished spectrum, but {raw} is raw data. Give one kind.")
    if len(totals := {plane.place[1] for plane in planes}) == 1 and len(planes) < max(totals):
        remarks.notes.append(f"These are {len(planes)} of the data set's {max(totals)} planes.")
    return planes


def _own_options(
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


def _scales(planes: list[Plane], remarks: Remarks) -> Array:
    """The factors that bring every plane to the first one's scans and gain."""
    scales = np.ones(len(planes))
    stored = [2.0**-plane.setup.exponent for plane in planes]
    factors: dict[str, Sequence[float | None]] = {
        "numbers of scans": [plane.setup.scans for plane in planes],
        "receiver gains": [plane.setup.gain for plane in planes],
        "factors of storage (NC)": stored,
    }
    for what, values in factors.items():
        known = [value for value in values if value and value > 0]
        if known and len(known) < len(planes):
            reason = f"Only some planes have their {what} stored, so none was scaled for them."
            remarks.doubted(f"scaling for {what}", "none", "", reason)
        elif len(set(known)) > 1:
            scales *= known[0] / np.array(known)
            listed = ", ".join(f"{value:g}" for value in known)
            reason = f"The planes have different {what} ({listed}), and were scaled to the first."
            # A receiver is only roughly linear, and a conversion may have scaled the data itself.
            sure = "gain" not in what and planes[0].file.name.lower() in ("ser", "fid", "2rr")
            basis: Basis = "stated" if sure else "assumed"
            remarks.decide(basis, f"scaling for {what}", "in proportion", "", reason)
    return scales


def _difference(one: Dimension, other: Dimension, same_size: bool) -> str:
    """How two axes differ, if they do."""
    slack = _SAME_PLACE * one.width / one.size
    if same_size and one.size != other.size:
        return f"{other.size} points, not {one.size}"
    if abs(one.frequency / other.frequency - 1) > 1e-3:
        return f"a frequency of {other.frequency / 1e6:.2f} MHz, not {one.frequency / 1e6:.2f}"
    if abs(one.width - other.width) > 2 * slack:
        return f"a width of {other.width:.6g} Hz, not {one.width:.6g}"
    # Planes may be referenced differently, and still have been measured at one frequency.
    carriers = [axis.frequency * (1 + axis.centre / 1e6) for axis in (one, other)]
    if min(abs(one.centre - other.centre) * one.frequency / 1e6, np.ptp(carriers)) > slack:
        return f"its middle at {other.centre:.4f} ppm, not {one.centre:.4f}"
    return ""


def _check_alike(names: list[str], planes: Sequence[Experiment | Spectrum]) -> None:
    def axes(plane: Experiment | Spectrum) -> tuple[Dimension, ...]:
        return plane.axes if isinstance(plane, Spectrum) else (*plane.indirect, plane.direct)

    def form(plane: Experiment | Spectrum) -> dict[str, Any]:
        if isinstance(plane, Spectrum):
            return {"windows": plane.apodisations}
        return {
            "stages of processing": (plane.transformed, plane.reads.dtype.kind),
            "quadrature": plane.quadrature,
            "digital filters": plane.group_delay,
            "windows": plane.apodisation,
        }

    for name, plane in zip(names, planes, strict=True):
        refusal = f"{names[0]} and {name} are not planes of one series"
        if differing := [
            key for key, value in form(plane).items() if value != form(planes[0])[key]
        ]:
            raise ValueError(f"{refusal}: they have different {differing[0]}.")
        for j, (one, other) in enumerate(zip(axes(planes[0]), axes(plane), strict=True)):
            if text := _difference(one, other, j == 1 or isinstance(plane, Spectrum)):
                raise ValueError(f"{refusal}: in the second, the axis {other.label} has {text}.")


def _read_all(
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


def _experiments(
    planes: list[Plane], raws: dict[int, Raw], lead: int, remarks: Remarks
) -> list[Experiment]:
    """The planes with the first one's axes and stored processing, all turned the same way."""
    names, found = [planes[k].name for k in raws], [raw.experiment for raw in raws.values()]
    _check_alike(names, found)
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


def _spectra(planes: list[Plane], axes: Mapping[str, Sequence[Any]]) -> list[Spectrum]:
    found = [plane.content for plane in planes if isinstance(plane.content, Spectrum)]
    found = [
        replace(each, axes=_referencing.given_axes(each.axes[::-1], axes)[::-1]) for each in found
    ]
    _check_alike([plane.name for plane in planes], found)
    for plane in planes:
        if not np.isfinite(plane.values).all():
            raise ValueError(f"{plane.name} holds values that are not finite.")
    return [replace(each, axes=found[0].axes) for each in found]


@takes(
    Option("times", "--times", "Delays",
           "A list of the planes' relaxation delays: a vdlist, a vclist or a plain column. By "
           "default it is the one beside the data, or one folder above. Python takes numbers "
           "too, or () to do without.",
           metavar="FILE"),
    Option("unit", "--unit", "Unit of the delays",
           "The unit of delays that have none of their own: s, ms or us, or for a list that "
           "counts loops the length of one, such as 16.96ms."),
    replace(_LAYOUT["schedule"], count="+",
            help="The increments that were measured, in place of the list in the folder: one file "
                 "for all planes, or one for each."),
    Option("loop_order", "--loop-order", "Loop over the planes",
           "Where a Bruker ser has the loop over its planes: outside t1, between t1 and its pairs "
           "of FIDs, or innermost.", choices=LOOP_ORDERS),
    *(option for name, option in _LAYOUT.items() if name not in ("schedule", "swap_columns")),
)  # fmt: skip
def read_series(
    paths: PathLike | Sequence[PathLike],
    *,
    times: PathLike | ArrayLike | None = None,
    unit: str | float | None = None,
    schedule: PathLike | Sequence[PathLike] | None = None,
    loop_order: str | None = None,
    grid: int | Sequence[int] | None = None,
    format: str | None = None,
    alternate: bool | None = None,
    uniform: bool = False,
    as_spectrum: bool = False,
    alternate_in: str | Sequence[str] = (),
    quadrature: str | Sequence[str] = (),
    carrier: float | Sequence[float] | None = None,
    spectral_width: float | Sequence[float] | None = None,
    frequency: float | Sequence[float] | None = None,
    nuclei: str | Sequence[str] = (),
) -> Series:
    """Read 2D planes that belong together, such as those of a relaxation measurement.

    They may be a Bruker pseudo-3D experiment, a Varian array, NMRPipe planes or a cube, finished
    spectra, or an experiment for each plane. One 2D experiment gives a series of one plane.

    Parameters
    ----------
    paths : path or sequence of path
        A folder, a file, a zip or a pattern such as test%03d.fid, or several in order.
    {options}

    Returns
    -------
    Series
        For `nmrlib.precision.fit_peaks` or `nmrlib.recovery.process_series`.

    Examples
    --------
    >>> import nmrlib
    >>> examples = nmrlib.io.write_examples("demo")
    >>> len(read_series("demo/hsqc-nus").planes)
    1
    """
    values, remarks = dict(locals()), Remarks()
    if not (sources := _paths(paths)):
        raise ValueError("Name the data to read.")
    if loop_order not in (None, *LOOP_ORDERS):
        raise ValueError(f"`loop_order` is one of {', '.join(LOOP_ORDERS)}, not {loop_order!r}.")
    schedules, axes, size = _paths(schedule), axes_given(values), seconds_in(unit)
    options = layout_options(values | {"schedule": schedules and schedules[0]})
    schedules = schedules if schedules[1:] else []
    with ExitStack() as stack:
        files = _files(sources, stack, remarks)
        remarks.notes[:0] = simulated(files[0])
        options = replace(options, first=files[0], loop_order=loop_order)
        planes = _planes(files, options, schedules, remarks)
        delays = times_of(planes, times, size, remarks)
        finished = isinstance(planes[0].content, Spectrum)
        if finished and replace(options, first=None) != Options():
            raise ValueError(
                f"{planes[0].name} is a finished spectrum, so its FIDs have no layout to give."
            )
        raws, lead = (
            ({}, 0)
            if finished
            else _read_all(planes, _own_options(planes, options, schedules, remarks), axes)
        )
    kept = list(raws or range(len(planes)))
    scales = _scales([planes[k] for k in kept], remarks)
    planned: tuple[Array, ...] = ()
    read: tuple[Experiment, ...] | tuple[Spectrum, ...]
    if finished:
        pairs = zip(_spectra(planes, axes), scales.tolist(), strict=True)
        read = tuple(replace(each, data=each.data * scale) for each, scale in pairs)
    else:
        scaled = zip(_experiments(planes, raws, lead, remarks), scales.tolist(), strict=True)
        read = tuple(replace(each, reads=each.reads * scale) for each, scale in scaled)
        planned = tuple(raw.layout.planned for raw in raws.values())
        if empty := [plane.name for k, plane in enumerate(planes) if k not in raws]:
            remarks.concerns.append(
                f"Nothing has been measured in {'; '.join(empty)}. The other planes are used."
            )
        elif all(len(raw.layout.planned) == len(raw.experiment.points) for raw in raws.values()):
            planned = ()
    return Series(
        read,
        None if delays is None else delays[kept],
        planned,
        planes[kept[0]].setup.scans,
        planes[kept[0]].setup.scan_time,
        tuple(dict.fromkeys(remarks.notes)),
        tuple(dict.fromkeys(remarks.concerns)),
        given_to(read_series, values),
    )
