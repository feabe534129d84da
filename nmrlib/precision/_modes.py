"""Damped modes, their signal, and its derivatives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Shape
from nmrlib.display import Rows, Shown, number
from nmrlib.hypercomplex import factorizable
from nmrlib.precision._times import Grid, as_grid

PARAMETERS = ("amplitude", "phase", "damping", "frequency")
"""The kinds of parameter, in the order of the Fisher matrix."""
_MOST_ROWS = 20


@dataclass(frozen=True, eq=False, init=False)
class Modes(Shown):
    """F damped oscillations in R dimensions.

    The signal is x(t) = Σ_f c_f exp(i φ_f) Π_r exp((γ_fr + 2π i ν_fr) t_r). Times may be in any
    unit, usually dwells. For R = 1, vectors will do for all four arguments. `len` gives F, and a
    slice or a list of indices picks some of the modes.

    Attributes
    ----------
    amplitude : ndarray, shape (F,)
        c, in the signal's unit.
    phase : ndarray, shape (F,)
        φ, in radians.
    damping : ndarray, shape (F, R)
        γ, per unit of time. It is 0 or negative: −π times the full width at half height.
    frequency : ndarray, shape (F, R)
        ν, in cycles per unit of time.

    Examples
    --------
    >>> print(Modes([1, 0.5], [0, 0], damping=[-0.02, -0.05], frequency=[0.1, 0.3]))
            Amplitude  Phase (rad)  Damping  Frequency
    Mode 1  1          0            -0.02    0.1
    Mode 2  0.5        0            -0.05    0.3
    """

    amplitude: Array
    phase: Array
    damping: Array
    frequency: Array

    def __init__(
        self, amplitude: ArrayLike, phase: ArrayLike, damping: ArrayLike, frequency: ArrayLike
    ) -> None:
        values = [
            np.array(each, dtype=np.float64, ndmin=1)
            for each in (amplitude, phase, damping, frequency)
        ]
        values[2:] = (each[:, None] if each.ndim == 1 else each for each in values[2:])
        shapes = [each.shape for each in values]
        if (
            not values[2].size
            or values[2].ndim != 2
            or shapes != [shapes[2][:1]] * 2 + [shapes[2]] * 2
        ):
            raise ValueError(f"Modes need the shapes (F,), (F,), (F, R) and (F, R), not {shapes}.")
        if not all(np.isfinite(each).all() for each in values):
            raise ValueError("The modes' parameters must be finite.")
        if (values[2] > 0).any():
            raise ValueError(
                f"A damping is 0 or negative, so that the mode decays, not {values[2].max():g}."
            )
        for name, each in zip(PARAMETERS, values, strict=True):
            each.flags.writeable = False
            object.__setattr__(self, name, each)

    def __len__(self) -> int:
        return len(self.amplitude)

    def __getitem__(self, which: slice | Sequence[int] | Array) -> "Modes":
        return Modes(*(getattr(self, name)[which] for name in PARAMETERS))

    @property
    def dimensions(self) -> int:
        """R, the number of dimensions."""
        return int(self.damping.shape[1])

    def signal(self, times: ArrayLike | Grid) -> Array:
        """Return the complex signal, without noise.

        Parameters
        ----------
        times : array_like of shape (n, R), or Grid
            The sampling times, on a grid or off it, in the unit that the modes' rates are per.

        Returns
        -------
        ndarray of complex
            Of shape (n,), or the shape of a `Grid`.
        """
        grid = check_times(self, times)
        values = contract(
            [
                product(self, f, d, derivatives=False)
                for f, d in zip(grid.factors, grid.dimensions, strict=True)
            ]
        )
        return values if isinstance(times, Grid) else values.ravel()

    def fid(self, shape: Shape) -> Array:
        """Return the hypercomplex FID. The last dimension carries the phase.

        Parameters
        ----------
        shape : tuple of int
            The grid (T1, ..., TR), whose points are one unit of time apart.

        Returns
        -------
        ndarray, shape (T1, ..., TR, 2**R)
            The FID, without noise.
        """
        if len(shape) != self.dimensions:
            raise ValueError(
                f"The modes have {self.dimensions} dimensions, but the grid has {len(shape)}."
            )
        times = np.indices(shape).reshape(len(shape), -1).T
        return components(self, times, derivatives=False).sum(axis=-1).reshape(*shape, -1)

    def tables(self) -> list[Rows]:
        """Return a row for each mode."""
        return mode_tables([getattr(self, name) for name in PARAMETERS])

    def _headline(self) -> str:
        return f"count: {len(self)}; dimensions: {self.dimensions}"


def mode_tables(parameters: Sequence[Array], figures: int = 4) -> list[Rows]:
    """Tabulate values shaped like the parameters, with a row for each of the first modes."""
    amplitude, phase, damping, frequency = parameters
    count, dimensions = damping.shape
    suffixes = [f" {r + 1}" for r in range(dimensions)] if dimensions > 1 else [""]
    rates = [name + suffix for name in ("Damping", "Frequency") for suffix in suffixes]
    rows = [["", "Amplitude", "Phase (rad)", *rates]]
    for f, values in enumerate(np.c_[amplitude, phase, damping, frequency][:_MOST_ROWS], 1):
        rows.append([f"Mode {f}", *(number(value, figures) for value in values)])
    if count > _MOST_ROWS:
        return [rows, [["Not shown", f"{count - _MOST_ROWS} of the {count} modes"]]]
    return [rows]


def flatten(modes: Modes) -> Array:
    """Return the parameters as one vector, in the order of the Fisher matrix.

    Parameters
    ----------
    modes : Modes
        F modes in R dimensions.

    Returns
    -------
    ndarray, shape (2F(1 + R),)
        Each of `PARAMETERS` in turn, mode by mode.
    """
    return np.concatenate([getattr(modes, name).ravel() for name in PARAMETERS])


def unflatten(vector: Array, count: int) -> list[Array]:
    """Undo `flatten`, for anything laid out like the parameters.

    Parameters
    ----------
    vector : ndarray, shape (2F(1 + R),)
        One value for each parameter.
    count : int
        F, the number of modes.

    Returns
    -------
    list of ndarray
        The values for amplitude (F,), phase (F,), damping (F, R) and frequency (F, R).
    """
    damping, frequency = vector[2 * count :].reshape(2, count, -1)
    return [vector[:count], vector[count : 2 * count], damping, frequency]


def selected(modes: Modes, kinds: str | Sequence[str]) -> Array:
    """Mark the parameters of the named kinds."""
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if unknown := [kind for kind in kinds if kind not in PARAMETERS]:
        raise ValueError(
            f"There is no parameter {unknown[0]!r}; choose from {', '.join(PARAMETERS)}."
        )
    return np.concatenate(
        [np.full(getattr(modes, name).size, name in kinds) for name in PARAMETERS]
    )


def check_times(modes: Modes, times: ArrayLike | Grid) -> Grid:
    """Return the times as a grid with the modes' number of dimensions."""
    grid = as_grid(times)
    if (given := sum(map(len, grid.dimensions))) != modes.dimensions:
        raise ValueError(
            f"The modes have {modes.dimensions} dimensions, but the times have {given}."
        )
    if min(factor.min() for factor in grid.factors) < 0:
        raise ValueError("Times cannot be negative.")
    return grid


