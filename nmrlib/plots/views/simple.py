"""The results that one or two panels show. Each function fills the panel "A", and perhaps "B"."""

import numpy as np

from nmrlib.coherence import point_spread
from nmrlib.hypercomplex import to_frequency
from nmrlib.plots.axes import log_axis
from nmrlib.plots.drawing import Panels
from nmrlib.plots.look import BLUE, GREY, INK, RED, SKY
from nmrlib.plots.maps import points_axis
from nmrlib.plots.schedules import centred, draw_pattern, draw_point_spread
from nmrlib.plots.spectra import axis_label
from nmrlib.precision import PARAMETERS, Bounds, Modes
from nmrlib.recovery import Comparison, Experiment, PeakList, Pursuit, Reconstruction
from nmrlib.relaxometry import DelayPlan, Kernel, Measurement
from nmrlib.relaxometry.steps import phased
from nmrlib.sampling import Schedule

_MOST_CURVES = 9


def _some(count: int) -> list[int]:
    """A few indices, evenly spread."""
    return np.unique(np.linspace(0, count - 1, _MOST_CURVES).round().astype(int)).tolist()


def draw_schedule(panels: Panels, schedule: Schedule) -> None:
    draw_pattern(panels["A"], schedule)
    draw_point_spread(panels["B"], point_spread(schedule))
    panels["A"].set_title("What is measured")
    panels["B"].set_title("Point spread")


def draw_experiment(panels: Panels, experiment: Experiment) -> None:
    ax, axis, first = panels["A"], experiment.direct, experiment.reads[0, 0].real
    if experiment.transformed:
        ax.plot(axis.ppm, first, color=BLUE, linewidth=0.7)
        ax.set(xlim=axis.ppm[[0, -1]], xlabel=axis_label(axis))
    else:
        ax.plot(np.arange(axis.size) / axis.width, first, color=BLUE, linewidth=0.7)
        ax.set_xlabel("time (s)")
    ax.set(ylabel="signal", title="The first row")
    draw_pattern(panels["B"], experiment.schedule)
    panels["B"].set_title("What is measured")


def draw_peaks(panels: Panels, peaks: PeakList) -> None:
    ax, sizes = panels["A"], np.abs(peaks.heights) / np.abs(peaks.heights).max(initial=1e-30)
    for sign, colour, label in ((1, BLUE, "positive"), (-1, RED, "negative")):
        if (own := sign * peaks.heights > 0).any():
            down, across = peaks.shifts[own].T[-2:]
            ax.scatter(across, down, 8 + 60 * sizes[own], colour, linewidths=0, label=label)
    ax.set(xlabel=axis_label(peaks.axes[-1]), ylabel=axis_label(peaks.axes[-2]))
    ax.xaxis.set_inverted(True)
    ax.yaxis.set_inverted(True)


def draw_measurement(panels: Panels, measurement: Measurement) -> None:
    ax, points, data = panels["A"], measurement.axes[-1], np.atleast_2d(phased(measurement))
    order = np.argsort(points)
    ax.plot(points[order], data[_some(len(data))][:, order].T, ".", markersize=3)
    points_axis(ax.xaxis, points, measurement.kinds[-1] == "d")
    ax.set(ylabel="signal", title="Some rows of the data" if len(data) > 1 else "The data")


def draw_kernel(panels: Panels, kernel: Kernel) -> None:
    ax, order = panels["A"], np.argsort(kernel.points)
    curves = kernel.matrix[order][:, _some(len(kernel.grid))]
    ax.plot(kernel.points[order], curves, color=SKY, linewidth=0.9)[0].set_label("possible signals")
    points_axis(ax.xaxis, kernel.points, kernel.quantity == "D")
    ax.set_ylabel("relative signal")


def draw_delays(panels: Panels, plan: DelayPlan) -> None:
    draw_kernel(panels, plan.kernel)
    for point in plan.points:
        panels["A"].axvline(point, color=RED, linewidth=1.2, label="chosen")


def draw_reconstruction(panels: Panels, result: Reconstruction) -> None:
    """The strongest column: its FID along t1, and its spectrum."""
    column = result.fid[np.abs(result.fid).reshape(len(result.fid), -1).sum(axis=1).argmax()]
    trace = column.reshape(len(column), -1, column.shape[-1])[:, 0]
    panels["A"].plot(trace[:, 0], color=BLUE, label="cosine")
    panels["A"].plot(trace[:, 1], color=RED, label="sine")
    panels["A"].set(xlabel="t₁ (dwells)", ylabel="signal", title="The strongest column")
    _draw_moduli(panels, "B", to_frequency(column))


def _draw_moduli(panels: Panels, letter: str, spectrum: np.ndarray) -> None:
    sizes = np.linalg.norm(spectrum, axis=-1).reshape(len(spectrum), -1).max(axis=1)
    panels[letter].vlines(centred(len(sizes)), 0, np.fft.fftshift(sizes), color=BLUE)
    panels[letter].set(xlabel="k₁ (bins)", ylabel="modulus", title="Spectrum")


def draw_pursuit(panels: Panels, result: Pursuit) -> None:
    _draw_moduli(panels, "A", result.spectrum)


def draw_comparison(panels: Panels, result: Comparison) -> None:
    panels["A"].axline((0, 0), slope=1, color=GREY, linestyle="--", label="equal heights")
    panels["A"].plot(*result.heights.T, "o", color=BLUE, label="peaks found")
    panels["A"].set(xlabel="height in the reference", ylabel="height in the spectrum")


def draw_modes(panels: Panels, modes: Modes) -> None:
    """Each mode along the first dimension, with its width at half height."""
    ax, frequency = panels["A"], modes.frequency[:, 0]
    ax.vlines(frequency, 0, modes.amplitude, color=BLUE)
    half = -modes.damping[:, 0] / (2 * np.pi)
    ax.hlines(modes.amplitude / 2, frequency - half, frequency + half, color=INK, label="width")
    ax.set(xlabel="frequency (cycles per unit of time)", ylabel="amplitude")


def draw_bounds(panels: Panels, bounds: Bounds) -> None:
    ax, shown = panels["A"], []
    for name, marker in zip(PARAMETERS, "os^v", strict=True):
        errors = np.sqrt(getattr(bounds, name)).reshape(len(bounds.amplitude), -1)
        numbers = np.indices(errors.shape)[0].ravel() + 1
        ax.plot(numbers, errors.ravel(), marker, markersize=7, fillstyle="none", label=name)
        shown += errors[np.isfinite(errors) & (errors > 0)].tolist()
    log_axis(ax.yaxis, min(shown, default=1) / 3, max(shown, default=1) * 3)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set(xlabel="mode", ylabel="least standard deviation")
