"""What `fit_peaks` returns."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.decisions import Decided, Decision
from nmrlib.display import Rows, Shown, number, with_error
from nmrlib.precision.series._curves import terms
from nmrlib.precision.series._lines import FREQUENCY, GAUSSIAN, PHASE, SHAPE
from nmrlib.precision.series._model import Model
from nmrlib.recovery import Dimension, PlaneSeries, Spectrum

FLAGS: Mapping[str, str] = MappingProxyType(
    {
        "absent": "no peak was found where it is listed",
        "overlap": "it cannot well be told from a neighbour",
        "multiplet": "it is several lines, which were added up",
        "shape": "one line does not describe it",
        "changing": "it moves or changes shape from plane to plane",
        "curve": "its amplitudes do not follow the curve",
        "moved": "it lies more than a line width from where it is listed",
        "weak": "its error is over a third of its rate",
    }
)
"""The doubts that a `FittedPeak` can carry, with what each means."""


@dataclass(frozen=True, eq=False)
class FittedPeak(Shown):
    """One peak of a `PeakFit`. Errors are standard deviations, and what is not known is None.

    Attributes
    ----------
    name : str
        As listed, or one that is made up, such as "peak 7" or "unlisted 2".
    start : ndarray
        Where it was listed or first found, in ppm. t1 comes first here and below, as in the peak
        lists that nmrlib writes.
    position, position_error : ndarray or None
        In ppm. An aliased peak is given at the shift that the list has for it.
    width, width_error : ndarray or None
        The full widths at half height in Hz, without the window's broadening.
    amplitudes, amplitudes_error : ndarray or None
        For each plane, the signal at time zero, which is proportional to the peak's volume. Part of
        the errors is common to all planes, and drops out of a rate.
    rate, rate_error : float or None
        Of a decay or a recovery, in s⁻¹.
    ratio, ratio_error : float or None
        The amplitude in one plane over that in the reference plane.
    signal_to_noise : float or None
        In the plane where it is tallest.
    flags : tuple of str
        The doubts about it, among `FLAGS`.
    reason : str
        The same in sentences, with the evidence, and why anything is None.
    coefficients : tuple of float
        The curve is the first times exp(−rate t), plus for a recovery the second.
    """

    name: str
    start: Array
    position: Array | None = None
    position_error: Array | None = None
    width: Array | None = None
    width_error: Array | None = None
    amplitudes: Array | None = None
    amplitudes_error: Array | None = None
    rate: float | None = None
    rate_error: float | None = None
    ratio: float | None = None
    ratio_error: float | None = None
    signal_to_noise: float | None = None
    flags: tuple[str, ...] = ()
    reason: str = ""
    coefficients: tuple[float, ...] = ()

    def curve(self, times: ArrayLike) -> Array:
        """Return the fitted decay or recovery.

        Parameters
        ----------
        times : array_like
            Delays, in seconds.

        Returns
        -------
        ndarray
            The amplitude at each. It is NaN if the peak has no rate.
        """
        if self.rate is None:
            return np.full(np.shape(times), np.nan)
        model = "recovery" if self.coefficients[1:] else "decay"
        return np.asarray(terms(model, self.rate, np.asarray(times, float)) @ self.coefficients)

    def _text(self, name: str) -> list[str]:
        """A quantity's values, each with its error."""
        if (values := getattr(self, name)) is None:
            return []
        errors = np.atleast_1d(getattr(self, f"{name}_error"))
        return [with_error(*pair) for pair in zip(np.atleast_1d(values), errors, strict=True)]

    def tables(self) -> list[Rows]:
        titles = {
            "rate": "Rate (s⁻¹)",
            "ratio": "Ratio",
            "position": "Position (ppm)",
            "width": "Width (Hz)",
            "amplitudes": "Amplitudes",
        }
        rows = [[title, ", ".join(self._text(name))] for name, title in titles.items()]
        return [[row for row in (["Peak", self.name], *rows, ["Doubts", self.reason]) if row[1]]]


