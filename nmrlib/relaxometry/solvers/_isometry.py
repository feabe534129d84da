"""How far a set of measurements is from keeping the size of every matrix of low rank."""

import numpy as np

from nmrlib._types import Array

_ROUNDS = 12


def _extreme(four: Array, start: Array, rank: int, end: int) -> Array:
    """Improve X = A Bᵀ one factor at a time. With the other orthonormal, each is an eigenvector."""
    x = start
    for _ in range(_ROUNDS):
        held = np.linalg.svd(x)[2][:rank].T
        small = np.tensordot(four @ held, held, (1, 0)).transpose(0, 3, 1, 2)
        free = np.linalg.eigh(small.reshape(len(x) * rank, -1))[1][:, end]
        x, four = held @ free.reshape(-1, rank).T, four.transpose(1, 0, 3, 2)
    return x


def stretch(normal: Array, matrices: Array) -> Array:
    """Return ‖A(X)‖ / ‖X‖ for each of a stack of matrices X, where `normal` is AᵀA."""
    flat = matrices.reshape(len(matrices), -1)
    return np.sqrt(np.maximum(np.sum(flat @ normal * flat, axis=1), 0) / np.sum(flat**2, axis=1))


def extremes(normal: Array, shape: tuple[int, ...], rank: int) -> Array:
    """Search for the unit matrices of this rank that A stretches least and most.

    The search is local, so worse ones may exist: it gives a lower bound on the isometry constant.
    At full rank it is exact.
    """
    if not 1 <= rank <= min(shape):
        raise ValueError(f"The rank must lie from 1 to {min(shape)}, not {rank}.")
    axes, four = np.linalg.eigh(normal)[1], normal.reshape(shape * 2)
    return np.array([_extreme(four, axes[:, end].reshape(shape), rank, end) for end in (0, -1)])
