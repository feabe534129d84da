"""The one reader for tables of numbers, as people and spreadsheets save them."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from nmrlib._types import Array

SPREADSHEET_ERROR = r"#(?:DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)"
_COMMENT = re.compile(
    r"^\s*(?:[%!]|;(?![\s;\d\"+.-]*$|[\s;\"]*[-+.]*\d[^a-df-z]*$)).*"
    rf"|(?:(?!#N/A|{SPREADSHEET_ERROR})#|//).*"
)
_NUMERIC_LINE = re.compile(r"(?:[-+\d.,;|\s\"'e]|nan|#?n/?a|inf)*", re.IGNORECASE)
_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_COMPLEX = re.compile(rf"\(?((?:[-+]?{_UNSIGNED} ?(?=[-+]))?[-+]?[-+]? ?{_UNSIGNED})[ij]\)?", re.I)
_MEANT_AS_NUMBER = re.compile(
    rf"[-+(<>~]*[\d., ]+(?:e[-+]?\d+)?\)? ?[^\W\d]{{0,4}}%?|{SPREADSHEET_ERROR}"
)
"""Such as 4 ms or 1.200,5: a column of these is a fault, and no column of words."""
_MISSING = {"", "na", "n/a", "#n/a"}
_SAMPLE = 2000
_PLAIN = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "．": ".", "－": "-"})


@dataclass(frozen=True)
class Table:
    """The numbers in a file."""

    values: Array
    """Shape (rows, columns). An empty cell is NaN."""
    lines: list[int]
    """The line of the file that each row came from, counted from 1."""
    heading: list[str]
    """The lines of text above the numbers."""
    words: dict[int, list[str]] = field(default_factory=dict)
    """The cells of each column of text, which is NaN among the values."""


def shorten(text: str) -> str:
    """Quote a piece of a file in a message, with nothing that a terminal would act on."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _splitter(sample: list[str], one_column: bool) -> Callable[[str], list[str]]:
    """Work out what separates the cells. Any comma that does not is a decimal comma."""
    whole = "\n".join(sample)
    bare = re.sub(r'"[^"]*"', "0", whole)
    delimiter = next((mark for mark in ";|\t" if mark in bare.strip("\t")), None)
    if delimiter == "\t" and re.search(r",\s*\t|\d +[-+\d]", bare):
        delimiter = None
    if delimiter is None and "," in bare:
        between_digits = not re.search(r"\.|(?<!\d),|,(?!\d)|,\d+,", bare)
        decimal = one_column or re.search(r"\d[ \t]+[-+\d]|,\d+[eE]", bare)
        if not (between_digits and decimal):
            delimiter = ","

    def split(line: str) -> list[str]:
        if delimiter is None:
            return line.replace('"', " ").replace(",", ".").split()
        if '"' in line:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            cells = line.split(delimiter)
        return [cell.replace(",", ".") for cell in cells] if "," in line else cells

    return split


def _number(cell: str, imaginary: bool = False) -> complex | None:
    cell = cell.strip(" \t'")
    if imaginary and (match := _COMPLEX.fullmatch(cell)):
        return complex(match[1].replace(" ", "").replace("+-", "-") + "j")
    try:
        return float("nan") if cell.lower() in _MISSING else float(cell)
    except ValueError:
        return None


def _text_columns(rows: list[list[str]]) -> list[int]:
    """The columns that hold words and never a number, beside two or more that hold numbers."""
    numeric = [[bool(c.strip()) and _number(c, True) is not None for c in row] for row in rows]
    body = [(row, flags) for row, flags in zip(rows, numeric, strict=True) if sum(flags) > 1]
    found = []
    for j in range(max((len(row) for row, _ in body), default=0)):
        cells = [(row[j].strip(), flags[j]) for row, flags in body if j < len(row)]
        numbers = any(flag or _MEANT_AS_NUMBER.fullmatch(cell) for cell, flag in cells)
        if not numbers and any(cell.lower() not in _MISSING for cell, _ in cells):
            found.append(j)
    return found


def _is_faulty_row(cells: list[str]) -> bool:
    """A row of numbers with a slip in it, which must not pass for a heading."""
    good = [bool(cell.strip()) and _number(cell) is not None for cell in cells]
    hold_numbers = all(re.search(r"(?<![^\W\d])\d", cell) for cell in cells)
    return any(good) and (good[0] or sum(good) > len(cells) / 2 or hold_numbers)


