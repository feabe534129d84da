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
from nmrlib.decisions import Remarks
from nmrlib.io._archives import opened
from nmrlib.io._experiments import axes_given, check_size, layout_options, read_experiment
from nmrlib.io.files import PathLike, note_inputs, simulated
from nmrlib.io.series._alike import check_alike, scales_of
from nmrlib.io.series._plane import Plane
from nmrlib.io.series._raw import experiments, own_options, read_all
from nmrlib.io.series._sources import files_in, planes_in, spans_planes
from nmrlib.io.series._times import seconds_in, times_of
from nmrlib.io.spectrometers import _pipe_files, _referencing
from nmrlib.io.spectrometers._bruker_planes import LOOP_ORDERS
from nmrlib.io.spectrometers._rows import Options
from nmrlib.options import Option, given_to, options_of, takes
from nmrlib.recovery import Experiment, PlaneSeries, Spectrum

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
    note_inputs(*files)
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


def _spectra(planes: list[Plane], axes: Mapping[str, Sequence[Any]]) -> list[Spectrum]:
    found = [plane.content for plane in planes if isinstance(plane.content, Spectrum)]
    found = [
        replace(each, axes=_referencing.given_axes(each.axes[::-1], axes)[::-1]) for each in found
    ]
    check_alike([plane.name for plane in planes], found)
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
) -> PlaneSeries:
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
    PlaneSeries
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
        if loop_order and not any(plane.arranged for plane in planes):
            raise ValueError("`loop_order` is for a Bruker ser that holds several planes.")
        delays = times_of(planes, times, size, remarks)
        finished = isinstance(planes[0].content, Spectrum)
        if finished and replace(options, first=None) != Options():
            raise ValueError(
                f"{planes[0].name} is a finished spectrum, so its FIDs have no layout to give."
            )
        raws, lead = (
            ({}, 0)
            if finished
            else read_all(planes, own_options(planes, options, schedules, remarks), axes)
        )
    kept = list(raws or range(len(planes)))
    scales = scales_of([planes[k] for k in kept], remarks)
    planned: tuple[Array, ...] = ()
    read: tuple[Experiment, ...] | tuple[Spectrum, ...]
    if finished:
        pairs = zip(_spectra(planes, axes), scales.tolist(), strict=True)
        read = tuple(replace(each, data=each.data * scale) for each, scale in pairs)
    else:
        scaled = zip(experiments(planes, raws, lead, remarks), scales.tolist(), strict=True)
        read = tuple(replace(each, reads=each.reads * scale) for each, scale in scaled)
        planned = tuple(raw.layout.planned for raw in raws.values())
        if empty := [plane.name for k, plane in enumerate(planes) if k not in raws]:
            remarks.concerns.append(
                f"Nothing has been measured in {'; '.join(empty)}. The other planes are used."
            )
        elif all(len(raw.layout.planned) == len(raw.experiment.points) for raw in raws.values()):
            planned = ()
    return PlaneSeries(
        read,
        None if delays is None else delays[kept],
        planned,
        planes[kept[0]].setup.scans,
        planes[kept[0]].setup.scan_time,
        tuple(dict.fromkeys(remarks.notes)),
        tuple(dict.fromkeys(remarks.concerns)),
        given_to(read_series, values),
    )
