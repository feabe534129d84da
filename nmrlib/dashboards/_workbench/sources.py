"""The workbench's controls that generate, design or read a schedule."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from nmrlib._types import Progress, Shape
from nmrlib.dashboards._shared.commands import Words, option
from nmrlib.dashboards._shared.parts import field, menu, panel, reveal, whole_numbers
from nmrlib.dashboards._workbench.designing import Designer
from nmrlib.explorers._declaration import Control, steps
from nmrlib.explorers.renderers.transfer import Upload
from nmrlib.explorers.renderers.widgets import control_widget
from nmrlib.io import MAX_SCHEDULE_BYTES, SCHEDULE_FORMATS, read_schedule_list
from nmrlib.plots.views.schedules import check_size
from nmrlib.sampling import KINDS, METHODS, Schedule, as_grid, make_schedule, nus

_EXAMPLE = "512 or 48 128"


@dataclass(frozen=True)
class Made:
    schedule: Schedule
    words: Words
    """The command that makes or reads it, from its subcommand on, without the seed."""
    seed: int = 0
    notes: tuple[str, ...] = ()


class Sources:
    """Where the schedule comes from."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._file: Path | None = None
        self._changed = changed
        self._source = menu(
            "Schedule",
            {"make": "Generate one", "design": "Design one for my peaks", "file": "From my file"},
            "make",
        )
        self._grid = field("Grid", "256", _EXAMPLE)
        self._kind = menu("Kind", KINDS, "nus")
        self._method = menu("Points chosen", METHODS, "poisson-gap")
        self._coverage = control_widget(
            Control.slider("", "Coverage δ", steps(0.005, 1, 0.005), 0.25, text="{:.3f}")
        )
        self._reads = menu(
            "Reads an indel", {0: "Fewest possible"} | {n: str(n) for n in range(1, 9)}, 0
        )
        self._decay = control_widget(
            Control.slider("", "Bias decay", steps(0, 6, 0.25), 2, text="{:g}")
        )
        self._seed = field("Seed", "0")
        self._file_grid = field("Grid of the file", hint=_EXAMPLE)
        self._file_format = menu("File format", {"": "Automatic (from 0)", **SCHEDULE_FORMATS}, "")
        self._generating = [
            self._grid,
            self._kind,
            self._coverage,
            self._method,
            self._reads,
            self._decay,
            self._seed,
        ]
        self._reading = [self._file_grid, self._file_format]
        for control in (self._source, *self._generating, *self._reading):
            control.observe(lambda _: changed(), "value")

        self._designer = Designer(changed)
        self.panels = [
            panel(self._source, Upload("Upload a schedule", self._receive, MAX_SCHEDULE_BYTES)),
            panel(*self._generating, *self._reading, *self._designer.controls),
        ]

    @property
    def designing(self) -> bool:
        """Whether the schedule is a design, which takes a while."""
        return bool(self._source.value == "design")

    def make(self, progress: Progress) -> Made:
        """The schedule that the controls ask for."""
        self._reveal_controls()
        if self._source.value == "file":
            return self._read()
        grid = as_grid(whole_numbers(self._grid.value, "The grid", _EXAMPLE))
        seed = whole_numbers(self._seed.value, "The seed", "7")[0]
        return self._design(grid, seed, progress) if self.designing else self._generate(grid, seed)

    def _receive(self, folder: Path) -> None:
        self._file = next(folder.iterdir())
        if self._source.value == "file":
            self._changed()
        self._source.value = "file"

    def _generate(self, grid: Shape, seed: int) -> Made:
        kind = self._kind.value
        check_size(grid, partial=kind not in ("uniform", "nus"))
        coverage = None if kind == "uniform" else self._coverage.value
        reads = self._reads.value / 2 ** len(grid) or None if kind == "fcpcs" else None
        method = "random" if kind in ("uniform", "general") else self._method.value
        schedule = make_schedule(
            kind, grid, coverage, component_coverage=reads, method=method,
            decay=self._decay.value, origin=True, rng=seed,
        )  # fmt: skip
        words = [
            *("schedule", *option("--grid", grid), "--kind", kind),
            *option("--coverage", coverage),
            *option("--component-coverage", reads),
            *option("--method", None if kind == "uniform" else method),
            *option("--decay", None if method in ("random", "poisson-gap") else self._decay.value),
        ]
        return Made(schedule, words, seed)

    def _design(self, grid: Shape, seed: int, progress: Progress) -> Made:
        coverage = self._coverage.value
        count = len(nus(grid, coverage, rng=0).points)
        plan, asked = self._designer.plan(grid, count, seed, progress)
        words = ["schedule", *option("--grid", grid), *option("--coverage", coverage), *asked]
        return Made(plan.schedule, words, seed, plan.notes)

    def _read(self) -> Made:
        if not self._file:
            raise ValueError("Upload a schedule file, and type its grid in complex points.")
        typed, format = self._file_grid.value.strip(), self._file_format.value or None
        grid = whole_numbers(typed, "The grid", _EXAMPLE) if typed else None
        listed = read_schedule_list(self._file, grid, format=format)
        words = [
            "score",
            Path(self._file.name),
            *option("--grid", grid),
            *option("--format", format),
        ]
        return Made(listed.schedule, words, notes=listed.notes)

    def _reveal_controls(self) -> None:
        making, kind = self._source.value == "make", self._kind.value
        chooses = kind not in ("uniform", "general")
        wanted = {
            self._coverage: kind != "uniform",
            self._method: chooses,
            self._reads: kind == "fcpcs",
            self._decay: chooses and self._method.value not in ("random", "poisson-gap"),
        }
        shared = (self._grid, self._coverage, self._seed) if self.designing else ()
        for control in self._generating:
            reveal(control, control in shared or (making and wanted.get(control, True)))
        for control in self._reading:
            reveal(control, self._source.value == "file")
        self._designer.reveal(self.designing)