def parse_table(
    text: str,
    name: str,
    *,
    one_column: bool = False,
    first_line: int = 1,
    is_label: Callable[[str], bool] | None = None,
) -> Table:
    """Read the numbers in `text`, which came from the file `name`.

    A line such as 1,5 is two numbers unless the caller expects `one_column`. A caller that gives
    `is_label` also takes complex numbers, columns of text, and a heading such as "time,25,40",
    which must begin with such a label.
    """
    lines = [
        (number, line)
        for number, raw in enumerate(text.translate(_PLAIN).split("\n"), first_line)
        if (line := _COMMENT.sub("", raw) if len(raw) < 4000 else raw).strip(' \t,;"')
    ]
    sample = [line[:2000] for _, line in lines[:500] if _NUMERIC_LINE.fullmatch(line[:200])]
    if not sample and is_label:  # every row has words, or complex numbers
        sample = [re.sub(r"[^-+\d.,;|\s\"]+", "", line[:2000]) for _, line in lines[-3:]]
    sample = sample or [line[:2000] for _, line in lines[-1:]]  # enough to say what is wrong
    split = _splitter([line.strip() for line in sample], one_column)
    rows: list[Array] = []
    numbers: list[int] = []
    heading: list[tuple[int, str]] = []
    loose, worded = is_label is not None, []
    if loose:  # a sample spread over the whole table is enough to find them
        worded = _text_columns([split(line) for _, line in lines[:: len(lines) // _SAMPLE + 1]])
    words: dict[int, list[str]] = {j: [] for j in worded}

    def fault(number: int, cells: list[str]) -> ValueError:
        cell = next(cell for cell in cells if _number(cell, loose) is None).strip()
        advice = ""
        if re.fullmatch(r"-?\d{1,3}([. ]\d{3})+(\.\d+)?", cell):
            advice = " Save the file without thousands separators."
        elif cell == cells[-1].strip() and len(cells) > 1 and cell[0].isalpha():
            advice = " A remark needs a # before it."
        elif loose and heading and number == heading[-1][0] and cell[0].isalpha():
            advice = " If this line is the heading, label the axis as one: time (ms), or b (s/m2)."
        return ValueError(f"{name}, line {number}: {shorten(cell)} is not a number.{advice}")

    for number, line in lines:
        cells = whole = split(line)
        if worded:
            whole = whole + [""] * (worded[-1] + 1 - len(whole))
            cells = ["nan" if j in words else cell for j, cell in enumerate(whole)]
        try:
            row = np.array(cells, dtype=np.float64)
        except ValueError:
            parsed = [_number(cell, loose) for cell in cells]
            if None in parsed:
                if rows or re.search(SPREADSHEET_ERROR, line):
                    raise fault(number, cells) from None
                heading.append((number, line))
                continue
            row = np.array(parsed)
        if worded and not rows and np.isnan(row).all():  # a title, in a column of text
            heading.append((number, line))
            continue
        for j, column in words.items():
            column.append(whole[j].strip())
        rows.append(row)
        numbers.append(number)
    last = split(heading[-1][1]) if heading else []
    last = ["0" if j in words and any(map(_number, last)) else c for j, c in enumerate(last)]
    labelled = is_label and any(is_label(cell) for cell in last if _number(cell) is None)
    if not labelled and _is_faulty_row(last) and (not rows or len(last) == len(rows[0])):
        raise fault(heading[-1][0], last)
    if not rows:
        found = f"; it begins {shorten(heading[0][1])}" if heading else ""
        raise ValueError(f"{name} is empty: it holds no rows of numbers{found}.")
    values = _stack(rows, numbers, name)
    return Table(values, numbers, [line.strip() for _, line in heading], words)


def _stack(rows: list[Array], numbers: list[int], name: str) -> Array:
    """Join the rows, which must be equally long but for empty cells at their ends."""
    if len({len(row) for row in rows}) > 1:
        width = max(int(np.flatnonzero(~np.isnan(row)).max(initial=0)) + 1 for row in rows)
        if any(len(row) < width for row in rows):
            odd = next(i for i, row in enumerate(rows) if len(row) != len(rows[0]))
            raise ValueError(
                f"{name}, line {numbers[odd]}: the row has {len(rows[odd])} "
                f"value{'s' * (len(rows[odd]) > 1)}, but line {numbers[0]} has {len(rows[0])}."
            )
        rows = [row[:width] for row in rows]
    return np.array(rows)


def without_empty_edges(values: Array) -> Array:
    """Leave out the empty columns that a spreadsheet puts before or after a table."""
    used = np.flatnonzero(~np.isnan(values).all(axis=0))
    return values[:, used[0] : used[-1] + 1] if used.size else values
