"""Plain tables: curves in columns, or a matrix with a file for each axis."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias
from unicodedata import normalize

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io._units import time_unit
from nmrlib.io.files import Parameters
from nmrlib.io.relaxometers import _axes
from nmrlib.io.relaxometers._columns import guess_roles, is_axis, names_axis
from nmrlib.io.relaxometers._options import Options, measurement
from nmrlib.io.relaxometers._shapes import curve_kind, named, named_by_axis
from nmrlib.io.relaxometers._sheets import Sheet, read_axis, trimmed
from nmrlib.relaxometry import Measurement

Part: TypeAlias = tuple[str, Callable[[], Measurement]]
"""A curve's name and the call that reads it, so that one can fail without the others."""
_FEWEST_ROWS = 4


def _hint(label: str, heading: list[str], names: list[str]) -> str | None:
    if _axes.stated_b(label, heading):
        return "d"
    hint = named_by_axis(label) or named(label, *names[:-1], " ".join(heading)[:2000], names[-1])
    return None if hint == "d" and _axes.stated_time(label, heading) else hint


def with_axes(sheet: Sheet, options: Options, remarks: Remarks) -> Measurement:
    """A vector or a matrix whose axes are in files of their own."""
    name, values, axes = sheet.name, sheet.values, [read_axis(file) for file in options.axes]
    sizes = tuple(len(points) for points, _, _ in axes)
    if values.shape not in (sizes, sizes[::-1]):
        values = trimmed(sheet).values
    if len(axes) == 1 and min(values.shape) == 1 and values.size == sizes[0]:
        data = values.ravel()
    elif values.shape == sizes:
        data = values
        if sizes[0] == sizes[1]:
            remarks.assumed(
                "order of the axes",
                "the rows follow axis 1",
                "axis1",
                "The matrix is square; its rows were taken to follow axis 1. If they do not, "
                "exchange the axes and the kernels.",
            )
    elif values.shape == sizes[::-1]:
        data = values.T
        reason = "The matrix was transposed to match its axes."
        remarks.tested("order of the axes", "the rows follow axis 2", "axis1", reason)
    else:
        lengths = " and ".join(
            f"{file.name} has {size}" for file, size in zip(options.axes, sizes, strict=True)
        )
        raise ValueError(f"{name} is {len(values)} × {values.shape[1]}, but {lengths} values.")
    for file, (_, label, _) in zip(options.axes, axes, strict=True):
        _axes.refuse_gradients(label or file.stem * (file.stem == "difflist"), name, options)
    if len(axes) == 1:
        hint = _hint(*axes[0][1:], [options.axes[0].name, name])
        kinds: tuple[str, ...] = (curve_kind(axes[0][0], data, hint, name, options, remarks),)
    else:
        kinds = options.kinds([None, None], name)
    scaled = [
        _axes.in_si(points, kind, label, heading, options, remarks, title=f"Axis {number}")
        for number, (kind, (points, label, heading)) in enumerate(zip(kinds, axes, strict=True), 1)
    ]
    return measurement(remarks, name, data, scaled, kinds)


def _refuse_matrix(sheet: Sheet) -> None:
    (rows, width), first = sheet.values.shape, sheet.values[:, 0].real
    listed = width > 2 and rows > 8 and 1 < len(np.unique(first)) < rows / 2
    if listed and len(np.unique(first)) * len(np.unique(sheet.values[:, 1])) == rows:
        raise ValueError(
            f"{sheet.name} lists a map point by point. Save it as a matrix, with a file for each "
            "axis (`axis1`, `axis2`)."
        )
    labelled = any(map(time_unit, sheet.labels)) or (any(sheet.labels) and is_axis(first))
    if width == 1 or (width > 3 and not labelled and not (is_axis(first) and rows > 2 * width)):
        raise ValueError(
            f"{sheet.name} is a table of {rows} × {width} with no axes. Give a file for each axis "
            "(`axis1`, `axis2`), or columns of time and signal (`columns` names them)."
        )


def _groups(roles: list[str], name: str) -> list[dict[str, int]]:
    """For each signal, its own column and those that go with it."""
    if "signal" not in roles:
        roles = ["signal" if role == "abs" else role for role in roles]
    if "time" not in roles or "signal" not in roles:
        raise ValueError(f"{name} needs a column of time and one of signal (`columns`).")
    groups = [{"signal": j} for j, role in enumerate(roles) if role == "signal"]
    for group in groups:
        before = [j for j in range(group["signal"]) if roles[j] == "time"]
        group["time"] = before[-1] if before else roles.index("time")
    for j, role in enumerate(roles):
        if role in ("imag", "sigma"):
            earlier = [group for group in groups if group["signal"] < j] or groups[:1]
            # Either each signal has its own next to it, or all of them follow in a block.
            free = [group for group in earlier if role not in group]
            if not free:
                raise ValueError(f"{name} has more {role} columns than signals (`columns`).")
            free[0 if roles.count(role) == len(groups) else -1][role] = j
    return groups


