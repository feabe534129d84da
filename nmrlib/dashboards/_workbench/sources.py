"""The workbench's controls that generate, design or read a schedule."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nmrlib._types import Progress, Shape
from nmrlib.dashboards._shared import form
from nmrlib.dashboards._shared.files import FileSettings
from nmrlib.dashboards._shared.parts import Quiet, field, menu, panel, reveal, whole_numbers
from nmrlib.dashboards._shared.shell import Fold
from nmrlib.dashboards._workbench.designing import Designer
from nmrlib.dashboards._workbench.lines import Lines
from nmrlib.decisions import Decided
from nmrlib.explorers import Control
from nmrlib.explorers.renderers.transfer import Upload
from nmrlib.explorers.renderers.widgets import control_widget, styled
from nmrlib.io import MAX_SCHEDULE_BYTES, read_peaks, read_schedule_list
from nmrlib.options import Words, options_of
from nmrlib.plots.views.schedules import check_size
from nmrlib.precision import plan_schedule
from nmrlib.sampling import Schedule, as_grid, new_schedule

_GENERATING, _READING = options_of(new_schedule), options_of(read_schedule_list)
OPTIONS = _READING | _GENERATING | options_of(plan_schedule, read_peaks)
_EXAMPLE = "512 or 48 128"
_COVERAGES, _DECAYS = [n / 200 for n in range(1, 201)], [n / 4 for n in range(25)]


@dataclass(frozen=True)
class Made:
    schedule: Schedule
    words: Words
    """The command that makes or reads it, from its subcommand on, without the seed."""
    seed: int = 0
    source: Decided | None = None
    """The list that was read or the design that was made, with its remarks."""


class Sources:
    """Where the schedule comes from."""

    def __init__(self, changed: Callable[[], None], rescore: Callable[[], None]) -> None:
        self._file: Path | None = None
        self._changed = changed
        self._source = menu(
            "Schedule",
            {"make": "Generate one", "design": "Design one for my peaks", "file": "From my file"},
            "make",
        )
        self._grid = field(OPTIONS["grid"].label, "256", _EXAMPLE)
        self._kind = form.menu(OPTIONS["kind"]).widgets[0]
        self._method = menu(OPTIONS["method"].label, OPTIONS["method"].choices, "poisson-gap")
        self._coverage = control_widget(
            Control.slider("", OPTIONS["coverage"].label, _COVERAGES, 0.25, text="{:.3f}")
        )
        self._reads = menu(
            OPTIONS["component_coverage"].label,
            {0: "Fewest possible"} | {n: str(n) for n in range(1, 9)},
            0,
        )
        self._decay = control_widget(
            Control.slider(
                "", OPTIONS["decay"].label, _DECAYS, OPTIONS["decay"].default, text="{:g}"
            )
        )
        self._seed = field("Seed", "0")
        self._file_form = form.Form(
            form.box(_READING["grid"], _EXAMPLE),
            form.menu(_READING["format"], "Automatic (from 0)"),
        )
        self._generating = [
            self._grid,
            self._kind,
            self._coverage,
            self._method,
            self._reads,
            self._decay,
            self._seed,
        ]
        self._reading = self._file_form.widgets()
        for grid in (self._grid, *self._file_form.widgets("grid")):
            styled(grid, "in-points")
        quiet = Quiet()
        quiet.observe([self._source, *self._generating, *self._reading], changed)

        self._lines = Lines(lambda: changed() if self.designing else rescore())
        self._designer = Designer(changed, self._lines)
        self._upload = Upload("Upload a schedule", self._receive, MAX_SCHEDULE_BYTES, main=True)
        self._settings = FileSettings(self._reading, quiet, changed)
        self.ways_in = [panel(self._source), self._upload, self._settings, self._designer.set_back]
        rare = [self._seed, *self._file_form.widgets("format")]
        every = (*self._generating, *self._reading, *self._lines.controls, *self._designer.controls)
        self.panel, self.fold = panel(*(c for c in every if c not in rare)), Fold(*rare)

    @property
    def designing(self) -> bool:
        """Whether the schedule is a design, which takes a while."""
        return bool(self._source.value == "design")

    def lines(self) -> dict[str, Any]:
        """The arguments for a schedule's sensitivity."""
        return self._lines.arguments(
            self.designing, self._designer.peaks if self.designing else None
        )

    def make(self, progress: Progress) -> Made:
        """The schedule that the controls ask for."""
        self._reveal_controls()
        self._upload.unused = self._source.value != "file"
        if self._source.value == "file":
            return self._read()
        reveal(self._settings, False)
        grid = as_grid(whole_numbers(self._grid.value, "The grid", _EXAMPLE))
        seed = whole_numbers(self._seed.value, "The seed", "7", one=True)[0]
        return self._design(grid, seed, progress) if self.designing else self._generate(grid, seed)

    def _receive(self, folder: Path) -> None:
        self._file = next(folder.iterdir())
        self._settings.start(folder)
        if self._source.value == "file":
            self._changed()
        self._source.value = "file"

    def _generate(self, grid: Shape, seed: int) -> Made:
        kind = self._kind.value
        check_size(grid, partial=kind not in ("uniform", "nus"))
        coverage = None if kind == "uniform" else self._coverage.value
        reads = self._reads.value / 2 ** len(grid) or None if kind == "fcpcs" else None
        method = "random" if kind in ("uniform", "general") else self._method.value
        given = {"grid": grid, "kind": kind, "coverage": coverage, "component_coverage": reads}
        given["method"] = None if kind == "uniform" else method
        if method not in ("random", "poisson-gap"):
            given["decay"] = self._decay.value
        words = [word for key, value in given.items() for word in OPTIONS[key].words(value)]
        return Made(new_schedule(**given, rng=seed), ["schedule", *words], seed)

    def _design(self, grid: Shape, seed: int, progress: Progress) -> Made:
        coverage = self._coverage.value
        uploads = [each for each in self._designer.controls if isinstance(each, Upload)]
        for upload in uploads:
            upload.unused = False  # a refusal may be about the file
        plan, asked = self._designer.plan(grid, coverage, seed, progress)
        for upload in uploads:
            upload.unused = Path(upload.names) not in asked
        size = [*OPTIONS["grid"].words(grid), *OPTIONS["coverage"].words(coverage)]
        return Made(plan.schedule, ["schedule", *size, *asked], seed, plan)

    def _read(self) -> Made:
        if not self._file:
            raise ValueError("Upload a schedule file, and type its grid in complex points.")
        listed = read_schedule_list(self._file, **self._file_form.arguments())
        words: Words = ["score", Path(self._file.name), *self._file_form.words()]
        return Made(listed.schedule, words, source=listed)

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
