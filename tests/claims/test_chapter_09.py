"""What chapter 9 says, recomputed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import maximum_filter
from scipy.optimize import nnls
from support.course.explorer_results import caption, report, result

from nmrlib.explorers.catalog._relaxation import BEREA, PAIR_DATA, PAIR_KERNEL, case
from nmrlib.explorers.catalog.chapter_09 import brd_iteration
from nmrlib.relaxometry import Kernel, invert, model, paper_kernels, simulate
from nmrlib.studies import stored
from nmrlib.studies.experiments.alpha_rules import ALPHAS, CASES, WAYS, first_dip, measure, sweep
from nmrlib.studies.experiments.completion import relative_error


def penalised(kernel, data, alpha):
    """The problem as it is stated, by SciPy's general solver."""
    cells = kernel.shape[1]
    return nnls(np.r_[kernel, alpha**0.5 * np.eye(cells)], np.r_[data, np.zeros(cells)])[0]


def summits(density):
    return np.sum((density == maximum_filter(density, 3)) & (density > 0.1 * density.max()))


def test_the_residual_hides_a_poor_map():
    for shift in (-4, -2, 0, 1):
        shown = result("regularisation", shift=shift).shown
        assert shown.misfit / shown.noise == pytest.approx(1, abs=0.01)
    for shift, ratio, error in ((0, "1.00", 0.35), (-3, "1.00", 0.51), (2, "1.04", 0.74)):
        said = caption("regularisation", shift=shift)
        assert f"{ratio} times the noise, and the map's error is {error}" in said
    rough, smooth = (result("regularisation", shift=shift).shown.density for shift in (-3, 0))
    assert rough.max() > 1.5 * smooth.max()
    assert "α = 4.6." in caption("regularisation")
    assert "α = 124." in caption("regularisation", snr=15)


def test_too_little_smoothing_makes_beads():
    ridge = case(2, 30)
    assert summits(invert(ridge.data, *ridge.kernels).density) == 1
    assert summits(invert(ridge.data, *ridge.kernels, 1e-3).density) >= 3


def test_a_short_echo_train_smears_the_slow_peak():
    first, short = paper_kernels(48)
    logs, truth = np.log10(first.grid), model(3, 48)
    near = (logs[:, None] < -1) & (logs > -0.8)

    def widths(density):
        return np.sqrt([np.cov(logs, aweights=(density * near).sum(a), ddof=0) for a in (1, 0)])

    sigma = np.sqrt(np.mean((first.matrix @ truth @ short.matrix.T) ** 2) / 1000)
    excess = []
    for second in (short, Kernel.decay(10 * short.points, short.grid)):
        clean = first.matrix @ truth @ second.matrix.T
        data = clean + np.random.default_rng(0).normal(0, sigma, clean.shape)
        excess.append(widths(invert(data, first, second).density) - widths(truth))
    assert excess[0][1] > excess[0][0]
    assert excess[1][1] < 0.5 * excess[0][1]


@pytest.mark.usefixtures("data")
def test_berea_is_out_of_reach_of_brd():
    found = result("regularisation", number=BEREA, rule="brd").by_rule
    assert found.curve.misfit[0] / found.curve.target == pytest.approx(8, abs=0.5)
    assert "above the least misfit" in found.notes[0]


def test_the_two_liquids():
    assert_allclose(nnls(PAIR_KERNEL, PAIR_DATA)[0], (2.01, 0), atol=0.005)
    assert_allclose(PAIR_KERNEL.T @ PAIR_KERNEL + 0.04 * np.eye(2), [[1.29, 1.2], [1.2, 1.2]])
    assert_allclose(PAIR_KERNEL.T @ PAIR_DATA, (2.51, 2.408))
    x, gains = penalised(PAIR_KERNEL, PAIR_DATA, 0.04), np.linalg.svd(PAIR_KERNEL)[1]
    c = (PAIR_DATA - PAIR_KERNEL @ x) / 0.04
    assert_allclose([x, PAIR_KERNEL.T @ c], [(1.1333, 0.8733)] * 2, atol=5e-5)
    assert_allclose(c, (-0.17, 2.6), atol=0.005)
    assert_allclose(gains**2 / (gains**2 + 0.04), (0.98, 0.09), atol=0.005)
    assert 0.04 * np.linalg.norm(c) == pytest.approx(0.104, abs=5e-4)
    assert 0.1 * 2**0.5 / np.linalg.norm(c) == pytest.approx(0.054, abs=5e-4)


def test_the_whole_residual_moves_the_heel():
    chosen, alphas = case(4, 30), np.geomspace(1e2, 1e5, 25)
    fits = [invert(chosen.data, *chosen.kernels, alpha) for alpha in alphas]
    heel = fits[np.argmax(np.gradient(np.log([f.misfit for f in fits]), np.log(alphas)) > 0.1)]
    assert 700 < heel.alpha / result("regularisation").by_rule.alpha < 2000
    assert relative_error(heel.density, chosen.truth) == pytest.approx(0.9, abs=0.05)


def test_the_brd_explorer_follows_the_iteration_itself():
    small, left, right, sigma = brd_iteration.problem(2, "8 × 6")
    kernel, y = np.kron(left.matrix, right.matrix), small.ravel()
    steps = result("brd-iteration", draw=2, ranks="8 × 6").steps
    for step in (0, 2, 5, 100):
        x = invert(small, left, right, steps[step]).density.ravel()
        c = (y - kernel @ x) / steps[step]
        assert steps[step + 1] == pytest.approx(sigma * y.size**0.5 / np.linalg.norm(c), rel=0.01)


