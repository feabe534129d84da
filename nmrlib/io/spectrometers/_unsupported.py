"""Formats that can be recognised, so that a refusal names them and says what to do."""

from collections.abc import Iterable
from pathlib import Path

from nmrlib.io.files import find_file

_CONVERT = "Convert them to NMRPipe's format, with the indirect dimensions left in the time domain."
_RAW = "Give the raw data that it was made from."
_BY_ENDING = {
    ".jdf": f"JEOL Delta data, which are not supported. {_CONVERT}",
    ".tnt": f"Tecmag data, which are not supported. {_CONVERT}",
    ".jdx": f"JCAMP-DX data, which are not supported. {_CONVERT}",
    ".dx": f"JCAMP-DX data, which are not supported. {_CONVERT}",
    ".nmrml": f"nmrML data, which are not supported. {_CONVERT}",
    ".mnova": f"a Mnova document, which is not supported. {_RAW}",
    ".ucsf": f"a finished spectrum in Sparky's format. {_RAW}",
    ".nv": f"a finished spectrum in NMRView's format. {_RAW}",
}
_BY_NAME = {
    "acqu.par": "Magritek (Spinsolve or Kea) data, whose spectra are not supported. "
    f"{_CONVERT} For relaxation or diffusion, use `nmrlib invert`.",
    "header.xml": f"RS2D (SPINit) data, which are not supported. {_CONVERT}",
    "2rr": "a finished TopSpin spectrum without its ser file. " + _RAW,
    "3rrr": "a finished TopSpin spectrum without its ser file. " + _RAW,
}


def _described(file: Path) -> str | None:
    name = file.name.lower()
    if name == "fid" and find_file(file.parent, "acqus"):
        return "a 1D Bruker experiment; 2D and 3D are supported."
    if file.suffix.lower() in (".1d", ".2d", ".3d") and find_file(file.parent, "acqu.par"):
        name = "acqu.par"
    return _BY_NAME.get(name) or _BY_ENDING.get(file.suffix.lower())


def refuse_known(path: Path, files: Iterable[Path]) -> None:
    """Raise a ValueError if one of the files at `path` is of a format that is known."""
    if found := next(filter(None, map(_described, files)), None):
        raise ValueError(f"{path.name} holds {found}")
