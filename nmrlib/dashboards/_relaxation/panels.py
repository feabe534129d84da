"""What the pointer reads in each panel of the relaxation figures."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from nmrlib.explorers.renderers.pointer import Panel, Scale
from nmrlib.plots.maps import quantity_name, residual_runs
from nmrlib.plots.views.relaxation import overlay_rows
from nmrlib.relaxometry import Inversion, Kernel, Summary


def _scale(kernel: Kernel) -> Scale:
    return Scale(quantity_name(kernel), kernel.unit)


def _density(result: Inversion, *place: float) -> str:
    cell = tuple(
        np.abs(np.log(kernel.grid / value)).argmin()
        for kernel, value in zip(result.kernels, place, strict=False)
    )
    return f"relative density {result.density[cell] / (result.density.max() or 1):.3f}"


def _below(summary: Summary, axis: int, *place: float) -> str:
    below = summary.inversion.kernels[axis].grid < place[axis]
    return f"{summary.marginal(axis)[below].sum():.1%} lies below"


def _residual(result: Inversion) -> Panel:
    if result.density.ndim == 1:
        return Panel(Scale("point", step=1), Scale("residual / noise"), active=False)
    edges, cells = residual_runs(result)

    def value(across: float, row: float) -> str:
        run = min(int(across * cells.shape[1]), cells.shape[1] - 1)
        level = cells[min(max(round(row), 0), len(cells) - 1), run]
        return f"points {edges[run] + 1} to {edges[run + 1]}, residual / noise {level:.1f}"

    return Panel(None, Scale("row", step=1), value, active=False)


def panels_of_one(summary: Summary) -> dict[str, Panel]:
    """For `figure_for`."""
    result = summary.inversion
    first, *rest = result.kernels
    if rest:
        x, y = _scale(first), _scale(rest[0])
        panels = {
            "M": Panel(x, y, partial(_density, result)),
            "T": Panel(x, None, partial(_below, summary, 0), active=False),
            "R": Panel(None, y, partial(_below, summary, 1), active=False),
        }
    else:
        name = ("b", "s/m²") if first.quantity == "D" else ("time", "s")
        points = Scale(*name)
        panels = {
            "M": Panel(
                _scale(first),
                None,
                lambda *at: f"{_density(result, *at)}, {_below(summary, 0, *at)}",
            ),
            "D": Panel(points, Scale("relative signal"), active=False),
        }
    if result.curve:
        panels["S"] = Panel(Scale("α"), Scale("χ"), active=False)
    return panels | {"E": _residual(result)}


def panels_of_several(summaries: Sequence[Summary]) -> dict[str, Panel]:
    """For `overlay_for`. Cut-offs are dragged only along an axis that they divide."""
    divided = {summary.inversion.kernels[summary.axis].quantity for summary in summaries}
    return {
        letter: Panel(_scale(kernel), Scale(name, fixed=True), active=kernel.quantity in divided)
        for letters, kernel in overlay_rows(summaries).items()
        for letter, name in zip(letters, ("share per decade", "cumulative share"), strict=True)
    }
