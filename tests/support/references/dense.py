"""Slow, obvious twins of the fast code, written from the definitions in Monajemi et al."""

from functools import cache, reduce

import numpy as np
from hypothesis import strategies as st

from nmrlib.sampling import Schedule


def rotation(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def fourier_block(k, t, shape):
    """The Kronecker product of one rotation per dimension, the first dimension innermost."""
    turns = [rotation(2 * np.pi * kj * tj / size) for kj, tj, size in zip(k, t, shape, strict=True)]
    return reduce(np.kron, turns[::-1]) / np.sqrt(np.prod(shape))


@cache
def fourier_matrix(shape):
    grid = list(np.ndindex(*shape))
    return np.block([[fourier_block(k, t, shape) for k in grid] for t in grid])


def acquisition_matrix(schedule):
    return fourier_matrix(schedule.shape)[schedule.mask.ravel()]


def gram_blocks(schedule):
    """Shape (N, N, 2**d, 2**d)."""
    a, size = acquisition_matrix(schedule), schedule.mask.shape[-1]
    return (a.T @ a).reshape(-1, size, a.shape[1] // size, size).swapaxes(1, 2)


def hpsf(schedule):
    """The whole N × N matrix."""
    values = np.linalg.svd(gram_blocks(schedule), compute_uv=False)
    least = np.diag(values[..., -1])
    singular = least < 1e-11
    least = np.where(singular, 1, least)
    result = values[..., 0] / np.sqrt(np.outer(least, least))
    result[singular, :] = result[:, singular] = np.inf
    return result


def off_diagonal(matrix):
    return np.where(np.eye(len(matrix), dtype=bool), 0, matrix)


@st.composite
def schedules(draw):
    """Small masks of every structure: constant axes, quadrature axes, odd, even and unit sizes."""
    d = draw(st.integers(1, 3))
    shape = tuple(draw(st.integers(1 + (j == 0), {1: 24, 2: 7, 3: 4}[d])) for j in range(d))
    varying = [size if draw(st.integers(0, 3)) else 1 for size in shape]
    bits = [2 if draw(st.integers(0, 3)) else 1 for _ in shape]
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    mask = rng.random((*varying, *bits)) < draw(st.sampled_from([0.3, 0.5, 0.7, 0.95]))
    mask.flat[rng.integers(mask.size)] = True
    return Schedule(np.broadcast_to(mask, (*shape, *[2] * d)).reshape(*shape, -1))
