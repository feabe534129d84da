"""NMRPipe data whose indirect dimensions are still in the time domain."""

from pathlib import Path

import numpy as np

from nmrlib._types import Array, Shape
from nmrlib.decisions import Basis, Remarks
from nmrlib.io._table import parse_table
from nmrlib.io.files import find_file, noting_inputs, read_text
from nmrlib.io.spectrometers import _rows, _sampling, _series, _tppi
from nmrlib.io.spectrometers._orientation import Open, Raw, found_quadrature
from nmrlib.io.spectrometers._pipe_files import Header, apodisation_of, axis_of, load, pseudo_axis
from nmrlib.io.spectrometers._pipe_scripts import Signs, scripted_signs
from nmrlib.io.spectrometers._rows import Options
from nmrlib.recovery import Experiment
from nmrlib.sampling import as_grid, grid_text

_MAGNITUDE, _TPPI = 0, 1
"""Values of FD2DPHASE."""
_SEQUENTIAL, _ALTERNATE, _NEGATE = 1, 2, 16
"""The bits of AQSIGN."""
_USUAL = ("nuslist", "sampling.sch")


def schedule_beside(path: Path) -> Path | None:
    """The usual names first; failing those, the only list of numbers in the folder."""
    lists = []
    for name in _USUAL:
        if found := find_file(path.parent, name):
            return found
    for other in sorted(p for p in path.parent.iterdir() if p.name.lower() not in _series.LISTS):
        try:
            with noting_inputs():  # a file that is only looked at is no input
                values = parse_table(read_text(other, 10**6), other.name).values
        except (ValueError, OSError):
            continue
        if values.shape[1] <= 2 and not (values > np.floor(values)).any():
            lists.append(other)
    return lists[0] if len(lists) == 1 else None


def _refuse_series(path: Path, header: Header, data: Array, name: str, remarks: Remarks) -> None:
    """Judge a dimension that the header calls real, and that no schedule explains."""
    label, mode = header[name + "LABEL"], header["FD2DPHASE"]
    clues = _series.lists_in(path.parent)
    if kind := _series.kind_named(label):
        clues.insert(0, _series.Clue(f"it has an axis named {label}", kind))
    readable = _is_tppi(header, name) or (
        mode == _MAGNITUDE and data.ndim == 2 and np.iscomplexobj(data)
    )
    if not readable:
        raise _series.refusal(path.name, [_series.Clue(f"its axis {label} is real"), *clues])
    if header[name + "OBS"] <= 1 or _is_tppi(header, name):
        clues.append(_series.Clue(f"its axis {label} is real"))
    found = _series.evidence(
        data if data.ndim == 2 else data[0] if name == "FDF1" else data[:, 0],
        clues,
        remarks,
        quadrature=_is_tppi(header, name),
        width=header[name + "SW"],
        transformed=bool(header["FDF2FTFLAG"]),
    )
    if found:
        raise _series.refusal(path.name, found, readable=True)


def _is_tppi(header: Header, name: str) -> bool:
    """Whether a dimension's real points are cosines and sines in turn, half a dwell apart."""
    return bool(header[name + "QUADFLAG"] == 1) and bool(
        header["FD2DPHASE"] == _TPPI or int(header[name + "AQSIGN"]) & _SEQUENTIAL
    )


