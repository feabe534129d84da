"""A series of 2D experiments, such as the planes of a relaxation measurement."""

import inspect
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Decided, Decision, warn
from nmrlib.display import Rows, number
from nmrlib.recovery.processing._experiment import Experiment, Spectrum
from nmrlib.recovery.processing._process import Processed, process, process_alike


@dataclass(frozen=True, eq=False)
class PlaneSeries(Decided):
    """2D planes with the same axes, on one scale, from `nmrlib.io.read_series`.

    Attributes
    ----------
    planes : tuple of Experiment or of Spectrum
        Raw data, each with its own schedule, or finished spectra. They are scaled to the first
        plane's number of scans and receiver gain.
    times : ndarray or None
        Each plane's relaxation delay, in seconds.
    planned : tuple of ndarray
        For a run that is unfinished, the increments that each plane is to have in the end, shaped
        like its `points`. A plane that has not been begun is left out, here as in `planes`.
    scans : int or None
        The scans that make one FID of the first plane.
    scan_time : float or None
        The seconds that one scan takes, without its relaxation delay.
    notes : tuple of str
        What was decided or noticed while reading, once for all planes; see `decisions`.
    concerns : tuple of str
        The `warnings`.
    given : tuple of Decision
        The options that the reader was given.
    """

    planes: tuple[Experiment, ...] | tuple[Spectrum, ...]
    times: Array | None = None
    planned: tuple[Array, ...] = ()
    scans: int | None = None
    scan_time: float | None = None
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    given: tuple[Decision, ...] = ()

    def tables(self) -> list[Rows]:
        rows = [["Planes", str(len(self.planes))]]
        if self.times is not None:
            rows.append(["Delays (s)", ", ".join(map(number, self.times))])
        return [rows + self.planes[0].tables()[0]]


def process_series(series: PlaneSeries, **options: Any) -> tuple[Processed, ...]:
    """Turn every plane of a series into a spectrum, with the same phases, settings and scale.

    The plane with most signal decides the phases, and is audited. The spectra are for looking at
    and for picking peaks. For rates, give the series itself to `nmrlib.precision.fit_peaks`.

    Parameters
    ----------
    series : PlaneSeries
        Raw planes, from `nmrlib.io.read_series`.
    **options
        The keywords of `process`.

    Returns
    -------
    tuple of Processed
        One for each plane. All have the same notes and warnings.
    """
    if not isinstance(series, PlaneSeries):
        raise TypeError(
            f"process_series takes a PlaneSeries, not a {type(series).__name__}. Read one with "
            "nmrlib.io.read_series."
        )
    planes = [plane for plane in series.planes if isinstance(plane, Experiment)]
    if not planes:
        raise ValueError("These planes are finished spectra already. `nmrlib fit` fits them.")
    k = int(np.argmax([np.linalg.norm(plane.reads) for plane in planes]))
    planes[k] = replace(planes[k], notes=series.notes, concerns=series.concerns, given=series.given)
    arguments = inspect.signature(process).bind(planes[k], **options)
    arguments.apply_defaults()
    results = process_alike(planes, planes[k], arguments.arguments)
    concerns = results[0].concerns
    if len(planes) > 1:
        cause = (
            "Reconstruction shrinks a weak peak more than a strong one, so they come out too high"
            if any(result.spectrum.reconstructed for result in results)
            else "Noise and neighbours bias the heights that are picked there"
        )
        concerns += (
            f"Do not take rates from the weak peaks of these planes. {cause}. `nmrlib fit` takes "
            "them from the measured points instead.",
        )
    warn(*concerns)
    return tuple(replace(result, concerns=concerns) for result in results)
