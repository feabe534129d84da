"""The relaxation dashboard's controls for how files are read and inverted."""

from dataclasses import replace

from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._shared.form import Control, Form, box, menu, typed
from nmrlib.io import read_curves
from nmrlib.options import options_of
from nmrlib.relaxometry import RULES, analyse, next_delays, summarise
from nmrlib.relaxometry.steps import ALL_KINDS

OPTIONS = options_of(read_curves, analyse, summarise, next_delays)
_FILE = "From the file"


def reading() -> Form:
    """What `read_curves` can be told."""
    label, choices = OPTIONS["kernels"].label, {"": _FILE, **ALL_KINDS}
    kernels = [parts.menu(f"{label} {n}", choices, "") for n in "12"]
    return Form(
        Control(OPTIONS["kernels"], kernels, lambda: [each.value or None for each in kernels]),
        menu(OPTIONS["unit"], _FILE),
        menu(OPTIONS["b_unit"], _FILE),
        box(OPTIONS["columns"], "such as: time signal sigma"),
        box(OPTIONS["sheet"], "every sheet"),
        box(OPTIONS["region"], "each peak, or such as 7.5 9.5"),
        menu(OPTIONS["gradients"], _FILE),
    )


def inverting() -> Form:
    """What `analyse` can be told."""
    alpha = OPTIONS["alpha"]
    own = replace(alpha, label="Or α itself", kind=float, default=None)
    rule, number = (
        parts.menu(alpha.label, RULES, alpha.default),
        parts.field(own.label, "", "by the rule"),
    )

    def chosen() -> float | str:
        return rule.value if (value := typed(own, number.value)) is None else value

    return Form(
        Control(alpha, [rule, number], chosen),
        menu(OPTIONS["offset"]),
        menu(OPTIONS["magnitude"]),
        box(OPTIONS["skip"], "none, or how many"),
        box(OPTIONS["beta"], "estimated"),
        menu(OPTIONS["penalty"]),
        *(box(OPTIONS[f"limits[{i}]"], "from the data, or in SI units") for i in (0, 1)),
        menu(OPTIONS["method"]),
    )
