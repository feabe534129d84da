"""The chapters' measured data, or simulated stand-ins that say what they are."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from nmrlib._types import Array
from nmrlib.display import Rows, Shown, brief
from nmrlib.io import EXAMPLES, example, read_experiment, read_relaxation
from nmrlib.io.rate_series import DERIVATION, as_series, measured_series, simulated_series
from nmrlib.precision import Assignments, Grid, Modes
from nmrlib.recovery import (
    Apodisation,
    Dimension,
    PlaneSeries,
    Window,
    complex_signal,
    find_phases,
    interferogram,
)
from nmrlib.relaxometry import Kernel, Measurement, log_grid, model, simulate

__all__ = [
    "Interferogram",
    "RateSeries",
    "Sample",
    "Signal",
    "azithromycin",
    "berea",
    "protein_l",
    "ubiquitin",
    "ubiquitin_signal",
]

BUNDLE = Path(__file__).with_name("bundled")
"""Exists only in the book's copy of the package for the browser, which cannot read raw data."""
_AMIDES = (6.2, 10.0)
"""The region of ubiquitin's spectrum that the chapters use, in ppm of ¹H."""


@dataclass(frozen=True, eq=False)
class Interferogram(Shown):
    """A fully sampled, phased 2D experiment, transformed along its direct dimension.

    Attributes
    ----------
    fid : ndarray, shape (columns, T1, 2)
        As `reconstruct` takes it. It is read-only.
    axes : tuple of Dimension
        Those of its spectrum: indirect, then direct.
    label : str
        Where the data come from, and whether they are simulated.
    delay : float
        The first evolution time, in dwells.
    """

    fid: Array
    axes: tuple[Dimension, ...]
    label: str
    delay: float = 0.5

    def tables(self) -> list[Rows]:
        """Return the data's origin, their shape and the first evolution time."""
        return [
            [["Data", self.label], ["FID", brief(self.fid)], ["Delay", f"{self.delay:g} dwells"]]
        ]


@dataclass(frozen=True, eq=False)
class Signal(Shown):
    """A fully sampled 2D experiment as `complex_signal` gives it.

    Attributes
    ----------
    values : ndarray of complex, shape (T1, direct)
        The signal in time.
    axes : tuple of Dimension
        One for each axis of `values`.
    label : str
        Where the data come from, and whether they are simulated.
    """

    values: Array
    axes: tuple[Dimension, ...]
    label: str

    def tables(self) -> list[Rows]:
        """Return the data's origin and their shape."""
        return [[["Data", self.label], ["Values", brief(self.values)]]]


@dataclass(frozen=True, eq=False)
class Sample(Shown):
    """A T1-T2 experiment as it left the instrument.

    Attributes
    ----------
    measurement : Measurement
        The data, with their delays and echo times in s.
    label : str
        Where the data come from, and whether they are simulated.
    """

    measurement: Measurement
    label: str

    def tables(self) -> list[Rows]:
        """Return the data's origin and their shape."""
        return [[["Data", self.label], ["Values", brief(self.measurement.data)]]]


@dataclass(frozen=True, eq=False)
class RateSeries(Shown):
    """A fully sampled relaxation series and its peaks, as `fit_peaks` takes them.

    Attributes
    ----------
    series : PlaneSeries
        Phased Experiments whose direct dimension is a spectrum already, with their delays. Their
        arrays are read-only.
    peaks : Assignments
        Where the peaks are. They have no names, since no assignment comes with the data.
    label : str
        Where the data come from, and whether they are simulated.
    measured : bool
        False for the simulated stand-in.
    """

    series: PlaneSeries
    peaks: Assignments
    label: str
    measured: bool

    def tables(self) -> list[Rows]:
        """Return the data's origin, the number of peaks, and the planes."""
        peaks = ["Peaks", str(len(self.peaks.shifts))]
        return [[["Data", self.label], peaks, *self.series.tables()[0]]]


def _measured_spectrum(name: str, region: tuple[float, float]) -> dict[str, Array]:
    experiment = read_experiment(example(name))
    fid, direct = interferogram(experiment, find_phases(experiment)[0], region)
    axes = (experiment.indirect[0].resized(2 * fid.shape[1]), direct)
    return {"fid": fid, "axes": np.array(json.dumps([vars(axis) for axis in axes]))}


def _measured_berea() -> dict[str, Array]:
    measurement = read_relaxation(example("berea"))
    return {"data": measurement.data, "delays": measurement.axes[0], "times": measurement.axes[1]}


def _measured_protein_l() -> dict[str, Array]:
    series, peaks = measured_series()
    planes: Any = series.planes
    reads = np.array([plane.reads for plane in planes])
    # Whole numbers make the bundle small. Their rounding adds 0.5% to the variance of the noise.
    step = reads[:, 0, 1].std() / 4  # the first sine FID is noise alone
    described = [asdict(each) for each in (*planes[0].indirect, planes[0].direct)]
    return {
        "reads": np.round(reads / step).astype(np.int16),
        "step": np.array(step, np.float32),
        "times": np.asarray(series.times),
        "shifts": peaks.shifts,
        "axes": np.array(json.dumps([*described, asdict(planes[0].apodisation)])),
    }


