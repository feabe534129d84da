"""The workbench's controls for designing a schedule."""

from collections.abc import Callable
from pathlib import Path

from nmrlib._types import Progress, Shape
from nmrlib.dashboards._shared import form
from nmrlib.dashboards._shared.parts import chosen_path, field, menu, numbers, reveal
from nmrlib.explorers.renderers.transfer import Upload
from nmrlib.io import MAX_PEAK_BYTES, read_peaks
from nmrlib.options import Words, flag_words, options_of
from nmrlib.precision import Plan, plan_schedule

_OPTIONS = options_of(plan_schedule, read_peaks)


class Designer:
    """What is expected of the spectrum, and what is wanted from it."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._file: Path | None = None
        self._changed = changed
        self._source = menu(
            "Design from", {False: "Line widths alone", True: "My peak list"}, False
        )
        self._spans = field(_OPTIONS["spectral_widths"].title, "2000", "one for each dimension")
        self._widths = field(_OPTIONS["lines"].title, "10", "one for each dimension")
        self._megahertz = field(_OPTIONS["megahertz"].title, hint="if positions are in ppm")
        factors = {1: "Exactly"} | {factor: f"A factor of {factor}" for factor in (1.5, 2, 4)}
        self._wanted = form.Form(
            form.menu(_OPTIONS["target"]),
            form.menu(_OPTIONS["uncertainty"], choices=factors),
            form.box(_OPTIONS["max_coherence"], "no cap, or such as 0.3"),
        )
        self._upload = Upload("Upload a peak list", self._receive, MAX_PEAK_BYTES)
        settings = [
            self._source,
            self._spans,
            self._widths,
            self._megahertz,
            *self._wanted.widgets(),
        ]
        for control in settings:
            control.observe(lambda _: changed(), "value")
        self.controls = [*settings, self._upload]

    def _receive(self, folder: Path) -> None:
        self._file = chosen_path(folder)
        if self._source.value:
            self._changed()
        self._source.value = True

    def reveal(self, shown: bool) -> None:
        """Show the controls that apply, or none."""
        unused = self._widths if self._source.value else self._megahertz
        for control in self.controls:
            reveal(control, shown and control is not unused)

    def plan(
        self, grid: Shape, coverage: float, seed: int, progress: Progress
    ) -> tuple[Plan, Words]:
        """Design a schedule as the controls ask, and give the options that ask the same."""
        listed, d = self._source.value, len(grid)
        spans, given = (
            numbers(box.value, box.description, d)
            for box in (self._spans, self._megahertz if listed else self._widths)
        )
        if listed and not self._file:
            raise ValueError(
                "Upload a peak list: a row for each peak, with its positions and then its line "
                "widths."
            )
        plan = plan_schedule(
            read_peaks(self._file, d, megahertz=given) if listed and self._file else given or [],
            spans or [],
            grid,
            coverage=coverage,
            **self._wanted.arguments(),
            rng=seed,
            progress=progress,
        )
        return plan, [
            *_OPTIONS["spectral_widths"].words(spans),
            *flag_words("--peaks", Path(self._file.name) if listed and self._file else None),
            *_OPTIONS["megahertz" if listed else "lines"].words(given),
            *self._wanted.words(),
        ]
