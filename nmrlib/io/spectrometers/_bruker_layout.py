"""The point and the component to which each FID of a Bruker ser file belongs."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from nmrlib._types import Array, Shape
from nmrlib.decisions import Remarks
from nmrlib.io.files import Parameters, find_file
from nmrlib.io.spectrometers import _evidence, _rows, _sampling
from nmrlib.io.spectrometers._rows import Layout, Options
from nmrlib.io.spectrometers._series import HETERONUCLEAR_NOE
from nmrlib.sampling import grid_text

_BY_POINTS, NON_UNIFORM = 1, 2
"""Values of FnTYPE. With 0 the pulse program's own loops decide, and usually fill planes."""


@dataclass(frozen=True)
class Acquisition:
    """What acqus, acqu2s and acqu3s say, and the processing parameters of each if there are any."""

    folder: Path
    acqus: Parameters
    indirect: list[Parameters]
    modes: list[int]
    processed: list[Parameters | None]

    @property
    def pseudo(self) -> int | None:
        """In a pseudo-3D experiment, which indirect dimension counts the planes."""
        real = [j for j, mode in enumerate(self.modes) if mode <= 1]
        return real[0] if len(self.modes) == 2 and len(real) == 1 else None

    @property
    def interleaved(self) -> bool:
        """Whether a 2D experiment may hold the two planes of a heteronuclear NOE."""
        named = re.search(HETERONUCLEAR_NOE, self.acqus.text("PULPROG", ""), re.I)
        nuclei = {each.text("NUC1", "") for each in (self.acqus, *self.indirect)}
        return bool(named) and len(self.modes) == 1 and self.each == 2 and len(nuclei) == 2

    @property
    def kind(self) -> int:
        """FnTYPE."""
        return int(self.acqus.number("FNTYPE", 0))

    @property
    def each(self) -> int:
        """The FIDs of one point."""
        return 1 if self.modes == [1] else 1 << len(self.modes)

    @property
    def t2_first(self) -> bool:
        """Whether the order is 3-1-2, in which acqu3s has the inner loop."""
        return len(self.modes) == 2 and self.acqus.number("AQSEQ", 0) == 1

    def plane(self) -> "Acquisition":
        """The 2D experiment that each plane of a pseudo-3D one is."""
        if self.pseudo is None:
            return self
        j = 1 - self.pseudo
        processed = [self.processed[0], self.processed[j + 1]]
        return replace(
            self, indirect=[self.indirect[j]], modes=[self.modes[j]], processed=processed
        )

    def grid(self, *, sparse: bool) -> list[int]:
        """Complex points, by NusTD if `sparse` and it is set, and otherwise by TD."""
        keys = ["NUSTD" if sparse and p.number("NUSTD", 0) else "TD" for p in self.indirect]
        sizes = [int(p.positive(key)) for p, key in zip(self.indirect, keys, strict=True)]
        return [-(-size // min(self.each, 2)) for size in sizes]


def _t1_first(rows: Array, run: Acquisition) -> Array:
    if not run.t2_first:
        return rows
    fours = rows[: len(rows) // 4 * 4].reshape(-1, 4, rows.shape[1])
    return fours[:, [0, 2, 1, 3]].reshape(-1, rows.shape[1])


def _full(rows: Array, run: Acquisition, grid: Shape) -> Layout:
    step = -1 if run.t2_first else 1
    points = _rows.grid_points(grid[::step])[:, ::step]
    if len(grid) == 2 and run.kind != _BY_POINTS:
        rows = _rows.from_planes(rows, grid[::step])
    return Layout(_t1_first(rows, run), points, grid)


def _swapped(rows: Array, run: Acquisition, path: Path, options: Options, remarks: Remarks) -> bool:
    """Whether the list's first column is acqu3s's. In the order 3-1-2, readers disagree."""
    if options.swap_columns is not None or not run.t2_first:
        return bool(options.swap_columns)
    least = _sampling.least_grid(path, 2, options)
    grid = options.grid or (run.grid(sparse=True) if run.kind == NON_UNIFORM else [0, 0])
    fits = [all(n <= size for n, size in zip(s, grid, strict=True)) for s in (least, least[::-1])]
    swapped: bool | None = fits[1]
    reason = "only so does it fit the grid"
    if fits[0] == fits[1]:
        layout = _rows.listed(rows, path, least, options, Remarks())
        reads, points, _ = _rows.sort_rows(layout, 4, "ser", path.name, Remarks())
        turning = reads[:, 1::2] if run.modes[0] == 6 else reads[:, ::2] + 1j * reads[:, 1::2]
        swapped, reason = _evidence.columns_swapped(turning, points), "the data show it"
    what = f"first column of {path.name}"
    if swapped is None:
        remarks.doubted(
            what,
            "acqu2s",
            "swap_columns",
            f"With AQSEQ = 1 the first column of {path.name} may belong to acqu2s, as was "
            "assumed, or to acqu3s. If each peak comes with mirror images, use "
            "`swap_columns=True`.",
        )
    else:
        remarks.tested(
            what,
            f"acqu{2 + swapped}s",
            "swap_columns",
            f"The first column of {path.name} belongs to acqu{2 + swapped}s: {reason}.",
        )
    return bool(swapped)


def _sparse(
    rows: Array, run: Acquisition, path: Path, options: Options, remarks: Remarks
) -> Layout:
    if _sampling.is_partial(path, options):  # its own order holds, whatever AQSEQ says
        grid = options.grid or _sampling.least_grid(path, len(run.modes), options)
        return _sampling.checked(rows, path, grid, len(run.modes), options, remarks)
    rows = _t1_first(rows, run)
    step = -1 if _swapped(rows, run, path, options, remarks) else 1
    if options.grid or run.kind == NON_UNIFORM:
        grid = _rows.checked_grid(options.grid or run.grid(sparse=True), "NusTD")
    else:
        least = _sampling.least_grid(path, len(run.modes), options)[::step]
        grid = _rows.checked_grid(_sampling.likely_grid(least, run.grid(sparse=True)), path.name)
        remarks.assumed(
            "grid",
            grid_text(grid),
            "grid",
            f"The grid was taken to be {grid_text(grid)}, which holds {path.name}; `grid` sets it.",
        )
    layout = _rows.listed(rows, path, grid[::step], options, remarks)
    return replace(layout, points=layout.points[:, ::step], grid=grid)


def _is_used(rows: Array, run: Acquisition, path: Path, options: Options, remarks: Remarks) -> bool:
    """Whether a nuslist was followed although FnTYPE does not say so, as in hmsIST's programs."""
    full = _full(rows, run, _rows.checked_grid(run.grid(sparse=False), "TD"))
    in_full = full.rows, full.points
    try:
        used, spare = _sampling.follows(path, rows, in_full, run.each, options)
        fault = "It has too few lines."
    except ValueError as error:
        used, spare, fault = False, -1, str(error)
    if used is None:
        remarks.doubted(
            "sampling",
            "uniform" if spare else f"as in {path.name}",
            "schedule" if spare else "uniform",
            f"acqus does not ask for {path.name}, and the data do not show whether they follow it. "
            + (
                "It was ignored; to use it, name it with `schedule`."
                if spare
                else "It was used, as it accounts for every FID; `uniform=True` ignores it."
            ),
        )
        return not spare
    if used:
        reason = f"The data follow {path.name}, so it was used though FnTYPE is not 2."
        remarks.tested("sampling", f"as in {path.name}", "uniform", reason)
    elif spare >= 0 or _sampling.looks_full(in_full, run.each):
        reason = f"The data are fully sampled, so {path.name} was ignored."
        remarks.tested("sampling", "uniform", "schedule", reason)
    else:
        remarks.doubted(
            "sampling",
            "uniform",
            "schedule",
            f"The data were taken as fully sampled, but give no sharp peaks so, and {path.name} "
            f"cannot be used. {fault} Name their schedule with `schedule`, or use `uniform=True`.",
        )
    return used


def arrange(rows: Array, run: Acquisition, options: Options, remarks: Remarks) -> Layout:
    """Work out how the FIDs are laid out."""
    if run.kind > NON_UNIFORM:
        raise ValueError(f"acqus: FnTYPE = {run.kind} (projections) is not supported.")
    if options.grid and len(options.grid) != len(run.modes):
        raise ValueError(
            f"acqus describes {len(run.modes)} indirect dimensions, but the grid has "
            f"{len(options.grid)}."
        )
    path = options.schedule or find_file(run.folder, "nuslist")
    if not options.uniform:
        if path is None and run.kind == NON_UNIFORM:
            raise ValueError(
                "acqus says the data are non-uniformly sampled, but nuslist is missing from "
                f"{run.folder.name}."
            )
        asked = options.schedule or run.kind == NON_UNIFORM
        if path and (asked or _is_used(rows, run, path, options, remarks)):
            return _sparse(rows, run, path, options, remarks)
    return _full(rows, run, _rows.checked_grid(options.grid or run.grid(sparse=False), "TD"))
