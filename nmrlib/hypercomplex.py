"""The commutative algebra H_d of multidimensional NMR, and its Fourier transform.

H_d has d generators that commute and square to -1. An element is stored as its 2**d real
coefficients along the last axis of an array. Bit j of a component's index says whether the basis
element holds generator j + 1, so the order is 1, i1, i2, i12, i3, i13, i23, i123. Leading axes
broadcast. The definitions are those of Monajemi, Donoho, Hoch and Schuyler, section 4.
"""

from collections.abc import Callable, Mapping
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from nmrlib._types import Array

__all__ = [
    "basis_names",
    "conjugate",
    "dimension",
    "eigenbasis",
    "element",
    "exp",
    "factorizable",
    "inverse",
    "is_factorizable",
    "matrix",
    "modulus",
    "multiply",
    "to_frequency",
    "to_time",
    "vector",
]

_ROUNDING = 1e-14
"""An eigenvalue below this fraction of the largest is taken as zero."""


def vector(z: ArrayLike) -> Array:
    """Return the vector isomorphism φ(z): the real coefficients, which is how z is stored.

    Parameters
    ----------
    z : array_like, shape (..., 2**d)
        Elements of H_d.

    Returns
    -------
    ndarray, shape (..., 2**d)
        The coefficients in double precision.

    Raises
    ------
    ValueError
        If z is complex, or its last axis does not hold 2, 4, 8, ... components.
    """
    z = np.asarray(z)
    if np.iscomplexobj(z):
        raise ValueError(
            "A hypercomplex array is real, with its components along the last axis; this one is "
            "complex. For one dimension use np.stack([z.real, z.imag], axis=-1)."
        )
    dimension(z)
    return z.astype(np.float64, copy=False)


def dimension(z: ArrayLike) -> int:
    """Return the number of generators d, read from the 2**d components on the last axis.

    Parameters
    ----------
    z : array_like, shape (..., 2**d)
        Elements of H_d.

    Returns
    -------
    int
        d, which is 1 or more.
    """
    shape = np.shape(z)
    size = shape[-1] if shape else 0
    if size < 2 or size & (size - 1):
        raise ValueError(
            f"The last axis must hold 2**d components (2, 4, 8, ...), but the shape is {shape}."
        )
    return size.bit_length() - 1


def basis_names(d: int) -> list[str]:
    """Return the names of the basis elements in storage order: 1, i1, i2, i12, ...

    Parameters
    ----------
    d : int
        The number of generators.

    Returns
    -------
    list of str
        The 2**d names.
    """
    groups = ("".join(str(j + 1) for j in range(d) if g >> j & 1) for g in range(1, 2**d))
    return ["1", *("i" + group for group in groups)]


def element(d: int, coefficients: Mapping[str, float]) -> Array:
    """Build an element from named coefficients.

    Parameters
    ----------
    d : int
        The number of generators.
    coefficients : mapping of str to float
        Coefficients under their `basis_names`. Those left out are zero.

    Returns
    -------
    ndarray, shape (2**d,)
        The element.

    Examples
    --------
    >>> element(2, {"1": 3, "i12": -1}).tolist()
    [3.0, 0.0, 0.0, -1.0]
    """
    names = basis_names(d)
    if unknown := sorted(set(coefficients) - set(names)):
        raise ValueError(f"H_{d} has no basis element {unknown[0]!r}; it has {', '.join(names)}.")
    return np.array([coefficients.get(name, 0.0) for name in names], dtype=np.float64)


def _parity(size: int) -> Array:
    """-1 for each basis element with an odd number of generators, otherwise +1."""
    return np.array([(-1.0) ** g.bit_count() for g in range(size)])


