"""A series of 2D experiments, such as the planes of a relaxation measurement."""

from dataclasses import dataclass

from nmrlib._types import Array
from nmrlib.decisions import Decided, Decision
from nmrlib.display import Rows, number
from nmrlib.recovery.processing._experiment import Experiment, Spectrum


@dataclass(frozen=True, eq=False)
class Series(Decided):
    """2D planes with the same axes, on one scale, from `nmrlib.io.read_series`.

    Attributes
    ----------
    planes : tuple of Experiment or of Spectrum
        Raw data, each with its own schedule, or finished spectra. They are scaled to the first
        plane's number of scans and receiver gain.
    times : ndarray or None
        Each plane's relaxation delay, in seconds.
    planned : tuple of ndarray
        For a run that is unfinished, the increments that each plane is to have in the end.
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
