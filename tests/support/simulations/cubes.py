"""Simulated 3D interferograms in which a known share of the columns holds peaks."""

import numpy as np

from nmrlib.hypercomplex import factorizable

NOISE = 0.02
_LINE = np.exp(-((np.arange(-3, 4) / 1.8) ** 2))
"""A peak's shape along the direct dimension."""


def wave(rng, grid):
    """A phased, decaying line of unit amplitude with a half-dwell delay."""
    rates = [2j * np.pi * rng.uniform(-0.5, 0.5) - rng.uniform(0.5, 2) / size for size in grid]
    times = np.indices(grid, sparse=True)
    return factorizable(*(np.exp(r * (t + 0.5)) for r, t in zip(rates, times, strict=True)))


def quarter_full(seed, grid, columns):
    """An FID with peaks in a quarter of its columns, and the same without its noise.

    The peaks lie in scattered stretches of seven columns. Every third stretch has a single peak of
    1 to 5% of the tallest. The others have three such peaks, and three of 10 to 100%.
    """
    rng = np.random.default_rng(seed)
    clean = np.zeros((columns, *grid, 2 ** len(grid)), dtype=np.float32)
    places = rng.permutation(columns // len(_LINE))[: round(columns / 4 / len(_LINE))]
    for k, start in enumerate(places * len(_LINE)):
        weak, strong = rng.uniform(0.01, 0.05, 3), 10 ** rng.uniform(-1, 0, 3)
        strong[0] = strong[0] if k else 1
        for height in weak[:1] if k % 3 == 2 else (*weak, *strong):
            line = rng.choice([1, 1, -1]) * height * wave(rng, grid)
            clean[start : start + len(_LINE)] += np.multiply.outer(_LINE, line)
    return clean + NOISE * rng.standard_normal(clean.shape, dtype=np.float32), clean
