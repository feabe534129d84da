"""Simulated series of 2D planes, in the files of each spectrometer."""

from itertools import product

import numpy as np

from support.simulations import simulated
from support.simulations.simulated import CENTRES, MEGAHERTZ, WIDTHS, set_bruker

TIMES = np.array([0.01, 0.05, 0.12])
DECAY = np.exp(-8 * TIMES)
GRID = 24


def planes(schedules, mode="states", heights=DECAY, noise=1e3, seed=0, size=128, late=0):
    """Each plane's FIDs, as (increments, 2, size). `schedules` has each one's increments."""
    rng, found = np.random.default_rng(seed), []
    for increments, height in zip(schedules, heights, strict=True):
        fids = height * simulated.reads(np.c_[increments], [mode], size, late=late)
        found.append(fids + rng.normal(0, noise, (*fids.shape, 2)) @ (1, 1j))
    return found


def in_order(fids, order):
    """The FIDs as a pulse program takes them, with its loop over the planes at this depth."""
    each, increments, pair = range(len(fids)), range(len(fids[0])), range(2)
    loops = {
        "outer": [(k, t, c) for k, t, c in product(each, increments, pair)],
        "middle": [(k, t, c) for t, k, c in product(increments, each, pair)],
        "inner": [(k, t, c) for t, c, k in product(increments, pair, each)],
    }
    return np.array([fids[k][t, c] for k, t, c in loops[order]])


def bruker_planes(schedules, mode="states", **options):
    """The same behind the digital filter of `write_bruker`."""
    return planes(schedules, mode, size=100, late=12, **options)


def write_pseudo_3d(folder, rows, count=3, mode="states", delay_in=3, order=1, lines=None):
    """`delay_in` is the number in acquNs, `order` is AQSEQ, and `lines` those of a nuslist."""
    simulated.write_bruker(folder, (GRID,), [mode])
    simulated.write_ser(folder, rows)
    if delay_in == 2:
        (folder / "acqu2s").rename(folder / "acqu3s")
    values = {"NUC1": "<1H>", "SW": 10, "BF1": 600, "SFO1": 600}
    set_bruker(folder / f"acqu{delay_in}s", FnMODE=1, TD=count, **values)
    set_bruker(folder / "acqus", PARMODE=2, AQSEQ=order, FnTYPE=2 * (lines is not None))
    if lines is not None:
        np.savetxt(folder / "nuslist", lines, "%d")
    (folder / "vdlist").write_text("".join(f"{1e3 * t:g}m\n" for t in TIMES))
    return folder


def set_delays(folder, **numbered):
    """Give acqus an array D, with values such as d1=1.5."""
    values = " ".join(str(numbered.get(f"d{i}", 0)) for i in range(64))
    with (folder / "acqus").open("a") as file:
        file.write(f"##$D= (0..63)\n{values}\n##END=\n")


def write_array(folder, fids, array, increments=None, **values):
    """A Varian series over relaxT, and whatever else is given a value for each plane."""
    simulated.write_varian(
        folder, (GRID,), None if increments is None else np.c_[increments], array
    )
    rows = in_order(
        np.array(fids) * [[1], [-1]], "inner" if array.startswith("phase") else "middle"
    )
    simulated.write_fid(folder, rows)
    simulated.set_varian(folder, phase="1 2", relaxT=" ".join(map(str, TIMES)), **values)
    return folder


def write_cube(path, fids, number=1, place="z"):
    """Pseudo-3D NMRPipe data: one file, or several for a pattern.

    The planes are dimension F`number`, and lie along the axis `place`.
    """
    from nmrglue.fileio import pipe

    data = np.array(fids).reshape(len(fids), -1, fids[0].shape[-1]).astype(np.complex64)
    data = data.swapaxes(0, 1) if place == "y" else data
    header = pipe.create_empty_dic()
    for name, j in (("FDF2", 2), (f"FDF{4 - number}", 0)):
        values = {"SW": WIDTHS[j] * MEGAHERTZ[j], "OBS": MEGAHERTZ[j], "CAR": CENTRES[j]}
        values |= {"LABEL": f"N{j}", "QUADFLAG": 0.0, "CENTER": GRID // 2 + 1}
        header |= {name + key: value for key, value in values.items()}
    header |= {
        f"FDF{number}{k}": v for k, v in {"QUADFLAG": 1.0, "LABEL": "ID", "OBS": 1.0}.items()
    }
    order = [2, number, 4 - number, 4] if place == "y" else [2, 4 - number, number, 4]
    header |= {f"FDDIMORDER{i + 1}": float(n) for i, n in enumerate(order)}
    header |= dict(zip(("FDF3SIZE", "FDSPECNUM", "FDSIZE"), map(float, data.shape), strict=True))
    header |= {"FDDIMCOUNT": 3.0, "FDQUADFLAG": 0.0, "FD2DPHASE": 2.0}
    path.parent.mkdir(exist_ok=True)
    if "%" in path.name:
        for k, plane in enumerate(data, 1):
            pipe.write_single(str(path) % k, header, np.ascontiguousarray(plane))
    else:
        pipe.write_single(str(path), header | {"FDPIPEFLAG": 1.0}, np.ascontiguousarray(data))
    return path


def write_pipe_rows(path, rows):
    """Replace the FIDs of a 2D NMRPipe file."""
    from nmrglue.fileio import pipe

    header = pipe.read(str(path))[0] | {"FDSPECNUM": float(len(rows))}
    pipe.write_single(str(path), header, np.ascontiguousarray(rows, np.complex64), overwrite=True)
