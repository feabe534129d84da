"""Formats that are recognised but not read, so that a refusal can say what it has met."""

from pathlib import Path

from nmrlib.io.files import find_file

_PIPE, _VARIAN = "NMRPipe data", "Varian or Agilent data"
_BY_SUFFIX = {
    ".jdf": "JEOL Delta data",
    ".tnt": "Tecmag TNMR data",
    ".ridat": "Oxford Instruments RINMR data",
    ".sdf": "a Stelar field-cycling file",
    ".mnova": "an Mnova document",
    ".mat": "a MATLAB file",
    ".ods": "an OpenDocument spreadsheet",
    ".xlsb": "a binary Excel workbook",
    ".npz": "an archive of NumPy arrays",
    **dict.fromkeys([".dx", ".jdx", ".jcamp"], "JCAMP-DX"),
    **dict.fromkeys([".fid", ".ft", ".ft1", ".ft2", ".ft3"], _PIPE),
    **dict.fromkeys([".h5", ".hdf5"], "an HDF5 file"),
    **dict.fromkeys([".opj", ".opju"], "an Origin project"),
    **dict.fromkeys([".dcm", ".nii"], "an image in DICOM or NIfTI form"),
}


def foreign_format(path: Path) -> str | None:
    """What a file or a folder is, if it is known and cannot be read."""
    if path.is_file() and path.name.lower() not in ("fid", "procpar"):
        return _BY_SUFFIX.get(path.suffix.lower())
    folder = path if path.is_dir() else path.parent
    varian = find_file(folder, "procpar") and find_file(folder, "fid")
    return _VARIAN if varian else None


def refuse_foreign(path: Path, name: str) -> None:
    """Say what the format is, and what to give instead."""
    if what := foreign_format(path):
        raise ValueError(
            f"{name} is {what}, which is not supported for relaxation or diffusion. Export the "
            "delays or b-values and the signals as a table, and give that file by its name."
            + " If it is a series of 2D spectra, use `nmrlib fit`."
            * (what in (_PIPE, _VARIAN))
        )
