"""The example of a relaxation series: protein L taken back to t1, or a simulated stand-in."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nmrlib._types import MEDIAN_DEVIATE, Array
from nmrlib.io._examples import EXAMPLES, example
from nmrlib.io._schedules import write_schedule
from nmrlib.io.files import SIMULATED
from nmrlib.io.series._job import read_series
from nmrlib.precision import Assignments
from nmrlib.precision.series import simulation
from nmrlib.recovery import Apodisation, Dimension, Experiment, Phases, PlaneSeries, Window
from nmrlib.sampling import new_schedule

DERIVATION = (
    "The FIDs were computed back from the finished spectra, with simulated noise for the first "
    "sine FID. Increments 41 to 80 look linearly predicted. The delays have no unit there, "
    "and are read as ms"
)
_KEPT = 16
"""The increments in the folder that `write_rate_series` makes."""


def as_series(
    reads: Array, times: Array, axes: tuple[Dimension, Dimension], done: Apodisation
) -> PlaneSeries:
    """Full, phased planes (planes, increments, 2, columns), transformed along their rows."""
    points, phases = np.arange(axes[0].size)[:, None], Phases(0.0, 0.0, (0.0,), (0.0,))
    common: Any = {"transformed": True, "phases": phases, "apodisation": done}
    planes = (Experiment(each, points, axes[:1], axes[1], **common) for each in reads)
    return PlaneSeries(tuple(planes), times)


def _transform(fids: Array, axis: Dimension, done: Apodisation) -> Array:
    """The real spectra of FIDs at so many points around the carrier as `axis` has."""
    dwells = np.arange(done.points)
    weights = done.window.values(dwells, done.points, done.width) * np.where(dwells, 1, 0.5)
    waves = np.exp(-2j * np.pi * np.outer(dwells, axis.offsets * axis.width / done.width))
    return np.asarray((fids * weights @ waves).real)


def measured_series() -> tuple[PlaneSeries, Assignments]:
    """Protein L, whose author published spectra alone. Raises OSError if it cannot be had.

    They were zero-filled to over twice their increments, so their real part holds every FID but
    one. That is the first sine FID, which has no signal, and which becomes noise like the others'.
    """
    folder = example("protein-l")
    finished = read_series(folder / "processed.ft2", times=folder / "vclist", unit="ms")
    spectra: Any = finished.planes
    (indirect, direct), (down, across) = spectra[0].axes, spectra[0].apodisations
    dwells = np.arange(down.points)
    waves = np.exp(2j * np.pi * np.outer(dwells, indirect.offsets)) * 2 / indirect.size
    # The first point was halved, which makes up for its having no mirror image to share with.
    waves /= down.window.values(dwells, down.points, down.width)[:, None]
    signal = waves @ np.array([each.data for each in spectra])
    reads = np.stack([signal.real, signal.imag], axis=2)
    white = np.random.default_rng(0).standard_normal((len(reads), across.points, 2)) @ [1, 1j]
    noise = _transform(white, direct, across)
    quiet = np.argsort(np.sum(reads[0] ** 2, axis=(0, 1)))[: direct.size // 10]
    level = np.median(np.abs(reads[1:, 1:, :, quiet])) / MEDIAN_DEVIATE
    reads[:, 0, 1] = noise * level / noise.std()
    axes = replace(indirect, size=down.points), replace(direct, label="1H")
    shifts = np.loadtxt(folder / "lists/sparky.list", skiprows=2, usecols=(1, 2))
    times = np.asarray(finished.times)
    return as_series(reads.astype(np.float32), times, axes, across), Assignments(shifts)


def simulated_series() -> tuple[PlaneSeries, Assignments]:
    """A series of the same size and kind as protein L's."""
    sample, times = simulation.draw_sample(63, rng=0), np.array([0.002, 0.05, 0.1, 0.15])
    raw = simulation.measure(sample, times, sample.noise_for(500), rng=0)
    indirect, direct = sample.axes
    done = Apodisation(Window(1, 63, 176.4), direct.size, direct.width)
    axes, planes = (indirect, direct.resized(2 * direct.size)), list[Any](raw.planes)
    reads = _transform(np.array([plane.reads for plane in planes]), axes[1], done)
    series = as_series(reads.astype(np.float32), times, axes, done)
    return replace(series, notes=raw.notes), Assignments(sample.shifts)


def _write_plane(path: Path, plane: Any, kept: Array) -> None:
    """Some increments of one of these series' planes, as NMRPipe has them after one transform."""
    from nmrglue.fileio import pipe

    described: dict[Any, Any] = {"ndim": 2}
    for j, axis in enumerate((*plane.indirect, plane.direct)):
        megahertz, in_time = axis.frequency / 1e6, j == 0
        described[j] = {
            "size": axis.size * (1 + in_time), "sw": axis.width, "obs": megahertz,
            "car": axis.centre * megahertz, "label": axis.label,
            "complex": in_time, "time": in_time, "freq": not in_time, "encoding": "states",
        }  # fmt: skip
    done, bell = plane.apodisation, plane.apodisation.window
    end = bell.start + (bell.end - bell.start) * (done.points - 1) / done.points
    header = pipe.create_dic(described) | {
        "FDSPECNUM": len(kept), "FDF2TDSIZE": done.points,
        "FDF2FTSIZE": round(plane.direct.size * done.width / plane.direct.width),
        "FDF2APODCODE": 1, "FDF2APODQ1": bell.start / 180, "FDF2APODQ2": end / 180,
        "FDF2APODQ3": bell.power,
    }  # fmt: skip
    pipe.write_single(str(path), header, plane.reads[kept].reshape(-1, plane.direct.size))


def write_rate_series(folder: Path) -> str:
    """Write a few of the increments to a new folder, with all their lists, and give the origin."""
    folder.mkdir()
    try:
        series, peaks = measured_series()
        origin = (
            f"Protein L, measured by {EXAMPLES['protein-l'].credit}, with {_KEPT} of the "
            f"increments kept. {DERIVATION}"
        )
    except OSError:
        series, peaks = simulated_series()
        origin = "SIMULATED (the measured protein L data could not be fetched)"
        (folder / SIMULATED).write_text(f"{origin}.\n")
    planes: Any = series.planes
    increments = planes[0].indirect[0].size
    schedule = new_schedule(increments, _KEPT / increments, rng=0)
    write_schedule(folder / "nuslist", schedule)
    for n, plane in enumerate(planes, 1):
        _write_plane(folder / f"plane{n}.ft1", plane, schedule.points[:, 0])
    (folder / "vdlist").write_text("".join(f"{1e3 * t:g}m\n" for t in np.asarray(series.times)))
    rows = "".join(f"{'?-?':>10} {w1:9.3f} {w2:9.3f}\n" for w1, w2 in peaks.shifts)
    (folder / "peaks.list").write_text(f"Assignment {'w1':>9} {'w2':>9}\n\n{rows}")
    return origin
