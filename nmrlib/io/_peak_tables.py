"""The peak lists of Sparky, NMRPipe, CCPN and nmrlib itself, read by their headings."""

import csv
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.io._table import SPREADSHEET_ERROR, shorten

_NUCLEUS = r"1h|13c|15n|19f|31p|hn?|nh?|c[abo]?"
_PPM, _HZ = r" ?[(\[]?ppm[)\]]?", r" ?[(\[]hz[)\]]"
# What a column holds, by its title. The group, if there is one, names the dimension.
_TITLES = {
    "shift": rf"w(\d)(?: \w+)??(?:{_PPM})?|([xyza])_ppm|pos(?:ition)? f(\d)(?:{_PPM})?",
    "hertz": rf"w(\d){_HZ}|([xyza])_hz",
    "width": rf"lw(\d)(?:{_HZ})?|([xyza])w_hz|(?:line width|lw) f(\d){_HZ}",
    "atom": r"assign f(\d)",
    "name": r"assignment|ass|name|label|residue|res|user",
    "height": r"(?:data )?height|intensity",
    "volume": r"volume|vol",
}
# In a heading that is separated by spaces, some titles are several words.
_TITLE = re.compile(
    r"(?:(?:data|fit) height|fit rms(?: ?%)?|dev w\d|(?:pos|position|assign|lw|line width) f\d"
    r"|w\d \w+(?= \(ppm)|\S+)(?: [(\[]\w+[)\]])?",
    re.I,
)
_FIT_METHOD = re.compile(r"(?<=\d)\s+(?:ga|lo|bx|el|ma)(?=\s|$)")  # after Sparky's volumes
_NOTHING = {"", "none", "nan", "na", "n/a", "#n/a", "*", "-", "--"}
_PIPE_NULL = -666
_PIPE_RECORD = re.compile(r"\s*\"?(?:VARS|FORMAT|NULLVALUE|NULLSTRING|REMARK|DATA)\b", re.I)
_COMMENT = re.compile(rf"\s*(?!#N/A|{SPREADSHEET_ERROR})#")
_QUOTED_CELL = re.compile(r'(?<=[\t;,|])"(?:[^"]|""){0,2000}"(?=[\t;,|\n]|$)')
_LONGEST_PREAMBLE = 200


@dataclass(frozen=True, eq=False)
class PeakTable:
    """F peaks in all D dimensions, as the list numbers them. What it does not give is NaN."""

    program: str
    """Sparky, NMRPipe, CCPN or nmrlib, or "" for a table of somebody's own."""
    axes: tuple[str, ...]
    """The title of each dimension's column."""
    names: tuple[str, ...]
    """The assignments, with "" for a peak that has none."""
    shifts: Array
    """Shape (F, D), in ppm."""
    widths: Array
    """Shape (F, D): full widths at half height, in Hz."""
    heights: Array
    """Shape (F,). They are the volumes if the list has no heights."""
    megahertz: Array
    """Shape (D,), from a list that gives its positions in Hz too."""


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return _FIT_METHOD.sub("", line.partition(" #")[0]).split()
    return [each.strip() for each in next(csv.reader([line[:10_000]], delimiter=delimiter))]


def _columns(titles: list[str]) -> dict[str, dict[str, int]]:
    """For each kind of column, where that of each dimension is."""
    found: dict[str, dict[str, int]] = {kind: {} for kind in _TITLES}
    for place, title in enumerate(titles):
        for kind, pattern in _TITLES.items():
            if match := re.fullmatch(pattern, title.lower()):
                found[kind].setdefault("".join(match.groups("")), place)
    for kind in "shift", "atom":  # by their numbers, if a spreadsheet has moved the columns
        found[kind] = dict(sorted(found[kind].items(), key=lambda each: each[0].replace("a", "zz")))
    if not found["shift"]:
        own = rf"(?:{_NUCLEUS})(?: shift)?|.*\bppm\b.*"
        found["shift"] = {f"#{i}": i for i, t in enumerate(titles) if re.fullmatch(own, t, re.I)}
    return found


def _titles(line: str) -> tuple[list[str], str | None]:
    """A line as a heading, with what separates its cells: None for spaces."""
    for delimiter in "\t;,|":
        titles = [" ".join(each.split()) for each in _cells(line, delimiter)]
        if len(_columns(titles)["shift"]) > 1:
            return titles, delimiter
    titles = _TITLE.findall(" ".join(line.lstrip("# ").split()))
    return titles[line.lstrip().upper().startswith("VARS") :], None


def _program(titles: list[str]) -> str:
    signs = {
        "NMRPipe": r"x_ppm",
        "CCPN": r"pos(ition)? f1.*",
        "nmrlib": r"w1 \w+ \(ppm\)",
        "Sparky": r"assignment|data height",
    }
    known = (
        name for name, sign in signs.items() if any(re.fullmatch(sign, t, re.I) for t in titles)
    )
    return next(known, "")