MEASURED: dict[str, Callable[[], dict[str, Array]]] = {
    "ubiquitin": partial(_measured_spectrum, "ubiquitin", _AMIDES),
    "azithromycin": partial(_measured_spectrum, "azithromycin", (0.5, 5.4)),
    "berea": _measured_berea,
    "protein-l": _measured_protein_l,
}


def measured(name: str) -> dict[str, Array] | None:
    """Return a data set's arrays, or None if it cannot be had."""
    if BUNDLE.is_dir():
        path = BUNDLE / f"{name}.npz"
        return dict(np.load(path, allow_pickle=False)) if path.exists() else None
    try:
        return MEASURED[name]()
    except OSError:
        return None


def _frozen(array: Array) -> Array:
    array.flags.writeable = False  # it is shared by everything that asks for it
    return array


def _interferogram(
    name: str, delay: float, axes: tuple[Dimension, Dimension], peaks: int, scatter: float
) -> Interferogram:
    """A measured set, or failing that so many simulated peaks on these axes."""
    if arrays := measured(name):
        found = tuple(Dimension(**axis) for axis in json.loads(str(arrays["axes"])))
        label = f"Measured {name}, from {EXAMPLES[name].credit}."
        return Interferogram(_frozen(arrays["fid"]), found, label, delay)
    rng, times, size = np.random.default_rng(0), np.arange(64) + delay, axes[1].size
    along = np.exp(np.outer(2j * np.pi * rng.uniform(-0.45, 0.45, peaks) - 0.03, times))
    places = rng.normal(size / 2, scatter, peaks)
    across = 1 / (1 + ((np.arange(size)[:, None] - places) / 3.5) ** 2)
    signal = across * rng.uniform(0.3, 1, peaks) @ along
    fid = np.stack([signal.real, signal.imag], axis=-1) + 0.02 * rng.standard_normal((size, 64, 2))
    label = f"SIMULATED stand-in: the measured {name} data could not be fetched."
    return Interferogram(_frozen(fid), axes, label, delay)


@cache
def ubiquitin() -> Interferogram:
    """Return the amide region of a ¹⁵N SOFAST-HMQC of ubiquitin, 64 complex points in t1."""
    axes = Dimension("15N", 128, 1338, 60.8e6, 118), Dimension("1H", 432, 2280, 600e6, 8.1)
    return _interferogram("ubiquitin", 0.5, axes, 70, 70)


@cache
def azithromycin() -> Interferogram:
    """Return an edited ¹³C HSQC of azithromycin, 64 complex points in t1."""
    axes = Dimension("13C", 128, 12055, 100.5e6, 60), Dimension("1H", 588, 1960, 400e6, 2.95)
    return _interferogram("azithromycin", 0.0, axes, 38, 120)


def ubiquitin_signal() -> Signal:
    """Return the region of `ubiquitin` as a sum of damped modes: complex, and with no window."""
    try:
        values, axes = complex_signal(read_experiment(example("ubiquitin")), _AMIDES)
    except OSError:
        rng, shape = np.random.default_rng(0), (64, 212)
        modes = Modes(
            rng.uniform(0.3, 1, 70),
            np.zeros(70),
            np.tile([-0.02, -0.045], (70, 1)),
            rng.uniform(-0.45, 0.45, (70, 2)),
        )
        noise = rng.normal(0, 0.1, (*shape, 2)) @ [1, 1j]
        values = modes.signal(Grid(*map(np.arange, shape))) + noise
        axes = tuple(axis.resized(size) for axis, size in zip(ubiquitin().axes, shape, strict=True))
    return Signal(values, axes, ubiquitin().label)


@cache
def berea() -> Sample:
    """Return an inversion-recovery CPMG of brine in Berea sandstone, 16 delays by 1024 echoes."""
    if arrays := measured("berea"):
        data, axes = arrays["data"], (arrays["delays"], arrays["times"])
        label = f"Measured Berea sandstone, from {EXAMPLES['berea'].credit}."
    else:
        axes = np.geomspace(1e-3, 3, 16), 1e-4 * np.arange(1, 1025)
        first = Kernel.inversion_recovery(axes[0], log_grid(2e-3, 3, 64), beta=1.75)
        second = Kernel.decay(axes[1], log_grid(1e-4, 0.2, 64))
        data = simulate(5e4 * model(2), first, second, snr=45, rng=0)
        label = "SIMULATED stand-in: the measured Berea data could not be fetched."
    return Sample(Measurement(_frozen(data), axes, ("ir", "t2")), label)


@cache
def protein_l() -> RateSeries:
    """Return a ¹⁵N relaxation series of protein L: 63 peaks, 4 delays, 80 complex points in t1."""
    if arrays := measured("protein-l"):
        indirect, direct, done = json.loads(str(arrays["axes"]))
        done = Apodisation(**done | {"window": Window(**done["window"])})
        axes = Dimension(**indirect), Dimension(**direct)
        series = as_series(arrays["reads"] * arrays["step"], arrays["times"], axes, done)
        peaks = Assignments(arrays["shifts"])
        label = f"Measured protein L, from {EXAMPLES['protein-l'].credit}. {DERIVATION}."
    else:
        series, peaks = simulated_series()
        label = "SIMULATED stand-in: the measured protein L data could not be fetched."
    planes: Any = series.planes
    for array in (peaks.shifts, series.times, *(plane.reads for plane in planes)):
        _frozen(np.asarray(array))
    return RateSeries(series, peaks, label, bool(arrays))
