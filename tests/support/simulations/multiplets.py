"""Simulated 2D experiments with multiplets, solvent lines and random phases."""

from dataclasses import replace

import numpy as np

from nmrlib.recovery import (
    Dimension,
    Experiment,
    Phases,
    Settings,
    choose_phases,
    interferogram,
    to_spectrum,
)
from nmrlib.sampling import nus

KINDS = ("edited-hsqc", "tocsy", "noesy", "protein", "few-peaks", "dqf-cosy")
MEGAHERTZ = 500.0


def _protons(rng, count):
    """A function from times to the protons' FIDs: up to four couplings, and a decay."""
    shifts = rng.uniform(-1700, 1700, count)
    shifts[: count // 3] = rng.normal(-1400, 200, count // 3)  # a crowded aliphatic region
    couplings = rng.uniform(2, 13, (count, 4)) * (rng.random((count, 4)) < 0.6)
    rates = rng.uniform(2, 12, count)

    def fids(t, extra=0.0):
        split = np.cos(np.pi * couplings[:, :, None] * (t + extra)).prod(axis=1)
        return split * np.exp(np.outer(2j * np.pi * shifts - rates, t))

    return fids


def simulate(kind, seed):
    """An experiment with no stored phases, and the phases that are right for it."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    size, grid, width = rng.choice([512, 1024]), rng.choice([64, 128, 256]), 5000.0
    delay = rng.choice([0, 0.5, rng.uniform(-0.1, 0.6)])
    slope = rng.choice([rng.uniform(-30, 30), rng.uniform(-360, 360)])
    right = Phases(rng.uniform(-180, 180), slope, (rng.uniform(-180, 180),), (delay,))
    late, t1 = 20.3, np.arange(grid) + delay
    # The signal is made on a fine grid and filtered, as a spectrometer's is.
    fine = np.arange(8 * size) / (8 * width)
    if kind in ("tocsy", "noesy"):
        count = rng.integers(8, 40)
        fids = _protons(rng, count)
        group = rng.integers(0, count // 4, count)
        mixing = (group[:, None] == group) * rng.uniform(0.05, 0.6, (count, count))
        if kind == "noesy":
            mixing = -0.04 * rng.random((count, count)) * (rng.random((count, count)) < 0.2)
        np.fill_diagonal(mixing, 1)
        mixing *= rng.choice([1, 1, 1, 2, 3, 9], count)[:, None]
        direct, indirect = fids(fine), mixing.T @ fids(t1 / width)
    elif kind == "dqf-cosy":
        pairs = rng.uniform(-1700, 1700, (2, 15))
        shifts, couplings = pairs.ravel(), np.tile(rng.uniform(3, 13, 15), 2)
        direct, indirect = (
            np.sin(np.pi * np.outer(couplings, t)) * np.exp(np.outer(2j * np.pi * shifts - 8, t))
            for t in (fine, t1 / width)
        )
        direct, indirect = 8j * direct, 1j * (indirect + np.roll(indirect, 15, axis=0))
    else:
        count = {"edited-hsqc": rng.integers(8, 50), "protein": 120, "few-peaks": 3}[kind]
        # Couplings evolve during the transfers too, which mixes some dispersion in.
        direct = _protons(rng, count)(fine, 0.004)
        heights = rng.choice([1, 1, 2, 3], count) * rng.uniform(0.4, 1, count)
        if kind == "protein":
            rates = 2j * np.pi * rng.normal(1650, 280, count) - rng.uniform(30, 90, count)
            direct = np.exp(np.outer(rates, fine))
        else:
            heights *= rng.choice([1, -1], count)
        rates = 2j * np.pi * rng.uniform(-0.42, 0.42, count) - rng.uniform(0.1, 2, count) / grid
        indirect = heights[:, None] * np.exp(np.outer(rates, t1))
    indirect = indirect * np.exp(-1j * np.radians(right.indirect[0]))
    amounts = np.stack([indirect.real, indirect.imag], axis=-1).astype(complex)
    if kind == "protein" or rng.random() < 0.3:
        # Water: at the carrier, with a phase of its own that wanders from scan to scan.
        water = np.exp((2j * np.pi * rng.normal(0, 5) - rng.uniform(10, 60)) * fine)
        wander = 1 + 0.2 * rng.standard_normal((1, grid, 2, 2)) @ (1, 1j)
        strength = 10 ** rng.uniform(1, 2.5) * np.exp(2j * np.pi * rng.random())
        direct, amounts = np.vstack([direct, water]), np.vstack([amounts, strength * wander])
    direct[:, 0] /= 2
    f = np.fft.fftfreq(2 * size)
    band = np.fft.fft(direct, 16 * size)[:, np.round(2 * size * f).astype(int)] / 8
    turn = np.exp(-2j * np.pi * late * f - 1j * np.radians(right.p0 + right.p1 * f))
    reads = np.einsum("ptc,pn->tcn", amounts, np.fft.ifft(band * turn)[:, :size])
    reads += 10 ** rng.uniform(-1.5, 0.2) * rng.standard_normal((*reads.shape, 2)) @ (1, 1j)
    points = np.arange(grid)[:, None]
    if grid > 64 and rng.random() < 0.4:
        points = nus(grid, 0.3, method="poisson-gap", origin=True, rng=rng).points
    axes = [Dimension("1H", int(n), width, MEGAHERTZ * 1e6, 4.7) for n in (grid, size)]
    reads = reads[points[:, 0]].astype(np.complex64)
    return Experiment(reads, points, (axes[0],), axes[1], late), right


def likeness(experiment, phases, right):
    """The correlation of the zero-filled spectra under two sets of phases, away from any water."""
    spectra = []
    for each in (phases, right):
        fid, axis = interferogram(experiment, each, settings=Settings(solvent=0.25, zero_fill=1))
        spectra.append(to_spectrum(fid, each.delays)[:, np.abs(axis.ppm - axis.centre) > 0.6])
    return np.corrcoef(spectra[0].ravel(), spectra[1].ravel())[0, 1]


def trial(kind, seed, stored):
    """Phase with nothing stored, the right phases, or stale ones: (right?, warned?)."""
    experiment, right = simulate(kind, seed)
    rng = np.random.default_rng(seed)
    off = rng.choice([-1, 1], 2) * rng.uniform(15, 90, 2) * rng.permutation([1, rng.integers(2)])
    stale = replace(right, p0=right.p0 + off[0], indirect=(right.indirect[0] + off[1],))
    phases = {"none": None, "right": right, "stale": stale}[stored]
    chosen = choose_phases(replace(experiment, phases=phases))
    score = likeness(experiment, chosen.phases, right)
    good = {"none": abs(score) >= 0.95, "right": score >= 0.97, "stale": abs(score) >= 0.97}
    return good[stored], bool(chosen.concerns)