@dataclass(frozen=True, eq=False)
class PeakFit(Decided):
    """The peaks of a 2D spectrum or a series, with their errors, from `fit_peaks`.

    Attributes
    ----------
    peaks : tuple of FittedPeak
        One for each listed peak, in the list's order. With no list, those that were found.
    unlisted : tuple of FittedPeak
        The others that were modelled because they would disturb those, and multiplets' own lines.
    model : str
        One of `MODELS`.
    axes : tuple of Dimension
        t1, and the part of the direct dimension that was fitted.
    reads : tuple of int
        For each plane of raw data, how many FIDs were fitted. There are two for a whole increment.
    misfit : float
        The root mean square of the residual over that of the noise. It is 1 for a perfect model.
    series : PlaneSeries
        What was fitted.
    notes : tuple of str
        What was decided or noticed; see `decisions`.
    concerns : tuple of str
        The `warnings`.
    given : tuple of Decision
        The options that the reader and `fit_peaks` were given.
    """

    peaks: tuple[FittedPeak, ...]
    unlisted: tuple[FittedPeak, ...]
    model: str
    axes: tuple[Dimension, Dimension]
    reads: tuple[int, ...]
    misfit: float
    series: PlaneSeries
    _model: Model = field(repr=False)
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    given: tuple[Decision, ...] = ()

    @property
    def times(self) -> Array | None:
        """Each plane's delay, in seconds."""
        return self.series.times

    def column(self, name: str) -> Array:
        """Return one quantity of all the `peaks` as an array, with NaN where it is None.

        Parameters
        ----------
        name : str
            A numerical attribute of `FittedPeak`, such as "rate" or "amplitudes_error".

        Returns
        -------
        ndarray
            With a row for each peak.
        """
        sizes = {"start": 2, "position": 2, "width": 2, "amplitudes": len(self.series.planes)}
        blank = np.full(sizes.get(name.removesuffix("_error"), ()), np.nan)
        values = (getattr(peak, name) for peak in self.peaks)
        return np.array([blank if each is None else each for each in values], dtype=float)

    def spectra(self, plane: int = 0) -> tuple[Spectrum, Spectrum, Spectrum]:
        """Return a plane's data, model and residual as spectra, on one scale.

        They are Fourier sums of the measured points alone. So with sparse sampling the data and the
        model show the same artefacts, which the residual is free of.

        Parameters
        ----------
        plane : int, default 0
            Its place in the series, from 0.

        Returns
        -------
        data, model, residual : Spectrum
        """
        model, points = self._model, self._model.points
        size = int(np.ceil(4 * self.axes[0].width / model.widths[0] / 2)) * 2
        axes = self.axes[0].resized(size), self.axes[1]
        shapes = model.typical.at(np.c_[axes[0].offsets * axes[0].width, np.zeros(size)])[:, 0]
        probes = np.zeros((size, SHAPE))
        probes[:, [FREQUENCY, PHASE]] = shapes[:, [FREQUENCY, PHASE]]
        probes[:, GAUSSIAN] = 3 / points.rows.duration**2  # a window, against truncation wiggles
        down = points.rows.lines(probes) * (points.counts[plane] > 0)
        if points.phases:  # the trapezium rule, or each peak would stand on a ridge
            down[:, points.increments == 0] *= np.clip(0.5 + points.phases.delays[0], 0, 1.5)
        down /= np.mean(np.sum(down * points.rows.lines(shapes), axis=1))
        data, residual = down @ points.values[plane], down @ model.residual[plane]
        return Spectrum(data, axes), Spectrum(data - residual, axes), Spectrum(residual, axes)

    def _overview(self) -> Rows:
        fitted = sum(peak.amplitudes is not None for peak in self.peaks)
        rows = [
            ["Peaks fitted", f"{fitted} of {len(self.peaks)}"],
            ["Planes", str(len(self.series.planes))],
        ]
        if self.reads:
            least, most = min(self.reads), max(self.reads)
            span = f"{least} to {most}" if least < most else str(most)
            rows.append(["FIDs in a plane", f"{span} of {2 * self.axes[0].size}"])
        name = "ratio" if self.model == "ratio" else "rate"
        if (known := np.isfinite(values := self.column(name))).any():
            unit, errors = " s⁻¹" * (name == "rate"), self.column(f"{name}_error")[known]
            rows.append([f"Median {name}", number(np.median(values[known])) + unit])
            rows.append(["Median error", number(np.median(errors), 2) + unit])
        if self.unlisted:
            rows.append(["Other lines modelled", str(len(self.unlisted))])
        rows.append(["Residual over noise", number(self.misfit, 2)])
        counts = Counter(flag for peak in self.peaks for flag in peak.flags)
        return rows + [
            [f"Flagged {flag}", f"{n}: {FLAGS[flag]}"] for flag, n in counts.most_common()
        ]

    def tables(self) -> list[Rows]:
        """Return an overview, and a row for each of the `peaks`."""
        last = {"ratio": ("ratio", "Ratio"), "none": ("amplitudes", "Amplitude")}
        name, title = last.get(self.model, ("rate", "Rate (s⁻¹)"))
        rows = [
            [
                "",
                *(f"{a.label} ({unit})" for unit in ("ppm", "Hz") for a in self.axes),
                "S/N",
                title,
                "Flags",
            ]
        ]
        for peak in self.peaks:
            shifts = peak.start if peak.position is None else peak.position
            widths = ["", ""] if peak.width is None else [f"{each:.1f}" for each in peak.width]
            strength = "" if peak.signal_to_noise is None else number(peak.signal_to_noise, 2)
            value = "".join(peak._text(name)[:1]) or "none"
            cells = [*(f"{ppm:.3f}" for ppm in shifts), *widths, strength, value]
            rows.append([peak.name, *cells, ", ".join(peak.flags)])
        return [self._overview(), rows]
