"""Simulated experiments, and spectrometer files written from the formats' descriptions."""

import struct
from functools import reduce

import numpy as np

# Offsets as fractions of each width, the direct dimension last, and then the amplitude.
PEAKS = [
    (0.21, -0.13, 0.3, 1.0),
    (-0.32, 0.22, -0.11, 0.7),
    (0.05, 0.34, 0.08, -0.5),
    (-0.1, -0.3, -0.35, 0.8),
]
WIDTHS, CENTRES, MEGAHERTZ = (30.0, 20.0, 12.0), (118.0, 55.0, 4.7), (60.8, 150.9, 600.1)


def expected_ppm(d):
    """In a spectrum's order of axes."""
    axes = [*reversed(range(d)), 2]
    return [([CENTRES[j] + peak[j] * WIDTHS[j] for j in axes], peak[3]) for peak in PEAKS]


def reads(points, modes, size=128, delay=0.0, phases=(0, 0, 0), late=0.0):
    """Shape (points, FIDs, size), with the first dimension's pair fastest."""
    out, times = 0, np.arange(size) - late
    for *offsets, amplitude in PEAKS:
        factors = []
        for j, mode in enumerate(modes):
            t = points[:, j]
            wave = np.exp(
                (2j * np.pi * offsets[j] - 0.04) * (t + delay) + 1j * np.radians(phases[j])
            )
            pair = {
                "states": [wave.real, wave.imag],
                "states-tppi": [wave.real * (1 - t % 2 * 2), wave.imag * (1 - t % 2 * 2)],
                "echo-antiecho": [wave.conj(), wave],
                "magnitude": [wave.conj()],
            }[mode]
            factors.append(np.transpose(pair))
        indirect = reduce(lambda a, b: (b[:, :, None] * a[:, None, :]).reshape(len(a), -1), factors)
        direct = np.exp((2j * np.pi * offsets[2] - 0.03) * times + 1j * np.radians(phases[2]))
        out = out + amplitude * indirect[..., None] * direct * (times >= 0)
    return 1e6 * out + np.random.default_rng(0).normal(0, 1e3, (*out.shape, 2)) @ (1, 1j)


def every_point(grid):
    return np.array([index[::-1] for index in np.ndindex(*grid[::-1])])


