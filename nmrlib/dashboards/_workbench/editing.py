"""Switching a schedule's points on and off by hand, with undo."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from nmrlib.dashboards._shared.parts import button, menu, panel, reveal
from nmrlib.explorers.renderers.widgets import styled
from nmrlib.plots.views.schedules import check_size
from nmrlib.sampling import Schedule

_WHOLE = -1
_MOST_KEPT = 10**8
"""The bytes of earlier schedules that undo may hold."""


def read_names(d: int) -> list[str]:
    """Each component as the spectroscopist knows it: a cosine or a sine in t₁, t₂ and t₃."""
    return ["·".join("sin" if c >> j & 1 else "cos" for j in range(d)) for c in range(2**d)]


class Editor:
    """Holds the schedule on show, which is the one that the controls made until it is edited."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.made: Schedule | None = None
        self.schedule: Schedule | None = None
        self._past: list[Schedule] = []
        self._future: list[Schedule] = []
        self._changed, self._fitting = changed, False
        self._switches = menu("A click switches", {_WHOLE: "The whole point"}, _WHOLE)
        self._view = menu("Pattern", {False: "Seen along t₃", True: "One plane"}, False)
        self._plane = w.IntSlider(description="Plane t₃")
        self._view.observe(lambda _: None if self._fitting else changed(), "value")
        self._plane.observe(self._turn, "value")
        self._undo = button("Undo", lambda: self._step(self._past, self._future))
        self._redo = button("Redo", lambda: self._step(self._future, self._past))
        self._revert = button("Undo all", lambda: self._edit(self.made))
        buttons = styled(w.Box([self._undo, self._redo, self._revert]), "buttons")
        self.widget: Any = panel(self._switches, buttons, self._view, self._plane)

    @property
    def edited(self) -> bool:
        """Whether the schedule differs from the one that the controls made."""
        return self.schedule != self.made

    @property
    def plane(self) -> int | None:
        """The plane on show, if the grid has three dimensions and one was chosen."""
        three = self.schedule is not None and len(self.schedule.shape) == 3
        return self._plane.value if three and self._view.value else None

    def start(self, made: Schedule | None) -> None:
        """Take a new schedule from the controls. Undo brings back edits that it replaces."""
        if made is not None and made == self.made:
            return
        if self.schedule and self.edited:
            self._past.append(self.schedule)
        self.made = self.schedule = made
        self._fit()

    def switch(self, x: float, y: float) -> None:
        """Switch the point at a place. In one dimension, y is a fraction of the panel's height."""
        if self.schedule is None:
            raise ValueError("There is no schedule to edit.")
        d, mask = len(self.schedule.shape), self.schedule.mask.copy()
        if d == 3 and self.plane is None:
            self._view.value = True
            raise ValueError(f"Points are switched in one plane. This is t₃ = {self.plane}.")
        reads, chosen = mask[self._point(self.schedule, x, y)], self._switches.value
        if chosen == _WHOLE:
            reads[:] = not reads.any()
        else:
            reads[int(y < 0.5) if d == 1 else chosen] ^= True
        if not mask.any():
            raise ValueError("That is the last point, and a schedule must measure something.")
        schedule = Schedule(mask)
        check_size(schedule.shape, partial=not schedule.is_full_component)
        self._edit(schedule)

    def measured(self, schedule: Schedule, x: float, y: float) -> str:
        """What a schedule on this grid measures at a place in its pattern."""
        d, reads = len(schedule.shape), schedule.mask[self._point(schedule, x, y)]
        if reads.ndim > 1:
            return f"{reads.any(axis=-1).sum()} of {len(reads)} planes measured"
        if reads.all() or not reads.any():
            return "measured" if reads.all() else "not measured"
        return "only " + ", ".join(
            name for name, on in zip(read_names(d), reads, strict=True) if on
        )

    def _point(self, schedule: Schedule, x: float, y: float) -> tuple[int, ...]:
        place = (x, y) if self.plane is None else (x, y, self.plane)
        return tuple(
            min(max(round(at), 0), size - 1)
            for at, size in zip(place, schedule.shape, strict=False)
        )

    def _turn(self, change: object) -> None:
        if self._fitting:
            return
        if self._view.value:
            self._changed()
        self._view.value = True

    def _edit(self, schedule: Schedule | None) -> None:
        self._future[:] = [schedule] if schedule else []
        self._step(self._future, self._past)

    def _step(self, source: list[Schedule], target: list[Schedule]) -> None:
        if not source:
            return
        if self.schedule:
            target.append(self.schedule)
        self.schedule = source.pop()
        while sum(each.mask.size for each in self._past) > _MOST_KEPT:
            del self._past[0]
        self._fit()
        self._changed()

    def _fit(self) -> None:
        """Suit the controls to the schedule, without their calling for a picture."""
        self._fitting = True
        shape = self.schedule.shape if self.schedule else ()
        if shape:
            names = (
                ["One read, by its row"]
                if len(shape) == 1
                else [f"The read {name}" for name in read_names(len(shape))]
            )
            options = (("The whole point", _WHOLE), *((name, c) for c, name in enumerate(names)))
            if options != tuple(self._switches.options):
                self._switches.options, self._switches.value = options, _WHOLE
        if len(shape) == 3:
            self._plane.max = shape[2] - 1
        for control in (self._view, self._plane):
            reveal(control, len(shape) == 3)
        self._undo.disabled, self._redo.disabled = not self._past, not self._future
        self._revert.disabled = not (self.made and self.edited)
        self._fitting = False
