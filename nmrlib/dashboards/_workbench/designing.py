"""The workbench's controls for designing a schedule."""

from collections.abc import Callable
from pathlib import Path

from nmrlib._types import Progress, Shape
from nmrlib.dashboards._shared import form
from nmrlib.dashboards._shared.files import FileSettings
from nmrlib.dashboards._shared.parts import Quiet, chosen_path, menu, reveal
from nmrlib.dashboards._workbench.lines import Lines
from nmrlib.explorers.renderers.transfer import Upload
from nmrlib.io import MAX_PEAK_BYTES, read_peaks
from nmrlib.options import Words, options_of
from nmrlib.precision import Peaks, Plan, plan_schedule

_OPTIONS = options_of(plan_schedule, read_peaks)


class Designer:
    """What is expected of the spectrum, and what is wanted from it."""

    def __init__(self, changed: Callable[[], None], lines: Lines) -> None:
        self._file: Path | None = None
        self._changed, self._lines = changed, lines
        self.peaks: Peaks | None = None
        """The list that the last design was for, if it had one."""
        self._source = menu(
            "Design from", {False: "Line widths alone", True: "My peak list"}, False
        )
        self._reading = form.Form(
            form.box(_OPTIONS["megahertz"], "if positions are in ppm"),
            form.box(_OPTIONS["line_widths"], "if the list has none"),
            form.box(_OPTIONS["indirect"], "automatic, or such as 1"),
        )
        factors = {1: "Exactly"} | {factor: f"A factor of {factor}" for factor in (1.5, 2, 4)}
        self._wanted = form.Form(
            form.menu(_OPTIONS["target"]),
            form.menu(_OPTIONS["uncertainty"], choices=factors),
            form.box(_OPTIONS["max_coherence"], "no cap, or such as 0.3"),
        )
        self._upload = Upload("Upload a peak list", self._receive, MAX_PEAK_BYTES)
        settings = [
            self._source,
            *self._reading.widgets(),
            *self._wanted.widgets(),
        ]
        (quiet := Quiet()).observe(settings, changed)
        self.set_back = FileSettings(self._reading.widgets(), quiet, changed)
        self.controls = [*settings, self._upload]

    def _receive(self, folder: Path) -> None:
        self._file = chosen_path(folder)
        self.set_back.start(folder)
        if self._source.value:
            self._changed()
        self._source.value = True

    def reveal(self, shown: bool) -> None:
        """Show the controls that apply, or none."""
        unused = [] if self._source.value else self._reading.widgets()
        self._lines.reveal(shown, self._source.value)
        for control in self.controls:
            reveal(control, shown and control not in unused)
        if not (shown and self._source.value):
            reveal(self.set_back, False)

    def plan(
        self, grid: Shape, coverage: float, seed: int, progress: Progress
    ) -> tuple[Plan, Words]:
        """Design a schedule as the controls ask, and give the options that ask the same."""
        d = len(grid)
        spans, self.peaks = self._lines.spans(d), None
        lines: Peaks | list[float]
        if not self._source.value:
            lines = self._lines.widths(d) or []
            words = _OPTIONS["lines"].words(lines)
        elif self._file:
            lines = self.peaks = read_peaks(self._file, d, **self._reading.arguments())
            words = ["--peaks", Path(self._file.name), *self._reading.words()]
        else:
            raise ValueError(
                "Upload a peak list: one from Sparky, NMRPipe, CCPN or nmrlib, or a row for each "
                "peak with its positions and then its line widths."
            )
        plan = plan_schedule(
            lines,
            spans or [],
            grid,
            coverage=coverage,
            **self._wanted.arguments(),
            rng=seed,
            progress=progress,
        )
        return plan, [*_OPTIONS["spectral_widths"].words(spans), *words, *self._wanted.words()]