def _heading(lines: list[str], dimensions: int | None) -> int | None:
    """Which line names the columns. A title such as "1H 15N HSQC" has no numbers right below it."""
    own = None
    for index, line in enumerate(lines[:_LONGEST_PREAMBLE]):
        titles, delimiter = _titles(line)
        places = _columns(titles)["shift"].values()
        if len(places) < 2 or line.lstrip().startswith(("REMARK", "DATA")):
            continue
        if _program(titles):
            return index
        below = _cells(next((each for each in lines[index + 1 :] if each.strip()), ""), delimiter)
        numeric = all(re.match(r"[-+.]*\d", "".join(below[i : i + 1])) for i in places)
        if own is None and numeric and len(places) == (dimensions or len(places)):
            own = index
    return own


def _aligned(
    cells: list[str], titles: list[str], last_shift: int, spaced: bool
) -> list[str] | None:
    """A row with a cell for each title, or None if it does not fit the heading."""
    titles = [title.lower() for title in titles]
    if any(cells[len(titles) :]) and titles[-1] != "note":
        return None
    if spaced and len(cells) < len(titles):
        # Sparky leaves blanks for a peak that was not fitted. Unless they can only be at the end,
        # there is no telling which columns the numbers after the shifts belong to.
        fitted = [i for i, title in enumerate(titles) if title.startswith("lw") or title == "note"]
        if len(cells) not in (*fitted[:1], *(i for i in fitted if titles[i] == "note")):
            cells = cells[: last_shift + 1]
    return cells + [""] * (len(titles) - len(cells))


def _assignment(parts: list[str]) -> str:
    named = [part for part in parts if part.lower() not in _NOTHING and part.strip("?-")]
    return "-".join(named)


def parse_peak_table(text: str, name: str, dimensions: int | None = None) -> PeakTable | None:
    """Read the names, shifts, widths and heights in `text`, which came from the file `name`.

    Return None if no heading names a column of shifts for each of two or more dimensions. A heading
    that is no known program's must name as many as `dimensions`, if that is given.
    """
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    lines = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), text).split("\n")
    if (start := _heading(lines, dimensions)) is None:
        return None
    titles, delimiter = _titles(lines[start])
    columns, program = _columns(titles), _program(titles)
    rows: dict[int, list[str]] = {}
    for number, line in enumerate(lines[start + 1 :], start + 2):
        skipped = _COMMENT.match(line) or (program == "NMRPipe" and _PIPE_RECORD.match(line))
        if skipped or not line.strip(' \t,;|"') or line == lines[start]:
            continue
        cells = _cells(line, delimiter)
        row = _aligned(cells, titles, max(columns["shift"].values()), delimiter is None)
        if row is None:
            raise ValueError(
                f"{name}, line {number}: the row has {len(cells)} values, but the heading names "
                f"{len(titles)}."
            )
        rows[number] = row
    if not rows:
        raise ValueError(f"{name} has a heading, but no peaks.")

    def numbers(kind: str, axis: str = "") -> Array:
        values = np.full(len(rows), np.nan)
        if (place := columns[kind].get(axis)) is None:
            return values
        for i, (number, row) in enumerate(rows.items()):
            try:
                if row[place].lower() not in _NOTHING:
                    values[i] = float(row[place].replace(",", "."))
            except ValueError:
                raise ValueError(
                    f"{name}, line {number}: {shorten(row[place])}, under "
                    f"{shorten(titles[place])}, is not a number."
                ) from None
        null = (values == _PIPE_NULL) & (program == "NMRPipe")
        return np.where(np.isinf(values) | null, np.nan, values)

    axes = list(columns["shift"])
    shifts, hertz, widths = (
        np.column_stack([numbers(kind, axis) for axis in axes])
        for kind in ("shift", "hertz", "width")
    )
    if (missing := np.isnan(shifts).any(axis=1)).any():
        raise ValueError(f"{name}, line {[*rows][missing.argmax()]}: a shift is missing.")
    heights = numbers("height")
    naming = [*(columns["name"] or columns["atom"]).items()]
    places = [place for axis, place in naming if axis in ("", *axes)]
    farthest = np.abs(shifts).argmax(axis=0), np.arange(len(axes))
    return PeakTable(
        program,
        tuple(titles[place] for place in columns["shift"].values()),
        tuple(_assignment([row[place] for place in places]) for row in rows.values()),
        shifts,
        np.where(widths > 0, widths, np.nan),
        numbers("volume") if np.isnan(heights).all() else heights,
        hertz[farthest] / np.where(shifts[farthest] == 0, np.nan, shifts[farthest]),
    )
