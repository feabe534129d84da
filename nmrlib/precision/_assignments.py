"""An assigned peak list of a 2D spectrum."""

from dataclasses import dataclass

from nmrlib._types import Array
from nmrlib.decisions import Decided


@dataclass(frozen=True, eq=False)
class Assignments(Decided):
    """The peaks that `fit_peaks` starts from, as `nmrlib.io.read_assignments` returns them.

    Attributes
    ----------
    shifts : ndarray
        Shape (F, 2), in ppm. The fit finds which column belongs to which axis. Where both orders
        are possible, the first column is taken for t1.
    names : tuple of str
        Each peak's assignment, or "" where the list has none.
    notes : tuple of str
        What was decided while reading; see `decisions`.
    concerns : tuple of str
        The `warnings`.
    """

    shifts: Array
    names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
