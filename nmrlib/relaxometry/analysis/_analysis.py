"""From a measurement to a map, with a record of each choice and a warning for each doubt."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Progress
from nmrlib.decisions import Remarks, collected_warnings, warn
from nmrlib.display import number
from nmrlib.options import Option, given_to, switch, takes
from nmrlib.relaxometry.analysis._audit import audited
from nmrlib.relaxometry.analysis._baseline import has_offset, record_offset, without_floor
from nmrlib.relaxometry.analysis._cleaning import of_workable_size, without_first, without_padding
from nmrlib.relaxometry.analysis._measurement import Measurement
from nmrlib.relaxometry.analysis._preparation import grid_size, prepare, reaches_null
from nmrlib.relaxometry.solvers._inversion import METHODS, PENALTIES, RULES, invert_arrays
from nmrlib.relaxometry.solvers._kernels import RECOVERIES, Kernel
from nmrlib.relaxometry.solvers._result import Inversion, crowded_edges


def _record_grids(result: Inversion, remarks: Remarks, given: Sequence[object]) -> None:
    """A grid's range is a habit, which the result bears out if its edges stay empty."""
    for axis, kernel in enumerate(result.kernels):
        span = f"{number(kernel.grid[0])} to {number(kernel.grid[-1])} {kernel.unit}"
        reason = f"The {kernel.quantity} grid has {len(kernel.grid)} points from {span}."
        if any(given[axis : axis + 1]):
            remarks.notes.append(reason)
        else:
            record = remarks.assumed if crowded_edges(result, axis) else remarks.tested
            record(f"range of the {kernel.quantity} grid", span, f"limits[{axis}]", reason)


def _number_or_rule(text: str) -> float | str:
    with suppress(ValueError):
        return float(text)
    return text.lower()


@takes(
    Option("alpha", "--alpha", "Rule for α",
           "How much to smooth: a number, or one of the rules "
           f"{', '.join(RULES)}.",
           _number_or_rule),
    Option("penalty", "--penalty", "Penalty",
           "Adaptive smooths sharp peaks less than broad ones, and takes longer.",
           choices=PENALTIES),
    Option("method", "--method", "Missing entries",
           "Fit the measured entries alone, or complete the rest first.", choices=METHODS),
    Option("size", "--size", "Grid points",
           "The grid's points along each axis: by default 128 for a curve and 64 for a map.", int),
    *(Option(f"limits[{i}]", f"--range{i + 1}", f"Grid range {i + 1}",
             f"The ends of the grid along axis {i + 1}.", float, 2, "s or m²/s", ("LOW", "HIGH"))
      for i in (0, 1)),
    Option("beta", "--beta", "Inversion β",
           "The inversion pulse's efficiency, 2 if perfect. By default it is estimated.", float),
    switch("offset", "--offset", "Offset",
           "Fit a constant beside a curve. By default, only if it rests on a level away from 0.",
           ("None", "Fit one", "If there is one")),
    Option("skip", "--skip", "Skip echoes", "How many of the first echoes to drop.", int,
           metavar="N"),
    switch("magnitude", "--magnitude", "Magnitude",
           "Fit the modulus of the data, less its noise floor. By default a floor is taken away "
           "only from a real decay that ends in one.", ("No", "Yes", "If there is a floor")),
)  # fmt: skip
def analyse(
    measurement: Measurement,
    alpha: float | str = "s-curve",
    *,
    penalty: str = "plain",
    method: str = "direct",
    size: int | None = None,
    limits: Sequence[tuple[float, float] | None] | None = None,
    beta: float | None = None,
    progress: Progress | None = None,
    offset: bool | None = None,
    skip: int = 0,
    magnitude: bool | None = None,
) -> Inversion:
    """Turn a measurement into a distribution or a map: an inverse Laplace transform.

    It phases the data, chooses the grids and β, and finds the density as `invert` does. Each of the
    result's `warnings` is given as a Python warning too.

    Parameters
    ----------
    measurement : Measurement
        From `nmrlib.io.read_relaxation`, or made from your own arrays.
    {options}
    limits : sequence, optional
        For each axis, the ends (low, high) of its grid in s or m²/s, or None. By default a grid of
        times runs from the first point to three times the last.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    Inversion

    Examples
    --------
    >>> import numpy as np
    >>> times = np.arange(1, 501) * 1e-3
    >>> echoes = np.exp(-times / 0.05) + np.random.default_rng(0).normal(0, 0.002, 500)
    >>> result = analyse(Measurement(echoes, (times,), ("t2",)))
    >>> round(result.log_mean[0], 2)
    0.05
    """
    if not isinstance(measurement, Measurement):
        raise TypeError(
            f"analyse takes one Measurement, not a {type(measurement).__name__}. Read a file with "
            "nmrlib.io.read_relaxation, give a list to analyse_all, or give arrays to invert."
        )
    if limits is not None and len(limits) == 2 and np.isscalar(limits[0]):
        limits = [limits]  # type: ignore[list-item]
    given = (*measurement.given, *given_to(analyse, locals()))
    measurement = without_first(without_padding(measurement), skip)
    if magnitude:
        measurement = replace(measurement, data=np.abs(measurement.data))
    measurement = of_workable_size(measurement, grid_size(measurement, size))
    data, kernels, remarks = prepare(measurement, size, limits, beta)
    kinds, sigma = measurement.kinds, measurement.sigma
    if offset and kinds == ("ir",) and beta is None:
        raise ValueError("An offset cannot be told from β. Give `beta` too, or leave `offset` out.")
    guessed = offset is None and len(kinds) == 1 and kinds != ("ir",)
    positive = np.isrealobj(measurement.data) and np.nanmin(measurement.data) >= 0
    if kinds[-1] not in RECOVERIES and (magnitude or (positive and magnitude is offset is None)):
        lowered = without_floor(data, kernels[-1].points, remarks, magnitude is None)
        data, guessed = (data, guessed) if lowered is None else (lowered, False)
    with collected_warnings() as from_solver:
        result = invert_arrays(
            data,
            kernels[0],
            kernels[1] if len(kernels) > 1 else None,
            alpha,
            penalty=penalty,
            method=method,
            progress=progress,
            sigma=sigma,
            offset=has_offset(data, kernels[0], sigma, remarks) if guessed else bool(offset),
        )
    _record_grids(result, remarks, limits or ())
    record_offset(result, remarks, guessed)
    unknown = (i for i, kind in enumerate(kinds) if kind == "ir" and beta is None)
    result = replace(
        result,
        notes=(*remarks.notes, *result.notes),
        beta_axes=tuple(i for i in unknown if reaches_null(data, measurement, i)),
        doubts=tuple(remarks.concerns),
        given=given,
    )
    result = audited(result, measurement, from_solver)
    warn(*result.warnings)
    return result


