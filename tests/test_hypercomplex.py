from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import expm
from support.references import dense

from nmrlib import hypercomplex as hc

dimensions, seeds = st.integers(1, 5), st.integers(0, 2**32)


def kronecker_matrix(z):
    """Φ as the paper defines it: a quarter turn in each place that the basis element holds."""
    d, one, i = hc.dimension(z), np.eye(2), np.array([[0, -1], [1, 0]])
    basis = ([i if g >> j & 1 else one for j in reversed(range(d))] for g in range(2**d))
    return sum(c * reduce(np.kron, factors) for c, factors in zip(z, basis, strict=True))


@given(dimensions, seeds)
def test_the_algebra_is_that_of_the_kronecker_matrices(d, seed):
    x, y = np.random.default_rng(seed).standard_normal((2, 2**d))
    mx, my = kronecker_matrix(x), kronecker_matrix(y)
    assert_allclose(hc.matrix(x), mx)
    assert_allclose(kronecker_matrix(hc.multiply(x, y)), my @ mx, atol=1e-12)
    assert_allclose(kronecker_matrix(hc.conjugate(x)), mx.T)
    assert_allclose(kronecker_matrix(hc.exp(x / 4)), expm(mx / 4), atol=1e-11)
    assert_allclose(kronecker_matrix(hc.inverse(x)) @ mx, np.eye(2**d), atol=1e-10)
    assert hc.modulus(x) == pytest.approx(np.linalg.norm(mx[:, 0]))


@given(dimensions, seeds)
def test_factorizable_elements_behave_like_complex_numbers(d, seed):
    rng = np.random.default_rng(seed)
    factors = rng.standard_normal((d, 2)) @ (1, 1j)
    z = hc.factorizable(*factors)
    parts = [hc.element(d, {"1": f.real, f"i{j + 1}": f.imag}) for j, f in enumerate(factors)]
    assert_allclose(z, reduce(hc.multiply, parts))
    assert hc.modulus(z) == pytest.approx(np.abs(factors).prod())
    assert_allclose(hc.inverse(z), hc.conjugate(z) / hc.modulus(z) ** 2, atol=1e-12 / hc.modulus(z))
    assert hc.is_factorizable(z)
    assert hc.is_factorizable(rng.standard_normal(2**d)) == (d == 1)


@given(st.lists(st.integers(1, 4), min_size=1, max_size=3).map(tuple), seeds)
def test_the_transforms_are_the_dense_matrix_and_its_transpose(shape, seed):
    x = np.random.default_rng(seed).standard_normal((2, *shape, 2 ** len(shape)))
    before, matrix = x.copy(), dense.fourier_matrix(shape)
    assert_allclose(hc.to_time(x).reshape(2, -1), x.reshape(2, -1) @ matrix.T, atol=1e-12)
    assert_allclose(hc.to_frequency(x[0]).ravel(), x[0].ravel() @ matrix, atol=1e-12)
    assert (x == before).all()


def test_a_spike_in_four_dimensions_is_a_product_of_exponentials():
    shape, k = (3, 4, 2, 5), (1, 3, 1, 2)
    spectrum = np.zeros((*shape, 16))
    spectrum[(*k, 0)] = np.sqrt(120)
    times = np.indices(shape)
    waves = [np.exp(2j * np.pi * k[j] * times[j] / shape[j]) for j in range(4)]
    assert_allclose(hc.to_time(spectrum), hc.factorizable(*waves), atol=1e-12)


def test_components_are_in_bit_order():
    assert hc.basis_names(3) == ["1", "i1", "i2", "i12", "i3", "i13", "i23", "i123"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hc.inverse([1, 0, 0, 1]), "zero divisor"),
        (lambda: hc.modulus([1, 2, 3]), r"2\*\*d components"),
        (lambda: hc.to_time(np.ones((4, 2), complex)), "complex"),
        (lambda: hc.to_time(np.ones((5, 4))), "2 grid axes"),
        (lambda: hc.multiply([1, 0], [1, 0, 0, 0]), "H_1 and H_2"),
        (lambda: hc.element(1, {"i2": 1}), "no basis element"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