def matrix(z: ArrayLike) -> Array:
    """Return the matrix isomorphism Φ(z), for which φ(z w) = Φ(z) φ(w).

    Parameters
    ----------
    z : array_like, shape (..., 2**d)
        Elements of H_d.

    Returns
    -------
    ndarray, shape (..., 2**d, 2**d)
        The real matrix that multiplies by each element.
    """
    z = vector(z)
    column = np.arange(z.shape[-1])
    factor = column[:, None] ^ column
    # Each generator that the two basis elements share squares to -1.
    return z[..., factor] * _parity(z.shape[-1])[factor & column]


def multiply(x: ArrayLike, y: ArrayLike) -> Array:
    """Return the product x y.

    Parameters
    ----------
    x, y : array_like, shape (..., 2**d)
        Elements of the same algebra. Their leading axes broadcast.

    Returns
    -------
    ndarray, shape (..., 2**d)
        The products.

    Examples
    --------
    >>> i1, i2 = element(2, {"i1": 1}), element(2, {"i2": 1})
    >>> np.array_equal(multiply(i1, i2), element(2, {"i12": 1}))
    True
    """
    if dimension(x) != dimension(y):
        raise ValueError(f"Cannot multiply elements of H_{dimension(x)} and H_{dimension(y)}.")
    return (matrix(x) @ vector(y)[..., None])[..., 0]


def conjugate(z: ArrayLike) -> Array:
    """Return the conjugate z♯, in which every generator has changed sign.

    Parameters
    ----------
    z : array_like, shape (..., 2**d)
        Elements of H_d.

    Returns
    -------
    ndarray, shape (..., 2**d)
        The conjugates.
    """
    z = vector(z)
    return z * _parity(z.shape[-1])


def modulus(z: ArrayLike) -> Array:
    """Return the modulus of z, the Euclidean length of the coefficients.

    Parameters
    ----------
    z : array_like, shape (..., 2**d)
        Elements of H_d.

    Returns
    -------
    ndarray, shape (...)
        One length for each element.
    """
    z = vector(z)
    return np.sqrt(np.einsum("...c,...c->...", z, z))


def factorizable(*factors: ArrayLike) -> Array:
    """Return (a1 + b1 i1)(a2 + b2 i2)... from the ordinary complex numbers a + b i.

    Parameters
    ----------
    *factors : array_like of complex
        One for each of the d generators. They broadcast, so decaying oscillations along different
        axes give a simulated FID.

    Returns
    -------
    ndarray, shape (..., 2**d)
        The products.
    """
    if not factors:
        raise ValueError("A factorizable element needs at least one complex factor.")
    z = np.ones(1)
    for factor in factors:
        f = np.asarray(factor, dtype=np.complex128)[..., None]
        z = np.concatenate([z * f.real, z * f.imag], axis=-1)
    return z


def is_factorizable(z: ArrayLike, tolerance: float = 1e-10) -> Array:
    """Return whether z is a product of one complex number for each generator.

    Parameters
    ----------
    z : array_like, shape (..., 2**d)
        Elements of H_d.
    tolerance : float, default 1e-10
        The relative error allowed.

    Returns
    -------
    ndarray of bool, shape (...)
        One answer for each element.
    """
    z = vector(z)
    index = np.arange(z.shape[-1])
    found = np.ones(z.shape[:-1], dtype=bool)
    for j in range(dimension(z)):
        # Generator j splits off when the halves with and without it are parallel.
        without = index[index >> j & 1 == 0]
        halves = np.stack([z[..., without], z[..., without | 1 << j]], axis=-1)
        values = np.linalg.svd(halves, compute_uv=False)
        found &= values[..., 1:].sum(axis=-1) <= tolerance * values[..., 0]
    return found[()]


def eigenbasis(d: int) -> Array:
    """Return the unitary V that makes Vᴴ Φ(z) V diagonal for every z in H_d.

    On column s, generator j + 1 acts as +i where bit j of s is clear and as -i where it is set.

    Parameters
    ----------
    d : int
        The number of generators.

    Returns
    -------
    ndarray of complex, shape (2**d, 2**d)
        V, with an eigenvector in each column.
    """
    one = np.array([[1, 1], [-1j, 1j]]) / np.sqrt(2)
    return reduce(np.kron, [one] * d)


