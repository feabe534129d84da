"""The workbench's controls for the expected lines, which a design and the sensitivity share."""

from collections.abc import Callable
from typing import Any

import numpy as np

from nmrlib.coherence import sensitivity
from nmrlib.dashboards._shared.parts import Quiet, field, menu, numbers, reveal
from nmrlib.options import Words, options_of
from nmrlib.precision import Peaks

OPTIONS = options_of(sensitivity)
_STEADY = ("t1", "t2", "t3", "t1 t2", "t1 t3", "t2 t3", "t1 t2 t3")


class Lines:
    """The line width and the spectral width of each dimension, and which are in constant time."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._widths = field(OPTIONS["line_widths"].title, "10", "one for each dimension")
        self._spans = field(OPTIONS["spectral_widths"].title, "2000", "one for each dimension")
        titles = {"": "No"} | {names: names.replace(" ", ", ") for names in _STEADY}
        self._steady = menu(OPTIONS["constant_time"].label, titles, "")
        self.controls = [self._spans, self._widths, self._steady]
        Quiet().observe(self.controls, changed)

    def reveal(self, designing: bool, listed: bool) -> None:
        """A design is for lines that decay, and a peak list has its own widths."""
        reveal(self._steady, not designing)
        reveal(self._widths, not (designing and listed))

    def widths(self, d: int | None = None) -> list[float] | None:
        """The line widths as typed, `d` of them if that is given."""
        return numbers(self._widths.value, self._widths.description, d)

    def spans(self, d: int | None = None) -> list[float] | None:
        """The same for the spectral widths."""
        return numbers(self._spans.value, self._spans.description, d)

    def arguments(self, designing: bool, peaks: Peaks | None) -> dict[str, Any]:
        """For `sensitivity` and `score`."""
        return {
            "line_widths": peaks.widths if peaks else self.widths(),
            "spectral_widths": self.spans(),
            "constant_time": [] if designing else self._steady.value.split(),
        }


def line_words(arguments: dict[str, Any]) -> Words:
    """Those arguments as options of a command."""
    given = dict(arguments)
    if np.ndim(given.get("line_widths", 0)) == 2:  # a peak list's, which a flag cannot hold
        given["line_widths"] = np.median(given["line_widths"], axis=0).tolist()
    return [word for key, value in given.items() for word in OPTIONS[key].words(value)]