def _curve(
    sheet: Sheet,
    group: dict[str, int],
    name: str,
    acqu: Parameters | None,
    options: Options,
    remarks: Remarks,
) -> Measurement:
    column = {role: sheet.values[:, j] for role, j in group.items()}
    signal = column["signal"] + 1j * column["imag"] if "imag" in column else column["signal"]
    kept = ~(np.isnan(column["time"]) & np.isnan(signal))  # columns may differ in length
    if (endless := np.isposinf(column["time"].real)).any():
        kept &= ~endless
        remarks.notes.append(f"Rows at an infinite time were left out: {endless.sum()} of them.")
    signal = signal.real if np.iscomplexobj(signal) and not signal.imag.any() else signal
    points, signal, label = column["time"].real[kept], signal[kept], sheet.labels[group["time"]]
    if not (points.size > 1 and np.isfinite(points).all() and points.min() >= 0):
        raise ValueError(
            f"{name}: column {group['time'] + 1} cannot be the axis, which needs a value of 0 or "
            "more beside each signal. Name the columns (`columns`), or give the axis (`axis1`)."
        )
    sigma = column["sigma"].real[kept] if "sigma" in column else None
    if sigma is not None and not (sigma[~np.isnan(signal)] > 0).all():
        sigma = None
        remarks.concerns.append(
            "Some standard deviations are missing or not above 0, so the fit is not weighted. "
            "Mend them, or skip that column (`columns`)."
        )
    _axes.refuse_gradients(label, name, options)
    names = [acqu.text("experiment", "") if acqu else "", sheet.name.rpartition("/")[2]]
    kind = curve_kind(points, signal, _hint(label, sheet.heading, names), name, options, remarks)
    known = (_axes.b_unit_in if kind == "d" else _axes.unit_in)(acqu, points)
    ending = sheet.name.rsplit(".", 1)[0].replace("-", "_").rpartition("_")[2]
    if not known and kind != "d" and ending in ("ms", "us") and not time_unit(label):
        known = ending, "as the file's name says"
    axis = _axes.in_si(
        points, kind, label, sheet.heading, options, remarks, known=known, name=names[1]
    )
    return measurement(remarks, name, signal, [axis], [kind], sigma)


def _with_labels(sheet: Sheet) -> Sheet:
    """A first row of numbers with none above the axis holds the samples' names."""
    first, (rows, width) = sheet.values[0].real, sheet.values.shape
    named_so = rows > 2 * width > 2 and np.isnan(first[0]) and np.isfinite(first[1:]).all()
    if not named_so or names_axis(sheet.labels[0]) or np.isnan(sheet.values[1:, 0]).any():
        return sheet
    labels = ["", *(f"{each:g}" for each in first[1:])]
    return replace(sheet, values=sheet.values[1:], labels=labels, words=())


def _samples(sheet: Sheet, axis: int, remarks: Remarks) -> list[Sheet]:
    """A table in which a column of text names each row's sample, as a table for each sample."""
    for column in sheet.words:
        rows: dict[str, list[int]] = {}
        for i, cell in enumerate(column):
            rows.setdefault(normalize("NFKC", cell).casefold().rstrip("."), []).append(i)
        if total := rows.pop("total", None):
            raise ValueError(
                f"{sheet.name}: row {total[0] + 1} of the numbers is a total. Delete it."
            )
        samples = [own for own in rows.values() if len(own) >= _FEWEST_ROWS]
        strays = len(column) - sum(map(len, samples))
        repeated = len(np.unique(sheet.values[:, axis])) < 0.75 * len(column)
        if samples[1:] and repeated and strays < _FEWEST_ROWS:
            reason = "A column of text divides the rows among samples that share their times."
            remarks.stated("samples", "as named in a column of text", "", reason)
            if strays:
                remarks.concerns.append(
                    f"{strays} of the rows name a sample that has too few points, and were left "
                    "out. Check the spelling in the column of text."
                )
            titles = ("".join(filter(str.isprintable, column[own[0]][:60])) for own in samples)
            return [
                replace(sheet, name=f"{sheet.name}: {title}", values=sheet.values[own])
                for title, own in zip(titles, samples, strict=True)
            ]
    if sheet.words:
        remarks.notes.append("Columns of text were passed over.")
    return [sheet]


def curves(
    sheet: Sheet, options: Options, remarks: Remarks, acqu: Parameters | None = None
) -> Iterator[Part]:
    """Each curve in a table, or its one map. `acqu` is the parameter file beside it."""
    if options.axes:
        yield sheet.name, partial(with_axes, sheet, options, remarks)
        return
    sheet = _with_labels(trimmed(sheet))
    values: Array = sheet.values
    if not (roles := list(options.columns)):
        _refuse_matrix(sheet)
        roles = guess_roles(values.real, sheet.labels, remarks)
    elif len(roles) != values.shape[1]:
        raise ValueError(
            f"{sheet.name} has {values.shape[1]} columns, but `columns` names {len(roles)}."
            + " Columns of text do not count." * bool(sheet.words)
        )
    groups = _groups(roles, sheet.name)
    for own in _samples(sheet, groups[0]["time"], remarks):
        for group in groups:
            label = own.labels[j := group["signal"]]
            distinct = label and own.labels.count(label) == 1 and label.isprintable()
            name = f"{own.name}: {label[:60] if distinct else f'column {j + 1}'}"
            name = name if len(groups) > 1 else own.name
            yield name, partial(_curve, own, group, name, acqu, options, remarks.copy())
