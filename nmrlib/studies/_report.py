"""Recomputed values beside published ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot

import numpy as np

from nmrlib._types import Array
from nmrlib.display import Rows, Shown, number, with_error

_STANDARD_ERRORS = 4
"""How far apart two means may lie and still agree."""


@dataclass(frozen=True)
class Row:
    """One recomputed value.

    Attributes
    ----------
    label : str
        What the value is.
    value : float
        The value that nmrlib finds.
    error : float or None
        Its standard error.
    published : float or None
        The paper's value, if it gives one.
    agrees : bool or None
        Whether the two agree. None where there is nothing to compare, or no fair way to.
    """

    label: str
    value: float
    error: float | None = None
    published: float | None = None
    agrees: bool | None = None

    def texts(self) -> list[str]:
        """Return the label, the published value, ours, and the verdict."""
        ours = f"{self.value:.4g}" + (f" ± {self.error:.2g}" if self.error else "")
        verdict = {True: "agrees", False: "DIFFERS", None: ""}[self.agrees]
        return [self.label, "" if self.published is None else f"{self.published:g}", ours, verdict]


@dataclass(frozen=True)
class Table(Shown):
    """Rows under a title, with a note on how to read them.

    Attributes
    ----------
    title : str
        What the rows show.
    rows : sequence of Row
        The values.
    note : str
        How to read them. It may be empty.
    """

    title: str
    rows: Sequence[Row]
    note: str = ""

    def tables(self) -> list[Rows]:
        """Return the title, the rows and any note."""
        rows = [["", "Published", "Recomputed", "Verdict"]]
        for row in self.rows:
            label, published, _, verdict = row.texts()
            ours = with_error(row.value, row.error) if row.error else number(row.value, 4)
            rows.append([label, published, ours, verdict])
        if all(row.published is None and row.agrees is None for row in self.rows):
            rows = [row[::2] for row in rows]
        note = [[["Note", self.note]]] if self.note else []
        return [[["Table", self.title]], rows, *note]

    def _headline(self) -> str:
        return f"{self.title}; rows: {len(self.rows)}"


def mean_and_error(values: Array) -> tuple[float, float]:
    """Return the mean of a sample and its standard error.

    Parameters
    ----------
    values : ndarray
        The sample, of any shape.

    Returns
    -------
    mean : float
        The mean of all the values.
    error : float
        Its standard error. It is 0 for a single value, or if any is not finite.
    """
    values = np.ravel(values)
    if values.size < 2 or not np.isfinite(values).all():
        return float(values.mean()), 0.0
    return float(values.mean()), float(values.std(ddof=1) / np.sqrt(values.size))


def mean_row(
    label: str,
    values: Array,
    published: float | None = None,
    published_error: float = 0.0,
    rounding: float = 0.0005,
) -> Row:
    """A mean, which agrees if within the rounding plus four combined standard errors."""
    mean, error = mean_and_error(values)
    if published is None:
        return Row(label, mean, error)
    agrees = abs(mean - published) <= rounding + _STANDARD_ERRORS * hypot(error, published_error)
    return Row(label, mean, error, published, agrees)
