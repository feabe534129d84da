"""The files that a path stands for, and the planes in each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import prod
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io import _sparky
from nmrlib.io._archives import files_below
from nmrlib.io._experiments import check_size
from nmrlib.io.files import Parameters, find_file
from nmrlib.io.relaxometers._bruker_lists import numbered
from nmrlib.io.series._plane import Plane, Setup
from nmrlib.io.spectrometers import _bruker, _bruker_planes, _pipe, _pipe_files, _topspin, _varian
from nmrlib.io.spectrometers._bruker_layout import Acquisition
from nmrlib.io.spectrometers._orientation import Raw
from nmrlib.io.spectrometers._rows import Layout, Options
from nmrlib.io.spectrometers._series import kind_named
from nmrlib.io.spectrometers._unsupported import refuse_known
from nmrlib.recovery import Spectrum

_KINDS = "Bruker ser, Varian fid, NMRPipe file or finished spectrum"
_EVOLUTION = ("phase", "phase2", "d2", "t1_counter")
"""What Varian arrays within one plane."""
_VARIAN_DELAYS = ("relaxT", "bigtau", "ncyc")
"""The usual names, for a series that has a folder for each plane."""


def _by_numbers(path: Path) -> list[str]:
    """A key that sorts plane2 ahead of plane10."""
    return [part.zfill(30) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path))]


def _stage(file: Path) -> int | None:
    """How far the data in a file have been taken from the spectrometer's own, if it holds any."""
    name = file.name.lower()
    if name == "ser" or (name == "fid" and find_file(file.parent, "procpar")):
        return 0
    if _pipe_files.is_pipe(file):
        header = _pipe_files.read_header(file)
        stage = 3 if _pipe_files.is_finished(header) else 1 + bool(header["FDF2FTFLAG"])
        return stage if header["FDDIMCOUNT"] > 1 else None
    return 4 if _sparky.is_ucsf(file) else 5 if name in _topspin.REAL_PARTS else None


def files_in(path: Path, alone: bool, remarks: Remarks) -> list[Path]:
    """The data files of a folder, a pattern or a file. `alone` is whether it is the only path."""
    if not path.is_dir():
        whole = alone and _pipe_files.is_pipe(path) and _pipe_files.siblings(path)
        return [whole[number] for number in sorted(whole)] if whole else [path]
    stages = {file: stage for file in files_below(path) if (stage := _stage(file)) is not None}
    if not stages:
        refuse_known(path, files_below(path))
        raise ValueError(f"{path.name} holds no {_KINDS}.")
    rawest = min(stages.values())
    files = sorted((file for file in stages if stages[file] == rawest), key=_by_numbers)
    if rawest == 5:  # further numbers in pdata are other ways to process the same data
        files = sorted({file.parents[2]: file for file in files[::-1]}.values(), key=_by_numbers)
    names = [file.relative_to(path).as_posix() for file in files]
    shown = ", ".join(names[:6]) + f" and {len(names) - 6} more" * (len(names) > 6)
    if len({re.sub(r"\d+", "#", name) for name in names}) > 1:
        raise ValueError(
            f"{path.name} holds data sets whose names do not give an order ({shown}). Name the "
            "one to read, or the planes one by one."
        )
    if len(files) > 1:
        reason = f"The planes are in the order of their numbers: {shown}."
        remarks.stated("order of the planes", "by their numbers", "", reason)
    return files


def _bruker_setup(folder: Path | None, raw: bool = False) -> Setup:
    if not (folder and (acqus := _topspin.parameters(folder, "acqus"))):
        return Setup()
    delays, width = numbered(folder, "D"), acqus.number("SW", 0) * acqus.number("SFO1", 0)
    variables = {f"d{i}": value for i, value in enumerate(delays)}
    variables |= {f"l{i}": value for i, value in enumerate(numbered(folder, "L"))}
    return Setup(
        int(acqus.number("NS", 0)) or None,
        acqus.number("RG", 0) or None,
        int(acqus.number("NC", 0)) if raw and acqus.number("DTYPA", 0) != 2 else 0,
        delays[1] + acqus.number("TD", 0) / 2 / width if delays[1:] and width > 0 else None,
        variables,
        folder,
    )


def _varian_setup(procpar: Parameters, arrayed: dict[str, float]) -> Setup:
    def value(name: str) -> float | None:
        words = procpar.text(name, "").split()
        return arrayed.get(
            name, Parameters("procpar", [(name, words[0])]).number(name) if words else None
        )

    scans, decibels, recycle, acquisition = map(value, ("nt", "gain", "d1", "at"))
    usual = {name: found for name in _VARIAN_DELAYS if (found := value(name)) is not None}
    return Setup(
        int(scans) if scans else None,
        None if decibels is None else 10 ** (min(decibels, 200) / 20),
        scan_time=None if recycle is None or acquisition is None else recycle + acquisition,
        variables={k: v for k, v in arrayed.items() if k not in ("nt", "gain")} or usual,
    )


