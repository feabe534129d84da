import cvxpy as cp
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support.references import dense

from nmrlib.coherence import group_weights, guaranteed_sparsity, worst_pair
from nmrlib.hypercomplex import to_time
from nmrlib.recovery import basis_pursuit, matched_filter
from nmrlib.sampling import Schedule, general_pcs, make_schedule, nus, uniform


@pytest.mark.parametrize("shape", [(21,), (6, 5), (3, 4, 3)])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weighted": True},
        {"residual": 1.5},
        {"norm": "real"},
        {"weighted": True, "residual": 1},
    ],
)
def test_the_optimum_is_that_of_a_general_conic_solver(shape, options):
    schedule = general_pcs(shape, 0.55, rng=0)
    fid = np.random.default_rng(1).standard_normal(schedule.mask.shape)
    a, y, radius = (
        dense.acquisition_matrix(schedule),
        fid[schedule.mask],
        options.get("residual", 0),
    )
    weights = group_weights(schedule).ravel() if options.get("weighted") else 1
    x = cp.Variable((np.prod(shape), 2 ** len(shape)))
    misfit = a @ cp.vec(x, order="C") - y
    sizes = cp.norm(x, 1 if options.get("norm") else 2, axis=1)
    constraint = cp.norm(misfit) <= radius if radius else misfit == 0
    problem = cp.Problem(cp.Minimize(cp.sum(cp.multiply(weights, sizes))), [constraint])
    least = problem.solve("SCS", eps=1e-9)
    found = basis_pursuit(fid, schedule, **options)
    x.value = found.spectrum.reshape(x.shape)
    assert found.converged
    assert np.sum(weights * sizes.value) == pytest.approx(least, rel=2e-6)
    assert found.objective == pytest.approx(least, rel=2e-6)
    assert np.linalg.norm(misfit.value) <= radius + 1e-10


@given(
    st.sampled_from([(63,), (12, 11), (5, 6, 4)]),
    st.sampled_from(["nus", "pcs", "fcpcs", "general"]),
    st.sampled_from([0.5, 0.75, 0.875]),
    st.integers(0, 2**32),
)
def test_theorem_6_1(shape, kind, coverage, seed):
    rng = np.random.default_rng(seed)
    schedule = make_schedule(kind, shape, coverage, rng=rng)
    peaks, worst = guaranteed_sparsity(schedule), worst_pair(schedule)
    assume(peaks > 0)
    # The most coherent pair is the hardest place for peaks to be.
    places = [worst.first, worst.second, *map(tuple, rng.integers(shape, size=(peaks, len(shape))))]
    truth = np.zeros(schedule.mask.shape)
    for place in places[:peaks]:
        truth[place] = rng.standard_normal(truth.shape[-1]) * 10 ** rng.uniform(-1, 1)
    found = basis_pursuit(to_time(truth), schedule, weighted=True)
    assert np.linalg.norm(found.spectrum - truth) <= 1e-5 * np.linalg.norm(truth)


@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
def test_values_outside_the_mask_and_the_scale_do_not_matter(scale):
    schedule, truth = nus(64, 0.5, rng=0), np.zeros((64, 2))
    truth[[3, 40]] = (1, -2), (0.5, 0)
    fid = np.where(schedule.mask, scale * to_time(truth), np.nan)
    assert_allclose(basis_pursuit(fid, schedule).spectrum / scale, truth, atol=1e-6)


def test_nothing_is_found_in_nothing():
    assert not basis_pursuit(np.zeros((8, 2)), nus(8, 0.5)).spectrum.any()
    assert not basis_pursuit(np.ones((8, 2)), uniform(8), residual=4).spectrum.any()


def test_running_out_of_iterations_is_reported():
    fid = np.random.default_rng(0).standard_normal((64, 2))
    with pytest.warns(UserWarning, match="did not converge"):
        assert not basis_pursuit(fid, nus(64, 0.5, rng=0), max_iterations=3).converged


@given(dense.schedules())
def test_the_matched_filter_is_its_dense_definition(schedule):
    fid = np.random.default_rng(0).standard_normal(schedule.mask.shape)
    a = dense.acquisition_matrix(schedule)
    expected = np.linalg.pinv(np.diag((a**2).sum(axis=0)), rcond=1e-12) @ a.T @ fid[schedule.mask]
    assert_allclose(matched_filter(fid, schedule).ravel(), expected, atol=1e-8)


@pytest.mark.parametrize(
    ("fid", "options", "cause"),
    [
        (np.ones((5, 2)), {}, r"needs \(4, 2\)"),
        (np.full((4, 2), np.nan), {}, "NaN"),
        (np.ones((4, 2)), {"weighted": True}, "infinite"),
        (np.ones((4, 2)), {"residual": -1}, "residual"),
        (np.ones((4, 2)), {"norm": "l2"}, "norm"),
    ],
)
def test_bad_input_is_named(fid, options, cause):
    with pytest.raises(ValueError, match=cause):
        basis_pursuit(fid, Schedule([[True, False]] * 4), **options)