def _apply(function: Callable[[Array], Array], z: ArrayLike) -> Array:
    """Apply a function of a complex variable to the eigenvalues of Φ(z)."""
    z = vector(z)
    basis = eigenbasis(dimension(z))
    scale = np.sqrt(z.shape[-1])
    return (function(z @ basis.conj() * scale) @ basis.T).real / scale


def inverse(z: ArrayLike) -> Array:
    """Return 1/z. For a factorizable element this is `z♯/|z|²`.

    Parameters
    ----------
    z : array_like, shape (..., 2**d)
        Elements of H_d.

    Returns
    -------
    ndarray, shape (..., 2**d)
        The inverses.

    Raises
    ------
    ValueError
        For zero and for zero divisors such as 1 + i12, which have no inverse.
    """

    def reciprocal(values: Array) -> Array:
        sizes = np.abs(values)
        if (sizes.min(axis=-1) <= _ROUNDING * sizes.max(axis=-1)).any():
            raise ValueError("The element is zero or a zero divisor, so it has no inverse.")
        return 1 / values

    return _apply(reciprocal, z)


def exp(z: ArrayLike) -> Array:
    """Return the exponential of any element; exp(θ i1) is cos θ + i1 sin θ.

    Parameters
    ----------
    z : array_like, shape (..., 2**d)
        Elements of H_d.

    Returns
    -------
    ndarray, shape (..., 2**d)
        The exponentials.
    """
    return _apply(np.exp, z)


def transform(z: Array, along: Callable[..., Array]) -> Array:
    """Apply an FFT with each generator along its own axis, in the precision of z."""
    d, shape = dimension(z), z.shape
    if z.ndim <= d:
        raise ValueError(
            f"An array with {shape[-1]} components needs {d} grid axes before the last, "
            f"but the shape is {shape}."
        )
    z, half, paired = np.ascontiguousarray(z), shape[-1] // 2, np.result_type(z, np.complex64)
    for j in range(d):
        # With the lowest bit's pairs side by side in memory, they can be viewed as complex numbers.
        pairs = along(z.view(paired), axis=j - d - 1, norm="ortho").view(z.dtype)
        # Rotating the bits brings the next generator down; d rotations restore the order.
        z = np.empty(shape, z.dtype)
        for c in range(shape[-1]):
            z[..., c // 2 + c % 2 * half] = pairs[..., c]
    return z


def to_time(spectrum: ArrayLike) -> Array:
    """Return the FID of a hypercomplex spectrum.

    f(t) = N^(-1/2) Σ_k x(k) exp(+2π Σ_j i_j k_j t_j / T_j), where N = T1 ... Td. The transform is
    unitary.

    Parameters
    ----------
    spectrum : array_like, shape (..., T1, ..., Td, 2**d)
        x, in FFT order. Further leading axes are carried along.

    Returns
    -------
    ndarray
        f, of the same shape.
    """
    return transform(vector(spectrum), fft.ifft)


def to_frequency(fid: ArrayLike) -> Array:
    """Return the spectrum of an FID: the inverse, and adjoint, of `to_time`, with exp(-2π ...).

    Parameters
    ----------
    fid : array_like, shape (..., T1, ..., Td, 2**d)
        The hypercomplex FID. Further leading axes are carried along.

    Returns
    -------
    ndarray
        The spectrum, of the same shape, in FFT order.

    Examples
    --------
    >>> turns = 2j * np.pi * np.arange(8) / 8
    >>> fid = factorizable(np.exp(3 * turns)[:, None], np.exp(5 * turns))
    >>> np.argwhere(modulus(to_frequency(fid)) > 1).tolist()
    [[3, 5]]
    """
    return transform(vector(fid), fft.fft)
