"""The relaxation delays of a planned series, and those of its evenly spaced rival."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.precision.series._curves import terms

CHECKS = {"decay": (0, 0.35, 0.8, 1.4, 2.2), "recovery": (0, 0.35, 0.8, 1.4, 2.4, 4.0)}
"""Delays that every plan has, in units of 1/rate. The most precise design has only as many delays
as the curve has parameters, so that any data would fit it. These leave three to spare."""
_CANDIDATES, _SWEEPS = 48, 3
_REACH = 6.0
"""In units of 1/rate: nothing changes after this."""


@dataclass(frozen=True, eq=False)
class Delays:
    """What the delays are chosen for, and within which limits. Times are in seconds."""

    kind: str
    rates: Array
    """Some that stand for all the peaks'."""
    scan_time: float
    shortest: float
    longest: float
    loop: float | None

    def variance(self, times: Array) -> Array:
        """The mean relative variance of the rates, for lists (..., planes) and unit noise."""
        design = np.moveaxis(terms(self.kind, self.rates, times), 0, -3)
        slope = self.rates[:, None] * times[..., None, :] * design[..., 0]
        jacobian = np.concatenate([slope[..., None], design], axis=-1)
        fisher = jacobian.swapaxes(-1, -2) @ jacobian + 1e-13 * np.eye(jacobian.shape[-1])
        return np.asarray(np.linalg.inv(fisher)[..., 0, 0].mean(axis=-1))

    def seconds(self, times: Array) -> Array:
        """That one scan in every plane takes."""
        return np.asarray(np.sum(times + self.scan_time, axis=-1))

    def _best(self, lists: Array) -> Array:
        return np.asarray(lists[np.argmin(self.variance(lists) * self.seconds(lists))])

    def _allowed(self, times: Array) -> Array:
        """The nearest delays that the instrument can run, as a person would write them."""
        if not self.loop:
            return np.clip([float(f"{t:.3g}") for t in times], self.shortest, self.longest)
        ends = np.ceil(self.shortest / self.loop - 1e-6), np.floor(self.longest / self.loop + 1e-6)
        return np.asarray(np.clip(np.rint(times / self.loop), *ends) * self.loop)

    def _spans(self) -> Array:
        most = min(_REACH / self.rates.min(), self.longest - self.shortest)
        return np.geomspace(min(0.2 / self.rates.max(), most / 5), most, _CANDIDATES)

    def checks(self) -> Array:
        """The `CHECKS`, squeezed under the longest delay and moved apart to whole loops."""
        steps = np.array(CHECKS[self.kind]) / np.exp(np.log(self.rates).mean())
        steps *= min(1, (self.longest - self.shortest) / steps[-1])
        times = self._allowed(self.shortest + steps)
        if self.loop:
            loops, apart = np.rint(times / self.loop), np.arange(len(times))
            loops = np.maximum.accumulate(loops - apart)
            most = np.floor(self.longest / self.loop + 1e-6) - apart[-1]
            times = self._allowed((np.minimum(loops, most) + apart) * self.loop)
        if len(np.unique(times)) < len(times):
            whole = ", in whole loops" if self.loop else ""
            raise ValueError(
                f"A {self.kind} is planned with {len(times)} different delays, which do not fit "
                f"between the `shortest` and the `longest`{whole}."
            )
        return times

    def designed(self, planes: int) -> Array:
        """The checks, and the further delays that tell most for the time that they take."""
        times = self.checks()
        fixed, tried = len(times), np.r_[times, self._allowed(self.shortest + self._spans())]
        times = np.resize(times, planes)
        for p in list(range(fixed, planes)) * _SWEEPS:
            lists = np.tile(times, (len(tried), 1))
            lists[:, p] = tried
            times = self._best(lists)
        return np.sort(times)

    def even(self, planes: int) -> Array:
        """Evenly spaced delays, over the span that suits them best."""
        return self._best(self.shortest + np.outer(self._spans(), np.linspace(0, 1, planes)))


def interleaved(times: Array) -> Array:
    """Short and long delays by turns, so that a drift does not pass for relaxation."""
    times, order = np.sort(times), np.arange(len(times))
    return np.asarray(times[np.where(order % 2, len(times) - 1 - order // 2, order // 2)])
