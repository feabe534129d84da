"""NMRPipe files and series of planes: their headers and numbers, and finished spectra."""

import re
import sys
import warnings
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from math import log, pi, sqrt
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from nmrlib._types import Array
from nmrlib.io.spectrometers._series import kind_named
from nmrlib.recovery import Apodisation, Dimension, Spectrum, Window

Header: TypeAlias = dict[str, Any]
_SHARED = ("FDSIZE", "FDSPECNUM", "FDF3SIZE", "FDF2SW", "FDF1SW", "FDF2FTFLAG", "FDF1FTFLAG")
"""What the planes of one series have in common."""
_SINE, _EXPONENTIAL, _GAUSSIAN, _BRUKER_GAUSSIAN = 1, 2, 3, 7
"""Values of APODCODE: the functions SP, EM, GM and GMB."""


@cache
def _pipe() -> ModuleType:
    """nmrglue's module for this format, alone. The package loads half a second's worth of SciPy."""
    spec, package = find_spec("nmrglue"), ModuleType("_nmrglue_fileio")
    folders = (spec and spec.submodule_search_locations) or ()
    package.__path__ = [str(Path(folder, "fileio")) for folder in folders]
    sys.modules[package.__name__] = package
    try:
        return import_module(f"{package.__name__}.pipe")
    except ImportError:  # a later version may need the rest
        return import_module("nmrglue.fileio.pipe")


def is_pipe(path: Path) -> bool:
    """Whether a file has NMRPipe's byte-order mark, the number 2.345."""
    with path.open("rb") as file:
        mark = file.read(12)[8:]
    return mark in (np.float32(2.345).tobytes(), np.float32(2.345).byteswap().tobytes())


def read_file(path: Path) -> tuple[Header, Array]:
    """Read one file, even if it is only a plane of its data set."""
    try:
        with warnings.catch_warnings(action="error"):  # nmrglue only warns of a wrong length
            header, data = _pipe().read(path.read_bytes())
    except (ValueError, IndexError, OverflowError, UserWarning):
        raise ValueError(f"{path.name} is cut short, or is not an NMRPipe file.") from None
    return header, data


def read_header(path: Path) -> Header:
    """Read a file's header alone."""
    with path.open("rb") as file:
        raw = file.read(2048)
    if len(raw) < 2048 or not is_pipe(path):
        raise ValueError(f"{path.name} is cut short, or is not an NMRPipe file.")
    return dict(_pipe().fdata2dic(_pipe().get_fdata(raw)))


def _numbered(folder: Path, before: str, after: str) -> dict[int, Path]:
    pattern = re.compile(rf"{re.escape(before)}(\d+){re.escape(after)}", re.I)
    return {int(m[1]): p for p in sorted(folder.iterdir()) if (m := pattern.fullmatch(p.name))}


def matching(path: Path) -> list[Path]:
    """The files that a pattern such as test%03d.fid stands for, by their numbers."""
    parts = re.split(r"%\d*d", path.name)
    found = {} if len(parts) != 2 or path.exists() else _numbered(path.parent, *parts)
    return [found[number] for number in sorted(found)]


def from_pattern(path: Path) -> Path:
    """The first file that a pattern stands for; any other path as it is."""
    return next(iter(matching(path)), path)


def siblings(path: Path) -> dict[int, Path]:
    """For a plane of a 3D series, the files that differ from it in their number; else nothing."""
    header = read_header(path)
    if header["FDDIMCOUNT"] != 3 or header["FDPIPEFLAG"]:
        return {}
    # A name may hold several numbers, as hnco2_001.ft1 does. The planes' is the one that varies.
    numbers = sorted(re.finditer(r"\d+", path.name), key=lambda m: -len(m[0]))
    found = (_numbered(path.parent, path.name[: m.start()], path.name[m.end() :]) for m in numbers)
    return max(found, key=len, default={1: path})


