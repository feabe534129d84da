"""What an output must not be: a file that was read, or a name that promises another format."""

import os
import re
import struct
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

_FORMATS = {
    "NMRPipe": ".ft2 .ft .ft1 .ft3 .ft4 .pipe",
    "UCSF": ".ucsf",
    "CSV": ".csv",
    "a table with tabs": ".tsv",
    "an NMRPipe table": ".tab",
    "JCAMP-DX": ".jdx .dx .jcamp .jcm",
    "NEF": ".nef",
    "NMR-STAR": ".str .star",
    "NMRView": ".nv .xpk",
    "XEASY": ".peaks",
    "nmrML": ".nmrml",
    "NMRium": ".nmrium",
    "Mnova": ".mnova",
    "JEOL": ".jdf",
    "a workbook": ".xls .xlsx .xlsm .ods",
    "NumPy": ".npy .npz",
    "MATLAB": ".mat",
    "HDF5": ".h5 .hdf5",
    "JSON": ".json",
    "XML": ".xml",
    "an archive": ".zip .gz .tar",
    "a picture": ".png .jpg .jpeg .svg .pdf .eps .tif .tiff",
}
_TEXT = {"Sparky": ".list", "text": ".txt"}
"""These endings are used for too many things to be refused."""
_NAMED = {ending: name for name, endings in _FORMATS.items() for ending in endings.split()}
_OUR_TEXT = re.compile(
    rb"(?:\xef\xbb\xbf)?(?:# nmrlib-|name,(?:log mean|axis,value|marks,out of)|w1 [\w ]*\(ppm\),"
    rb'|\{\s*"format": "nmrlib-record"'
    rb"|peak,w1 [^,]*\(ppm\),error of w1,"
    rb"|\s*Assignment[\w\s/]*\n\s*(?:\?-\?|$))"
)
SPECTRUM, PEAKS, TABLE, LIST = ("NMRPipe", "UCSF"), ("CSV", "Sparky"), ("CSV",), ("text", "CSV")
"""The formats in which each kind of result can be written."""
_FIRST_BYTES = 2048
_PIPE_MARK, _PIPE_F1_TRANSFORMED = 2, 222
"""Places in an NMRPipe header, counted in floats."""
_watchers: list[set[str]] = []


def format_named(path: str | os.PathLike[str]) -> str | None:
    """The format that a name's ending stands for, if any."""
    return _NAMED.get(Path(path).suffix.lower())


def check_ending(path: str | os.PathLike[str], formats: tuple[str, ...]) -> None:
    """Refuse an ending that names a format other than these. An unknown ending names none."""
    name, ending = Path(path).name, Path(path).suffix.lower()
    if (named := format_named(path)) and named not in formats:
        offered = (f"{each} ({(_FORMATS | _TEXT)[each].split()[0]})" for each in formats)
        raise ValueError(
            f"{name}: the ending {ending} stands for {named}, and this file is not written in that "
            f"format. It can be {' or '.join(offered)}."
        )


def is_our_result(path: Path) -> bool:
    """Whether a file is a result of a kind that nmrlib writes, and never takes as data."""
    with path.open("rb") as file:
        head = file.read(_FIRST_BYTES)
    if len(head) == _FIRST_BYTES:
        header = struct.unpack(f"={_FIRST_BYTES // 4}f", head)
        if abs(header[_PIPE_MARK] - 2.345) < 1e-6:
            return bool(header[_PIPE_F1_TRANSFORMED])
    return head.startswith((b"\x89PNG", b"UCSF NMR")) or bool(_OUR_TEXT.match(head))


@cache
def _listen() -> None:
    # Python reports every file that is opened, by whichever reader or library.
    def opened(event: str, arguments: tuple[Any, ...]) -> None:
        reading = _watchers and event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if reading and isinstance(arguments[0], str | os.PathLike):
            _watchers[-1].add(os.path.abspath(arguments[0]))

    sys.addaudithook(opened)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within this, `refuse_input` knows every file that has been read."""
    _listen()
    _watchers.append(set())
    try:
        yield
    finally:
        _watchers.pop()


def _is_among(path: Path, others: Iterable[str | Path]) -> bool:
    for other in others:
        with suppress(OSError):  # it may have been a temporary file
            if path.samefile(other):
                return True
    return False


def refuse_input(path: Path, named: Iterable[Path] = ()) -> None:
    """Refuse to replace an input: a file that was named, lies in a folder that was, or was read.

    An earlier result is no input for lying in such a folder, or for having been looked at.
    """
    if not path.is_file():
        return
    named, read = list(named), _watchers[-1].copy() if _watchers else ()
    near = any(each.resolve() in path.resolve().parents for each in named) or _is_among(path, read)
    if _is_among(path, named) or (near and not is_our_result(path)):
        raise ValueError(f"{path} is part of the input, which is never overwritten.")