def _setup_near(file: Path) -> Setup:
    """Converted and processed data usually lie in the spectrometer's folder, or just below it."""
    for folder in file.parents[: 3 if file.name.lower() in _topspin.REAL_PARTS else 2]:
        if find_file(folder, "acqus"):
            return _bruker_setup(folder)
        if find_file(folder, "procpar"):
            return _varian_setup(_varian.parameters(folder)[0], {})
    return Setup()


def _named(name: str, index: int, count: int) -> str:
    return f"{name}, plane {index + 1}" if count > 1 else name


def _with_pseudo_dimension(run: Acquisition, options: Options) -> Acquisition:
    """Neither `quadrature` nor a stored MC2 is meant for the dimension that counts the planes."""
    real = [j for j, each in enumerate(run.indirect) if each.number("FNMODE", 0) <= 1]
    if len(real) == 2 and options.quadrature:
        real = [min(real, key=lambda j: run.indirect[j].number("TD", 0))]
    if len(run.modes) != 2 or len(real) != 1:
        return run
    return replace(run, modes=[1 if j in real else mode for j, mode in enumerate(run.modes)])


def _from_bruker(
    ser: Path, name: str, options: Options, schedules: Sequence[Path], remarks: Remarks
) -> list[Plane]:
    own, setup = Remarks(), _bruker_setup(ser.parent, raw=True)
    rows, run = _bruker.described(ser, options, own)
    run = _with_pseudo_dimension(run, options)
    if run.pseudo is None and (options.as_spectrum or not run.interleaved):
        read = partial(_bruker.from_rows, ser.name, rows, run, remarks=own)
        return [Plane(name, ser, rows, read, setup, find_file(ser.parent, "nuslist"))]
    _bruker.check_modes(flat := run.plane())
    layouts = _bruker_planes.planes_of(rows, run, options, schedules, remarks)

    def read_plane(layout: Layout, options: Options) -> Raw:
        return _bruker.assembled(ser.name, layout, flat, options, own.copy())

    count = len(layouts)
    return [
        Plane(
            _named(name, k, count), ser, layout.rows, partial(read_plane, layout), setup,
            place=(k, count), arranged=True,
        )
        for k, layout in enumerate(layouts)
    ]  # fmt: skip


def _numbers(procpar: Parameters, name: str) -> list[float]:
    try:
        return [float(word) for word in procpar.text(name, "").replace(",", ".").split()]
    except ValueError:
        return []


def _from_varian(fid: Path, name: str, remarks: Remarks) -> list[Plane]:
    rows, procpar = _varian.read_rows(fid), _varian.parameters(fid.parent)[0]
    # Parameters in brackets change together. The last loop is the fastest, and t1 the slowest.
    loops = [
        re.findall(r"\w+", each) for each in re.findall(r"\(.*?\)|\w+", procpar.text("ARRAY", ""))
    ]
    loops = [loop for loop in loops if loop]
    series = [j for j, loop in enumerate(loops) if loop[0] not in _EVOLUTION]
    sizes = [
        2 if loop[0].startswith("phase") else len(_numbers(procpar, loop[0])) for loop in loops
    ]
    increments, listed = int(procpar.number("NI", 1)), find_file(fid.parent, "sampling.sch")
    if sizes.count(0) == 1:  # an array of words, such as satmode = 'n','y'
        others = max(increments, 1) * prod(filter(None, sizes))
        sizes[sizes.index(0)] = int(procpar.number("ARRAYDIM", 0)) // others
    count, within = (
        prod(sizes[j] for j in series),
        [n for loop in loops for n in loop if n in _EVOLUTION],
    )
    one_d = increments <= 1 and not {"d2", "t1_counter"} & set(within)
    if 0 in sizes and not one_d:
        raise ValueError(f"procpar arrays {loops[sizes.index(0)][0]}, but lists no values for it.")
    if count == 1 or one_d or len(rows) * count == increments * prod(sizes):
        names = within if count == 1 and not one_d else _varian.arrayed_in(procpar)
        read = partial(_varian.assembled, fid, rows, procpar, names)
        return [Plane(name, fid, rows, read, _varian_setup(procpar, {}), listed)]
    if count > len(rows):
        raise ValueError(f"procpar arrays {count} planes, but {fid.name} holds {len(rows)} FIDs.")
    indices, shape = (
        np.unravel_index(np.arange(len(rows)) % prod(sizes), sizes),
        [sizes[j] for j in series],
    )
    owners, planes = np.ravel_multi_index([indices[j] for j in series], shape), []
    for k, place in enumerate(np.ndindex(*shape)):
        arrayed = {
            each: values[i]
            for j, i in zip(series, place, strict=True)
            for each in loops[j]
            if len(values := _numbers(procpar, each)) == sizes[j]
        }
        own = rows[owners == k]
        read, setup = (
            partial(_varian.assembled, fid, own, procpar, within),
            _varian_setup(procpar, arrayed),
        )
        planes.append(Plane(_named(name, k, count), fid, own, read, setup, listed, (k, count)))
    over = " and ".join(each for j in series for each in loops[j])
    remarks.stated("planes", f"over {over}", "", f"procpar arrays {count} planes over {over}.")
    return planes