def files_of(path: Path) -> list[Path]:
    """The files of a data set: itself, or every plane of its series in order."""
    if not (found := siblings(path)):
        return [path]
    count, first = int(read_header(path)["FDF3SIZE"]), min(1, *found)
    wanted = range(first, first + min(max(count, 1), 10**5))
    if missing := [n for n in wanted if n not in found]:
        more = f" and {len(missing) - 6} more" * (len(missing) > 6)
        raise ValueError(
            f"{path.name} is one of {count} planes, but these are missing beside it: "
            f"{', '.join(map(str, missing[:6]))}{more}."
        )
    if len(found) > count:
        raise ValueError(
            f"{path.name} is one of {count} planes, but {len(found)} files are numbered like it. "
            "Remove those that are left from another conversion."
        )
    return [found[n] for n in wanted]


def load(path: Path) -> tuple[Header, Array]:
    """Read a 2D or 3D data set from its file, or from any one of its planes."""
    first, *others = files_of(path)
    header, data = read_file(first)
    planes = [data]
    for other in others:
        its, plane = read_file(other)
        if plane.shape != data.shape or any(its[key] != header[key] for key in _SHARED):
            raise ValueError(f"{other.name} is not of the same series as {first.name}.")
        planes.append(plane)
    data = np.stack(planes) if others else data
    if not 2 <= data.ndim == header["FDDIMCOUNT"] <= 3:
        raise ValueError(f"{path.name} is not a 2D or 3D NMRPipe data set.")
    return header, data


