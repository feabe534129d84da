"""Each plane's relaxation delay: from the user, from a list near the data, or from parameters."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io._table import parse_table, shorten, without_empty_edges
from nmrlib.io._units import UNITS, time_unit
from nmrlib.io.files import PathLike, find_file, read_text
from nmrlib.io.relaxometers._bruker_lists import ENTRY, numbered, parse_list, written_loop
from nmrlib.io.series._plane import Plane
from nmrlib.io.spectrometers import _topspin
from nmrlib.io.spectrometers._series import HETERONUCLEAR_NOE, kind_named

_LISTS = {"vdlist": "s", "vclist": "loops", "vplist": "us"}
"""Bruker's lists, and what a number with no suffix is in each."""
_MAX_BYTES = 10**6
_LONGEST = 20.0
"""In s. Numbers with no unit that go beyond it are hardly the seconds of a series of 2D spectra."""
_LONGEST_LOOP = 1.0
"""In s. A bare number that is larger is surely meant in ms."""
_CPMG_PROGRAM, _CPMG_LOOP = r"(hsqc|tr)t2et\w*3d", 31
"""Bruker's programs for ¹⁵N T2, and the delay in which they keep the length of one loop."""


@dataclass(frozen=True, eq=False)
class _Listed:
    """Values that may still need a unit."""

    name: str
    values: Array
    """In s, but for the `bare` ones."""
    bare: Array
    kind: str = ""
    """What a bare number is by convention: a key of UNITS, "loops", or nothing known."""


def seconds_in(unit: str | float | None) -> float | None:
    """The length of a unit that is a name, or a duration such as 16.96ms."""
    if unit is None:
        return None
    number, name = re.findall(
        r"^\s*([-+]?[\d.]+(?:e[-+]?\d+)?)?\s*(.*?)\s*$", str(unit), re.I | re.S
    )[0]
    name = {"": "s" if number else "", "m": "ms", "u": "us"}.get(name, name)
    key = name if name in UNITS else time_unit(name) if name.isalpha() else None
    size = float(number or 1) * UNITS[key] if key and number.count(".") < 2 and number != "." else 0
    if not 0 < size < (_LONGEST_LOOP if str(unit).strip() == number else np.inf):
        raise ValueError(
            f"`unit` is one of {', '.join(UNITS)}, or the length of one loop, such as 16.96ms; "
            f"not {shorten(str(unit))}."
        )
    return size


def _read(file: Path) -> _Listed:
    text = read_text(file, _MAX_BYTES)
    kind = next((kind for name, kind in _LISTS.items() if name in file.name.lower()), "")
    kind = kind or {".vd": "s", ".vc": "loops"}.get(file.suffix.lower(), "")
    cells = [re.sub(r"[;#].*", "", line).strip(" \t\xa0\"',") for line in text.split("\n")]
    start = next((i for i, cell in enumerate(cells) if re.match(r"[-+]?[.,]?\d", cell)), len(cells))
    heading = " ".join(text.split("\n")[:start])
    kind = time_unit(heading) or kind
    with_commas = [cell for cell in cells[start:] if "," in cell]
    if with_commas and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}\D*", cell) for cell in with_commas):
        raise ValueError(
            f"{file.name}: the comma in {shorten(with_commas[0])} could mark thousands or "
            "decimals. Write the delays with a decimal point, and no commas."
        )
    if any(re.search(r"\d ?[smuµμn]", cell, re.I) for cell in cells[start:]):
        rows = [cell for cell in cells[start:] if cell]
        if len(rows) > 1 and not all(map(ENTRY.fullmatch, rows)):
            row = next(row for row in rows if not ENTRY.fullmatch(row))
            raise ValueError(f"{file.name}: {shorten(row)} is not one value such as 0.5 or 20m.")
        body = "\n" * start + re.sub(r"(?<=[^\d\s]),|, ", " ", "\n".join(cells[start:]))
        values = parse_list(body, file.name)
        return _Listed(file.name, values, np.isnan(parse_list(body, file.name, np.nan)), kind)
    values = without_empty_edges(parse_table(text, file.name, one_column=True).values)
    if min(values.shape) != 1:
        raise ValueError(f"{file.name} has {values.shape[1]} columns; give the delays alone.")
    return _Listed(file.name, values.ravel(), np.ones(values.size, bool), kind)


def _program(plane: Plane) -> str:
    acqus = plane.setup.bruker and _topspin.parameters(plane.setup.bruker, "acqus")
    return acqus.text("PULPROG", "") if acqus else ""


