"""The acquisition operator: from a spectrum to the numbers that a schedule measures."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.hypercomplex import to_frequency, to_time, vector
from nmrlib.sampling._schedule import Schedule


@dataclass(frozen=True)
class Acquisition:
    """A = S F, the hypercomplex Fourier transform F followed by the schedule's selection S.

    The matrix is never formed. Its adjoint is Aᵀ = F⁻¹ Sᵀ: fill what was skipped with zeros and
    transform back. F is unitary, so A Aᵀ is the identity. Leading axes are carried along.

    Attributes
    ----------
    schedule : Schedule
        The components that S selects.
    """

    schedule: Schedule

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns that the real matrix A would have."""
        return self.schedule.count, self.schedule.mask.size

    def forward(self, spectrum: ArrayLike) -> Array:
        """Return A x, the values that the schedule measures of a spectrum's FID.

        Parameters
        ----------
        spectrum : array_like, shape (..., T1, ..., Td, 2**d)
            x, in FFT order.

        Returns
        -------
        ndarray, shape (..., n)
            The measured values, in the order of `fid[schedule.mask]`.
        """
        spectrum, mask = vector(spectrum), self.schedule.mask
        if spectrum.shape[-mask.ndim :] != mask.shape:
            raise ValueError(
                f"The spectrum has the shape {spectrum.shape}, but the schedule needs {mask.shape}."
            )
        return to_time(spectrum)[..., mask]

    def adjoint(self, samples: ArrayLike) -> Array:
        """Return Aᵀ y, the spectrum of the zero-filled samples.

        Parameters
        ----------
        samples : array_like, shape (..., n)
            y: real values in the order that `forward` gives.

        Returns
        -------
        ndarray, shape (..., T1, ..., Td, 2**d)
            The spectrum, in FFT order.
        """
        samples, mask = np.atleast_1d(samples), self.schedule.mask
        if np.iscomplexobj(samples) or samples.shape[-1] != self.schedule.count:
            raise ValueError(
                f"The schedule measures {self.schedule.count} real values, "
                f"but {samples.shape[-1]} of type {samples.dtype} were given."
            )
        fid = np.zeros(samples.shape[:-1] + mask.shape)
        fid[..., mask] = samples
        return to_frequency(fid)
