"""The least-squares problem, cut down to the hundred or so numbers that the density can affect."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.relaxometry.solvers._compression import RANK, Compression
from nmrlib.relaxometry.solvers._kernels import Kernel

CUTOFF = 1e-6
"""Gains below this fraction of the largest are dropped, unless α is small enough to feel them."""


@dataclass(frozen=True)
class Target:
    """Reduced data m, for which the misfit is ‖m − K f‖² + `outside`."""

    values: Array
    outside: float
    noise: float
    """The standard deviation of one value, judged from what no density could fit; 0 if unknown."""


class Operator:
    """K, from densities to reduced data, for one pair of kernels and one set of measured entries.

    K = mix · (rows of V1ᵀ ⊗ V2ᵀ) is never formed, so nothing here has the size of the grid squared
    or of the grid times the data.
    """

    def __init__(
        self, first: Kernel, second: Kernel, measured: Array, cutoff: float = CUTOFF
    ) -> None:
        ranks = [int(np.sum(k.svd[1] > cutoff * k.svd[1][0])) for k in (first, second)]
        self._compression = Compression(first, second, (ranks[0], ranks[1]))
        gains = self._compression.gains
        self._i, self._j = np.nonzero(gains > cutoff * gains[0, 0])
        self._v1, self._v2 = (
            k.svd[2][:, :rank].copy() for k, rank in zip((first, second), ranks, strict=True)
        )
        self._mix, self._whiten = np.diag(gains[self._i, self._j]), None
        self._gains = gains[self._i, self._j]
        self.shape = len(first.grid), len(second.grid)
        self.count = int(measured.sum())
        if not measured.all():
            kept = self._i * ranks[1] + self._j
            weights, axes = np.linalg.eigh(self._compression.normal_matrix(measured)[kept][:, kept])
            seen = weights > 1e-13 * weights[-1]
            roots, axes = np.sqrt(weights[seen])[:, None], axes[:, seen].T
            turn, self._gains, back = np.linalg.svd(roots * axes @ self._mix, full_matrices=False)
            self._mix, self._whiten = self._gains[:, None] * back, turn.T @ (axes / roots)
        self.size = len(self._mix)
        self.largest = float(self._gains[0] ** 2)
        """The largest eigenvalue of KᵀK, which sets the scale of α."""
        whole = min(RANK, len(first.points)) * min(RANK, len(second.points))
        self.idle = max(0, min(whole, self.count) - self.size)
        """Entries of the paper's compressed matrix that were dropped here, and hold only noise."""
        self._pairs = [np.triu_indices(rank) for rank in ranks]
        self._products = [
            v[:, a] * v[:, b] for v, (a, b) in zip((self._v1, self._v2), self._pairs, strict=True)
        ]
        places = []
        for rank, (a, b), index in zip(ranks, self._pairs, (self._i, self._j), strict=True):
            place = np.zeros((rank, rank), dtype=np.intp)
            place[a, b] = place[b, a] = np.arange(a.size)
            places.append(place[index[:, None], index])
        self._places = places[0] * self._products[1].shape[1] + places[1]

    def reduce(self, data: Array) -> Target:
        """Reduce a data matrix with NaN where it was not measured."""
        values = self._compression.compress(data)[self._i, self._j]
        if self._whiten is not None:
            values = self._whiten @ values
        total = float(np.nansum(data**2))
        outside, spare = max(total - values @ values, 1e-15 * total), self.count - self.size
        return Target(values, outside, float(np.sqrt(outside / spare)) if spare >= 4 else 0.0)

    def forward(self, density: Array) -> Array:
        """K f."""
        return self._mix @ (self._v1.T @ density @ self._v2)[self._i, self._j]

    def adjoint(self, values: Array) -> Array:
        """Kᵀ c, as a map."""
        small = np.zeros((self._v1.shape[1], self._v2.shape[1]))
        small[self._i, self._j] = values @ self._mix
        return self._v1 @ small @ self._v2.T

    def gram(self, active: Array) -> Array:
        """K diag(active) Kᵀ, summed one axis of the grid at a time."""
        gram = (self._products[0].T @ (active.astype(float) @ self._products[1])).take(self._places)
        if self._whiten is None:
            return self._gains[:, None] * gram * self._gains
        return self._mix @ gram @ self._mix.T

    def columns(self, cells: Array) -> Array:
        """The columns of K for the grid cells marked true."""
        x, y = np.nonzero(cells)
        return self._mix @ (self._v1[x][:, self._i] * self._v2[y][:, self._j]).T
