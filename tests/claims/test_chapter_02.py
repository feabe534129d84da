"""What chapter 2 says, recomputed."""

import numpy as np
import pytest
from support.course.explorer_results import caption, result

from nmrlib import hypercomplex as hc


def peaks(**values):
    heights = result("components", **values).heights
    return {tuple(at - 8): heights[tuple(at)] for at in np.argwhere(heights > 1e-9)}


def test_dropping_i12_leaves_three_quarters_and_three_images():
    assert sorted(peaks(kept=(0, 1, 2)).values()) == pytest.approx([0.25, 0.25, 0.25, 0.75])


def test_the_two_mirror_images_have_opposite_signs():
    assert caption("quadrature", kept=(1, 0)).endswith("shows 0.5 at 2 and 0.5 at −2.")
    assert caption("quadrature", kept=(0, 1)).endswith("shows 0.5 at 2 and −0.5 at −2.")
    assert caption("quadrature", kept=(1, 1)).endswith("shows 1 at 2.")


def test_no_phase_correction_mends_the_twist():
    twisted, pure = result("twist-figure").values()
    u = np.linspace(-10, 10, 161)
    absorption, dispersion = 1 / (1 + u**2), -u / (1 + u**2)
    assert np.allclose(pure, np.outer(absorption, absorption))
    assert np.allclose(twisted, pure - np.outer(dispersion, dispersion))
    line = absorption + 1j * dispersion
    for phase in np.exp(2j * np.pi * np.arange(72) / 72):
        assert (phase * np.outer(line, line)).real.min() < -0.05


def test_the_products_worked_by_hand():
    z, w = hc.multiply([1, 2, 0, 0], [1, 0, 3, 0]), [1, 0, 0, 1]
    assert list(z) == [1, 2, 3, 6]
    assert list(hc.multiply(z, hc.conjugate(z))) == [50, 0, 0, 0]
    assert list(hc.multiply(w, hc.conjugate(w))) == [2, 0, 0, 2]
    assert not hc.is_factorizable(w)
    assert np.linalg.svd(hc.matrix(z), compute_uv=False) == pytest.approx([50**0.5] * 4)


def test_the_printed_matrix_is_the_sum_of_kronecker_products():
    z = z0, z1, z2, z3 = 2, 3, 5, 7
    printed = [[z0, -z1, -z2, z3], [z1, z0, -z3, -z2], [z2, -z3, z0, -z1], [z3, z2, z1, z0]]
    units = np.eye(2), np.array([[0, -1], [1, 0]])
    basis = [np.kron(left, right) for left in units for right in units]
    assert np.array_equal(np.tensordot(z, basis, 1), printed)
    assert np.array_equal(hc.matrix(z), printed)


def test_the_circle_and_the_ellipse():
    circle, ellipse = (np.linalg.svd(block)[1] for block in result("stretch-figure").values())
    assert circle == pytest.approx([1.12, 1.12], abs=0.005)
    assert ellipse == pytest.approx([1.5, 0.5])


def test_one_peak_is_factorizable_and_two_are_not():
    one, other = result("components").fid, result("components", k1=1, k2=5).fid
    assert hc.is_factorizable(one).all()
    assert hc.is_factorizable(one + other / 2).mean() < 0.5


def test_the_sign_of_k1_is_in_the_sines_of_t1():
    assert np.allclose(result("components", k1=-3).fid, result("components").fid * (1, -1, 1, -1))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"kept": (0, 2)}, {(3, 2): 0.5, (-3, 2): 0.5}),
        ({"kept": (0, 2), "k1": 0}, {(0, 2): 1}),
        ({"kept": (0, 3)}, {(3, 2): 0.5, (-3, -2): 0.5}),
        ({"kept": (0,)}, {(k1, k2): 0.25 for k1 in (3, -3) for k2 in (2, -2)}),
    ],
)
def test_where_the_mirror_images_fall(values, expected):
    assert peaks(**values) == pytest.approx(expected)
