"""The plane to which each FID of a Bruker pseudo-3D or interleaved experiment belongs.

AQSEQ says which loop is the inner one. Pulse programs that write their own loops need not keep to
it, and nothing says how a nuslist is shared between the planes. So every arrangement that accounts
for the FIDs is tried, and the files' own stands unless another gives clearly sharper peaks.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io._schedules import read_schedule_list
from nmrlib.io.files import find_file
from nmrlib.io.spectrometers import _evidence, _rows, _sampling
from nmrlib.io.spectrometers._bruker_layout import NON_UNIFORM, Acquisition, arrange
from nmrlib.io.spectrometers._rows import Layout, Options

LOOP_ORDERS = {
    "outer": "outside t1",
    "middle": "inside t1 and outside its pairs of FIDs",
    "inner": "inside t1 and its pairs of FIDs",
}
"""Where the loop over the planes can be."""
_MOST_PLANES = 1024
_UNIFORM = "uniform"


@dataclass(frozen=True, eq=False)
class _Sampling:
    """Each plane's planned increments, with no FIDs yet."""

    name: str
    planes: list[Layout]
    remarks: Remarks
    owners: Array | None = None
    """Each line's plane, in a list that has a column for it."""


@dataclass(frozen=True, eq=False)
class _Arrangement:
    sampling: _Sampling
    order: str
    owners: Array
    """The plane of each FID that was planned."""

    def layouts(self, rows: Array) -> list[Layout]:
        owners = self.owners[: len(rows)]
        planes = enumerate(self.sampling.planes)
        return [replace(each, rows=rows[: len(owners)][owners == k]) for k, each in planes]


def _owners(sampling: _Sampling, order: str, each: int) -> Array:
    if sampling.owners is not None:
        return sampling.owners.repeat(each)
    slots = []
    for k, plane in enumerate(sampling.planes):
        wanted = (
            np.ones((len(plane.points), each)) if plane.components is None else plane.components
        )
        line, component = np.nonzero(wanted)
        slots.append([np.full(len(line), k), line, component])
    owner, line, component = np.concatenate(slots, axis=1)
    loops = [line, component]
    loops.insert(list(LOOP_ORDERS).index(order), owner)
    return np.asarray(owner[np.lexsort(loops[::-1])])


def _repeats(layout: Layout) -> bool:
    return len(np.unique(layout.points)) < len(layout.points)


def _with_plane_column(
    rows: Array, run: Acquisition, path: Path, count: int, options: Options
) -> _Sampling:
    """TopSpin's own list for a pseudo-3D experiment numbers the planes as a dimension."""
    least = _sampling.least_grid(path, 2, options)
    lines = read_schedule_list(path, least, format=options.format).points
    fitting = [j for j in (run.pseudo or 0, 1 - (run.pseudo or 0)) if least[j] <= count]
    if not fitting:
        raise ValueError(f"{path.name} has two columns, but neither numbers the {count} planes.")
    owners, points = lines[:, fitting[0]], lines[:, [1 - fitting[0]]]
    stated = run.plane().grid(sparse=True)[0]
    grid = _rows.checked_grid(options.grid or [max(stated, least[1 - fitting[0]])], path.name)
    if points.max() >= grid[0]:
        raise ValueError(f"The increments in {path.name} do not fit in `grid`.")
    planes = [Layout(rows, points[owners == k], grid, path) for k in range(count)]
    return _Sampling(f"as in {path.name}, which numbers the planes too", planes, Remarks(), owners)


def _listed(
    rows: Array, run: Acquisition, path: Path, count: int, options: Options
) -> Iterator[_Sampling]:
    """The ways in which the planes may share a list, the likeliest first."""
    if run.pseudo is not None and _sampling.columns_in(path, options) == 2:
        yield _with_plane_column(rows, run, path, count, options)
        return
    remarks = Remarks()
    whole = arrange(rows, run.plane(), replace(options, schedule=path), remarks)
    same = _Sampling(f"as in {path.name}, in every plane", [whole] * count, remarks)
    size, left = divmod(len(whole.points), count)
    if left or run.pseudo is None:
        yield same
        return
    quiet = Remarks([text for text in remarks.notes if "repeat a point" not in text])
    in_turn = [whole.part(slice(k * size, (k + 1) * size)) for k in range(count)]
    by_turns = [whole.part(slice(k, None, count)) for k in range(count)]
    shared = [
        _Sampling(f"as in {path.name}, which lists each plane's in turn", in_turn, quiet),
        _Sampling(f"as in {path.name}, whose lines go to the planes by turns", by_turns, quiet),
    ]
    # The same FIDs can fall on the same times either way, but no plane is meant to repeat one.
    shared = [each for each in shared if not any(map(_repeats, each.planes))] or shared
    exact = whole.fids(run.plane().each) == _rows.recorded(rows)
    yield from [*shared, same] if _repeats(whole) or exact else [same, *shared]


