"""One plane of a series, before it has been read as an experiment."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from nmrlib._types import Array
from nmrlib.io.spectrometers._orientation import Raw
from nmrlib.io.spectrometers._rows import Options
from nmrlib.recovery import Spectrum


@dataclass(frozen=True)
class Setup:
    """How a plane was acquired. What the files do not say is None."""

    scans: int | None = None
    gain: float | None = None
    """The factor by which the receiver amplified it."""
    exponent: int = 0
    """Its numbers were stored divided by 2 to this power."""
    scan_time: float | None = None
    variables: dict[str, float] = field(default_factory=dict)
    """The parameters that could be its relaxation delay, by name."""
    bruker: Path | None = None
    """The folder with its acqus."""


@dataclass(frozen=True, eq=False)
class Plane:
    """Raw FIDs with the way to read them, or a finished spectrum."""

    name: str
    file: Path
    values: Array
    """The FIDs in the order of acquisition, or the spectrum's rows."""
    content: Callable[[Options], Raw] | Spectrum
    setup: Setup = field(default_factory=Setup)
    listed: Path | None = None
    """The schedule that lies beside it."""
    place: tuple[int, int] = (0, 1)
    """Its index among the planes of its data set, and how many those are."""
    arranged: bool = False
    """Whether it is known already which increments it has."""