def test_where_the_brd_iteration_settles():
    def steps(**values):
        """How many it takes to come within 10% of the end, and the end; or None."""
        shown = result("brd-iteration", **values)
        assert np.all(np.diff(shown.steps) <= 1e-12)
        end = shown.steps[-1]
        return (np.sum(shown.steps > 1.1 * end), end) if shown.ratios[-1] < 1 else None

    large, small = ([steps(draw=d, ranks=r) for d in (1, 2, 3, 4)] for r in ("20 × 20", "8 × 6"))
    assert [each is not None for each in large] == [False, True, True, False]
    assert all(small)
    assert all(small[i][0] < large[i][0] for i in (1, 2))
    assert steps(draw=2, factor=0.9) is None
    assert steps(draw=2, factor=1.1)[1] / large[1][1] == pytest.approx(2, abs=0.15)


def test_chance_puts_the_target_out_of_reach_at_large_ranks_only():
    for ranks, n, unreached in (("20 × 20", 400, 15), ("8 × 6", 48, 0)):
        least = []
        for draw in range(1, 101):
            small, left, right, sigma = brd_iteration.problem(draw, ranks)
            least.append((nnls(np.kron(left.matrix, right.matrix), small.ravel())[1] / sigma) ** 2)
        assert np.sum(np.array(least) > n) == unreached
        assert n - np.mean(least) == pytest.approx(23, abs=3)
        assert np.std(least) == pytest.approx(np.sqrt(2 * (n - 23)), rel=0.25)


def test_a_later_dip_of_the_gcv_score_can_be_the_deepest():
    (first, _), (second, _) = result("gcv-figure")
    assert first_dip(first) == first.argmin()
    assert first_dip(second) < second.argmin()
    maps = sweep(measure(np.random.default_rng(1), 4, "ideal")[0])[0]
    assert relative_error(maps[first_dip(second)], model(4, 32)) < 0.3
    good, bad = (relative_error(each, model(4, 32)) for _, each in result("gcv-figure"))
    assert good < 0.3 < 1 < bad


def test_the_study_scores_gcv_by_its_definition():
    (data, _), (first, second) = measure(np.random.default_rng(0), 4, "ideal"), paper_kernels(32)
    maps, _, scores = sweep(data)
    gram = np.kron(first.matrix.T @ first.matrix, second.matrix.T @ second.matrix)
    for i in (12, 20, 28):
        on, residual = maps[i].ravel() > 0, data - first.matrix @ maps[i] @ second.matrix.T
        squares = np.linalg.eigvalsh(gram[on][:, on])
        spare = data.size - np.sum(squares / (squares + ALPHAS[i]))
        assert scores[i] == pytest.approx(data.size * np.sum(residual**2) / spare**2, rel=1e-6)


def test_each_rule_fails_as_described():
    results = stored("alpha-rules")
    values = np.array([[results.values(number=n, case=c) for c in CASES] for n in (3, 4)])
    error = dict(zip(WAYS, np.moveaxis(values, -1, 0), strict=False))  # model, case, draw
    median = {way: np.median(each, axis=-1) for way, each in error.items()}
    lost = {way: np.sum(each > 1, axis=-1) for way, each in error.items()}
    large, small, dip = "S-curve, 20 × 20", "S-curve, 8 × 6", "GCV, first dip"
    assert error[dip].size == 320
    medians = [median[way][1, 1] for way in (large, small, "best α")]
    assert_allclose(medians, (0.75, 0.51, 0.34), atol=0.005)
    assert lost[large].sum() == lost[small].sum() == 0
    plain = ("BRD, 20 × 20", "BRD, 8 × 6", "GCV, least", dip)
    assert [lost[way][:, :2].sum() for way in plain] == [45, 3, 52, 0]
    assert all(lost[way][:, 2:].sum() > 150 for way in plain)
    assert all(np.all(median[dip][:, :2] <= median[way][:, :2]) for way in WAYS[:-1])
    assert_allclose(median["BRD, 8 × 6"][:, :2], median[small][:, :2], atol=0.04)
    assert [lost[way][:, 2:].sum() for way in ("BRD, guarded", "GCV, guarded")] == [2, 12]
    assert [np.sum(error["BRD, guarded"] < error[way]) for way in (large, small)] == [297, 169]
    assert np.mean((error[dip] < error[small])[:, :2]) > 0.6
    gave_up = values[:, :2, :, -1] > 0
    assert gave_up.sum() == 85
    assert np.sum(gave_up & (error[dip] < error["GCV, guarded"])[:, :2]) == 79


def test_the_error_bars_hold_the_truth():
    rows = report("error-bars")["Fraction of simulated truths within two errors"]
    assert np.mean([row.value for row in rows]) == pytest.approx(0.99, abs=0.005)


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_the_adaptive_penalty_against_the_best_plain_one(number):
    kernels, truth, errors = paper_kernels(32), model(number, 32), []
    for seed in range(10, 18):
        data = simulate(truth, *kernels, 30, rng=seed)
        plain = [invert(data, *kernels, alpha) for alpha in np.geomspace(0.003, 3, 7)]
        found = [*plain, invert(data, *kernels, penalty="adaptive")]
        errors.append([relative_error(each.density, truth) for each in found])
    errors = np.array(errors)
    ratio = errors[:, :-1].min(axis=1).mean() / errors[:, -1].mean()
    assert 1 < ratio < 1.4 if number == 3 else ratio > 1.9