def write_bruker(folder, grid, modes, points=None, kind="<i4", size=100, order=0, **options):
    folder.mkdir(exist_ok=True)
    data = reads(every_point(grid) if points is None else points, modes, size, late=12, **options)
    if points is not None:
        np.savetxt(folder / "nuslist", points, "%d")
    elif len(grid) == 2:
        data = data.reshape(grid[1], grid[0], 2, 2, size).transpose(
            (1, 3, 0, 2, 4) if order else (0, 2, 1, 3, 4)
        )
    values = data.reshape(-1, size).view(float).astype(kind)
    np.pad(values, [(0, 0), (0, -2 * size % (1024 // values.itemsize))]).astype(kind).tofile(
        folder / "ser"
    )
    codes = {"magnitude": 1, "states": 4, "states-tppi": 5, "echo-antiecho": 6}
    files = {
        "acqus": (
            2,
            {
                "TD": 2 * size,
                "PARMODE": len(grid),
                "AQ_mod": 3,
                "GRPDLY": 12,
                "AQSEQ": order,
                "BYTORDA": int(kind[0] == ">"),
                "DTYPA": 2 * (kind[1] == "f"),
                "FnTYPE": 2 * (points is not None),
            },
        ),
    }
    for j, mode in enumerate(modes):
        total = grid[j] * (1 if mode == "magnitude" else 2)
        files[f"acqu{j + 2}s"] = (
            j,
            {"FnMODE": codes[mode], "NusTD": total, "TD": total if points is None else 2},
        )
    for name, (j, values) in files.items():
        carrier = MEGAHERTZ[j] * (1 + CENTRES[j] / 1e6)
        values |= {"NUC1": f"<N{j}>", "SW": WIDTHS[j], "BF1": MEGAHERTZ[j], "SFO1": carrier}
        (folder / name).write_text(
            "".join(f"##${k}= {v}\n" for k, v in values.items()) + "##END=\n"
        )
    return folder


def write_varian(folder, grid, points=None, array="phase"):
    folder.mkdir(exist_ok=True)
    data = reads(every_point(grid) if points is None else points, ["states"] * len(grid))
    data = (data * np.array([1, -1, -1, 1])[: data.shape[1], None]).conj()
    rows = (data[:, [0, 2, 1, 3]] if array == "phase,phase2" else data).reshape(-1, 128)
    blocks = [
        struct.pack(">4hi4f", 0, 9, i, 0, 1, 0, 0, 0, 0) + row.view(float).astype(">f4").tobytes()
        for i, row in enumerate(rows)
    ]
    header = struct.pack(">6i2hi", len(rows), 1, 256, 4, 1024, 1052, 0, 9, 1)
    (folder / "fid").write_bytes(header + b"".join(blocks))
    values = {"array": f'"{array}"', "tn": '"H1"', "dn": '"N15"', "dn2": '"C13"'}
    for j, n in [(2, ""), *zip(range(len(grid)), "12", strict=False)]:
        width = WIDTHS[j] * MEGAHERTZ[j]
        values |= {
            f"sw{n}": width,
            f"reffrq{n}": MEGAHERTZ[j],
            f"rfl{n}": width / 2,
            f"rfp{n}": CENTRES[j] * MEGAHERTZ[j],
        }
    values |= dict(zip(("ni", "ni2"), grid, strict=False))
    if points is not None:
        np.savetxt(folder / "sampling.sch", points, "%d")
    (folder / "procpar").write_text(
        "".join(f"{k} 1 1 1e+18 -1e+18 0 2 1 0 1 64\n1 {v} \n0 \n" for k, v in values.items())
    )
    return folder


def write_pipe(folder, grid, points=None, mode="states"):
    from nmrglue.fileio import pipe

    folder.mkdir(exist_ok=True)
    data = reads(every_point(grid) if points is None else points, [mode] * len(grid))
    if points is not None:
        np.savetxt(folder / "my.list", points, "%d")
    if len(grid) == 1:
        data = data.reshape(-1, 128)
    elif points is None:
        data = (
            data.reshape(grid[1], grid[0], 2, 2, 128).swapaxes(1, 2).reshape(2 * grid[1], -1, 128)
        )
    described = {"ndim": data.ndim}
    for i, j in enumerate([*reversed(range(len(grid))), 2]):
        described[i] = {
            "size": data.shape[i],
            "sw": WIDTHS[j] * MEGAHERTZ[j],
            "obs": MEGAHERTZ[j],
            "label": f"N{j}",
            "car": CENTRES[j] * MEGAHERTZ[j],
            "complex": True,
            "time": True,
            "freq": False,
            "encoding": "states",
        }
    header = pipe.create_dic(described) | {"FDPIPEFLAG": float(data.ndim == 3)}
    header |= dict.fromkeys(["FDF1AQSIGN", "FDF3AQSIGN"], 2.0 * (mode == "states-tppi"))
    pipe.write_single(str(folder / "test.fid"), header, data.astype(np.complex64))
    return folder


def crowded(seed, grid=(128,), columns=160, peaks=100, noise=0.02):
    """A phased interferogram with a half-dwell delay, and peaks of both signs and many sizes."""
    from nmrlib.hypercomplex import factorizable

    rng = np.random.default_rng(seed)
    fid = noise * rng.standard_normal((columns, *grid, 2 ** len(grid)), dtype=np.float32)
    for _ in range(peaks):
        rates = [2j * np.pi * rng.uniform(-0.5, 0.5) - rng.uniform(0.5, 2) / size for size in grid]
        waves = [
            np.exp(r * (t + 0.5)) for r, t in zip(rates, np.indices(grid, sparse=True), strict=True)
        ]
        wave = rng.choice([1, 1, -1]) * 10 ** rng.uniform(-1, 0) * factorizable(*waves)
        middle = rng.uniform(0, columns)
        for column in range(max(0, int(middle) - 6), min(columns, int(middle) + 7)):
            fid[column] += np.exp(-(((column - middle) / 2.2) ** 2)) * wave
    return fid


def set_bruker(path, **values):
    """Change or add parameters in a Bruker file; None removes one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = path.read_text().splitlines() if path.exists() else []
    kept = [line for line in lines if line[3:].split("=")[0] not in values]
    added = [f"##${key}= {value}" for key, value in values.items() if value is not None]
    path.write_text("\n".join([*added, *kept, ""]))


def write_ser(folder, fids):
    """Replace a simulated folder's FIDs."""
    values = np.ascontiguousarray(fids, complex).reshape(-1, fids.shape[-1]).view(float)
    np.pad(values, [(0, 0), (0, -values.shape[1] % 256)]).astype("<i4").tofile(folder / "ser")


def set_varian(folder, **values):
    """Change or add parameters in a procpar; of two with one name, the last counts."""
    with (folder / "procpar").open("a") as file:
        file.writelines(f"{k} 1 1 0 0 0 2 1 0 1 64\n1 {v}\n0\n" for k, v in values.items())


def write_fid(folder, fids):
    """Replace a simulated Varian folder's FIDs, given as Bruker's receiver would see them."""
    rows = np.ascontiguousarray(fids.conj()).view(float).astype(">f4")
    count, size = rows.shape
    header = struct.pack(">6i2hi", count, 1, size, 4, 4 * size, 4 * size + 28, 0, 9, 1)
    (folder / "fid").write_bytes(header + b"".join(bytes(28) + row.tobytes() for row in rows))


def stepped(count, step=-90, phase=0.0, size=128, late=0.0):
    """TPPI: `count` FIDs half a dwell apart, the signal's phase moving `step` degrees with each."""
    k = np.arange(count)
    cosines, sines = np.moveaxis(
        reads(k[:, None] / 2, ["states"], size, phases=(phase, 0, 0), late=late), 1, 0
    )
    turn = np.radians(step * k)[:, None]
    return cosines * np.cos(turn) - sines * np.sin(turn)
