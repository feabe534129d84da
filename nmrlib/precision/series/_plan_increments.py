"""The increments of a planned series, which all its planes share.

With one schedule for all planes, a rate's variance is that of the peak's amplitude times a factor
that only the delays set. Early increments have the most signal, and late ones tell neighbours
apart. The cost weighs the two, for the pilot's lines and for one that the pilot did not show.
"""

import numpy as np

from nmrlib._types import Array
from nmrlib.precision.series._expected import Outlook

_FEWEST, _FOR_A_LINE = 12, 3
"""A plan has so many increments at least, and so many for each line of the most crowded column."""
_NEIGHBOURS = 12
"""A peak is weighed with the lines that share most of its columns, itself among them."""
_NEAREST = 1.0
"""In line widths: how near to a peak a neighbour that the pilot did not show may lie."""
_SWEEPS, _RIDGE = 3, 1e-6


class Increments:
    """Chooses increments for a pilot's peaks."""

    def __init__(self, outlook: Outlook) -> None:
        model, reads, self.grid = outlook.model, outlook.reads, outlook.grid
        across = model.points.columns.lines(model.shapes[:, 1])
        across /= np.linalg.norm(across, axis=1, keepdims=True) + 1e-150
        wanted = np.unique(np.concatenate([lines for lines in outlook.lines if lines]))
        shared = np.abs(across[wanted] @ across.T)
        crowd = int(np.sum(shared > 0.5, axis=1).max())
        self.fewest = min(max(_FEWEST, _FOR_A_LINE * (crowd + 1)), self.grid)
        shared[np.arange(len(wanted)), wanted] = 2
        near = np.argsort(-shared, axis=1)[:, :_NEIGHBOURS]
        down = reads.lines(model.shapes[:, 0])
        down /= np.linalg.norm(down, axis=1, keepdims=True) + 1e-150
        self._down, self._across = down[near], (across @ across.T)[near[..., None], near[:, None]]
        self._full = self._columns(np.ones(self.grid, bool))[:, 0]

        # A typical line's power in each increment, and how that beats with a neighbour's.
        typical = reads.lines(model.typical.at(np.zeros((1, 2)))[:, 0])
        self._power = np.sum(typical.reshape(-1, 2) ** 2, axis=1) + 1e-300
        period = model.points.period
        offsets = np.linspace(
            min(_NEAREST * model.widths[0], period / 2), period / 2, 2 * self.grid
        )
        self._beats = self._power[:, None] * np.cos(2 * np.pi * np.outer(reads.times[::2], offsets))

    def _columns(self, chosen: Array) -> Array:
        """Each peak's column of the covariance among its neighbours' amplitudes."""
        down, unit = self._down[..., chosen.repeat(2)], np.eye(self._down.shape[1])
        gram = down @ down.swapaxes(1, 2) * self._across + _RIDGE * unit
        return np.asarray(np.linalg.inv(gram)[..., 0])

    @staticmethod
    def _unseen(beats: Array, power: Array) -> Array:
        """The factor in variance from a neighbour that lies in the worst place."""
        return np.asarray(1 / (1 + _RIDGE - (np.abs(beats).max(axis=-1) / power) ** 2))

    def cost(self, chosen: Array) -> float:
        """The mean variance over that of full sampling with as many scans, times `_unseen`."""
        unseen = self._unseen(chosen @ self._beats, chosen @ self._power)
        return float(np.mean(self._columns(chosen)[:, 0] / self._full) * unseen)

    def _addition(self, chosen: Array) -> int:
        """The increment that promises most, to first order in what it adds to each precision."""
        columns = self._columns(chosen)
        pulls = columns[..., None] * self._down
        gains = np.sum(pulls * (self._across @ pulls), axis=1).reshape(len(pulls), -1, 2).sum(-1)
        variances = columns[:, :1] / (1 + gains / columns[:, :1])
        unseen = self._unseen(
            chosen @ self._beats + self._beats, chosen @ self._power + self._power
        )
        costs = np.mean(variances / self._full[:, None], axis=0) * unseen
        return int(np.argmin(np.where(chosen, np.inf, costs)))

    def designed(self, count: int, rng: np.random.Generator) -> Array:
        """Mark so many increments, the first among them, by exchanging one at a time."""
        chosen = np.zeros(self.grid, bool)
        waits = rng.exponential(size=self.grid - 1) / self._power[1:]
        chosen[np.r_[0, 1 + np.argsort(waits)[: count - 1]]] = True
        least = self.cost(chosen)
        for _ in range(_SWEEPS if count < self.grid else 0):
            before = least
            for old in rng.permutation(np.flatnonzero(chosen)[1:]):
                tried = chosen.copy()
                tried[old] = False
                tried[self._addition(tried)] = True
                if not tried[old] and (cost := self.cost(tried)) < least:
                    chosen, least = tried, cost
            if least > 0.995 * before:
                break
        return chosen