def _loop(plane: Plane) -> tuple[float, str] | None:
    """The length in s of the loop that a vclist counts, and what says so."""
    if not (folder := plane.setup.bruker):
        return None
    delays = numbered(folder, "D")[_CPMG_LOOP:]
    if re.match(_CPMG_PROGRAM, _program(plane), re.I) and delays and delays[0] > 0:
        return delays[0], f"d{_CPMG_LOOP}"
    return written_loop(folder)


def _in_seconds(listed: _Listed, unit: float | None, plane: Plane, remarks: Remarks) -> Array:
    name, what, bare = listed.name, "unit of the delays", listed.values[listed.bare]
    if not (np.isfinite(listed.values) & (listed.values >= 0)).all():
        raise ValueError(f"The delays in {name} must be numbers that are not negative.")
    if not bare.any():
        if unit and listed.values.any():
            remarks.concerns.append(
                f"Every delay in {name} has its own unit, so `unit` was not used."
            )
        return listed.values
    if unit is None and listed.kind == "loops" and (loop := _loop(plane)):
        unit = loop[0]
        reason = f"{name} counts loops, each of {loop[1]} = {unit * 1e3:g} ms."
        remarks.stated(what, f"loops of {loop[1]}", "unit", reason)
    elif unit is None and listed.kind in UNITS and bare.max() * UNITS[listed.kind] <= _LONGEST:
        unit = UNITS[listed.kind]
        remarks.stated(what, listed.kind, "unit", f"The numbers in {name} are in {listed.kind}.")
    elif unit is None:
        loops = listed.kind == "loops"
        guess = "ms" if loops or bare.max() > _LONGEST else "s"
        guess = listed.kind if listed.kind in UNITS else guess
        cause = f"The numbers in {name} have no unit, and were taken to be in {guess}"
        advice = "give `unit`"
        if loops:
            cause = f"{name} counts loops of unknown length, and each was taken to last 1 ms"
            advice = "give the length of one loop, as in `unit='16.96ms'`"
        elif listed.kind:
            cause = f"The delays in {name} reach {bare.max():g} {guess}, which is unusually long"
        unit = UNITS[guess]
        remarks.doubted(what, guess, "unit", f"{cause}. Every rate hangs on this: {advice}.")
    return np.where(listed.bare, listed.values * unit, listed.values)


def _for_planes(
    times: Array, name: str, planes: Sequence[Plane], given: bool, remarks: Remarks
) -> Array | None:
    """A time for each plane, or None if a list that was only found is too short."""
    count, (indices, totals) = len(planes), np.transpose([plane.place for plane in planes])
    # Some of a data set's planes, or all in another order, go by their numbers in its own list.
    by_number = len(set(totals)) == 1 and len(set(indices)) == count and 1 < totals[0] <= len(times)
    if by_number and not (given and len(times) == count):
        if len(times) > totals[0]:
            remarks.notes.append(
                f"Only the first {totals[0]} of the {len(times)} delays in {name} were run."
            )
        return np.asarray(times[indices])
    sizes = f"{name} lists {len(times)} for {count} plane{'s' * (count > 1)}"
    if len(times) > count:
        reason = f"{sizes}, so the first were taken. If others were run, give them in `times`."
        remarks.doubted("delays", f"the first in {name}", "times", reason)
    elif len(times) < count and given:
        raise ValueError(f"{sizes}. Give one for each (`times`).")
    elif len(times) < count and planes[0].arranged and len(times) > 1:
        reason = f"{sizes}, and was repeated, as the spectrometer does. If not, give `times`."
        remarks.doubted("delays", f"{name}, repeated", "times", reason)
    elif len(times) < count:
        remarks.concerns.append(f"{sizes}, so it was ignored. Give the delays in `times`.")
        return None
    return np.resize(times, count)


