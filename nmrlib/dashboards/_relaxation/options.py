"""The relaxation dashboard's controls for how files are read and inverted."""

import re
from typing import Any

from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._shared.commands import Words, option
from nmrlib.io import B_UNITS, UNITS
from nmrlib.relaxometry import KINDS, RULES

_FILE = {"": "From the file"}
_DEFAULTS = (("alpha", "s-curve"), ("skip", 0), ("penalty", "plain"), ("method", "direct"))


def _options(given: dict[str, Any]) -> Words:
    return [word for k, v in given.items() for word in option(f"--{k.replace('_', '-')}", v)]


class Reading:
    """What `read_curves` can be told. A control left alone keeps what the file implies."""

    def __init__(self) -> None:
        self.usual = (
            *(parts.menu(f"Kernel {n}", _FILE | dict(KINDS), "") for n in "12"),
            parts.menu("Unit of times", _FILE | {u: u.replace("us", "µs") for u in UNITS}, ""),
            parts.menu("Unit of b", _FILE | {unit: unit for unit in B_UNITS}, ""),
        )
        self.rare = (
            parts.field("Columns", hint="such as: time signal sigma"),
            parts.field("Sheet", hint="every sheet"),
            parts.field("Region (ppm)", hint="each peak, or such as 7.5 9.5"),
            parts.menu("Gradients", _FILE | {"linear": "Linear", "squared": "Squared"}, ""),
        )

    def arguments(self) -> dict[str, Any]:
        first, second, unit, b_unit = self.usual
        columns, sheet, region, gradients = self.rare
        return {
            "kernels": [first.value or None, second.value or None],
            "unit": unit.value or None,
            "b_unit": b_unit.value or None,
            "columns": re.findall(r"[^\s,;]+", columns.value.lower()) or None,
            "sheet": sheet.value.strip() or None,
            "region": parts.interval(region),
            "gradients": gradients.value or None,
        }

    def words(self) -> Words:
        """The same as options of `nmrlib invert`."""
        given = self.arguments()
        kernels = ",".join(kind or "auto" for kind in given["kernels"])
        given["kernels"] = None if kernels == "auto,auto" else kernels
        given["columns"] = ",".join(given["columns"] or ()) or None
        return _options(given)


class Inverting:
    """What `analyse` can be told."""

    def __init__(self) -> None:
        self.usual = (
            parts.menu("Rule for α", RULES, "s-curve"),
            parts.field("Or α itself", hint="by the rule"),
            parts.menu("Offset", {"": "If there is one", "yes": "Fit one", "no": "None"}, ""),
            parts.field("Skip echoes", hint="none, or how many"),
        )
        methods = {"direct": "Fit the rest", "completion": "Complete them"}
        self.rare = (
            parts.field("Inversion β", hint="estimated"),
            parts.menu("Penalty", {"plain": "Plain", "adaptive": "Adaptive"}, "plain"),
            *(parts.field(f"Grid range {n}", hint="from the data, or in SI units") for n in "12"),
            parts.menu("Missing entries", methods, "direct"),
        )

    def arguments(self) -> dict[str, Any]:
        rule, typed, offset, skip = self.usual
        efficiency, penalty, *ranges, method = self.rare
        alpha, beta = (parts.numbers(box.value, box.description, 1) for box in (typed, efficiency))
        first, second = (parts.interval(box, positive=True) for box in ranges)
        return {
            "alpha": alpha[0] if alpha else rule.value,
            "offset": {"yes": True, "no": False}.get(offset.value),
            "skip": parts.whole_numbers(skip.value.strip() or "0", "Skip echoes", "2")[0],
            "beta": beta[0] if beta else None,
            "penalty": penalty.value,
            "limits": [first, second] if second else [first],
            "method": method.value,
        }

    def words(self) -> Words:
        """The same as options of `nmrlib invert`, without those that are at their defaults."""
        given = self.arguments()
        given |= {f"range{n}": ends for n, ends in enumerate(given.pop("limits"), 1)}
        given["no_offset"] = given["offset"] is False
        return _options({k: v for k, v in given.items() if (k, v) not in _DEFAULTS})
