"""Writing relaxation data as each instrument would."""

import struct

import numpy as np


def prospa(folder, rows, axis=None, **acqu):
    rows = np.atleast_2d(rows).astype("<c8")
    head = struct.pack("<5i", 501 if axis is None else 504, rows.shape[1], len(rows), 1, 1)
    before = b"" if axis is None else axis.astype("<f4").tobytes()
    file = folder / f"data.{1 + (len(rows) > 1)}d"
    file.write_bytes(b"SORPATAD1.1V" + head + before + rows.tobytes())
    (folder / "acqu.par").write_text("".join(f"{key} = {value}\n" for key, value in acqu.items()))
    return file


def bruker(folder, program, heights, *, delays=None, data="ser", noise=2e3, more=None, **lists):
    """Lines at 7 and 2 ppm, with d16 = 0.2 ms, d20 = 50 ms, p2 = 20 µs and p30 = 1.5 ms."""
    t = np.arange(2048) / 4800
    lines = np.exp(np.outer(2j * np.pi * np.array([800, -1200]) - 20, t) + 1j)
    fids = 1e6 * np.transpose(heights) @ lines
    values = fids.view(float) + np.random.default_rng(0).normal(0, noise, (len(fids), 4096))
    folder.mkdir(exist_ok=True)
    values.astype("<i4").tofile(folder / data)
    d, p = np.zeros((2, 64))
    d[[16, 20]], p[[2, 30]] = (2e-4, 0.05), (20, 1500)
    for index, value in (delays or {}).items():
        d[index] = value
    acqus = {"PULPROG": f"<{program}>", "TD": 4096, "BYTORDA": 0, "SW": 12, "NUC1": "<1H>"}
    acqus |= {"BF1": 400, "SFO1": 400.002} | (more or {})
    acqus |= {key: "(0..63)\n" + " ".join(map(str, v)) for key, v in (("D", d), ("P", p))}
    (folder / "acqus").write_text("".join(f"##${key}= {value}\n" for key, value in acqus.items()))
    for name, text in lists.items():
        (folder / name).write_text(text)
    return folder


def diff_xml(b_values):
    rows = "".join(f'<X i="{i}" g="{i + 1}" B="{b:.8g}"/>' for i, b in enumerate(b_values))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<diff><XValues>{rows}</XValues></diff>'
