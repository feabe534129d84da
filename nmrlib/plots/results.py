"""The whole figure of any result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from matplotlib.figure import Figure

from nmrlib.io import ScheduleList
from nmrlib.plots.drawing import DPI, WIDTH, Drawing, Panels
from nmrlib.plots.look import finish, style
from nmrlib.plots.views import plans, rates, rehearsal, relaxation, simple, spectrum
from nmrlib.precision import Bounds, Fit, Modes, PeakFit, Plan, SeriesPlan
from nmrlib.recovery import (
    Comparison,
    Experiment,
    PeakList,
    Processed,
    Pursuit,
    Reconstruction,
    Rehearsal,
    Spectrum,
)
from nmrlib.relaxometry import (
    DelayPlan,
    Inversion,
    Kernel,
    Measurement,
    Summary,
    Uncertainty,
    summarise,
)
from nmrlib.sampling import Schedule

_SCREEN_DPI = 100
_STANDS_FOR: dict[type, Callable[[Any], object]] = {
    Inversion: summarise,
    Uncertainty: lambda spread: summarise(spread.inversion, uncertainty=spread),
    Processed: lambda result: result.spectrum,
    Plan: lambda plan: plan.schedule,
    ScheduleList: lambda listed: listed.schedule,
    Fit: lambda fit: fit.modes,
}
_SIMPLE: dict[type, Drawing] = {
    Schedule: Drawing(simple.draw_schedule, layout="AB"),
    Experiment: Drawing(simple.draw_experiment, layout="AB"),
    PeakList: Drawing(simple.draw_peaks, height=5.5),
    Measurement: Drawing(simple.draw_measurement),
    Kernel: Drawing(simple.draw_kernel),
    DelayPlan: Drawing(simple.draw_delays),
    Reconstruction: Drawing(simple.draw_reconstruction, layout="AB"),
    Pursuit: Drawing(simple.draw_pursuit),
    Comparison: Drawing(simple.draw_comparison),
    Modes: Drawing(simple.draw_modes),
    Bounds: Drawing(simple.draw_bounds),
    SeriesPlan: plans.FIGURE,
    Rehearsal: rehearsal.FIGURE,
}


@dataclass(frozen=True)
class _Choice:
    drawing: Drawing
    shown: Any
    main: str = "A"
    """The letter of the panel that people will draw on."""
    frame: Callable[[Panels, Any], None] | None = None


def _choose(result: object) -> _Choice:
    if isinstance(result, list | tuple) and len(result) == 1:
        (result,) = result
    if type(result) in _STANDS_FOR:
        result = _STANDS_FOR[type(result)](result)
    if type(result) in _SIMPLE:
        return _Choice(_SIMPLE[type(result)], result)
    if isinstance(result, Summary):
        drawing = relaxation.figure_for(result.inversion.density.ndim)
        return _Choice(drawing, result, "M", relaxation.frame)
    if isinstance(result, Spectrum):
        planes = spectrum.Planes(result)
        return _Choice(planes.figure, spectrum.framed(planes), "B", spectrum.frame)
    if isinstance(result, PeakFit):
        chart = rates.Chart(result)
        return _Choice(rates.WHOLE, rates.View(chart, chart.strongest))
    several: Sequence[object] = result if isinstance(result, list | tuple) else ()
    summaries = [summarise(each) if isinstance(each, Inversion) else each for each in several]
    if (found := [each for each in summaries if isinstance(each, Summary)]) == summaries != []:
        return _Choice(relaxation.overlay_for(found), found)
    advice = " Plot its schedule." if type(result).__name__ == "Score" else ""
    raise TypeError(f"There is no figure of a {type(result).__name__}.{advice} See help(plot).")


def _fill(figure: Figure, choice: _Choice) -> Figure:
    drawing = choice.drawing
    panels = figure.subplot_mosaic(
        drawing.layout, width_ratios=drawing.widths, height_ratios=drawing.heights
    )
    for letter in panels.keys() - choice.main:  # so that the main panel is the first of the axes
        figure.delaxes(panels[letter])
    for letter in (each for each in panels if each != choice.main):
        figure.add_axes(panels[letter])
    drawing.draw(panels, choice.shown)
    if choice.frame:
        choice.frame(panels, choice.shown)
    finish(figure)
    figure.sca(panels[choice.main])
    return figure


class _ShownOnce(Figure):
    """Jupyter shows a new figure when its cell ends, and would again as the cell's value."""

    def _ipython_display_(self) -> None:
        import matplotlib.pyplot as plt
        from IPython.display import Image, display

        if "inline" not in plt.get_backend():
            display({"text/plain": repr(self)}, raw=True)
            return
        width = round(self.get_figwidth() * _SCREEN_DPI)
        display(Image(_png(self, 2 * _SCREEN_DPI), width=width))
        plt.close(self)


def _png(figure: Figure, dpi: int) -> bytes:
    with style():
        figure.savefig(stream := BytesIO(), format="png", dpi=dpi)
    return stream.getvalue()


def plot(result: object) -> Figure:
    """Draw the whole figure of a result, framed on its signal.

    The axes are in real units: seconds or m²/s on a logarithmic scale, or ppm. So
    ``figure.axes[0].axvline(0.033)`` marks 33 ms.

    Parameters
    ----------
    result : object
        From relaxometry: a Measurement, Inversion, Summary, Uncertainty, Kernel or DelayPlan, or a
        list of results to lay over one another. From recovery: an Experiment, Processed, Spectrum,
        PeakList, Reconstruction, Pursuit, Comparison or Rehearsal. Or a Schedule, ScheduleList,
        Plan, Modes, Fit, Bounds, PeakFit or SeriesPlan.

    Returns
    -------
    matplotlib.figure.Figure
        A figure of pyplot's, whose first axes are the main panel. Jupyter shows it; in a script,
        call its ``savefig`` or pyplot's ``show``.

    Examples
    --------
    >>> from nmrlib.relaxometry import invert, model, paper_kernels, simulate
    >>> kernels = paper_kernels(32)
    >>> figure = plot(invert(simulate(model(4, 32), *kernels, snr=40, rng=0), *kernels))
    >>> line = figure.axes[0].axhline(0.033)
    >>> figure.savefig("map.png")
    """
    import matplotlib.pyplot as plt

    choice = _choose(result)
    size = WIDTH, choice.drawing.height
    # Outside the style: the first figure sets Jupyter up, which leaving the style would undo.
    figure = plt.figure(None, size, _SCREEN_DPI, FigureClass=_ShownOnce, layout="constrained")
    with style():
        return _fill(figure, choice)


def picture(result: object) -> bytes:
    """The same figure as a PNG file's content, made without pyplot."""
    choice = _choose(result)
    with style():
        figure = _fill(Figure((WIDTH, choice.drawing.height), layout="constrained"), choice)
    return _png(figure, DPI)