def _found(
    folders: Sequence[Path], planes: Sequence[Plane], unit: float | None, remarks: Remarks
) -> Array | None:
    """The times in a list in the first of these folders that has one."""
    program, setup = _program(planes[0]), planes[0].setup
    if re.search(HETERONUCLEAR_NOE, program, re.I) or kind_named(program) not in ("", "relaxation"):
        return None
    acqus = setup.bruker and _topspin.parameters(setup.bruker, "acqus")
    # Lists are often left over from other experiments, so the pulse program chooses.
    purposes = {"vplist": "rho|tret", "vclist": "cpmg|t2", "vdlist": "t1"}
    meant = next((n for n, words in purposes.items() if re.search(words, program, re.I)), None)
    for folder in folders:
        files = {
            name: file
            for name in sorted(_LISTS, key=lambda name: name != meant)
            if (
                file := find_file(folder, name)
                or find_file(folder, "lists", name[:2], (acqus and acqus.text(name, "")) or name)
            )
        }
        if not files:
            continue
        name, file = next(iter(files.items()))
        listed, own = _read(file), Remarks()
        listed = _Listed(name, listed.values, listed.bare, listed.kind or _LISTS[name])
        times = _for_planes(_in_seconds(listed, unit, planes[0], own), name, planes, False, remarks)
        if times is None:
            return None
        if len(files) > 1 and name != meant:
            reason = f"Of {' and '.join(files)}, {name} was used; `times` names another."
            remarks.doubted("delays", f"from {name}", "times", reason)
        else:
            remarks.stated("delays", f"from {name}", "times", f"The delays are from {name}.")
        remarks.notes += own.notes
        remarks.concerns += own.concerns
        return times
    return None


def _varied(planes: Sequence[Plane], unit: float | None, remarks: Remarks) -> Array | None:
    """The times, if just one parameter that could hold them changes from plane to plane."""
    shared = [n for n in planes[0].setup.variables if all(n in p.setup.variables for p in planes)]
    columns = {name: np.array([p.setup.variables[name] for p in planes]) for name in shared}
    names = [n for n, values in columns.items() if np.ptp(values) and values.min() >= 0]
    names = [n for n in names if kind_named(n) in ("", "relaxation")]
    known = [name for name in names if name in ("relaxT", "bigtau", "FDTAU")]
    # The recycle delay is often shortened to make up for the one that is varied.
    names = known or [name for name in names if name != "d1"]
    if len(names) != 1 or not (known or len(planes) > 2):  # two planes are usually a ratio
        return None
    name = names[0]
    if known:
        remarks.stated("delays", f"from {name}", "times", f"The delays are the values of {name}.")
    else:
        reason = (
            f"The delays were taken from {name}, which changes from plane to plane. If the "
            "sequence runs it more than once, or it is no delay, give `times`."
        )
        remarks.doubted("delays", f"from {name}", "times", reason)
    kind = "loops" if re.match(r"l\d|ncyc", name) else "" if name == "FDTAU" else "s"
    listed = _Listed(name, columns[name], np.ones(len(planes), bool), kind)
    return _in_seconds(listed, unit, planes[0], remarks)


def _stored(planes: Sequence[Plane], unit: float | None, remarks: Remarks) -> Array | None:
    if len(planes) == 1 and planes[0].place[1] == 1:
        return None
    if (
        planes[0].file.name.lower() == "fid"
        and (arrayed := _varied(planes, unit, remarks)) is not None
    ):
        return arrayed
    runs = [list(run) for _, run in groupby(planes, lambda p: p.setup.bruker or p.file.parent)]
    if len(runs) == 1:
        folder = planes[0].file.parent
        near = [folder, folder.parent, *filter(None, [planes[0].setup.bruker])]
    else:
        if all(len(run) > 1 for run in runs):  # whole series, one after another
            own = remarks.copy()
            parts = [_stored(run, unit, own) for run in runs]
            if (found := [part for part in parts if part is not None]) and len(found) == len(runs):
                remarks.notes[:], remarks.concerns[:] = own.notes, own.concerns
                return np.concatenate(found)
        # A list in the folder of a single plane is left over from something else.
        near = [Path(os.path.commonpath([plane.file.parent for plane in planes]))]
    times = _found(near, planes, unit, remarks)
    return _varied(planes, unit, remarks) if times is None else times


def times_of(
    planes: Sequence[Plane],
    times: PathLike | ArrayLike | None,
    unit: float | None,
    remarks: Remarks,
) -> Array | None:
    """Each plane's delay in s, or None if nothing gives them."""
    if times is None:
        found = _stored(planes, unit, remarks)
        if found is None and unit:
            raise ValueError("`unit` is for the delays, but none were found. Give them in `times`.")
        return found
    if isinstance(times, tuple | list) and not times:
        return None
    if isinstance(times, str | os.PathLike):
        listed = _read(Path(times))
    else:
        try:
            values = np.array(times, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != (len(planes),):
            raise ValueError(
                f"`times` is a file, or a number for each of the {len(planes)} planes."
            )
        listed = _Listed("`times`", values, np.ones(len(values), bool), "s")
    return _for_planes(
        _in_seconds(listed, unit, planes[0], remarks), listed.name, planes, True, remarks
    )
