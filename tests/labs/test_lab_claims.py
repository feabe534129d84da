"""The numbers and comparisons in the labs' text."""

from math import comb, pi, sqrt

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from support.course.labwork import NUMBERS, solved, sources

from nmrlib.recovery import compare
from nmrlib.sampling import nus

BY_HAND = {
    1: [
        *([1, 1, 0, 0], [1, 1j, -1, -1j], [1 + 1j, 2, 1 - 1j, 0]),
        *([1, 0.5 - 0.5j, 0, 0.5 + 0.5j], [2, 0.5, 0, 2], 0.707),
    ],
    2: [
        *([0, 0, 1, 7], [1, -2, -3, 6, 50, 0, 0, 0]),
        np.transpose([[0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 1], [0, 0, -1, 0]]),
        *([0, -1, 0, 0], [0] * 4 + [2] + [0] * 11, [4, 0, 0, 0]),
    ],
    3: [
        *([0, -0.5, 0.5, 0], np.transpose([[1, 1, 0, 0], [0, 0, 1, 1]]) / 2),
        *([0.25, -0.25, -0.25, -0.25], 0.707, 0.707, [5, 2]),
    ],
    4: [
        *([1, 1j, -1], [0.5j, 1.5, -0.5j, 0.5], [2.4 + 3.2j, -1, 0, 0], [0, 0.5, 0, 0]),
        *([0, 1.125, 0, 0], [1, 1j, -1, -0.5625j]),
    ],
    5: [[1, 1, 0.368, 0.607, 0.135, 0.368], 4, [0.6, 0.8], 25, [3, 4, 6, 8], 2, [4, 0]],
    6: [7, [0.5] * 4, [1.5, 0.5, 0.5, 0], 3.375, [1.8, 2.4, 0, 0], [1.8, 2.4, 0, 0]],
    7: [
        *([1, 0.5j], [1, 1j, 0, 0, 0.5j, -0.5, 0.5j, -pi]),
        [250, 0, 50, 0, 0, 250, 0, 314.2, 50, 0, 50, 0, 0, 314.2, 0, 1973.9],
        *([0.071, 0.071, 0.158, 0.025], [2, 0, -0.693, 0.25], [0.071, 0.071, 0.158, 0.025]),
    ],
    8: [[4, 2, 2, 2], 1, [0.5, 0.5, 4.5, 12.5], [5, 0, 7], [0, 3], [0, 3]],
    9: [
        *([1, 1, 1, 0, 0, 0, 0, 1], [4, 2, 2, 1], [0.082, 0.082], [4, 6.931]),
        *(0.559, 0.75, [3, 1, 0, -2]),
    ],
}


@pytest.mark.parametrize("number", NUMBERS)
def test_the_examples_by_hand(number):
    for step, (got, stated) in enumerate(zip(solved(number).by_hand, BY_HAND[number], strict=True)):
        either_sign = (number, step + 1) == (5, 3)
        assert np.ravel(abs(got) if either_sign else got) == approx(np.ravel(stated), abs=1e-3)


def test_lab_1():
    n = solved(1).names
    regular, scattered = (abs(n.zero_fill(n.fid, mask)) for mask in n.masks.values())
    assert np.sort(regular)[-13:] == approx([0] + [0.25] * 4 + [0.6] * 4 + [1] * 4)
    assert np.delete(scattered, [20, 45, 90]).max() > 0.25
    assert n.predicted == approx(n.zero_fill(n.fid, n.mask))
    assert min(n.values) > 1.5 * n.welch
    assert n.gap < 1e-12
    assert n.coherence(n.mask) == approx(n.library.coherence(n.schedule))
    for mask in n.masks.values():
        assert np.sum(abs(n.point_spread(mask)[1:]) ** 2) == approx(3)
    first = n.make_mask(np.arange(32), 128)
    assert n.coherence(first) == approx(0.90, abs=0.005) == abs(n.point_spread(first)[1])


def test_lab_2():
    n = solved(2).names
    gains = [np.linalg.svd(n.matrix(np.array([1, 2, 3, z])))[1] / sqrt(50) for z in (6, -6)]
    assert gains[0] == approx(1)
    assert gains[1] == approx([1.2, 1.2, 0.7, 0.7], abs=0.03)
    pure, twisted, mirrored = (x / n.top for x in n.spectra.values())
    assert pure.min() > 0 > -0.1 > twisted.min()
    assert mirrored[[12, -12], 6] == approx(0.5, abs=0.01)
    assert max(abs(gap).max() for gap in n.gaps.values()) < 1e-12
    assert not n.multiply([1, 0, 0, 1], [1, 0, 0, -1]).any()
    assert n.matrix(n.conjugate(n.z)) == approx(n.matrix(n.z).T)


