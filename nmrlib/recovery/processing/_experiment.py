"""A measured experiment and a finished spectrum, free of any file format."""

from dataclasses import dataclass, field

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Decided, Decision
from nmrlib.display import Rows, Shown, number
from nmrlib.recovery.processing._settings import AXES, Settings
from nmrlib.recovery.processing._windows import Window
from nmrlib.sampling import Schedule, grid_text


@dataclass(frozen=True)
class Dimension:
    """One axis of an experiment or a spectrum. This is the only place where points become ppm.

    Attributes
    ----------
    label : str
        The nucleus, or the name that the file gives the axis.
    size : int
        Complex points in the time domain, or points of a spectrum.
    width : float
        The spectral width in Hz.
    frequency : float
        The frequency of 0 ppm, in Hz.
    centre : float
        The ppm of point size // 2 of a spectrum: the carrier, unless it has been cut down.
    """

    label: str
    size: int
    width: float
    frequency: float
    centre: float

    @property
    def offsets(self) -> Array:
        """A spectrum's frequencies as fractions of the width, falling from about +0.5."""
        return (self.size // 2 - np.arange(self.size)) / self.size

    @property
    def ppm(self) -> Array:
        """A spectrum's chemical shifts, falling."""
        return self.centre + self.offsets * self.width / self.frequency * 1e6

    def resized(self, size: int) -> "Dimension":
        """Return the same width over another number of points.

        Parameters
        ----------
        size : int
            That number.

        Returns
        -------
        Dimension
        """
        return Dimension(self.label, size, self.width, self.frequency, self.centre)

    def between(self, region: tuple[float, float] | None) -> tuple[slice, "Dimension"]:
        """Find the points of a spectrum that lie in a range.

        Parameters
        ----------
        region : pair of float or None
            Its ends in ppm, in either order. None is the whole axis.

        Returns
        -------
        slice
            Those points.
        Dimension
            Their own axis.
        """
        if region is None:
            return slice(None), self
        ppm = self.ppm
        inside = np.flatnonzero((ppm >= min(region)) & (ppm <= max(region)))
        if inside.size < 2:
            raise ValueError(
                f"The region {min(region):g} to {max(region):g} ppm holds too little of the "
                f"{self.label} axis, which runs from {ppm[-1]:.2f} to {ppm[0]:.2f} ppm."
            )
        width, centre = self.width * inside.size / self.size, float(ppm[inside[inside.size // 2]])
        return slice(inside[0], inside[-1] + 1), Dimension(
            self.label, inside.size, width, self.frequency, centre
        )


@dataclass(frozen=True)
class Apodisation:
    """What an axis went through before it was transformed. A fit needs it for the line shapes.

    Attributes
    ----------
    window : Window
        What the FID was multiplied by.
    points : int
        The FID's complex points, before zero-filling.
    width : float
        The whole spectral width in Hz, before any region was cut out.
    """

    window: Window
    points: int
    width: float


@dataclass(frozen=True)
class Phases:
    """Phase corrections.

    At the offset f, from -0.5 to 0.5 of the width and rising with ppm, the direct dimension is
    multiplied by exp(i (p0 + p1 f)).

    Attributes
    ----------
    p0, p1 : float
        The direct dimension's zero- and first-order phases, in degrees.
    indirect : tuple of float
        The zero-order phase of each indirect dimension, in degrees.
    delays : tuple of float
        Each one's first evolution time, in dwells. A dwell is a first-order phase of -360°.
    """

    p0: float
    p1: float
    indirect: tuple[float, ...]
    delays: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Experiment(Decided):
    """Raw data with one or two indirect dimensions, as cosine and sine FIDs.

    Attributes
    ----------
    reads : ndarray
        The FIDs, of shape (points, 2**d, direct points). In magnitude mode there is one a point.
    points : ndarray
        The grid indices (points, d) at which they were taken; repeats are averaged.
    indirect : tuple of Dimension
        t1 first.
    direct : Dimension
        The acquisition dimension.
    group_delay : float
        The digital filter's delay, in points.
    transformed : bool
        Whether the direct dimension is a spectrum already.
    antiecho : bool
        In magnitude mode, whether t1 turns the same way as the direct time. Usually it does not.
    phases : Phases or None
        Those stored with the data.
    notes : tuple of str
        What was decided or noticed while reading; see `decisions`.
    concerns : tuple of str
        The `warnings`, which `process` passes on.
    settings : Settings
        The processing that is stored with the data.
    given : tuple of Decision
        The options that the reader was given.
    quadrature : tuple of str
        How each indirect dimension's pairs of FIDs were taken: "states" or "echo-antiecho".
    alternated : tuple of bool
        Whether each one's States-TPPI signs were applied. `reads` has had both done to it.
    apodisation : Apodisation or None
        That of a direct dimension that is transformed already, if the files say.
    measured : ndarray or None
        For partial-component sampling, which of the reads (points, 2**d) were measured. The others
        are zero. None means all.
    """

    reads: Array
    points: Array
    indirect: tuple[Dimension, ...]
    direct: Dimension
    group_delay: float = 0.0
    transformed: bool = False
    antiecho: bool = False
    phases: Phases | None = None
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    settings: Settings = field(default_factory=Settings)
    given: tuple[Decision, ...] = ()
    quadrature: tuple[str, ...] = ()
    alternated: tuple[bool, ...] = ()
    apodisation: Apodisation | None = None
    measured: Array | None = None

    def tables(self) -> list[Rows]:
        axes = zip(AXES, (self.direct, *self.indirect), strict=False)
        rows = [
            [f"{axis.label} ({name})", f"{axis.size} points, {number(axis.width, 4)} Hz wide"]
            for name, axis in axes
        ]
        return [[measured_row(self.schedule), *rows]]

    @property
    def magnitude(self) -> bool:
        """Whether the indirect dimension has no quadrature, so that it cannot be phased."""
        return bool(self.reads.shape[1] == 1)

    @property
    def schedule(self) -> Schedule:
        """The points that were measured, and which of their components."""
        grid = [axis.size for axis in self.indirect]
        if self.measured is None:
            return Schedule.from_points(self.points, grid)
        mask = np.zeros((*grid, self.measured.shape[1]), dtype=bool)
        np.logical_or.at(mask, tuple(self.points.T), self.measured)
        return Schedule(mask)


@dataclass(frozen=True, eq=False)
class Spectrum(Shown):
    """A real spectrum.

    Attributes
    ----------
    data : ndarray
        The intensities. Each axis runs from high ppm to low.
    axes : tuple of Dimension
        In the data's order: (F1, direct), or (F2, F1, direct) as NMRPipe stores them.
    noise : float or None
        The standard deviation of a peak's height, from the measured points. A file has none.
    reconstructed : bool
        Whether `process` filled in points that were not measured.
    apodisations : tuple of Apodisation or None
        Each axis's, in the data's order, as far as they are known.
    """

    data: Array
    axes: tuple[Dimension, ...]
    noise: float | None = None
    reconstructed: bool = False
    apodisations: tuple[Apodisation | None, ...] = ()

    def tables(self) -> list[Rows]:
        spans = (f"{a.size} points, {a.ppm[0]:.3f} to {a.ppm[-1]:.3f} ppm" for a in self.axes)
        return [[[f"Axis {a.label}", span] for a, span in zip(self.axes, spans, strict=True)]]


def measured_row(schedule: Schedule) -> list[str]:
    """How much of the grid was measured, as a row of a table."""
    return ["Measured", f"{len(schedule.points)} points of {grid_text(schedule.shape)}"]
