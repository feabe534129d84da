"""The reconstruction benchmark on measured data, with fixed phases and none of nmrlib's code."""

import warnings

import nmrglue
import numpy as np

# p0, p1 and q0 in degrees, the delay, the region in ppm, and the file of five schedules.
SETS = {
    "ubiquitin": (150, 172, 0, 0.5, (6.2, 10.5), "ubiquitin-16-of-64.txt"),
    "cyclosporin": (29, 0, -5, 0, (0.3, 6.5), "cyclosporin-32-of-128.txt"),
}


def transformed(z, first):
    size = z.shape[1]
    window = np.cos(np.pi / 2 * np.arange(size) / size) ** 2
    window[0] *= first
    return np.fft.fftshift(np.fft.fft(z * window, 2 * size), axes=1), np.arange(-size, size) / (
        2 * size
    )


def load(data, name):
    """The interferogram, its delay, and the schedules' points."""
    p0, p1, _, delay, region, lists = SETS[name]
    with warnings.catch_warnings(action="ignore"):
        parameters, x = nmrglue.bruker.read(str(data / name), read_pulseprogram=False)
    acqus, signs = parameters["acqus"], (-1) ** np.arange(len(x) // 2)[:, None]
    pair = [x[0::2] + x[1::2], 1j * (x[0::2] - x[1::2])]
    if parameters["acqu2s"]["FnMODE"] == 5:
        pair = [x[0::2] * signs, x[1::2] * signs]
    (cosine, f), (sine, _) = (transformed(z, 1) for z in pair)
    turn = np.exp(2j * np.pi * f * acqus["GRPDLY"] + 1j * np.radians(p0 + p1 * f))
    ppm = acqus["O1"] / acqus["BF1"] + f * acqus["SW"]
    fid = np.transpose([(cosine * turn).real, (sine * turn).real])[
        (ppm > region[0]) & (ppm < region[1])
    ]
    return fid, delay, np.loadtxt(data / "benchmark-schedules" / lists, dtype=int)


def error(name, fid, full):
    _, _, q0, delay, *_ = SETS[name]
    (ours, f), (theirs, _) = (transformed(z @ (1, 1j), 1 if delay else 0.5) for z in (fid, full))
    ours, theirs = (
        (z * np.exp(1j * np.radians(q0) - 2j * np.pi * delay * f)).real for z in (ours, theirs)
    )
    strong = np.abs(theirs) > 0.1 * np.abs(theirs).max()
    return np.linalg.norm((ours - theirs)[strong]) / np.linalg.norm(theirs[strong])


def plain_ist(fid, mask, iterations=400):
    """Batched complex128 IST on a doubled grid, in one dimension."""
    data = np.pad(fid.astype(float) @ (1, 1j) * mask, [(0, 0), (0, len(mask))])
    mask, spectrum = np.pad(mask, (0, len(mask))), np.zeros_like(data)
    top = np.abs(np.fft.fft(data)).max(axis=1, keepdims=True)
    for i in range(1, iterations + 1):
        trial = spectrum + np.fft.fft(data - mask * np.fft.ifft(spectrum))
        level = top * 1e-3 ** min(1, i / (0.85 * iterations))
        spectrum = trial * (1 - level / np.maximum(np.abs(trial), level))
    filled = np.where(mask, data, np.fft.ifft(spectrum))[:, : len(mask) // 2]
    return np.stack([filled.real, filled.imag], axis=-1)
