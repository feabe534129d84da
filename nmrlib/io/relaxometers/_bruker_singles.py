"""A Bruker series that was run as a 1D experiment for each delay."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io.files import find_file
from nmrlib.io.relaxometers._bruker_lists import numbered
from nmrlib.io.spectrometers import required

FEWEST = 3
_SHARED = ("PULPROG", "TD", "SW", "NUC1")
_RECYCLE = 1
"""The delay between scans, d1. It is often shortened to make up for the one that is varied."""


def members(folder: Path) -> list[Path]:
    """The 1D experiments in a folder, by their numbers."""
    found = [
        each for each in folder.iterdir() if find_file(each, "acqus") and find_file(each, "fid")
    ]
    return sorted(found, key=lambda each: (len(each.name), each.name))


def check_alike(folders: Sequence[Path], name: str) -> None:
    """Refuse experiments that cannot be rows of one series."""
    settings = [required(folder, "acqus") for folder in folders]
    for key in _SHARED:
        if len({each.text(key, "") for each in settings}) > 1:
            raise ValueError(
                f"{name} holds 1D experiments that differ in {key}, so they are not one series. "
                "Put those that are in a folder of their own."
            )


def gains(folders: Sequence[Path], remarks: Remarks) -> Array:
    """How much each FID was magnified by its scans, its receiver's gain and its storage."""
    settings = [required(folder, "acqus") for folder in folders]
    found = np.array(
        [
            (p.number("NS", 1) or 1) * (p.number("RG", 1) or 1) / 2 ** p.number("NC", 0)
            for p in settings
        ]
    )
    if len({p.number("RG", 1) for p in settings}) > 1:
        reason = "The receiver's gain differs between experiments, and was taken to be linear."
        remarks.assumed("gain of the receiver", "in proportion to RG", "", reason)
    return found / found[0]


def varied_delay(folders: Sequence[Path], name: str, remarks: Remarks) -> Array:
    """The one delay in acqus that changes from experiment to experiment, in s."""
    rows = [numbered(folder, "D") for folder in folders]
    varied = [
        index for index, values in enumerate(zip(*rows, strict=False)) if len(set(values)) >= FEWEST
    ]
    if len(varied := [index for index in varied if index != _RECYCLE] or varied) != 1:
        found = " and ".join(f"d{index}" for index in varied) or "no delay"
        raise ValueError(
            f"{name} holds {len(folders)} 1D experiments, in which {found} changes. If they are a "
            "series, give a delay or a b-value for each, in the order of their numbers (`axis1`)."
        )
    reason = f"Each 1D experiment is one point, and d{varied[0]} is the delay that changes."
    remarks.stated("times", f"from d{varied[0]}", "axis1", reason)
    return np.array([row[varied[0]] for row in rows])