def axis_of(header: Header, name: str, size: int, path: Path) -> Dimension:
    """The axis whose parameters begin with `name`, such as FDF1."""
    width, megahertz, centre = (header[name + key] for key in ("SW", "OBS", "CAR"))
    if not (width > 0 and megahertz > 0):
        raise ValueError(f"{path.name}: its header lacks {name}SW or {name}OBS.")
    if header[name + "FTFLAG"]:  # ORIG is the last point's frequency, and survives extraction
        centre = (header[name + "ORIG"] + width * (size - 1 - size // 2) / size) / megahertz
    return Dimension(header[name + "LABEL"], size, width, megahertz * 1e6, centre)


def _window(header: Header, name: str, points: int, late: float, width: float) -> Window | None:
    """From time zero on. NMRPipe's starts at the first point, which is `late` dwells earlier."""
    code, q1, q2, q3 = (header[name + "APOD" + key] for key in ("CODE", "Q1", "Q2", "Q3"))
    with suppress(ValueError):
        if code == _SINE:  # NMRPipe's bell ends on the last point, and ours one dwell later
            start, end = (180 * (q1 + (q2 - q1) * t / (points - 1)) for t in (late, points))
            return Window(q3, start, end)
        if code == _EXPONENTIAL:
            return Window(0, lorentzian=q1)
        if code == _GAUSSIAN:  # exp(π q1 t - (0.6 π q2 (t - top))²)
            top = (q3 * (points - 1) - late) / width
            lorentzian = -q1 - 2 * pi * (0.6 * q2) ** 2 * top
            return Window(0, lorentzian=lorentzian, gaussian=1.2 * sqrt(log(2)) * q2)
        if code == _BRUKER_GAUSSIAN and q1 < 0 < q2:
            top = q2 * points / width
            gaussian = sqrt(-2 * log(2) * q1 / (pi * top))
            return Window(0, lorentzian=q1 * (1 - late / width / top), gaussian=gaussian)
    # Other programs leave the code at 0 whatever they did, but they record no zero-filling either.
    return Window(0) if code == 0 and header[name + "ZF"] else None


def apodisation_of(header: Header, name: str, size: int) -> Apodisation | None:
    """What a transformed axis of `size` points went through, if the header says."""
    # TDSIZE counts predicted points too, and unlike APOD it survives the extraction of a region.
    points, whole = header[name + "TDSIZE"], header[name + "FTSIZE"]
    if not (header[name + "FTFLAG"] and 1 < points <= whole < 2**31 and size <= whole):
        return None
    width = header[name + "SW"] * whole / size
    late = header["FDDMXVAL"] if name == "FDF2" and header["FDDMXFLAG"] > 0 else 0.0
    known = width > 0 and 0 <= late < points - 1
    window = _window(header, name, int(points), late, width) if known else None
    return Apodisation(window, round(points - late), width) if window else None


def is_finished(header: Header) -> bool:
    """Whether an indirect dimension has been transformed."""
    return bool(header["FDF1FTFLAG"] or header["FDF3FTFLAG"])


def pseudo_axis(header: Header) -> str | None:
    """The dimension of a pseudo-3D data set that counts its planes, such as FDF1."""
    if header["FDDIMCOUNT"] != 3:
        return None
    names = ("FDF1", "FDF3")
    real = [n for n in names if header[n + "QUADFLAG"] == 1 and not header[n + "FTFLAG"]]
    # TPPI and hmsIST's scripts make true dimensions real too, but those have a nucleus.
    named = [n for n in real if header[n + "OBS"] <= 1 or kind_named(header[n + "LABEL"])]
    if len(named) == 1:
        return named[0]
    if len(real) != 1 or header["FD2DPHASE"] == 1 or int(header[real[0] + "AQSIGN"]) & 1:
        return None
    return real[0]


def as_planes(header: Header, data: Array) -> tuple[Header, Array]:
    """A 2D data set, or all or some of a pseudo-3D one, as planes under a 2D header."""
    data = data.reshape(-1, *data.shape[-2:])
    order = [f"FDF{n:.0f}" for n in header["FDDIMORDER"][:3]]
    if pseudo := pseudo_axis(header):
        data = np.moveaxis(data, 2 - order.index(pseudo), 0)
        order.remove(pseudo)
    if "FDF3" in order[:2]:
        header = header | {f"FDF1{k[4:]}": v for k, v in header.items() if k.startswith("FDF3")}
    numbers = [2 if name == "FDF2" else 1 for name in order[:2]]
    return header | {"FDDIMCOUNT": 2, "FDDIMORDER": [*numbers, 3, 4]}, data


def read_spectrum(path: Path) -> Spectrum:
    """Read a real 2D or 3D spectrum in NMRPipe format, with the direct dimension last."""
    return as_spectrum(path, *load(path))


def as_spectrum(path: Path, header: Header, data: Array) -> Spectrum:
    """Make a spectrum of the numbers that a file holds."""
    order = [int(n) for n in header["FDDIMORDER"][: data.ndim]][::-1]
    if np.iscomplexobj(data) or not all(header[f"FDF{n}FTFLAG"] for n in order):
        raise ValueError(f"{path.name} is not a real spectrum in every dimension.")
    wanted = [3, 1, 2][-data.ndim :]
    data = data.transpose([order.index(n) for n in wanted])
    sizes = {f"FDF{n}": size for n, size in zip(wanted, data.shape, strict=True)}
    axes = tuple(axis_of(header, name, size, path) for name, size in sizes.items())
    apodisations = tuple(apodisation_of(header, name, size) for name, size in sizes.items())
    return Spectrum(data, axes, apodisations=apodisations)


def write_spectrum(path: Path, spectrum: Spectrum) -> None:
    """Write a spectrum as one NMRPipe file."""
    from nmrglue.fileio import pipe

    described: dict[Any, Any] = {"ndim": len(spectrum.axes)}
    for i, axis in enumerate(spectrum.axes):
        megahertz = axis.frequency / 1e6
        described[i] = {
            "size": axis.size, "sw": axis.width, "obs": megahertz, "car": axis.centre * megahertz,
            "label": axis.label.encode("ascii", "replace").decode()[:8],
            "complex": False, "time": False, "freq": True, "encoding": "states",
        }  # fmt: skip
    header = pipe.create_dic(described)
    header["FDPIPEFLAG"] = float(len(spectrum.axes) > 2)
    pipe.write_single(str(path), header, np.ascontiguousarray(spectrum.data, dtype=np.float32))