def _finished(name: str, file: Path, spectra: Sequence[Spectrum]) -> list[Plane]:
    count, setup = len(spectra), _setup_near(file)
    return [
        Plane(_named(name, k, count), file, each.data, each, setup, place=(k, count))
        for k, each in enumerate(spectra)
    ]


def _three_dimensional(name: str) -> ValueError:
    return ValueError(f"{name} has two indirect dimensions, so it is no series of 2D planes.")


def _from_pipe(file: Path, name: str, header: _pipe_files.Header, data: Array) -> list[Plane]:
    if header["FDDIMCOUNT"] != 2 and not _pipe_files.pseudo_axis(header):
        raise _three_dimensional(name)
    flat, stack = _pipe_files.as_planes(header, data)
    if flat["FDF1FTFLAG"]:
        planes = _finished(
            name, file, [_pipe_files.as_spectrum(file, flat, each) for each in stack]
        )
    else:
        count, setup, listed = len(stack), _setup_near(file), _pipe.schedule_beside(file)
        planes = [
            Plane(
                _named(name, k, count), file, rows, partial(_pipe.assembled, file, flat, rows),
                setup, listed, (k, count),
            )
            for k, rows in enumerate(stack)
        ]  # fmt: skip
    if len(planes) > 1:
        return planes
    setup = replace(
        planes[0].setup, variables=planes[0].setup.variables | {"FDTAU": header["FDTAU"]}
    )
    numbers, count = (
        {path: n for n, path in _pipe_files.siblings(file).items()},
        int(header["FDF3SIZE"]),
    )
    index = numbers.get(file, 0) - min(1, *numbers.values(), 1)
    return [replace(planes[0], setup=setup, place=(index, count) if 0 <= index < count else (0, 1))]


def _sliced(spectrum: Spectrum, name: str, remarks: Remarks) -> list[Spectrum]:
    """The planes of a spectrum whose format cannot mark an axis as being no frequency."""
    if spectrum.data.ndim == 2:
        return [spectrum]
    marked = [j for j, a in enumerate(spectrum.axes) if a.frequency <= 1e6 or kind_named(a.label)]
    j = marked[0] if len(marked) == 1 else int(np.argmin(spectrum.data.shape))
    if len(marked) != 1:
        axis = f"w{j + 1}, {spectrum.axes[j].label}"
        reason = (
            f"The planes of {name} were taken along its shortest axis ({axis}). If that is a "
            "chemical shift, this is a 3D spectrum and no series."
        )
        remarks.doubted("axis of the planes", axis, "", reason)
    axes = spectrum.axes[:j] + spectrum.axes[j + 1 :]
    return [Spectrum(each, axes) for each in np.moveaxis(spectrum.data, j, 0)]


def spans_planes(file: Path) -> bool:
    """Whether a file is one t1 increment of a pseudo-3D set, and so holds a row of every plane."""
    if not (_pipe_files.is_pipe(file) and _pipe_files.siblings(file)):
        return False
    header = _pipe_files.read_header(file)
    return _pipe_files.pseudo_axis(header) != f"FDF{header['FDDIMORDER'][2]:.0f}"


def planes_in(
    file: Path, name: str, options: Options, schedules: Sequence[Path], remarks: Remarks
) -> list[Plane]:
    """The planes that a file holds. `schedules` are for them and those that follow, if given."""
    if spans_planes(file):
        check_size(_pipe_files.files_of(file))
        return _from_pipe(file, name, *_pipe_files.load(file))
    if file.name.lower() == "ser":
        return _from_bruker(file, name, options, schedules, remarks)
    if _pipe_files.is_pipe(file):
        header, data = _pipe_files.read_file(file)
        if data.ndim not in (2, 3):
            raise ValueError(f"{name} is not a 2D or pseudo-3D NMRPipe data set.")
        return _from_pipe(file, name, header, data)
    if _sparky.is_ucsf(file):
        return _finished(name, file, _sliced(_sparky.read_spectrum(file), name, remarks))
    if file.name.lower() in _topspin.REAL_PARTS:
        return _finished(name, file, _topspin.read_planes(file))
    refuse_known(file, [file])
    if file.name.lower() == "fid":
        return _from_varian(file, name, remarks)
    raise ValueError(f"{name} is not a {_KINDS}.")
