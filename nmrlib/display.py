"""How results show themselves: numbers as a scientist writes them, and tables as text or HTML."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from html import escape
from math import floor, isfinite, isnan, log10
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

Rows: TypeAlias = list[list[str]]
"""A table. If its first cell is empty, the first row holds the columns' headings."""

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_POWERS = range(-4, 6)
"""Numbers with these powers of ten are written out in full."""
_MOST_ITEMS = 6
_LONGEST_TEXT = 60
_LONGEST_REPR = 300


def power_of_ten(power: int) -> str:
    """Write a power such as 10⁻⁹."""
    return "10" + str(power).translate(_RAISED)


def _power(value: float, figures: int) -> int:
    """The power of ten of a number once it is rounded, so that 9.999 counts as 10."""
    return int(f"{value:.{figures - 1}e}".partition("e")[2])


def _rounded(value: float, place: int) -> str:
    """A number written out in full, rounded to the digit that stands for 10**place."""
    return f"{round(value, -place) + 0.0:.{max(0, -place)}f}"


def number(value: float, figures: int = 3) -> str:
    """Write a number to so many significant figures, as 0.0331, 49600 or 2.9 × 10⁻⁹."""
    if not isfinite(value):
        return "none" if isnan(value) else "infinite"
    power = _power(value, figures)
    if power not in _PLAIN_POWERS:
        return f"{value / 10.0**power:.{figures}g} × {power_of_ten(power)}"
    text = _rounded(float(value), power - figures + 1)
    return text.rstrip("0").rstrip(".") if "." in text else text


def with_error(value: float, error: float) -> str:
    """Write an error to two figures and its value to the same place, as 49640 ± 200.

    With no error, the value has four figures.
    """
    if not (isfinite(value) and isfinite(error)):
        return number(value, 4)
    if error <= 0:
        return f"{number(value, 4)} ± 0"
    place, power = _power(error, 2) - 1, floor(log10(max(abs(value), error)))
    shift = 0 if power in _PLAIN_POWERS else power
    both = " ± ".join(_rounded(float(x) / 10.0**shift, place - shift) for x in (value, error))
    return f"({both}) × {power_of_ten(shift)}" if shift else both


def brief(value: Any) -> str:
    """Describe any value in a few words. Of a large array, only the shape is given."""
    if isinstance(value, np.ndarray):
        if value.size > _MOST_ITEMS:
            return f"array of {' × '.join(map(str, value.shape))}"
        value = value.tolist()
    if isinstance(value, Shown):
        return f"<{type(value).__name__}>"
    if isinstance(value, Real) and not isinstance(value, Integral):
        return number(float(value), 4)
    if isinstance(value, list | tuple | Mapping):
        few = len(value) <= _MOST_ITEMS and not isinstance(value, Mapping)
        text = f"({', '.join(map(brief, value))})" if few else ""
        return text if 0 < len(text) <= _LONGEST_TEXT else f"{len(value)} items"
    text = str(value)
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """Line up a table's columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(lines)


def html_table(rows: Sequence[Sequence[str]], style: str = "") -> str:
    """Write a table whose cells all stay plain text. `style` is CSS for each of them."""

    def cells(tag: str, texts: Iterable[str], scope: str = "") -> str:
        extra = f' scope="{scope}"' * bool(scope) + f' style="{style}"' * bool(style)
        return "".join(f"<{tag}{extra}>{escape(text)}</{tag}>" for text in texts)

    lines = (
        cells("th", row, "col")
        if i == 0 and not row[0]
        else cells("th", row[:1], "row") + cells("td", row[1:])
        for i, row in enumerate(rows)
    )
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


class Shown:
    """A result with a one-line repr, which prints as tables and shows as tables in Jupyter."""

    def __init_subclass__(cls) -> None:
        # A dataclass writes its own repr, arrays and all, unless the class itself has one.
        if "__repr__" not in vars(cls):
            cls.__repr__ = Shown.__repr__  # type: ignore[method-assign]

    def tables(self) -> list[Rows]:
        """Return the main figures as text.

        Returns
        -------
        list of tables
            Each is a list of rows of cells. One whose first cell is empty begins with headings.
        """
        names = [field.name for field in fields(self)] if is_dataclass(self) else list(vars(self))
        return [[[name, brief(getattr(self, name))] for name in names if name[0] != "_"]]

    def _headline(self) -> str:
        """What the repr says."""
        return "; ".join(f"{row[0]}: {row[1]}" for row in self.tables()[0] if row[0])

    def __repr__(self) -> str:
        text = self._headline()
        cut = text if len(text) <= _LONGEST_REPR else f"{text[: _LONGEST_REPR - 1]}…"
        return f"<{type(self).__name__} {cut}>"

    def __str__(self) -> str:
        return "\n\n".join(map(text_table, self.tables()))

    def _html(self) -> str:
        return "".join(html_table(rows, "text-align: left") for rows in self.tables())

    def _repr_html_(self) -> str:
        # Or a file's name with dollar signs in it would be typeset as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{self._html()}</div>'
