"""The spectrum dashboard's controls for how files are read and processed."""

from dataclasses import replace

from nmrlib.dashboards._shared.form import Form, box, menu
from nmrlib.explorers.renderers.widgets import styled
from nmrlib.io import read_experiment
from nmrlib.options import options_of
from nmrlib.recovery import process, rehearse

OPTIONS = options_of(rehearse, read_experiment, process)
USUAL = ("method", "region", "display")
"""The controls that are always in view. The rest are under More options."""
_MIRRORS = ("t1", "t2", "direct", "t1 t2", "direct t1", "direct t2", "direct t1 t2")
_AXES = ("carrier", "spectral_width", "frequency", "nuclei")
_FACTORS = {n: f"× {n}" for n in (2, 3, 4)}


def layout() -> Form:
    """What `read_experiment` can be told."""
    menus = (menu(OPTIONS[key]) for key in ("alternate", "swap_columns", "uniform", "as_spectrum"))
    grid = box(OPTIONS["grid"], "from the files")
    styled(grid.widgets[0], "in-points")
    return Form(
        grid,
        *menus,
        box(OPTIONS["alternate_in"], "such as t2"),
        box(OPTIONS["quadrature"], "such as echo-antiecho"),
        *(box(OPTIONS[key], "each axis, direct first") for key in _AXES),
    )


def processing() -> Form:
    """What `process` can be told, apart from the phases."""
    mirror = menu(OPTIONS["mirror"], "Nothing", {m: m.replace(" ", ", ") for m in _MIRRORS})
    return Form(
        menu(OPTIONS["method"]),
        box(OPTIONS["region"], "all, or such as 6 10.5"),
        menu(OPTIONS["stored_phases"]),
        menu(OPTIONS["display"], "As stored"),
        box(OPTIONS["windows"], "as stored, or: cos2 exp:5"),
        menu(OPTIONS["predict"], "As stored", {1: "Off", **_FACTORS}),
        menu(OPTIONS["zero_fill"], "Usual (× 2)", {1: "Off", **_FACTORS, 8: "× 8"}),
        box(OPTIONS["solvent"], "as stored, or a half-width"),
        menu(OPTIONS["baseline"]),
        menu(OPTIONS["dc_offset"]),
        replace(mirror, read=lambda: (mirror.read() or "").split()),
        menu(OPTIONS["validate"]),
    )
