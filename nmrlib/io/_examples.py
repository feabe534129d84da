"""The measured data that the book uses, fetched on demand and checked by hash."""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class _Example:
    credit: str
    place: str
    """The repository, commit and folder."""
    files: Mapping[str, str]
    """Each file's SHA-256."""
    published_as: Mapping[str, str] = field(default_factory=dict)
    """The repository's names for files that have another name here."""
    shelf: str = ""
    """The folder under NMRLIB_DATA that the set's own folder lies in."""


_SOURCE = "https://raw.githubusercontent.com"
EXAMPLES = {
    "ubiquitin": _Example(
        "C. Waudby, NMRTools.jl (MIT licence)",
        "waudbylab/NMRTools.jl/9ae167b46bdef92bb0e8b2401ddafeda4b9b7d74/exampledata/2D_HN",
        {
            "acqus": "8989d363b84e3e9e8aa90f1c0855dece5b390dc4f879fee47732b16f734e42de",
            "acqu2s": "d10c102540be7eb9cd5ab45f13fde57e9f78c4f534c9a724d340612e95298fbb",
            "ser": "a46f8bf184ec9a12d4d77b27351b3bae4a12f8be4c49bc7b8a86ef1813ec36fa",
            "pdata/1/procs": "79b0c4fa862f2e3aa6970ac831ca189176e692971842a5ccdab96d5706757cb5",
            "pdata/1/proc2s": "e1433a44000bfd31e674514b8ff9cb2db898e938ebd7ca2bde51bb39dcf83ce8",
        },
    ),
    "azithromycin": _Example(
        "OpenVnmrJ (Apache 2.0 licence)",
        "OpenVnmrJ/OpenVnmrJ/5710eba542af65f1f4c2a2d2219df96981a9c7ae/src/craft/fidlib/"
        "Azithromycin/Azithromycin_gHSQCAD_01.fid",
        {
            "fid": "96617190b23617de2390fe153e5a9a3599c9b247de7c94099e8197b4c7e3eb87",
            "procpar": "859cb92a8efa9c8eed181ec1c9c8b91787540f2f9d86eba34fc51ceb85e08628",
        },
    ),
    "berea": _Example(
        "A. Mavridis and C. D'Agostino, NMRInversions.jl (MIT licence)",
        "aris-mav/NMRInversions.jl/0ccc64d72e048ad74e4a57a1ba3b3d7c2fccf014/example_data/"
        "spinsolve_txt/IRCPMG",
        {
            "acqu.par": "c4da1ad8e1204f4a19f55a9e5c0b5d123b327881f24c87da9345d8f8bc732055",
            "T1IRT2.dat": "333417ec47f4358b4796918e458277af74f9fba531cbe77a8b8bfecfae35a0d9",
        },
    ),
    "protein-l": _Example(
        "J. Brady, peakipy (GPL 3 licence)",
        "j-brady/peakipy/a494ee03e3491039fc0b702605dcffe89fe5a5eb/test/test_protein_L",
        {
            "processed.ft2": "ce56120697f9f2932fc18ee680873c2e8e3501d08e00b8ac7eb7667e1c38f6de",
            "vclist": "8ae59ac8698f8f4f8227dfe7307085e6918672dbfbfd8d07c633eaf99db4b846",
            "lists/sparky.list": "11b98d69be8a9342c6c4175507a05eee23a439952e7776a31b41125118ffae68",
        },
        {"processed.ft2": "test1.ft2", "lists/sparky.list": "peaks.sparky"},
        "series",
    ),
}
"""The measured data sets that `example` fetches, each with its credit."""


def example(name: str) -> Path:
    """Return the folder of a measured data set.

    It is looked for under the folder that the variable NMRLIB_DATA names. Failing that it is
    downloaded once into the user's cache, unless NMRLIB_OFFLINE is set.

    Parameters
    ----------
    name : {"ubiquitin", "azithromycin", "berea", "protein-l"}
        A Bruker ¹⁵N HMQC, a Varian ¹³C HSQC, a Spinsolve T1-T2 experiment, or a ¹⁵N relaxation
        series as a finished NMRPipe cube.

    Returns
    -------
    Path

    Raises
    ------
    OSError
        If it cannot be had. `write_examples` then gives a simulated stand-in.
    """
    if name not in EXAMPLES:
        raise ValueError(f"There is no example {name!r}; choose from {', '.join(EXAMPLES)}.")
    entry = EXAMPLES[name]
    if (local := os.environ.get("NMRLIB_DATA")) and Path(local, entry.shelf, name).is_dir():
        return Path(local, entry.shelf, name)
    if sys.platform == "emscripten":
        raise OSError(f"This site was built without the {name} data.")
    import pooch

    folder, address = Path(pooch.os_cache("nmrlib"), entry.shelf, name), f"{_SOURCE}/{entry.place}/"
    urls = {file: address + theirs for file, theirs in entry.published_as.items()}
    store = pooch.create(folder, address, registry=dict(entry.files), urls=urls)
    pooch.get_logger().setLevel("WARNING")

    def refuse(*arguments: object) -> None:
        raise OSError("NMRLIB_OFFLINE is set")

    downloader = refuse if os.environ.get("NMRLIB_OFFLINE") else pooch.HTTPDownloader(timeout=5)
    try:
        for file in entry.files:
            store.fetch(file, downloader=downloader)
    except (OSError, ValueError) as error:
        raise OSError(
            f"The {name} data are not in NMRLIB_DATA and could not be fetched: {error}"
        ) from None
    return folder
