"""A rehearsal: how each sampling's errors fall as more is measured."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from nmrlib._types import Array
from nmrlib.plots.drawing import Drawing, Panels
from nmrlib.plots.look import BLUE, GREEN, GREY, INK, ORANGE, PINK, SKY
from nmrlib.recovery import SAMPLINGS, Rehearsal, Trial

_LOOKS = dict(
    zip(SAMPLINGS, zip((BLUE, GREEN, SKY, ORANGE, PINK, GREY), "os^DvX", strict=True), strict=True)
)
_APART = 0.018
"""By how much of their coverage the samplings are set apart, so that each one's range shows."""
_ERRORS = (0.1, 0.3, 1, 3, 10, 30, 100)


def _draw_ranges(ax: Axes, result: Rehearsal, figure: Callable[[Trial], Array]) -> None:
    """Each sampling's median against coverage, with a bar from its least draw to its most."""
    shown = [row for row in result.rows if row.count in result.compared]
    for place, name in enumerate(result.samplings):
        if not (rows := [row for row in shown if row.sampling == name]):
            continue
        shift = 1 + _APART * (place - (len(result.samplings) - 1) / 2)
        x = [100 * row.coverage * shift for row in rows]
        least, median, most = np.transpose([np.quantile(figure(row), [0, 0.5, 1]) for row in rows])
        colour, marker = _LOOKS[name]
        ax.plot(x, median, marker=marker, color=colour, lw=1.1, ms=4, label=SAMPLINGS[name])
        ax.vlines(x, least, most, colour, lw=1)
    if result.recommended:
        ax.axvline(100 * result.recommended.coverage, color=INK, lw=1, ls=":", label="recommended")
    ax.set(xscale="log", xlabel="coverage (%)")
    chosen = result.recommended and result.recommended.count
    ticks = {100 * row.coverage for row in shown if row.count != chosen}
    ends = min(row.coverage for row in shown), max(row.coverage for row in shown)
    ticks |= {tick for tick in 100 / 2 ** np.arange(8.0) if ends[0] <= tick / 100 <= ends[1]}
    marked = {f"{tick:.0f}": tick for tick in sorted(ticks)}
    ax.set_xticks(list(marked.values()), list(marked))
    ax.minorticks_off()


def _draw_errors(ax: Axes, result: Rehearsal, figure: Callable[[Trial], Array]) -> None:
    _draw_ranges(ax, result, lambda row: np.clip(100 * figure(row), _ERRORS[0], _ERRORS[-1]))
    ax.axhline(100 * result.tolerance, color=INK, lw=1, ls="--", label="tolerance")
    ax.set(yscale="log", ylabel="error of nine in ten (%)")
    limits = ax.get_ylim()
    ax.set_yticks(_ERRORS, [f"{tick:g}" for tick in _ERRORS])
    ax.set_ylim(limits)
    ax.minorticks_off()


def _shift(row: Trial) -> Array:
    return np.asarray(row.position_error[:, :-1].max(axis=1))


def _draw(panels: Panels, result: Rehearsal) -> None:
    best, count = result.recommended, len(result.peaks.heights)
    _draw_errors(panels["A"], result, lambda row: row.height_error)
    advice = f"{best.count} increments will do" if best else "no coverage will do"
    panels["A"].set_title(f"Heights: {advice}")
    _draw_errors(panels["B"], result, lambda row: row.weak_height_error)
    panels["B"].set_title("Heights of the weakest quarter")
    others: dict[str, tuple[str, str, Callable[[Trial], Array]]] = {
        "C": (f"Peaks lost, of {count}", "peaks", lambda row: count - row.kept),
        "D": ("False peaks", "peaks", lambda row: row.false),
        "E": ("Positions", "error of nine in ten (Hz)", _shift),
    }
    for letter, (title, label, figure) in others.items():
        ax = panels[letter]
        _draw_ranges(ax, result, figure)
        top = max(1, ax.get_ylim()[1])
        ax.set(title=title, ylabel=label, ylim=(-0.04 * top, top))
        ax.yaxis.get_major_locator().set_params(integer=label == "peaks")  # type: ignore[call-arg]


FIGURE = Drawing(_draw, layout="AAABBB;CCDDEE", height=6.2, heights=(1.4, 1))
