"""Writing a spectrum as one of TopSpin's numbered folders in pdata."""

import re
import shutil
from itertools import count, islice
from math import frexp
from pathlib import Path

import numpy as np

from nmrlib import __version__
from nmrlib.io.files import PathLike, check_writable, find_file
from nmrlib.io.spectrometers._topspin import OUR_MARK, PROCS, REAL_PARTS, parameters
from nmrlib.recovery import Dimension, Processed, Spectrum

_BITS = 29
"""TopSpin scales the tallest point to between 2**28 and 2**29."""
_COMPLEX_TRANSFORM = 6
"""The value of FT_mod that says an axis is in frequency."""


def free_folders(experiment: Path, wanted: int) -> list[Path]:
    """The lowest unused numbers in an experiment's pdata. Number 1 is left to TopSpin."""
    pdata = find_file(experiment, "pdata") or experiment / "pdata"
    places = (pdata / str(number) for number in count(2))
    return list(islice((p for p in places if not (p.exists() or p.is_symlink())), wanted))


def check_folder(folder: Path) -> None:
    """Refuse a folder that exists, or that cannot be made."""
    if folder.exists() or folder.is_symlink():
        raise FileExistsError(
            f"{folder} already exists, and a pdata folder is never replaced. Choose another number."
        )
    check_writable(next(above for above in folder.absolute().parents if above.exists()))


def _strip(axis: Dimension, experiment: Path, j: int) -> tuple[int, int]:
    """The points of the whole acquired width, and the first of them that the axis keeps."""
    acquired = parameters(experiment, f"acqu{j + 1 if j else ''}s")
    if acquired and (carrier := acquired.number("SFO1", 0) * 1e6):
        step = axis.width / axis.size
        whole = round(acquired.number("SW", 0) * carrier / 1e6 / step)
        first = whole // 2 - round((axis.frequency * (1 + axis.ppm[0] / 1e6) - carrier) / step)
        if 0 <= first <= whole - axis.size:
            return whole, first
    return axis.size, 0


def _axis_parameters(axis: Dimension, experiment: Path, j: int) -> dict[str, object]:
    whole, first = _strip(axis, experiment, j)
    return {
        "AXNUC": f"<{re.sub(r'[^A-Za-z0-9]', '', axis.label)}>",
        "AXTYPE": 0,
        "AXUNIT": "<>",
        "FTSIZE": whole,
        "FT_mod": _COMPLEX_TRANSFORM,
        "MC2": 0,
        "OFFSET": float(axis.ppm[0]),
        "REVERSE": "no",
        "SF": float(axis.frequency / 1e6),
        "SI": axis.size,
        "STSI": axis.size,
        "STSR": first,
        "SW_p": float(axis.width),
        "XDIM": axis.size,  # one block, so the points are in their plain order
    }


def _jcamp(values: dict[str, object]) -> bytes:
    lines = [
        f"##TITLE= Parameter file, nmrlib {__version__}",
        "##JCAMPDX= 5.0",
        "##DATATYPE= Parameter Values",
        "##ORIGIN= nmrlib",
        "##OWNER= nmrlib",
        *(f"##${key}= {value}" for key, value in sorted(values.items())),
        "##END=\n",
    ]
    return "\n".join(lines).encode("ascii")


def _fill(folder: Path, spectrum: Spectrum) -> None:
    data = spectrum.data
    (folder / OUR_MARK).write_bytes(
        b"While this file is here, nmrlib takes no processing parameters from this folder.\n"
    )
    exponent = frexp(max(data.max(), -data.min()))[1] - _BITS
    name = next(name for name, dimensions in REAL_PARTS.items() if dimensions == data.ndim)
    with (folder / name).open("wb") as file:
        for part in data:  # a row or a plane at a time, so that a 3D spectrum is never copied
            file.write(np.rint(np.ldexp(part, -exponent)).astype("<i4").tobytes())
    shared = {
        "BYTORDP": 0,
        "DTYPP": 0,
        "NC_proc": exponent,
        "PPARMOD": data.ndim - 1,
        "YMAX_p": round(float(np.ldexp(data.max(), -exponent))),
        "YMIN_p": round(float(np.ldexp(data.min(), -exponent))),
    }
    for j, axis in enumerate(spectrum.axes[::-1]):
        text = _jcamp(shared | _axis_parameters(axis, folder.resolve().parent.parent, j))
        # TopSpin wants both what was done, in procs, and what it would do next, in proc.
        for name in (PROCS[j], PROCS[j].removesuffix("s")):
            (folder / name).write_bytes(text)
    (folder / "title").write_bytes(f"Processed by nmrlib {__version__}\n".encode("ascii"))


def write_pdata(folder: PathLike, spectrum: Spectrum | Processed) -> None:
    """Write a 2D or 3D spectrum as a new TopSpin folder, with its 2rr or 3rrr and parameters.

    A folder that exists is never replaced. The new one is marked as nmrlib's, so that it has no say
    in how the raw data beside it are read.

    Parameters
    ----------
    folder : path
        The folder to make, such as 12/pdata/2. Any that are missing above it are made too.
    spectrum : Spectrum or Processed
        What to write.
    """
    spectrum = spectrum.spectrum if isinstance(spectrum, Processed) else spectrum
    if spectrum.data.ndim not in REAL_PARTS.values() or not np.isfinite(spectrum.data).all():
        raise ValueError("A pdata folder holds a 2D or 3D spectrum of finite numbers.")
    check_folder(folder := Path(folder))
    folder.mkdir(parents=True)  # which fails if another program has made it meanwhile
    try:
        _fill(folder, spectrum)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