def invert(
    data: ArrayLike | Measurement,
    kernel1: Kernel | None = None,
    kernel2: Kernel | None = None,
    alpha: float | str = "s-curve",
    *,
    penalty: str = "plain",
    method: str = "direct",
    progress: Progress | None = None,
    sigma: ArrayLike | None = None,
    offset: bool = False,
) -> Inversion:
    """Minimise ‖M − K1 F K2ᵀ‖² + α‖F‖² over F ≥ 0, in the data's own scale.

    Parameters
    ----------
    data : array_like or Measurement
        The real data M: a matrix, or with one kernel a vector. NaN marks an entry that was not
        measured. A `Measurement` needs no kernels, and goes to `analyse`, which has more options.
    kernel1, kernel2 : Kernel
        Those of the first axis and of any second.
    alpha : float or str, default "s-curve"
        A number or one of the `RULES`. A rule that finds no answer warns.
    penalty : {"plain", "adaptive"}, default "plain"
        "adaptive" takes the plain solution as a start, and swaps ‖F‖² for a locally weighted
        smoothness penalty whose strength is estimated from the data.
    method : {"direct", "completion"}, default "direct"
        "direct" fits the measured entries alone. "completion" first fills in the rest by
        nuclear-norm minimisation, as Cloninger et al. do, and α then refers to the completed data.
    progress : callable, optional
        Called with the work done so far and the work there is in all.
    sigma : array_like, optional
        For a curve, the standard deviation of each point, by which the fit is weighted.
    offset : bool, default False
        For a curve, whether to fit a constant of either sign beside it.

    Returns
    -------
    Inversion

    Examples
    --------
    >>> from nmrlib.relaxometry import model, paper_kernels, simulate
    >>> kernels = paper_kernels(32)
    >>> result = invert(simulate(model(1, 32), *kernels, snr=30, rng=0), *kernels)
    >>> [round(mean, 2) for mean in result.log_mean]
    [0.1, 0.1]
    """
    shared: dict[str, Any] = {"penalty": penalty, "method": method, "progress": progress}
    if isinstance(data, Measurement) and kernel1 is None and kernel2 is None:
        data = data if sigma is None else replace(data, sigma=np.asarray(sigma))
        return analyse(data, alpha, offset=offset or None, **shared)
    if isinstance(data, Measurement) or not isinstance(kernel1, Kernel):
        raise TypeError(
            "invert takes an array with a Kernel for each axis, or a Measurement alone. Read a "
            "file with nmrlib.io.read_relaxation, and give a list to analyse_all."
        )
    return invert_arrays(data, kernel1, kernel2, alpha, sigma=sigma, offset=offset, **shared)