def _samplings(
    rows: Array, run: Acquisition, count: int, options: Options, schedules: Sequence[Path]
) -> list[_Sampling]:
    """The likeliest first."""
    flat, remarks = run.plane(), Remarks()
    if schedules:
        own = [replace(options, schedule=path) for path in schedules[:count]]
        if len(own) < count:
            raise ValueError(
                f"`schedule` names too few files for the {count} planes of {run.folder.name}."
            )
        return [
            _Sampling("as given", [arrange(rows, flat, each, remarks) for each in own], remarks)
        ]
    path = None if options.uniform else options.schedule or find_file(run.folder, "nuslist")
    # Interleaved planes share their TD, and their NusTD too.
    share = 1 if run.pseudo is not None or options.grid else count
    if path and (options.schedule or run.kind == NON_UNIFORM):
        return list(_listed(rows, run, path, count, options))
    whole = arrange(rows, flat, replace(options, uniform=options.uniform or bool(path)), remarks)
    size = max(1, len(whole.points) // share)
    uniform = _Sampling(_UNIFORM, [replace(whole.part(slice(size)), grid=(size,))] * count, remarks)
    try:
        listed = list(_listed(rows, run, path, count, options)) if path else []
    except ValueError:  # it was not asked for, and is left over from something else
        listed = []
    listed = [
        each
        for each in listed
        if not all(
            np.array_equal(a.points, b.points)
            for a, b in zip(each.planes, uniform.planes, strict=True)
        )
    ]
    exact = listed and sum(plane.fids(flat.each) for plane in listed[0].planes) == _rows.recorded(
        rows
    )
    return [*listed, uniform] if exact else [uniform, *listed]


def _stated_order(run: Acquisition) -> str:
    if run.pseudo is not None and run.pseudo != run.t2_first:
        return "outer"
    return "middle" if run.kind == 1 else "inner"  # FnTYPE 1 keeps each point's FIDs together


def _record(
    chosen: _Arrangement,
    scores: dict[_Arrangement, Array],
    run: Acquisition,
    options: Options,
    remarks: Remarks,
) -> None:
    def beats(rivals: list[_Arrangement]) -> bool:
        return all(
            _evidence.outdoes(scores[chosen], scores[rival], surely=True) for rival in rivals
        )

    sampling, count = chosen.sampling, len(chosen.sampling.planes)
    remarks.notes += sampling.remarks.notes
    if run.pseudo is None:
        found = "two interleaved planes" if count > 1 else "one plane"
        reason = f"{run.acqus.text('PULPROG')} measures a heteronuclear NOE, and ser holds {found}"
        if beats([each for each in scores if len(each.sampling.planes) != count]):
            remarks.tested("planes", found, "as_spectrum", f"{reason}.")
        else:
            advice = "; but the FIDs do not show it, and `as_spectrum=True` reads one plane."
            remarks.doubted("planes", found, "as_spectrum", f"{reason} as a rule{advice}")
    if count > 1 and sampling.owners is None and not options.loop_order:
        what, value = "loop over the planes", LOOP_ORDERS[chosen.order]
        found = f"The loop over the {count} planes is {value}"
        others = [each for each in scores if each.order != chosen.order]
        usual = chosen.order == _stated_order(run) and all(
            scores[each].sum() <= scores[chosen].sum() for each in others
        )
        if beats(others):
            remarks.tested(what, value, "loop_order", f"{found}, as the FIDs show.")
        elif usual and chosen.order == "outer":
            remarks.stated(what, value, "loop_order", f"{found}, as AQSEQ says.")
        else:
            reason = f"{found}, as far as can be told; `loop_order` says otherwise."
            record = remarks.assumed if usual else remarks.doubted
            record(what, value, "loop_order", reason)
    rivals = [
        e for e in scores if e.sampling.name != sampling.name and len(e.sampling.planes) == count
    ]
    found = f"The increments are {sampling.name}"
    if rivals and beats(rivals):
        remarks.tested("sampling", sampling.name, "schedule", f"{found}, as the FIDs show.")
    elif rivals:
        advice = "The FIDs do not confirm that: if it is wrong, give `schedule` or `uniform=True`."
        remarks.doubted("sampling", sampling.name, "schedule", f"{found}. {advice}")
    elif sampling.name != _UNIFORM:
        remarks.stated("sampling", sampling.name, "schedule", f"{found}.")


def planes_of(
    rows: Array, run: Acquisition, options: Options, schedules: Sequence[Path], remarks: Remarks
) -> list[Layout]:
    """Each plane's FIDs and increments. `schedules` has a file for each plane, or is empty."""
    flat, measured = run.plane(), _rows.recorded(rows)
    counts = [2, 1] if run.pseudo is None else [int(run.indirect[run.pseudo].positive("TD"))]
    if counts[0] > _MOST_PLANES:
        raise ValueError(
            f"{run.folder.name} has {counts[0]:,} planes; the limit is {_MOST_PLANES:,}."
        )
    orders = sorted(LOOP_ORDERS, key=lambda order: order != _stated_order(run))
    orders = [order for order in orders if order != "outer" or run.pseudo is not None]
    orders = [options.loop_order] if options.loop_order else orders
    possible = [
        _Arrangement(sampling, order, _owners(sampling, order, flat.each))
        for count in counts[: 1 if schedules or options.loop_order else None]
        for sampling in _samplings(rows, run, count, options, schedules)
        for order in orders[: 1 if count == 1 or sampling.owners is not None else None]
    ]
    most = max(len(each.owners) for each in possible)
    if not (possible := [each for each in possible if len(each.owners) >= measured]):
        raise ValueError(
            f"ser holds {measured} FIDs, but the parameters and any schedule account for only "
            f"{most} in {counts[0]} planes. They do not belong together."
        )
    if run.pseudo is None:  # one whole plane is likelier than two that stopped exactly halfway
        possible.sort(key=lambda each: len(each.owners) != measured)
    values, matrix = (
        _evidence.line_values(rows[:measured]),
        _rows.QUADRATURES["echo-antiecho" if flat.modes == [6] else "states"],
    )
    scores = {each: _evidence.sharpness(each.layouts(values), matrix) for each in possible}
    best = max(scores.values(), key=np.sum)
    chosen = next(each for each in possible if not _evidence.outdoes(best, scores[each]))
    _record(chosen, scores, run, options, remarks)
    return chosen.layouts(rows)