def _in_full(data: Array, each: int) -> tuple[Array, Shape]:
    """The FIDs, each point's together, and the grid, if the data hold all of it."""
    grid = as_grid([-(-size // min(each, 2)) for size in data.shape[-2::-1]])
    if data.ndim == 2:
        return data, grid
    even = np.pad(data, [(0, 0), (0, 1), (0, 0)]) if data.shape[1] % 2 else data
    return _rows.from_planes(even.reshape(-1, data.shape[-1]), grid), grid


def _schedule(
    path: Path, header: Header, data: Array, each: int, options: Options, remarks: Remarks
) -> Path | None:
    """The schedule that the rows follow, if any. The header never says."""
    rows, transformed = data.reshape(-1, data.shape[-1]), bool(header["FDF2FTFLAG"])
    # Data with blank rows have been spread over their grid already, and need no list.
    if options.uniform or not rows[: _rows.recorded(rows)].any(axis=1).all():
        return None
    if options.schedule:
        return options.schedule
    ordered, grid = _in_full(data, each)
    in_full = ordered, _rows.grid_points(grid)
    if found := schedule_beside(path):
        used = _sampling.follows(found, rows, in_full, each, options, transformed)[0]
        # Beside real rows, a list of any other name may be one of delays.
        if used or (used is None and (found.name.lower() in _USUAL or not header["FDF1QUADFLAG"])):
            basis: Basis = "tested" if used else "assumed"
            reason = f"The schedule was taken from {found.name}."
            remarks.decide(basis, "sampling", f"as in {found.name}", "schedule", reason)
            return found
        remarks.notes.append(f"The data do not follow {found.name}, so it was ignored.")
    if _sampling.looks_full(in_full, each, transformed):
        reason = "The data were taken as fully sampled; `schedule` names a schedule."
        remarks.tested("sampling", "uniform", "schedule", reason)
    else:
        remarks.doubted(
            "sampling",
            "uniform",
            "schedule",
            "The data were taken as fully sampled, but give no sharp peaks so. If they are not, "
            "name their schedule with `schedule`; if they are, `uniform=True` says so.",
        )
    return None


def _signs(
    header: Header,
    name: str,
    j: int,
    script: tuple[Signs, str] | None,
    options: Options,
    remarks: Remarks,
) -> tuple[Signs, Open]:
    """One indirect dimension's signs. Conversions often leave them out of the header."""
    bits, given = int(header[name + "AQSIGN"]), options.alternates(j)
    signs, source = Signs(bool(bits & _ALTERNATE), bool(bits & _NEGATE)), "The header"
    if tppi := _is_tppi(header, name):
        signs, script = signs._replace(alternate=not bits & _SEQUENTIAL), None
    elif script:
        signs, source = script[0], f"The script {script[1]}"
    if given is None and (script or signs.alternate):
        value = "applied" if signs.alternate else "left out"
        reason = f"{source} has the States-TPPI signs of t{j + 1} {value} (`alternate`)."
        remarks.stated(f"States-TPPI signs in t{j + 1}", value, "alternate", reason)
    if script or signs.negate:
        value = "turned round" if signs.negate else "left as it is"
        reason = f"{source} has the direction of t{j + 1} {value} (`mirror`)."
        remarks.stated(f"direction of t{j + 1}", value, "mirror", reason)
    left = Open(
        signs=given is None and not (script or signs.alternate or tppi),
        direction="" if script or signs.negate else "No script says whether FT -neg is needed",
    )
    return signs if given is None else signs._replace(alternate=given), left


def read(path: Path, options: Options) -> Raw:
    """Read a file, or the 3D data set that it is a plane of."""
    header, data = load(path)
    name = None if options.as_spectrum else pseudo_axis(header)
    # A 3D experiment in its schedule's order may have a real dimension too, but lists two.
    listed = name and (options.schedule or schedule_beside(path))
    named = name and (header[name + "OBS"] <= 1 or _series.kind_named(header[name + "LABEL"]))
    if (
        name
        and (named or not options.quadrature)
        and not (listed and _sampling.columns_in(listed, options) == 2)
    ):
        label = header[name + "LABEL"]
        clue = _series.Clue(f"its axis {label} is real", _series.kind_named(label))
        raise _series.refusal(path.name, [clue], planes=True)
    return assembled(path, header, data, options)


def assembled(path: Path, header: Header, data: Array, options: Options) -> Raw:
    """Make an experiment of the numbers that a file holds."""
    remarks = Remarks()
    names, transformed = ["FDF1", "FDF3"][: data.ndim - 1], bool(header["FDF2FTFLAG"])
    if header["FDDIMORDER"][:2] != [2, 1] or any(header[name + "FTFLAG"] for name in names):
        raise ValueError(
            f"{path.name} is transposed, or its indirect dimensions are transformed already."
        )
    if not (np.iscomplexobj(data) or transformed):
        raise ValueError(f"{path.name}: its FIDs are real, which is not supported.")
    _rows.check_finite(data, path.name)
    real = [name for name in names if header[name + "QUADFLAG"] == 1]
    magnitude = (
        real == names == ["FDF1"] and header["FD2DPHASE"] == _MAGNITUDE and not options.quadrature
    )
    each = 1 if magnitude and not _is_tppi(header, "FDF1") else 2 ** len(names)
    schedule = _schedule(path, header, data, each, options, remarks)
    # hmsIST's scripts call every dimension real, to keep the rows in the schedule's order.
    for name in [] if schedule or options.as_spectrum or options.quadrature else real:
        _refuse_series(path, header, data, name, remarks)
    if schedule:
        implied = [2 * (header[name + "CENTER"] - 1) for name in names]
        least = _sampling.least_grid(schedule, len(names), options)
        stated = _sampling.is_partial(schedule, options)
        sizes = options.grid or (least if stated else _sampling.likely_grid(least, implied))
        rows = data.reshape(-1, data.shape[-1])
        layout = _sampling.checked(rows, schedule, sizes, len(names), options, remarks)
        grid = layout.grid
        if not (options.grid or stated):
            remarks.assumed(
                "grid",
                grid_text(grid),
                "grid",
                f"No file states the grid; {grid_text(grid)} was assumed, and `grid` sets it.",
            )
    else:
        rows, grid = _in_full(data, each)
        layout = _rows.Layout(rows, _rows.grid_points(grid), grid)
    source = schedule.name if schedule else "its grid"
    reads, points, measured = _rows.sort_rows(layout, each, path.name, source, remarks)
    indirect = tuple(
        axis_of(header, name, size, path) for name, size in zip(names, grid, strict=True)
    )
    scripts = scripted_signs(options.first or path)
    dimensions = list(enumerate(names if each > 1 else []))
    if 0 in scripts and scripts[0][0].negate and not transformed:
        reads = reads.conj()
        reason = f"The script {scripts[0][1]} has the direct dimension turned round (`mirror`)."
        remarks.stated("direction of the direct dimension", "turned round", "mirror", reason)
    silent = {
        j: f"The header does not say whether t{j + 1}'s echoes were combined"
        for j, name in dimensions
        if not (options.pairs(j) or _is_tppi(header, name))
    }
    found = found_quadrature(reads, transformed, silent, options, remarks)
    pairs, alternated, questions = [], [], []
    for j, name in dimensions:
        pairs.append(options.pairs(j) or found.get(j, "states"))
        signs, left = _signs(header, name, j, scripts.get(j + 1), options, remarks)
        reads = _rows.combine(reads, points, j, _rows.QUADRATURES[pairs[j]], *signs)
        alternated.append(signs.alternate)
        questions.append(left)
        _rows.check_cosines_and_sines(layout, ["TPPI"] if _is_tppi(header, name) else pairs)
        if _is_tppi(header, name):
            reads = _tppi.align_sines(reads, points, j, transformed)
    experiment = Experiment(
        reads,
        points,
        indirect,
        axis_of(header, "FDF2", rows.shape[1], path),
        header["FDDMXVAL"] if header["FDDMXFLAG"] >= 0 and not transformed else 0.0,
        transformed,
        notes=tuple(remarks.notes),
        concerns=tuple(remarks.concerns),
        quadrature=tuple(pairs),
        alternated=tuple(alternated),
        apodisation=apodisation_of(header, "FDF2", rows.shape[1]),
        measured=measured,
    )
    doubt = "The header does not say whether echoes or antiechoes were kept"
    return Raw(experiment, questions or [Open(direction=doubt, risky=True)], layout)
