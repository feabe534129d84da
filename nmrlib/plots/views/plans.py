"""A planned series: the errors that it should give, its increments, and its delays."""

import numpy as np
from matplotlib.axes import Axes

from nmrlib.plots.drawing import Drawing, Panels
from nmrlib.plots.look import BLUE, GREY, INK, RED
from nmrlib.precision import SeriesPlan


def _draw_errors(ax: Axes, plan: SeriesPlan) -> None:
    places = np.arange(1, len(plan.errors) + 1)
    ax.plot(places, plan.errors, "o", color=BLUE, label="this plan", zorder=3)
    ax.plot(places, plan.full_errors, "o", color=GREY, mfc="none", label="full, even delays")
    if plan.floors.any():
        floors = np.where(plan.floors > 0, plan.floors, np.nan)
        ax.plot(places, floors, "x", color=INK, label="misfit alone", zorder=4)
    # Neither one hopeless peak nor a distant goal may flatten the rest.
    tallest, wanted = np.fmax(plan.errors, plan.full_errors), plan.precision * plan.rates
    most = 3 * np.nanquantile(tallest, 0.9)
    if np.nanmedian(wanted) < most:
        label, tallest = f"{100 * plan.precision:g}% of the rate", np.fmax(tallest, wanted)
        ax.hlines(wanted, places - 0.5, places + 0.5, RED, label=label)
    top = 1.1 * min(np.nanmax(tallest), most)
    if (above := plan.errors > top).any():
        edge = np.full(above.sum(), top)
        ax.plot(places[above], edge, "^", color=BLUE, clip_on=False, label="off the scale")
    ax.set(xlabel="peak, in the list's order", ylabel="error (s⁻¹)", ylim=(0, top))
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set_title(f"Errors expected after {plan.hours:.3g} h")


def _draw_increments(ax: Axes, plan: SeriesPlan) -> None:
    chosen, size = plan.schedule.points[:, 0], plan.schedule.shape[0]
    ax.vlines(chosen, 0, plan.scans, BLUE)
    ax.set(xlabel="increment", ylabel="scans", xlim=(-1, size), ylim=(0, 1.25 * plan.scans))
    ax.set_yticks([0, plan.scans])
    ax.set_title(f"{len(chosen)} of {size} increments")


def _draw_delays(ax: Axes, plan: SeriesPlan) -> None:
    delays, repeats = np.unique(plan.times, return_counts=True)
    ax.vlines(delays, 0, repeats, BLUE)
    ax.plot(delays, repeats, "o", color=BLUE)
    evenly = np.ones(len(plan.full_times))
    ax.plot(plan.full_times, evenly, "o", color=GREY, mfc="none", markersize=8)
    ax.set(xlabel="delay (s)", ylabel="planes", ylim=(0, repeats.max() + 0.6))
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set_title(f"{len(plan.times)} planes at {len(delays)} delays")


def _draw(panels: Panels, plan: SeriesPlan) -> None:
    _draw_errors(panels["A"], plan)
    _draw_increments(panels["B"], plan)
    _draw_delays(panels["C"], plan)


FIGURE = Drawing(_draw, layout="AA;BC", height=5.4, heights=(1.7, 1))
