"""Finding the data sets in a folder, and the reader for each."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NoReturn

import numpy as np

from nmrlib.decisions import Remarks
from nmrlib.io._archives import files_below
from nmrlib.io.files import Parameters, assignments, find_file, read_text
from nmrlib.io.guards import is_our_result
from nmrlib.io.relaxometers import (
    _bruker,
    _bruker_singles,
    _excel,
    _geospec,
    _minispec,
    _plain,
    _prospa,
    _spinsolve,
)
from nmrlib.io.relaxometers._columns import is_axis
from nmrlib.io.relaxometers._options import Options
from nmrlib.io.relaxometers._plain import Part
from nmrlib.io.relaxometers._sheets import Sheet, from_text, read_sheet, trimmed
from nmrlib.io.relaxometers._unsupported import foreign_format, refuse_foreign

_TABLES = (".txt", ".dps", ".csv", ".tsv", ".npy", ".dat", ".asc", *_excel.SUFFIXES)
_NOT_DATA = re.compile(r"~\$|(?:read.?me|licen[cs]e|notes?|delayTimes)\b", re.I)


def _acqu(folder: Path) -> Parameters | None:
    file = find_file(folder, "acqu.par")
    return assignments(file.name, read_text(file)) if file else None


def _is_table(file: Path) -> bool:
    if file.suffix.lower() not in _TABLES or _NOT_DATA.match(file.name):
        return False
    return not is_our_result(file)  # saved beside its data


def _of_experiment(folder: Path, files: list[Path]) -> list[Path]:
    """Prospa saves one measurement in several forms, of which one is enough."""
    try:
        acqu = _acqu(folder) or Parameters("", [])
    except ValueError:  # reported when the data are read
        acqu = Parameters("", [])
    tables = list(filter(_is_table, files))
    exported = [file for file in tables if file.suffix.lower() == ".dat"]
    binary = [file for file in files if file.suffix.lower() in _prospa.SUFFIXES]
    raw = [file for name in ("data.2d", "data.1d") for file in binary if file.name.lower() == name]
    if exported and _spinsolve.is_map(acqu):
        return exported
    if binary and (_spinsolve.is_known(acqu, folder) or not tables):
        return raw[:1] or binary
    return tables


def sources(path: Path, options: Options) -> list[Path]:
    """The files and Bruker folders that a path stands for."""
    if path.is_file():
        if path.name.lower() == "acqu.par":
            return _of_experiment(path.parent, files_below(path.parent, 0))
        bruker = not path.suffix and find_file(path.parent, "acqus")
        return [path.parent if bruker else path]
    folders: dict[Path, list[Path]] = {}
    axes = {axis.resolve() for axis in options.axes}
    for file in files_below(path):
        if file.resolve() not in axes:
            folders.setdefault(file.parent, []).append(file)
    found: list[Path] = []
    claimed: set[Path] = set()
    singles: Counter[Path] = Counter()
    for folder, files in folders.items():
        names = {file.name.lower() for file in files}
        if not claimed.isdisjoint(folder.parents):
            continue
        if "acqus" in names:
            claimed.add(folder)
            found += [folder] * ("ser" in names or folder == path)
            singles[folder.parent] += "fid" in names and folder != path
        elif foreign_format(folder):
            claimed.add(folder)
            found.append(folder)
        elif "acqu.par" in names and (own := _of_experiment(folder, files)):
            claimed.add(folder)
            found += own
        else:
            tables = list(filter(_is_table, files))
            found += tables or [file for file in files if file.suffix.lower() in _prospa.SUFFIXES]
    # Beside a true series, 1D experiments are what was run to set it up.
    found = found or [
        folder for folder, count in singles.items() if count >= _bruker_singles.FEWEST
    ]
    return found or [file for files in folders.values() for file in files if foreign_format(file)]


def _fail(error: ValueError) -> NoReturn:
    raise error


def _workbook(file: Path, name: str, options: Options) -> Iterator[Part]:
    pages = _excel.read_pages(file, name)
    if options.sheet is not None:
        titles = ", ".join(repr(page.title) for page in pages[:20])
        pages = [p for p in pages if p.title.strip().lower() == options.sheet.strip().lower()]
        if not pages:
            raise ValueError(f"{name} has no sheet {options.sheet!r}; it has {titles} (`sheet`).")
    parts: list[Part] = []
    for page in pages:
        title = f"{name}: {page.title}"
        try:
            if sheet := _excel.table_of(page, title, matrix=bool(options.axes)):
                parts += _plain.curves(sheet, options, Remarks())
        except ValueError as error:
            parts.append((title, partial(_fail, error)))
    if not parts:
        raise ValueError(f"{name} has no sheet with columns of time and signal.")
    yield from parts


def _table(sheet: Sheet, file: Path, options: Options) -> Iterator[Part]:
    """A table, with whatever an acqu.par beside it says."""
    acqu, remarks, values = _acqu(file.parent), Remarks(), trimmed(sheet).values
    if acqu and not options.columns:
        echoes = acqu.number("nrEchoes", 0)
        if _spinsolve.is_map(acqu) and (values.shape[1] > 4 or values.shape[1] == 2 * echoes):
            read = partial(_spinsolve.read_map, values, file.parent, acqu, sheet.name, options)
            yield sheet.name, read
            return
        if len(values) == echoes and values.shape[1] < 3 and not is_axis(values[:, 0]):
            times = np.arange(1, echoes + 1) * acqu.positive("echoTime")
            labels = ["time (us)", "real", "imag"][: values.shape[1] + 1]
            sheet = replace(sheet, values=np.c_[times, values], labels=labels)
            reason = f"The times are multiples of echoTime in {acqu.name}."
            remarks.stated("times", "multiples of echoTime", "axis1", reason)
    try:
        yield from _plain.curves(sheet, options, remarks, acqu)
    except ValueError as error:
        lost = file.suffix.lower() == ".dat" and not acqu and "no axes" in str(error)
        advice = " If it is Spinsolve data, its acqu.par is missing." * lost
        raise ValueError(f"{error}{advice}") from None


def _is_exported_map(file: Path, options: Options) -> bool:
    """Whether acqu.par gives the echoes, so that one file of an axis stands for the steps."""
    acqu = _acqu(file.parent) if len(options.axes) == 1 and file.suffix.lower() == ".dat" else None
    return bool(acqu and _spinsolve.is_map(acqu))


def parts(source: Path, name: str, options: Options) -> Iterator[Part]:
    """Each curve or map in one of the `sources`."""
    suffix = source.suffix.lower()
    refuse_foreign(source, name)
    if source.is_dir():
        yield from _bruker.curves(source, name, options)
    elif suffix in _prospa.SUFFIXES:
        if not (acqu := _acqu(source.parent)):
            raise ValueError(f"{name} needs the acqu.par that was saved beside it.")
        yield name, partial(_spinsolve.read_binary, source, acqu, name, options)
    elif _excel.is_workbook(source):
        yield from _workbook(source, name, options)
    elif (options.axes and not _is_exported_map(source, options)) or suffix == ".npy":
        sheet = read_sheet(source, name, one_column=len(options.axes) == 1)
        yield from _plain.curves(sheet, options, Remarks())
    elif suffix == ".dps" and not options.columns:
        yield name, partial(_minispec.read, source, name, options)
    elif _geospec.DATA_SECTION.search(text := read_text(source)):
        yield name, partial(_geospec.read, text, name, options)
    else:
        sheet = from_text(text, name)
        heading = ["time (ms)"] if suffix == ".dps" else sheet.heading
        yield from _table(replace(sheet, heading=heading), source, options)
