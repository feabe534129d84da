"""The transform between measured points and a spectrum on a finer grid.

Arrays here are single precision, with each dimension's real and imaginary parts before it and the
columns last: (2, T1, ..., 2, Td, columns). A hypercomplex transform is then one real linear map
along each dimension.
"""

from collections.abc import Iterator, Sequence
from math import ceil, prod

import numpy as np
from scipy import fft

from nmrlib._types import Array

_LARGEST_MATRIX = 2**15
"""In times × frequencies. Beyond this the FFT is quicker."""
_LARGEST_STACKED = 2**11
"""The same with several dimensions, whose blocks have too few columns for a quick product."""
_CACHED = 2**17
"""How many values go through the FFT at once, so that their copies stay in the cache."""
_LARGEST_PRODUCT = 2**19 - 1
"""In multiplications. Beyond this OpenBLAS starts threads of its own, which fight with ours."""


def product(a: Array, b: Array, out: Array) -> Array:
    """Write a @ b into `out`, a few rows at a time."""
    rows = max(8, _LARGEST_PRODUCT // prod(b.shape[-2:]) // 8 * 8)
    for start in range(0, a.shape[-2], rows):
        part = np.s_[..., start : start + rows, :]
        np.matmul(a[part], b, out=out[part])
    return out


def _pieces(spectrum: Array, fid: Array) -> Iterator[tuple[Array, Array]]:
    """Matching views of two arrays (before, after, ...), cut along the longer of those axes."""
    if spectrum.shape[0] < spectrum.shape[1]:
        spectrum, fid = spectrum.swapaxes(0, 1), fid.swapaxes(0, 1)
    rows = max(1, _CACHED // spectrum[0].size)
    for start in range(0, len(spectrum), rows):
        yield spectrum[start : start + rows], fid[start : start + rows]


def _joined(parts: Array) -> Array:
    """Complex numbers from (before, after, 2 × points, columns)."""
    points = parts.shape[2] // 2
    pairs = np.empty((*parts.shape[:2], points, parts.shape[3]), dtype=np.complex64)
    pairs.real, pairs.imag = parts[:, :, :points], parts[:, :, points:]
    return pairs


class Axis:
    """One dimension's map from `length` frequencies f to the chosen times t:

    z(t) = Σ x(f) exp(2πi f (t + delay)) / √length.

    Its methods take and fill arrays (before, after, 2 × points, columns).
    """

    def __init__(self, times: Array, length: int, delay: float, largest: int) -> None:
        self.times, self.length, self._delay = times, length, delay
        ramp = np.exp(2j * np.pi * delay * fft.fftfreq(length))[:, None]
        self._ramp, self._matrices = ramp.astype(np.complex64), None
        if len(times) * length <= largest:
            roots = np.exp(2j * np.pi * np.arange(length) / length) / np.sqrt(length)
            waves = roots[np.outer(times, np.arange(length)) % length] * ramp.T
            matrix = np.block([[waves.real, -waves.imag], [waves.imag, waves.real]])
            self._matrices = matrix.astype(np.float32), matrix.T.astype(np.float32, order="C")

    def synthesise(self, x: Array, out: Array) -> None:
        if self._matrices:
            product(self._matrices[0], x, out)
            return
        for spectrum, fid in _pieces(x, out):
            pairs = _joined(spectrum)
            if self._delay:
                pairs *= self._ramp
            pairs = fft.ifft(pairs, axis=2, norm="ortho", overwrite_x=True).take(self.times, axis=2)
            np.concatenate([pairs.real, pairs.imag], axis=2, out=fid)

    def analyse(self, z: Array, out: Array, shares: tuple[float, float], add: bool) -> None:
        """Write or add the adjoint, with its real and imaginary parts multiplied by `shares`."""
        scales = np.array(shares, dtype=np.float32)
        if self._matrices:
            scaled = (self._matrices[1].reshape(2, -1) * scales[:, None]).reshape(out.shape[2], -1)
            if add:
                out += product(scaled, z, np.empty_like(out))
            else:
                product(scaled, z, out)
            return
        for spectrum, fid in _pieces(out, z):
            pairs = np.zeros((*fid.shape[:2], self.length, fid.shape[-1]), dtype=np.complex64)
            pairs[:, :, self.times] = _joined(fid)
            pairs = fft.fft(pairs, axis=2, norm="ortho", overwrite_x=True)
            if self._delay:
                pairs *= self._ramp.conj()
            halves = spectrum[:, :, : self.length], spectrum[:, :, self.length :]
            for half, part, scale in zip(halves, (pairs.real, pairs.imag), scales, strict=True):
                if add:
                    half += part * scale
                else:
                    np.multiply(part, scale, out=half)


def _along(z: Array, j: int) -> Array:
    """A view of z as `Axis` takes it for dimension j."""
    before, points = prod(z.shape[: 2 * j]), 2 * z.shape[2 * j + 1]
    return z.reshape(before, points, -1, z.shape[-1]).swapaxes(1, 2)


def _resized(z: Array, j: int, points: int) -> Array:
    return np.empty((*z.shape[: 2 * j + 1], points, *z.shape[2 * j + 2 :]), dtype=np.float32)


class Frame:
    """The transform for a mask, which visits only the times at which something was measured."""

    def __init__(self, mask: Array, delays: Sequence[float | None], oversampling: float) -> None:
        self.mask, grid = mask, mask.shape[:-1]
        # A reflection about time zero that is further off than the FID is long says nothing of it.
        self.delays = [
            None if delay is None or abs(delay) > size else delay
            for delay, size in zip(delays, grid, strict=True)
        ]
        *indices, components = np.nonzero(mask)
        self._axes, self._whole, places = [], [], []
        weights = np.ones(len(components), dtype=np.float32)
        largest = _LARGEST_MATRIX if len(grid) == 1 else _LARGEST_STACKED
        for j, (size, delay, index) in enumerate(zip(grid, self.delays, indices, strict=True)):
            # The FID and its reflection must not meet round the back of the grid.
            least = max(oversampling * size, 2 * (size + (delay or 0)) - 1)
            length = fft.next_fast_len(ceil(least))
            times, place = np.unique(index, return_inverse=True)
            self._axes.append(Axis(times, length, delay or 0, largest))
            self._whole.append(Axis(np.arange(size), length, delay or 0, largest))
            places += [components >> j & 1, place]
            if delay is not None:
                # A point whose reflection falls among the measured times would count twice.
                weights *= np.clip((1 + index + 2 * delay) / 2, 0.5, 1)
        self._places = tuple(places)
        self._weights = self.lay_out(weights[None])
        self.shape = tuple(n for axis in self._axes for n in (2, axis.length))
        """A spectrum's, without the columns."""
        self.noise_gain = float(np.sum(weights**2) / prod(self.shape[1::2]))
        """The mean power in a spectral point from unit noise in the data."""

    def lay_out(self, samples: Array) -> Array:
        """Arrange measured values (columns, count), which are in the mask's order."""
        shape = [n for axis in self._axes for n in (2, len(axis.times))]
        data = np.zeros((*shape, len(samples)), dtype=np.float32)
        data[self._places] = samples.T
        return data

    def analyse(
        self, data: Array, shares: Sequence[tuple[float, float]], onto: Array | None = None
    ) -> Array:
        """The spectrum of the measured points. Adding it `onto` another saves the memory for it."""
        z = data * self._weights
        for j, axis in enumerate(self._axes):
            last = onto if axis is self._axes[-1] else None
            x = _resized(z, j, axis.length) if last is None else last
            axis.analyse(_along(z, j), _along(x, j), shares[j], add=last is not None)
            z = x
        return z

    def synthesise(self, x: Array, whole: bool = False) -> Array:
        """A spectrum's FID at the measured times, or on the whole grid."""
        for j, axis in reversed(list(enumerate(self._whole if whole else self._axes))):
            z = _resized(x, j, len(axis.times))
            axis.synthesise(_along(x, j), _along(z, j))
            x = z
        return x

    def fid(self, x: Array) -> Array:
        """A spectrum's FID as the rest of nmrlib holds it: (columns, T1, ..., Td, 2**d)."""
        z, last = self.synthesise(x, whole=True), x.ndim - 1
        z = z.transpose(last, *range(1, last, 2), *range(last - 2, -1, -2))
        return z.reshape(*z.shape[: len(self._axes) + 1], -1)
