"""What `process` would make of a schedule, worked out only in the columns that matter."""

from dataclasses import replace
from itertools import product

import numpy as np

from nmrlib._types import Array, Shape
from nmrlib.recovery.processing._experiment import Experiment
from nmrlib.recovery.processing._pipeline import indirect_spectra, interferogram, split_phases
from nmrlib.recovery.processing._process import Processed
from nmrlib.recovery.processing._settings import Settings
from nmrlib.recovery.processing._windows import Window
from nmrlib.recovery.rehearsal._scoring import nine_in_ten
from nmrlib.recovery.solvers._reconstruction import delays_of, reconstruct
from nmrlib.sampling import Schedule

_MARGIN = 4
"""The columns kept on each side of a peak, since the reconstruction consults its neighbours."""
_OTHERS = 3
"""The strips that are added where no peak matters but most signal is left, such as t1 noise."""
_FINE = 6
"""The zero-filling after which a short experiment's spectrum is smooth enough to interpolate."""
_QUIET = 0.1
"""The quantile of the columns' power that `reconstruct` takes for the noise."""


def chosen_columns(spectrum: Array, peak_columns: Array) -> Array:
    """The columns round these peaks, and round the likeliest other places for false ones."""
    power = np.square(spectrum, dtype=float).reshape(-1, spectrum.shape[-1]).sum(axis=0)
    index = np.arange(len(power))
    wanted = (np.abs(index - np.unique(peak_columns)[:, None]) <= _MARGIN).any(axis=0)
    for _ in range(_OTHERS):
        wanted |= np.abs(index - np.where(wanted, -1, power).argmax()) <= _MARGIN
    return np.flatnonzero(wanted)


def _resampled(spectrum: Array, axis: int, size: int) -> Array:
    """The same frequencies' range on another number of points, by straight lines between them."""
    old = spectrum.shape[axis]
    below, share = np.divmod(old // 2 + (np.arange(size) - size // 2) * old / size, 1)
    lower, upper = (spectrum.take(below.astype(int) + k, axis, mode="wrap") for k in (0, 1))
    share = share.astype(np.float32).reshape(-1, *[1] * (spectrum.ndim - axis - 1))
    return np.asarray(lower + share * (upper - lower))


class Strips:
    """Strips of a fully sampled experiment, side by side. The direct transform is done once.

    `tops` are the points (peaks, axes) of the peaks that matter, in the whole spectrum.
    """

    def __init__(
        self,
        experiment: Experiment,
        full: Processed,
        region: tuple[float, float] | None,
        method: str,
        tops: Array,
        columns: Array,
    ) -> None:
        phases, self._settings, self._method = full.phases, full.settings, method
        self.columns, self._tops = columns, (*tops.T[:-1], np.searchsorted(columns, tops[:, -1]))
        self.reference = full.spectrum.data[..., self.columns]
        self._widths = [axis.width for axis in experiment.indirect]
        magnitude = self._settings.display == "magnitude"
        self._delays = delays_of(None if magnitude else phases.delays, len(self._widths))
        self._turn = np.zeros(1) if experiment.magnitude else np.array(phases.indirect)
        turns = [0] if self._settings.display == "phased" or experiment.magnitude else [0, 90]
        fids = [
            interferogram(experiment, replace(phases, p0=phases.p0 + p0), region, self._settings)[0]
            for p0 in turns
        ]
        self._power = np.square(fids[0]).mean(axis=-1).reshape(len(fids[0]), -1)
        self._fids = [fid[self.columns] for fid in fids]
        # A baseline takes whole rows to find, so the reference's own correction serves for all.
        self._baseline = self.reference - self._transformed(self._fids, self._settings)

    def _transformed(self, fids: list[Array], settings: Settings) -> Array:
        parts = [indirect_spectra(fid, self._delays, settings, self._widths) for fid in fids]
        return np.hypot(*parts) if parts[1:] else parts[0]

    def _noise(self, schedule: Schedule) -> float:
        """The strips may hold no quiet column, so the noise is taken from all the columns."""
        power = self._power @ schedule.mask.sum(axis=-1, dtype=np.float32).ravel() / schedule.count
        return float(np.sqrt(np.quantile(power[power > 0], _QUIET))) if power.any() else 0.0

    def _filled(self, fid: Array, schedule: Schedule) -> Array:
        noise = self._noise(schedule)
        if schedule.is_full_component:
            return reconstruct(
                fid, schedule, method=self._method, delay=self._delays, noise=noise
            ).fid
        # Single FIDs are dropped as they were measured, so the phase is undone to a quarter turn.
        _, back, turned, delays = split_phases(self._turn, schedule, self._delays)
        filled = reconstruct(fid @ back, turned, method=self._method, delay=delays, noise=noise)
        return np.asarray(filled.fid @ back.T)

    def spectrum(self, schedule: Schedule) -> Array:
        """The strips' spectrum, from the FIDs that a schedule measures."""
        filled = [self._filled(fid, schedule) for fid in self._fids]
        return np.asarray(self._transformed(filled, self._settings) + self._baseline)

    def stopped(self, grid: Shape) -> Array:
        """The strips' spectrum from the first increments alone, processed to suit them best.

        Its lines are wider, so its heights have no natural scale, and get the median peak's.
        """
        fids = [fid[:, *map(slice, grid)] for fid in self._fids]
        wanted, best, least = self.reference[self._tops], self.reference * 0, np.inf
        factors = (1, 2) if min(grid) > 1 else (1,)  # nothing can be predicted from one point
        for window, factor in product(("cos", "cos2"), factors):
            how = Settings((Window.parse(window),), (factor,), _FINE, mirror=self._settings.mirror)
            spectrum = self._transformed(fids, how.for_dimensions(len(grid)))
            for axis, size in enumerate(self.reference.shape[:-1]):
                spectrum = _resampled(spectrum, axis, size)
            ratios = spectrum[self._tops] / wanted
            scale = float(np.median(np.abs(ratios))) or 1.0
            if (error := float(nine_in_ten(np.abs(ratios / scale - 1)))) < least:
                best, least = spectrum / scale, error
        return np.asarray(best + self._baseline)
