"""Compression onto the kernels' leading singular vectors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.display import Rows, Shown
from nmrlib.relaxometry.solvers._kernels import Kernel, as_matrix

RANK = 20
"""The paper's choice for both kernels."""


@dataclass(frozen=True, eq=False)
class Compression(Shown):
    """The map between a data matrix M and the small matrix X = U1ᵀ M U2.

    Entry (i, j) of M is the inner product of X with the outer product of row i of U1 and row j of
    U2. These outer products form a Parseval tight frame.

    Attributes
    ----------
    first, second : Kernel
        The kernels along M's n1 rows and n2 columns. U1 and U2 are their left singular vectors.
    ranks : pair of int
        s1 and s2: the singular vectors kept of each kernel, or all that it has if those are fewer.
    """

    first: Kernel
    second: Kernel
    ranks: tuple[int, int] = (RANK, RANK)

    def __post_init__(self) -> None:
        if min(self.ranks) < 1:
            raise ValueError(f"The ranks must be 1 or more, not {self.ranks}.")

    @property
    def bases(self) -> tuple[Array, Array]:
        """U1 and U2, of shapes (n1, s1) and (n2, s2)."""
        return self.first.svd[0][:, : self.ranks[0]], self.second.svd[0][:, : self.ranks[1]]

    @property
    def gains(self) -> Array:
        """σ1_i σ2_j: how strongly each entry of X responds to the density."""
        return np.outer(self.first.svd[1][: self.ranks[0]], self.second.svd[1][: self.ranks[1]])

    def compress(self, data: ArrayLike) -> Array:
        """Return U1ᵀ M U2, counting NaN as zero.

        Parameters
        ----------
        data : array_like, shape (n1, n2)
            The data matrix M, with NaN where nothing was measured.

        Returns
        -------
        ndarray, shape (s1, s2)
            X.
        """
        (u1, u2), data = self.bases, as_matrix(data, self.first, self.second)
        return u1.T @ (np.where(np.isnan(data), 0.0, data) @ u2)

    def expand(self, compressed: ArrayLike) -> Array:
        """Return U1 X U2ᵀ.

        Parameters
        ----------
        compressed : array_like, shape (s1, s2)
            X.

        Returns
        -------
        ndarray, shape (n1, n2)
            The whole data matrix that X stands for.
        """
        return self.bases[0] @ np.asarray(compressed) @ self.bases[1].T

    def picard(self, data: ArrayLike) -> Array:
        """Return `|X| / gains`. The discrete Picard condition holds where these do not grow.

        Parameters
        ----------
        data : array_like, shape (n1, n2)
            The data matrix M, with NaN where nothing was measured.

        Returns
        -------
        ndarray, shape (s1, s2)
            The Picard coefficients.
        """
        return np.abs(self.compress(data)) / np.maximum(self.gains, np.finfo(float).tiny ** 0.5)

    def incoherence(self) -> Array:
        """Return each entry's weight, `‖φ‖² entries / max(ranks)` for its frame element φ.

        Returns
        -------
        ndarray, shape (n1, n2)
            The weights, as `undersample` takes them.
        """
        first, second = (np.sum(u**2, axis=1) for u in self.bases)
        return np.outer(first, second) * (first.size * second.size / max(self.gains.shape))

    def normal_matrix(self, measured: Array) -> Array:
        """Return RᵀR, for the operator R from a flattened X to the `measured` entries of M.

        Parameters
        ----------
        measured : ndarray, shape (n1, n2)
            True where an entry is measured. If it holds numbers, each entry counts that many times.

        Returns
        -------
        ndarray, shape (s1 s2, s1 s2)
            The symmetric matrix.
        """
        u1, u2 = self.bases
        if len(u1) > len(u2):
            swapped = Compression(self.second, self.first, self.ranks[::-1]).normal_matrix(
                measured.T
            )
            return (
                swapped.reshape(self.gains.T.shape * 2).transpose(1, 0, 3, 2).reshape(swapped.shape)
            )
        if measured.dtype == bool:
            rows = np.array([u2[row].T @ u2[row] for row in measured])
        else:
            rows = np.array([u2[row > 0].T * row[row > 0] @ u2[row > 0] for row in measured])
        four = np.tensordot(u1[:, :, None] * u1[:, None, :], rows, (0, 0))
        return four.swapaxes(1, 2).reshape(self.gains.size, -1)

    def tables(self) -> list[Rows]:
        """Return the sizes of the data and of the compressed matrix."""
        rows = [
            ["Kernels", f"{self.first.quantity} and {self.second.quantity}"],
            ["Data", f"{len(self.first.points)} × {len(self.second.points)}"],
            ["Compressed", " × ".join(map(str, self.gains.shape))],
        ]
        return [rows]