def test_lab_3():
    n = solved(3).names
    for name, A in n.operators.items():
        assert approx(np.eye(32)) == A @ A.T
        assert n.coherence(A) == approx(n.library.coherence(n.Schedule(n.masks[name])))
        spreads = [[n.hpsf(A, (k + a) % 32, k) for a in range(1, 32)] for k in (0, 5)]
        assert np.allclose(*spreads) == (name == "NUS")
        along = np.allclose(n.gram_block(A, 3, 7), n.gram_block(A, 4, 8))
        across = np.allclose(n.gram_block(A, 3, 7), n.gram_block(A, 4, 6))
        assert (along, across) == (name == "NUS", name == "RPD")
    assert n.library.traditional_coherence(n.Schedule(n.masks["RPD"])) == 0
    tiny = n.acquisition(n.tiny)
    assert [n.hpsf(tiny, k, 0) for k in (1, 2, 3)] == approx([sqrt(0.5), 0, sqrt(0.5)])
    cosines = n.acquisition(np.tile([True, False], (8, 1)))
    assert n.gram_block(cosines, 0, 0) == approx(np.diag([1, 0]))
    assert approx(1e9, rel=0.1) == (64 * 128 * 4) ** 2


def test_lab_4(data):
    n = solved(4).names
    assert n.sample.label.startswith("Measured")
    assert n.y.shape[1] / n.N == 3 / 8
    assert n.rough.argmax() == n.full.argmax()
    assert n.errors["Your IST"] < n.errors["Zero-filled"] / 3
    assert n.errors["Your IST"] == approx(n.errors["Textbook IST"], rel=0.15)

    def judged(times, thresholds):
        y = n.fid[:, times]
        filled = n.fill(n.ist(y, times, n.M, thresholds), y, times, n.N)
        return compare(n.spectrum_of(filled), n.spectrum_of(n.fid))

    assert judged(n.times, [n.thresholds[-1]] * 200).error > 2 * n.errors["Your IST"]
    for seed in range(3):
        few = nus(64, count=12, method="poisson-gap", origin=True, rng=seed).points[:, 0]
        true, found = abs(judged(few, n.thresholds).heights).T
        assert np.mean(found < true) > 0.6


def test_lab_5():
    n = solved(5).names
    assert n.data.size * n.truth.size * 8 == approx(1e9, rel=0.05)
    assert n.K.shape == (48, 1024)
    assert n.left_out.std() == approx(n.sigma, rel=0.01)
    assert n.damped.min() < -0.1 * n.damped.max()

    def misfit(F):
        return np.std(n.data - n.signal(n.K1, F.reshape(32, 32), n.K2)) / n.sigma

    assert misfit(n.damped.clip(0)) > 5
    assert [misfit(F) for F in n.maps.values()] == approx([1] * 3, abs=0.04)
    assert [F.sum() for F in n.maps.values()] == approx([1] * 3, abs=0.02)
    assert n.maps[0.1].max() > 2 * max(n.maps[100].max(), n.damped.max())
    assert n.spiky.max() > 3 * n.truth.max()
    assert n.signal(n.K1, n.truth, n.K2)[-1, 0] == approx(1, abs=0.01)
    assert n.compress(n.noise, n.U1, n.U2).std() == approx(n.sigma, rel=0.3)
    assert abs(n.X[0, 0]) > 2000 * n.sigma
    bases = n.basis(n.K1, 12), n.basis(n.K2, 10)
    K, y = n.small_kernel(n.K1, n.K2, *bases), n.compress(n.data, *bases).ravel()
    closer = np.linalg.norm(n.invert(K, y, 0.1, 100) - n.theirs.ravel()) / np.linalg.norm(n.theirs)
    assert 10 * closer < n.gap < 0.06
    one, other = (n.invert(n.K, n.y, 1e-4, steps) for steps in (100, 101))
    assert np.linalg.norm(one - other) > np.linalg.norm(n.truth)


