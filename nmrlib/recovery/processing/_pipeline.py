"""The two halves of processing: the direct dimension before reconstruction, and the rest after."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.hypercomplex import dimension, factorizable, matrix
from nmrlib.recovery.processing._experiment import Dimension, Experiment, Phases
from nmrlib.recovery.processing._prediction import predict
from nmrlib.recovery.processing._settings import AXES, Settings
from nmrlib.recovery.processing._transforms import (
    direct_axis,
    direct_spectra,
    on_grid,
    transformed,
    weights,
    with_dispersion,
)
from nmrlib.recovery.solvers._reconstruction import Delay, delays_of
from nmrlib.sampling import Schedule

MAX_SPECTRUM_POINTS = 2**29
_NEARLY_PHASED = 3.0
"""In degrees. An FID that is so little out of phase is reconstructed as a phased one."""


def _mirrored(size: int, wanted: bool) -> Array:
    """The order of a spectrum's points, reflected about the carrier if that is wanted."""
    return (size // 2 * 2 - np.arange(size)) % size if wanted else np.arange(size)


def lengths_of(grid: list[int], settings: Settings) -> list[tuple[int, int]]:
    """Each indirect FID's length after prediction, and its spectrum's."""
    factors, fill = settings.predict or [1] * len(grid), settings.zero_fill or 2
    longer = [round(size * factor) for size, factor in zip(grid, factors, strict=True)]
    if len(grid) == 1 or settings.zero_fill:
        return [(size, fill * size) for size in longer]
    # In 3D, predicted points take the place of the zeros, or the spectrum would be very large.
    return [(size, max(size, fill * measured)) for size, measured in zip(longer, grid, strict=True)]


def check_size(
    experiment: Experiment, region: tuple[float, float] | None, settings: Settings
) -> None:
    """Refuse a spectrum that is too large to hold."""
    axis = direct_axis(experiment, settings).between(region)[1]
    lengths = lengths_of([each.size for each in experiment.indirect], settings)
    points = axis.size * np.prod([length for _, length in lengths], dtype=float)
    if points > MAX_SPECTRUM_POINTS:
        raise ValueError(
            f"The spectrum would have {points:,.0f} points; the limit is {MAX_SPECTRUM_POINTS:,}. "
            "Choose a narrower region of the direct dimension."
        )


def rotation(degrees: ArrayLike) -> Array:
    """The matrix that gives a point's components these zero-order phases, one a dimension."""
    return matrix(factorizable(*np.exp(1j * np.radians(degrees)))).astype(np.float32)


def split_phases(
    degrees: ArrayLike, schedule: Schedule, delays: Sequence[float | None]
) -> tuple[Array, Array, Schedule, list[float | None]]:
    """Part the indirect phases of partial-component data into quarter turns and what is left.

    A phase would mix reads that were measured with reads that were not. Quarter turns only exchange
    them, so those come first, and the rest waits until the gaps are filled. Return both rotations,
    the schedule after the first, and the delays that a reconstruction may then lean on.
    """
    left = (np.asarray(degrees) + 45) % 90 - 45
    quarter_turns = np.rint(rotation(np.asarray(degrees) - left))
    trusted = [t if abs(a) < _NEARLY_PHASED else None for t, a in zip(delays, left, strict=True)]
    return quarter_turns, rotation(left), Schedule(schedule.mask @ quarter_turns.T != 0), trusted


def interferogram(
    experiment: Experiment,
    phases: Phases,
    region: tuple[float, float] | None = None,
    settings: Settings | None = None,
) -> tuple[Array, Dimension]:
    """Transform and phase the direct dimension.

    Parameters
    ----------
    experiment : Experiment
        The raw data.
    phases : Phases
        The indirect dimensions' zero-order phases are applied too, unless only some of a point's
        components were measured. Those phases mix the components, so they must then wait until
        the FID has been reconstructed.
    region : pair of float, optional
        The range of the direct dimension to keep, in ppm.
    settings : Settings, optional
        Without them the window is cos², whatever is stored.

    Returns
    -------
    ndarray
        The FID that `reconstruct` takes: (columns, T1, ..., Td, 2**d), zero where not measured.
    Dimension
        The columns' axis.
    """
    d = len(experiment.indirect)
    settings = (settings or Settings()).for_dimensions(d)
    angles = [phases.p0, phases.p1, *phases.indirect]
    if len(phases.indirect) != d or not np.isfinite(angles).all():
        raise ValueError(
            f"The phases must be finite, with one for each of the {d} indirect dimensions."
        )
    whole = direct_axis(experiment, settings)
    keep, axis = whole.between(region)
    check_size(experiment, region, settings)
    columns = _mirrored(whole.size, "direct" in settings.mirror)[keep]
    if experiment.transformed and (phases.p1 or phases.p0 % 180 or experiment.magnitude):
        values = with_dispersion(experiment.reads)[..., columns]
    else:
        values = direct_spectra(experiment, settings, columns)
    if experiment.magnitude:
        values = values if experiment.antiecho else values.conj()
        return on_grid(np.concatenate([values.real, values.imag], axis=1), experiment), axis
    turn = np.exp(1j * np.radians(phases.p0 + phases.p1 * whole.offsets[columns]))
    values = (values * turn.astype(np.complex64)).real
    if experiment.measured is None:
        values = rotation(phases.indirect) @ values
    return on_grid(values, experiment), axis


def indirect_spectra(fid: Array, delay: Delay, settings: Settings, widths: list[float]) -> Array:
    delays, lengths = delays_of(delay, len(widths)), lengths_of(list(fid.shape[1:-1]), settings)
    spectrum = np.empty((*(length for _, length in lengths[::-1]), len(fid)), dtype=fid.dtype)
    step = max(1, 2**21 // spectrum[..., 0].size // 2 ** len(widths) * 2)
    for start in range(0, len(fid), step):
        z = fid[start : start + step]
        for j, (each, (size, length)) in enumerate(zip(delays, lengths, strict=True), 1):
            window = weights(size, each or 0, settings.window(j), widths[j - 1])
            pairs = predict(z[..., ::2] + 1j * z[..., 1::2], j, size)
            pairs = transformed(pairs, j, window, each or 0, length)
            z = np.concatenate([pairs.real, pairs.imag], -1) if each is None else pairs.real
            if AXES[j] in settings.mirror:
                z = z.take(_mirrored(length, True), axis=j)
        spectrum[..., start : start + step] = (
            np.linalg.norm(z, axis=-1) if None in delays else z[..., 0]
        ).T
    return spectrum


def to_spectrum(fid: ArrayLike, delay: Delay = None) -> Array:
    """Transform the indirect dimensions with a cos² window.

    Parameters
    ----------
    fid : array_like
        Of shape (columns, T1, ..., Td, 2**d).
    delay : float or sequence, optional
        The first evolution time in dwells, once or for each dimension. A dimension that has one is
        taken as phased and shown in absorption; any other is shown in magnitude.

    Returns
    -------
    ndarray
        Of shape (2 Td, ..., 2 T1, columns), from high frequency to low.
    """
    fid = np.asarray(fid)
    return indirect_spectra(fid, delay, Settings(), [1.0] * dimension(fid))