def factor(modes: Modes, r: int, times: Array, derivatives: bool) -> Array:
    """Dimension r's part of each mode (n, F), or of each column of the Jacobian (n, parameters).

    Every mode, and so every derivative, is a product of one such part for each dimension.
    """
    count, last = len(modes), r == modes.dimensions - 1
    unit = np.exp(
        np.outer(times, modes.damping[:, r] + 2j * np.pi * modes.frequency[:, r])
        + 1j * last * modes.phase
    )
    wave = unit * modes.amplitude if last else unit
    if not derivatives:
        return wave
    rates = np.empty((len(times), 2, count, modes.dimensions), dtype=np.complex128)
    rates[...] = wave[:, None, :, None]
    rates[..., r] *= times[:, None, None] * np.array([[1], [2j * np.pi]])
    return np.hstack([unit, 1j * wave if last else wave, rates.reshape(len(times), -1)])


def product(
    modes: Modes, times: Array, dimensions: Sequence[int], derivatives: bool = True
) -> Array:
    """The parts of some dimensions, multiplied as ordinary complex numbers."""
    result = factor(modes, dimensions[0], times[:, 0], derivatives)
    for column, r in enumerate(dimensions[1:], 1):
        result *= factor(modes, r, times[:, column], derivatives)
    return result


def components(modes: Modes, times: Array, derivatives: bool = True) -> Array:
    """The parts of the first d dimensions, multiplied as hypercomplex numbers: (n, 2**d, ...)."""
    parts = (factor(modes, r, column, derivatives) for r, column in enumerate(times.T))
    return factorizable(*parts).swapaxes(1, 2)


def contract(parts: Sequence[Array]) -> Array:
    """Σ_f of the outer product of the parts' columns f."""
    head = np.ones(parts[0].shape[1])
    for part in parts[:-1]:
        head = head[..., None, :] * part
    return head @ parts[-1].T


def noise_variance_for(modes: Modes, times: ArrayLike | Grid, snr: float) -> float:
    """Return the noise variance that gives a signal-to-noise ratio.

    Parameters
    ----------
    modes : Modes
        F modes in R dimensions.
    times : array_like of shape (n, R), or Grid
        The sampling times, on a grid or off it, in the unit that the modes' rates are per.
    snr : float
        The mean signal power at those times over the noise variance, in dB.

    Returns
    -------
    float
        σ², the mean squared modulus of the complex noise.
    """
    return float(np.mean(np.abs(modes.signal(times)) ** 2) / 10 ** (snr / 10))
