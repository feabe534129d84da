"""Copies of fully sampled folders that keep only some FIDs, cut out of the files' own bytes."""

import shutil
import struct

import numpy as np

from support.simulations import simulated


def listed_fids(file):
    """The increments and phases in a list of FIDs, read without nmrlib."""
    lines = np.loadtxt(file, int, comments=["#", "nmrlib", "grid"], ndmin=2)
    return np.split(lines, 2, axis=1)


def copied(source, target):
    shutil.copytree(source, target, copy_function=shutil.copyfile)
    for folder in (target, *(each for each in target.rglob("*") if each.is_dir())):
        folder.chmod(0o755)
    return target


def keep_fids(folder, total, rows, pipe="test.fid"):
    """Of the `total` FIDs in a 2D folder, leave these in this order, and correct the counts."""

    def cut(file, start):
        content = np.fromfile(file, np.uint8)
        return content[:start].copy(), content[start:].reshape(total, -1)[rows].tobytes()

    if (file := folder / "ser").exists():
        head, body = cut(file, 0)
        simulated.set_bruker(folder / "acqu2s", TD=len(rows))
    elif (file := folder / "fid").is_file():
        head, body = cut(file, 32)
        head[:4] = list(struct.pack(">i", len(rows)))
        simulated.set_varian(folder, ni=len(rows) // 2)
    else:
        head, body = cut(file := folder / pipe, 2048)
        header = head.view("<f4")
        header[219] *= len(rows) / total  # FDSPECNUM, which counts rows or pairs of them
    file.write_bytes(head.tobytes() + body)
    return folder
