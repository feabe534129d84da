"""Excel workbooks. Formulas are never evaluated: only the values saved with them are read."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.io._table import shorten
from nmrlib.io.relaxometers._sheets import Sheet

SUFFIXES = (".xlsx", ".xlsm", ".xls")
MAX_WORKBOOK_BYTES = 500 * 10**6
MAX_CELLS = 10 * 10**6
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SPOILT = re.compile(
    r"#[A-Z/]{3}.*|(?:[a-z]+ |[(<>~])?[-+]?\d[\d\s]*[.,][\d.,]*[)-]?"
    r"|[\d.,]+ ?[mµu]?s|(?:about |approx\.? |ca\.? |[<>~])-?\d+"
)
"""A cell that was meant for a number, and must not pass for a label or a remark."""


class _LimitError(ValueError):
    """Tells our own refusals from whatever the libraries raise."""


@dataclass
class Page:
    """The cells of one worksheet: numbers, text, or None."""

    title: str
    rows: list[list[object]] = field(default_factory=list)
    unsaved: str = ""
    """The first cell that holds a formula with no value."""


def _signature(path: Path) -> bytes:
    """Only the start tells: an .xls may end in a zipped theme, and so pass for a zip file."""
    with path.open("rb") as file:
        return file.read(len(_ZIP))


def is_workbook(path: Path) -> bool:
    """Some instruments give a text file the name of a workbook."""
    return path.suffix.lower() in SUFFIXES and _signature(path) in (_ZIP, _COMPOUND)


def _check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise _LimitError(f"holds more than the limit of {limit:,} {what}")


def _xlsx(path: Path) -> Iterator[Page]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(path) as archive:
        _check(sum(m.file_size for m in archive.infolist()), MAX_WORKBOOK_BYTES, "bytes unpacked")
    raw, count = path.read_bytes(), 0
    values, formulas = (
        load_workbook(io.BytesIO(raw), read_only=True, data_only=saved, keep_links=False)
        for saved in (True, False)
    )
    with closing(values), closing(formulas):
        for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True):
            page, blank = Page(sheet.title), set()
            for each in (sheet, twin):
                each.reset_dimensions()  # the stated size is often wrong
            for row in sheet.iter_rows():
                _check(count := count + max(1, len(row)), MAX_CELLS, "cells")
                page.rows.append([cell.value for cell in row])
                empty = (cell for cell in row if cell.value is None and cell.data_type == "n")
                blank |= {cell.coordinate for cell in empty if hasattr(cell, "coordinate")}
            cells = (cell for row in twin.iter_rows() for cell in row) if blank else ()
            unsaved = (c.coordinate for c in cells if c.data_type == "f" and c.coordinate in blank)
            page.unsaved = next(unsaved, "")
            yield page


def _xls(path: Path) -> Iterator[Page]:
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(int(cell.value), "#VALUE!")
        other = cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_BOOLEAN)
        return "a date or truth value" if other else cell.value

    count, log = 0, io.StringIO()
    with xlrd.open_workbook(str(path), logfile=log, on_demand=True, ragged_rows=True) as book:
        for sheet in map(book.sheet_by_index, range(book.nsheets)):
            _check(count := count + sheet.nrows * sheet.ncols, MAX_CELLS, "cells")
            yield Page(sheet.name, [[value(cell) for cell in row] for row in sheet.get_rows()])


def read_pages(path: Path, name: str) -> list[Page]:
    """Read every worksheet."""
    try:
        _check(path.stat().st_size, MAX_WORKBOOK_BYTES, "bytes")
        # openpyxl warns of styles and extensions, which have no bearing on the numbers.
        with warnings.catch_warnings(action="ignore"):
            return list(_xlsx(path) if _signature(path) == _ZIP else _xls(path))
    except _LimitError as error:
        raise ValueError(f"{name} {error}.") from None
    except Exception as error:  # a damaged file can raise nearly anything in either library
        raise ValueError(
            f"{name} cannot be read as a workbook: it is damaged or has a password."
        ) from error


def _number(cell: object) -> float:
    """NaN for anything but a number, which may have been typed as text."""
    if isinstance(cell, str):
        try:
            plain = unicodedata.normalize("NFKC", cell)
            return float(plain.replace("−", "-").replace(",", ".").strip("' "))
        except ValueError:
            return np.nan
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else np.nan


def _text(cell: object) -> str:
    return "" if cell is None else f"{cell:g}" if isinstance(cell, float) else str(cell).strip()


def _block(filled: Array, matrix: bool) -> tuple[slice, Array] | None:
    """The rows and the columns of the data, among the cells that are `filled` with numbers."""
    if matrix:
        rows, used = (np.flatnonzero(filled.any(axis=axis)) for axis in (1, 0))
        return (slice(rows[0], rows[-1] + 1), used) if rows.size else None
    # A column of data has a run of numbers. A parameter or a result beside it has not.
    runs = filled[:-3] & filled[1:-2] & filled[2:-1] & filled[3:]
    if len(used := np.flatnonzero(runs.any(axis=0))) < 2:
        return None
    paired = filled[:, used].sum(axis=1) > 1
    if not (rows := np.flatnonzero(paired & filled[:, used[0]])).size:
        return None
    if len(rows) > 4 and rows[1] > rows[0] + 2:  # stray numbers in the title
        rows = rows[1:]
    # Columns with an axis of their own may be longer than the first; a line of totals is not.
    more = int(np.cumprod(paired[rows[-1] + 1 :]).sum())
    return slice(rows[0], rows[-1] + 1 + more * (more > 3)), used


def table_of(page: Page, name: str, *, matrix: bool) -> Sheet | None:
    """The block of numbers on a page, without remarks beside it; None if there is no such block."""
    if page.unsaved:
        raise ValueError(
            f"{name}: the formula in {page.unsaved} has no saved value, and formulas are never "
            "evaluated. Open the workbook in a spreadsheet program and save it again."
        )
    width = max(map(len, page.rows), default=0)
    if len(page.rows) * width > MAX_CELLS:
        raise ValueError(f"{name} spans more than the limit of {MAX_CELLS:,} cells.")
    rows = [row + [None] * (width - len(row)) for row in page.rows]
    values = np.array([[_number(cell) for cell in row] for row in rows]).reshape(len(rows), width)
    spoilt = [[isinstance(c, str) and bool(_SPOILT.fullmatch(c)) for c in row] for row in rows]
    seen = ~np.isnan(values)
    if not (block := _block(seen | np.array(spoilt, dtype=bool).reshape(seen.shape), matrix)):
        return None
    first, last, used = block[0].start, block[0].stop - 1, block[1]
    for i, j in np.argwhere(~seen[first : last + 1, used]):
        text = _text(rows[first + i][used[j]])
        if text.lower() not in ("", "na", "n/a", "#n/a", "nan"):
            raise ValueError(
                f"{name}, row {first + i + 1}, column {used[j] + 1}: {shorten(text)} is not a "
                "number."
            )
    above = [row for row in rows[:first] if any(map(_text, row))]
    titles = [row for row in above[-2:] if sum(bool(_text(row[j])) for j in used) > len(used) / 2]
    titles = titles or [row for row in above[-1:] if _text(row[used[0]])]
    labels = [" ".join(_text(row[j]) for row in titles).strip() for j in used]
    heading = [" ".join(filter(None, map(_text, row))) for row in above]
    return Sheet(name, values[first : last + 1, used], labels, heading)
