"""The spectrum dashboard's controls for how files are read and processed."""

from typing import Any

from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._shared.commands import Words, option
from nmrlib.recovery import DISPLAYS, Settings, Window

_MIRRORS = ("", "t1", "t2", "direct", "t1 t2", "direct t1", "direct t2", "direct t1 t2")


def _either(label: str, neither: str, yes: str, no: str) -> Any:
    return parts.menu(label, {"": neither, "yes": yes, "no": no}, "")


def _choice(menu: Any) -> bool | None:
    return {"yes": True, "no": False}.get(menu.value)


def _switch(name: str, value: bool | None) -> Words:
    return [] if value is None else [f"--{name}" if value else f"--no-{name}"]


class Layout:
    """What `read_experiment` can be told."""

    def __init__(self) -> None:
        self.controls = (
            parts.field("Grid", hint="from the files"),
            _either("Alternate signs", "From the files", "Apply (States-TPPI)", "Leave"),
            _either("Swap columns", "From the files", "The list begins with t₂", "With t₁"),
            parts.menu("Uniform", {False: "From the files", True: "Ignore any schedule"}, False),
            parts.menu("As spectrum", {False: "Refuse a series", True: "Transform anyway"}, False),
        )

    def arguments(self) -> dict[str, Any]:
        grid, signs, swap, uniform, anyway = self.controls
        typed = grid.value.strip()
        return {
            "grid": parts.whole_numbers(typed, "The grid", "192") if typed else None,
            "alternate": _choice(signs),
            "swap_columns": _choice(swap),
            "uniform": uniform.value,
            "as_spectrum": anyway.value,
        }

    def words(self) -> Words:
        given = self.arguments()
        return [
            *option("--grid", given["grid"]),
            *_switch("alternate", given["alternate"]),
            *_switch("swap-columns", given["swap_columns"]),
            *option("--uniform", given["uniform"]),
            *option("--as-spectrum", given["as_spectrum"]),
        ]


class Processing:
    """The `Settings`, apart from the display, which also decides the phases."""

    def __init__(self) -> None:
        factors = {n: f"× {n}" for n in (2, 3, 4)}
        self.display = parts.menu("Display", {"": "As stored", **DISPLAYS}, "")
        self.controls = (
            parts.field("Window", hint="as stored, or: cos2 exp:5"),
            parts.menu("Predict", {0: "As stored", 1: "Off", **factors}, 0),
            parts.menu("Zero-fill", {0: "Usual (× 2)", 1: "Off", **factors, 8: "× 8"}, 0),
            parts.field("Solvent (ppm)", hint="as stored, or a half-width"),
            _either("Baseline", "As stored", "Level it", "Leave it"),
            parts.menu("Mirror", {m: m.replace(" ", ", ") or "Nothing" for m in _MIRRORS}, ""),
        )

    def settings(self) -> Settings:
        window, predict, fill, solvent, baseline, mirror = self.controls
        width = parts.numbers(solvent.value, "The solvent's half-width", 1)
        return Settings(
            windows=tuple(map(Window.parse, window.value.split())) or None,
            predict=(predict.value,) if predict.value else None,
            zero_fill=fill.value or None,
            solvent=width[0] if width else None,
            baseline=_choice(baseline),
            display=self.display.value or None,
            mirror=tuple(mirror.value.split()),
        )

    def words(self) -> Words:
        given = self.settings()
        return [
            *option("--window", self.controls[0].value.split()),  # a Window prints fewer digits
            *option("--predict", given.predict),
            *option("--zero-fill", given.zero_fill),
            *option("--solvent", given.solvent),
            *_switch("baseline", given.baseline),
            *option("--display", given.display),
            *option("--mirror", given.mirror),
        ]
