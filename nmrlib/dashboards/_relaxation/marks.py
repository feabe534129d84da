"""The relaxation dashboard's region and cut-offs, which are typed or dragged."""

from collections.abc import Callable, Sequence
from functools import partial
from math import floor, log, log10

from nmrlib._types import Array
from nmrlib.dashboards._shared import parts
from nmrlib.explorers.renderers.pointer import Pair, Plot, Tool
from nmrlib.options import Words, options_of
from nmrlib.relaxometry import Summary, part_of, summarise

_OPTIONS = options_of(summarise)
_WITHIN = _OPTIONS["within[0]"], _OPTIONS["within[1]"]
_REACH = 0.025
"""How near to a cut-off a drag must begin to move it, as a fraction of the axis on show."""


def _rounded(value: float) -> float:
    """Three figures are finer than any grid, and short enough to read in a box."""
    return float(f"{value:.3g}")


def _range(ends: Pair, grid: Array) -> Pair:
    """A drag's ends, rounded. One that reaches an end of the grid keeps the last cell inside."""
    low, high = sorted(map(_rounded, ends))
    if min(ends) < grid.min() * (1 + 1e-9) and low > grid.min():
        low = _rounded(low - 10.0 ** (floor(log10(grid.min())) - 2))
    if max(ends) > grid.max() * (1 - 1e-9) and high < grid.max():
        high = _rounded(high + 10.0 ** (floor(log10(grid.max())) - 2))
    return low, high


def units(summaries: Sequence[Summary], axis: int) -> list[str]:
    """Those of the results that have this axis."""
    return [k.unit for each in summaries for k in each.inversion.kernels[axis : axis + 1]]


class Marks:
    """The boxes hold the marks, and a gesture only types into them."""

    def __init__(
        self, plot: Plot, changed: Callable[[], None], dragged: Callable[[], None]
    ) -> None:
        self._plot, self._changed, self._dragged = plot, changed, dragged
        self._cutoffs = parts.field(_OPTIONS["cutoffs"].title, hint="such as 0.003 0.033")
        self._region = [
            parts.field(option.title, hint="all, or such as 0.01 0.1") for option in _WITHIN
        ]
        self._axes, self._typing = 0, False
        for box in (self._cutoffs, *self._region):
            box.observe(lambda _: None if self._typing else changed(), "value")
        self.controls = [*self._region, self._cutoffs]

    def cutoffs(self) -> list[float]:
        """In SI units."""
        return parts.numbers(self._cutoffs.value, "Cut-offs") or []

    def region(self) -> list[Pair | None]:
        """A range or None for each axis that all the results on show have."""
        return [parts.interval(box, positive=True) for box in self._region[: self._axes]]

    def words(self) -> Words:
        """The same as options of `nmrlib invert`."""
        ranges = (option.words(ends) for option, ends in zip(_WITHIN, self.region(), strict=False))
        return [
            *_OPTIONS["cutoffs"].words(self.cutoffs()),
            *(word for each in ranges for word in each),
        ]

    def clear(self) -> None:
        """Remove the region and the cut-offs."""
        self._type(dict.fromkeys(self.controls, ""))

    def offer(self, shown: list[Summary]) -> None:
        """Show the boxes and the tools that suit one result, or an overlay of several."""
        one = None if shown[1:] else shown[0]
        self._axes = min(each.inversion.density.ndim for each in shown)
        for axis, (box, option) in enumerate(zip(self._region, _WITHIN, strict=True)):
            parts.reveal(box, axis < self._axes)
            parts.show_unit(box, option.label, units(shown, axis) or [option.unit])
        divided = (each.inversion.kernels[each.axis].unit for each in shown)
        parts.show_unit(self._cutoffs, _OPTIONS["cutoffs"].label, divided)
        axis = one.axis if one else 0
        tools = [Tool("Region", partial(self._mark, one))] if one else []
        tools.append(Tool("Cut-off", partial(self._cut, axis), "y" if axis else "x"))
        hint = "With Cut-off, click to add a line, or drag one to move it."
        self._plot.offer("With Region, drag out a box. " * bool(one) + hint, tools)

    def _type(self, texts: dict[object, str]) -> None:
        self._typing = True
        for box in self.controls:
            box.value = texts.get(box, box.value)
        self._typing = False
        self._changed()

    def _mark(self, summary: Summary, letter: str, start: Pair, end: Pair) -> None:
        kernels = summary.inversion.kernels
        ranges = [_range((start[i], end[i]), kernel.grid) for i, kernel in enumerate(kernels)]
        try:
            part_of(summary.inversion, ranges)
        except ValueError:
            raise ValueError("That region holds no point of the grid. Drag a larger one.") from None
        texts = (f"{low:g} {high:g}" for low, high in ranges)
        self._type(dict(zip(self._region, texts, strict=False)))
        self._dragged()

    def _cut(self, axis: int, letter: str, start: Pair, end: Pair) -> None:
        cuts = [cut for cut in self.cutoffs() if cut > 0]
        first, last = self._plot.limits(letter, "xy"[axis])
        if cuts:
            nearest = min(cuts, key=lambda cut: abs(log(cut / start[axis])))
            if abs(log(nearest / start[axis])) < _REACH * abs(log(last / first)):
                cuts.remove(nearest)
        cuts.append(_rounded(end[axis]))
        self._type({self._cutoffs: " ".join(f"{cut:.12g}" for cut in sorted(set(cuts)))})
        self._dragged()