def test_lab_6():
    n = solved(6).names
    assert n.zs[np.argmin([n.nuclear_norm(X) for X in n.candidates])] == approx(1)
    assert (np.diff(n.slow) <= 0).all()
    assert all(f < n.slow[count - 1] for f, count in zip(n.fast[1:], n.counts[1:], strict=True))
    assert n.gap < 1e-3
    assert n.errors[0] > min(n.errors) < n.errors[-1]
    assert n.error(n.X) < n.error(n.squares) / 4
    assert [np.linalg.matrix_rank(X, 1e-6) for X in (n.X, n.squares)] == [2, 12]
    assert np.isfinite(n.data).sum() / 144 == approx(4, abs=0.3)
    small = n.library.Compression(n.first, n.second, ranks=(5, 4))
    filled = [n.library.complete(n.data, small, method=m) for m in ("nuclear", "least-squares")]
    nuclear, squares = (np.linalg.norm(small.expand(f.compressed) - n.clean) for f in filled)
    assert squares == approx(nuclear, rel=0.1)
    weakest = [
        np.linalg.eigvalsh(c.normal_matrix(np.isfinite(n.data)))[0] for c in (n.compression, small)
    ]
    assert weakest[0] < weakest[1] / 100


def test_lab_7():
    n = solved(7).names
    assert abs(n.J[:, 3]).argmax() == 20
    assert n.fits.std(axis=0) == approx(n.bars, rel=0.1)  # three standard errors
    near, far = np.interp([1, 10], n.gaps, n.prices)
    assert near > 2 > 1.02 > far
    ours = n.joint_error_bars(n.three, n.t, n.variance)[:, 3]
    assert ours == approx(np.sqrt(n.theirs.frequency[:, 0]))
    assert n.bars[3] / np.array([1 / 64, n.width]) == approx(1 / 50, rel=0.2)
    longer = n.fisher(n.jacobian(n.theta, np.arange(128)), np.full(128, 0.01))
    assert 1 - n.error_bars(longer)[3] / n.bars[3] == approx(0.04, abs=0.005)
    more = n.error_bars(n.fisher(n.J, n.variance / 2))[3]
    assert 1 - more / n.bars[3] == approx(0.29, abs=0.005)
    phase_known = n.error_bars(n.fisher(n.J[:, [0, 2, 3]], n.variance))[2]
    assert n.bars[3] > phase_known == approx(n.fisher(n.J, n.variance)[3, 3] ** -0.5)


def test_lab_8():
    n = solved(8).names
    assert comb(128, 16) == approx(1e20, rel=0.1)
    assert all(t < 5 or 45 < t < 70 for t in n.best)
    assert np.sum(n.design(n.J, n.start, np.array([0, 4])) < 16) > 8
    designs = np.array(n.costs["your designs"] + n.costs["nmrlib's design"]) / n.unit
    assert designs == approx(0.5, abs=0.03)
    assert 0.005 < np.ptp(designs) / designs.min() < 0.015
    stock, ours = (
        [n.coherence(n.Schedule.from_points(points, 128)) for points in n.groups[name]]
        for name in ("Poisson-gap", "your designs")
    )
    assert min(ours) > max(stock)
    broad = n.J * np.exp(3 * np.outer(n.t, np.repeat(n.thetas[:, 2], 4)))
    typical = np.median([n.cost(broad, points, n.targets) for points in n.groups["Poisson-gap"]])
    assert n.cost(broad, n.best, n.targets) > 10 * typical
    both, alone = n.worth(n.J, n.start, n.targets), n.worth(n.J[:, :4], n.start, [2])
    turns = [np.count_nonzero(np.diff(np.diff(worth) > 0)) for worth in (both, alone)]
    assert turns[0] > 50 > 2 == turns[1]


def test_lab_9():
    n, text = solved(9).names, "\n".join(sources(9, "markdown"))
    assert n.fitted.std() == approx(np.median(n.bars), rel=0.1)  # three standard errors
    assert n.coverage_probability(n.fitted, n.bars, 9) == approx(0.95, abs=0.03)
    assert np.median(n.fitted) == approx(9, rel=0.03)
    assert "weakest peak's rate is well off" in text
    assert abs(n.fit_decay(n.tau, n.found[2], n.trials)[1] - 9) > n.fitted.std()
    assert f"about {round(np.median(n.shrunk) / 9 - 1, 1):.0%} too high" in text
    assert n.fit_decay(n.tau, n.peak.amplitudes, n.trials)[1] == approx(n.peak.rate, abs=0.04)
    strong = n.fit_decay(n.tau, n.shrink(n.true_amplitudes[0], 3 * n.errors[2]), n.trials)[1]
    assert f"rises by about {strong / 6 - 1:.0%}" in text
    mixed = n.fit_amplitudes(n.B[:, 1:], n.B @ n.true_amplitudes)[1]
    assert f"comes out at {n.fit_decay(n.tau, mixed, n.trials)[1]:.1f} s⁻¹" in text
    two, four = (n.rate_error(tau, 0.6, 9, 1) for tau in (np.array([0, 0.14, 0.14, 0.14]), n.tau))
    assert f"about {round(20 * (1 - two / four)) * 5}% smaller" in text
