"""The spectrum dashboard's sliders for phasing by hand."""

from collections.abc import Callable
from functools import partial
from math import ceil
from typing import Any

import ipywidgets as w

from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._spectrum.options import OPTIONS
from nmrlib.options import Words
from nmrlib.recovery import Phases

_SLIDERS = {
    "p0": ("Direct p0 (°)", 270, 0),
    "p1": ("Direct p1 (°)", 720, 0),
    "q1": ("Phase in t₁ (°)", 270, 0),
    "delay1": ("t₁ delay (dwells)", 1.5, 2),
    "q2": ("Phase in t₂ (°)", 270, 0),
    "delay2": ("t₂ delay (dwells)", 1.5, 2),
}
"""Each one's label, its least reach, and its decimal places."""


class PhaseSliders:
    """`moved` is called as they move. `pivot` gives the offset f that p1 leaves in phase."""

    def __init__(self, moved: Callable[[], None], pivot: Callable[[], float]) -> None:
        self._moved, self._pivot, self._quiet = moved, pivot, parts.Quiet()
        self._chosen = Phases(0, 0, (), ())
        # A slider keeps to its steps, so the exact values are kept apart.
        self._values: dict[str, float] = {}
        self._own: dict[str, float] = {}
        """Those that the reader has set, which outlast a new choice of phases."""
        self.controls = {
            name: w.FloatSlider(
                description=label,
                min=-reach,
                max=reach,
                step=10**-digits,
                readout_format=f".{digits}f",
            )
            for name, (label, reach, digits) in _SLIDERS.items()
        }
        for name, slider in self.controls.items():
            self._quiet.observe([slider], partial(self._move, name))

    def forget(self) -> None:
        """Let the next `start` replace the reader's phases too."""
        self._own = {}

    def start(self, phases: Phases, direct: bool, indirect: bool) -> None:
        """Take the phases chosen for the reader. The flags say which of them have any effect."""
        self._chosen, self._values = phases, {}
        used = [name for name in _SLIDERS if indirect and (direct or not name.startswith("p"))]
        values = [phases.p0, phases.p1]
        for pair in zip(phases.indirect, phases.delays, strict=True):
            values += pair
        for name, chosen in zip(_SLIDERS, values, strict=False):
            value = self._own.get(name, chosen) if name in used else chosen
            if abs(value) > (slider := self.controls[name]).max:
                slider.min, slider.max = -ceil(abs(value)), ceil(abs(value))
            self._set(name, value)
        for name, slider in self.controls.items():
            parts.reveal(slider, name in self._values and name in used)

    def _set(self, name: str, value: float) -> None:
        self._values[name] = value
        with self._quiet:
            self.controls[name].value = round(value, _SLIDERS[name][2])

    def _move(self, name: str) -> None:
        value = round(self.controls[name].value, 4) + 0.0
        if value == round(self._values.get(name, value), _SLIDERS[name][2]):
            return  # the page has sent back what it was given, with rounding dust
        if name == "p1":
            p0 = self._values["p0"] - (value - self._values["p1"]) * self._pivot()
            self._set("p0", (p0 + 180) % 360 - 180)
        self._values[name] = value
        together = (each for each in self._values if each.startswith("p") == name.startswith("p"))
        self._own |= {each: self._values[each] for each in together}
        self._moved()

    @property
    def phases(self) -> Phases:
        """Those that the sliders stand at."""
        values, numbers = self._values, range(1, len(self._chosen.indirect) + 1)
        indirect, delays = (tuple(values[f"{name}{n}"] for n in numbers) for name in ("q", "delay"))
        return Phases(round(values["p0"], 1) + 0.0, values["p1"], indirect, delays)

    def given(self) -> dict[str, Any]:
        """What the reader has moved, as arguments of `process`."""
        now, chosen = self.phases, self._chosen
        given: dict[str, Any] = {}
        if (now.p0, now.p1) != (chosen.p0, chosen.p1):
            given["phase"] = (now.p0, now.p1)
        if (now.indirect, now.delays) != (chosen.indirect, chosen.delays):
            given |= {"indirect_phase": now.indirect, "delay": now.delays}
        return given

    def words(self) -> Words:
        """The same as options of the command."""
        return [word for name, each in self.given().items() for word in OPTIONS[name].words(each)]
