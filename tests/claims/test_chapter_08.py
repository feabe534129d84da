"""What chapter 8 says, recomputed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.course.explorer_results import caption, result

from nmrlib.explorers.catalog._relaxation import PAIR_DATA, PAIR_KERNEL
from nmrlib.explorers.catalog.chapter_08.kernels import TRUTH
from nmrlib.relaxometry import Compression, model, paper_kernels


def errors(**values):
    """The explorer's error at ranks 1 to 16."""
    found = [result("kernels", rank=rank, **values).found for rank in range(1, 17)]
    return np.linalg.norm(found - TRUTH, axis=1) / np.linalg.norm(TRUTH)


def test_the_fit_improves_while_the_distribution_is_lost():
    shown = [result("kernels", rank=rank) for rank in range(1, 17)]
    misfits = [np.linalg.norm(each.kernel.matrix @ each.found - each.data) for each in shown]
    assert np.all(np.diff(misfits) < 0)
    assert errors()[[1, 5, 7, 11]] == pytest.approx([0.70, 0.55, 1.5, 71], rel=0.01)
    assert "0.71 times the noise" in caption("kernels", rank=12)
    assert shown[11].found.min() < -10
    crosses = np.abs(shown[0].data @ shown[0].kernel.svd[0][:, :12]) / shown[0].noise
    assert crosses[4] == pytest.approx(2, abs=0.05)
    assert crosses[5:].max() < 2


def test_the_best_ranks():
    assert list(errors().argsort()[:2] + 1) == [5, 6]
    assert list(errors(snr=100).argsort()[:2] + 1) == [11, 12]
    assert errors(snr=100).min() == pytest.approx(0.09, abs=0.005)
    assert list(errors(count=300).argsort()[:2] + 1) == [7, 8]
    found = result("kernels", count=300, rank=7).found
    assert found[24] < 0.5 * min(found[14], found[33])


def test_more_delays_do_about_as_well_as_more_scans():
    rng, typical, best = np.random.default_rng(8), [], []
    for values in ({}, {"count": 300}, {"snr": 50}):
        shown = result("kernels", **values)
        u, gains, v = (part[..., :12] for part in shown.kernel.svd)
        data = shown.kernel.matrix @ TRUTH + rng.normal(0, shown.noise, (400, len(u)))
        found = np.cumsum((data @ u / gains)[:, :, None] * v.T, axis=1)
        misses = np.linalg.norm(found - TRUTH, axis=2)
        typical.append(np.median(misses.min(axis=1)))
        best.append(misses.argmin(axis=1) + 1)
    assert np.isin(best[0], (5, 6, 7)).mean() > 0.95
    assert 1 <= best[1].mean() - best[0].mean() <= 2
    assert typical[1] == pytest.approx(typical[2], rel=0.15)
    assert max(typical[1:]) < 0.7 * typical[0]


def test_the_two_liquids():
    assert_allclose(PAIR_KERNEL @ [[1, 1, 2], [1, -1, 0]], [[2, 0, 2], [0.9, 0.1, 1]])
    assert_allclose(np.linalg.solve(PAIR_KERNEL, PAIR_DATA), (2.2, -0.2))
    _, gains, v = np.linalg.svd(PAIR_KERNEL)
    assert gains == pytest.approx([1.55, 0.064], rel=0.01)
    assert_allclose(np.abs(v), 0.5**0.5, atol=0.02)
    for data in (PAIR_DATA, (2, 1)):
        assert np.linalg.lstsq([[2], [0.9]], data)[0] == pytest.approx(1.02, abs=0.005)


def test_each_pattern_is_finer_and_weaker_than_the_last():
    _, gains, v = result("kernels").kernel.svd
    assert list(np.sum(np.diff(np.sign(v[:, :16]), axis=0) != 0, axis=0)) == list(range(16))
    assert gains[3:12] / gains[4:13] == pytest.approx(2.5, abs=0.15)
    assert gains[4] / gains[9] == pytest.approx(100, rel=0.05)


def test_the_picard_triangles():
    compression, clean, noisy = result("picard-figure")

    def usable(data):
        ratios = compression.picard(data)
        return ratios <= 2 * ratios[:2, :2].max()

    assert usable(clean)[:20, :20].sum() > 0.75 * usable(clean).sum()
    assert usable(clean.astype(np.float32)).sum() < 0.7 * usable(clean).sum()  # it is rounding
    assert 45 <= usable(noisy).sum() <= 59
    values = np.linalg.svd(clean, compute_uv=False)
    for kernel in (compression.first, compression.second):
        assert values[5] / values[0] < 1e-4 * kernel.svd[1][5] / kernel.svd[1][0]
    for snr, count in ((30, 30), (90, 90)):
        sigma = np.sqrt(np.mean(clean**2)) / 10 ** (snr / 20)
        assert np.sum(np.abs(compression.compress(clean)) > sigma) == pytest.approx(count, rel=0.1)


def test_compression_changes_every_misfit_by_the_same_amount():
    (first, second), data = paper_kernels(), result("picard-figure")[2]
    small = Compression(first, second).compress(data)
    left, right = ((k.svd[2][:, :20] * k.svd[1][:20]).T for k in (first, second))
    for density in map(model, (1, 3, 4)):
        whole = np.sum((data - first.matrix @ density @ second.matrix.T) ** 2)
        within = np.sum((small - left @ density @ right.T) ** 2)
        assert whole == pytest.approx(within + np.sum(data**2) - np.sum(small**2))
