"""Relaxation or diffusion data, free of any file format."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Decided, Decision
from nmrlib.display import Rows, number
from nmrlib.relaxometry.solvers._kernels import ALL_KINDS, check_kind, check_sigma


@dataclass(frozen=True, eq=False)
class Measurement(Decided):
    """Relaxation or diffusion data with one or two axes.

    Attributes
    ----------
    data : ndarray
        Real, or complex and not yet phased. NaN marks an entry that was not measured.
    axes : tuple of ndarray
        Delays in s or b-values in s/m², in any order.
    kinds : tuple of str
        Each axis's kernel: one of the `KINDS`, or "t1" for a signal that decays with T1.
    notes : tuple of str
        What was decided or noticed while reading; see `decisions`.
    concerns : tuple of str
        The `warnings`, which `analyse` passes on.
    name : str
        Its file, and its sheet, column or peak where the file holds several.
    sigma : ndarray or None
        For a curve, the standard deviation of each point, by which the fit is weighted.
    given : tuple of Decision
        The options that the reader was given.
    """

    data: Array
    axes: tuple[Array, ...]
    kinds: tuple[str, ...]
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    name: str = ""
    sigma: Array | None = None
    given: tuple[Decision, ...] = ()

    def tables(self) -> list[Rows]:
        rows = [["Name", self.name]] if self.name else []
        for kind, axis in zip(self.kinds, self.axes, strict=True):
            span = f"{number(min(axis))} to {number(max(axis))} {'s/m²' if kind == 'd' else 's'}"
            rows.append([ALL_KINDS[kind], f"{len(axis)} points, {span}"])
        return [rows]

    def __post_init__(self) -> None:
        sizes = tuple(len(axis) for axis in self.axes)
        if not 1 <= len(sizes) <= 2 or np.shape(self.data) != sizes:
            raise ValueError(
                f"The data have the shape {np.shape(self.data)}, but the axes have {sizes} points."
            )
        if len(self.kinds) != len(sizes):
            raise ValueError(
                f"The data have {len(sizes)} axes, but {len(self.kinds)} kernels were named."
            )
        for kind, axis in zip(self.kinds, self.axes, strict=True):
            check_kind(kind, ALL_KINDS)
            if not (np.isfinite(axis).all() and np.min(axis) >= 0 and np.ptp(axis) > 0):
                raise ValueError(
                    f"The {kind} axis must hold different, finite values of 0 or more."
                )
        if np.isinf(self.data).any() or not np.nan_to_num(self.data).any():
            raise ValueError("The data are all zero or NaN, or hold an infinite value.")
        if self.sigma is not None:
            check_sigma(self.sigma, self.data)
