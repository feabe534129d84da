"""Logarithmic axes with plain labels, which draw far quicker than Matplotlib's typeset ones."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator

from nmrlib.display import number, power_of_ten

_PLAIN_POWER = 3
"""Decades are written out, as 0.001 to 1000, if none lies beyond this power either way."""


def _ticks(low: float, high: float, most: int) -> list[float]:
    """Whole decades, or round values where the range holds fewer than two."""
    first, last = int(np.ceil(np.log10(low) - 1e-9)), int(np.floor(np.log10(high) + 1e-9))
    powers = range(first, last + 1, max(1, -(-(last - first + 1) // most)))
    if len(powers) > 1:
        return [10.0**power for power in powers]
    ones = 10.0 ** (np.floor(np.log10(low)) + np.arange(3))
    values = np.outer(ones, (1, 3) if high > 10 * most / 3 * low else (1, 2, 5)).ravel()
    if high < 6 * low:
        values = np.asarray(MaxNLocator(most - 1, steps=[1, 2, 5, 10]).tick_values(low, high))
    return [float(value) for value in values if low <= value <= high]


def _labels(ticks: Sequence[float]) -> list[str]:
    powers = np.log10(ticks)
    if np.allclose(powers, np.round(powers)) and np.abs(powers).max(initial=0) > _PLAIN_POWER + 0.5:
        return [power_of_ten(round(power)) for power in powers]
    return [number(tick, 6) for tick in ticks]


class _DecadeLocator(Locator):
    def __init__(self, most: int) -> None:
        self._most = most

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        return _ticks(low, high, self._most) if 0 < low < high else []


class _DecadeFormatter(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x)

    def format_ticks(self, values: list[float]) -> list[str]:
        return _labels(values)


def _limit(axis: Axis, low: float, high: float) -> None:
    (axis.axes.set_xlim if axis is axis.axes.xaxis else axis.axes.set_ylim)(low, high)


def log_axis(axis: Axis, low: float, high: float, most: int = 5) -> None:
    """Make an axis logarithmic from `low` to `high`, with up to `most` ticks at any zoom."""
    _limit(axis, low, high)  # first, since a logarithmic scale refuses the usual 0 to 1
    if axis.get_scale() != "log":
        (axis.axes.set_xscale if axis is axis.axes.xaxis else axis.axes.set_yscale)("log")
    axis.set_major_locator(_DecadeLocator(most))
    axis.set_major_formatter(_DecadeFormatter())
    axis.set_minor_locator(NullLocator())


def decades(axis: Axis, low: float, high: float, most: int = 5) -> None:
    """Label, in the same way, a linear axis of the book's figures that carries log10 values."""
    ticks = _ticks(10.0**low, 10.0**high, most)
    axis.set_ticks(np.log10(ticks), _labels(ticks))
    _limit(axis, low, high)
