"""What chapter 6 says, recomputed."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.course.explorer_results import caption, report, result

from nmrlib.coherence import coherence, group_weights, guaranteed_sparsity
from nmrlib.explorers import load
from nmrlib.explorers.catalog.chapter_04.leak_figure import SCHEDULE
from nmrlib.hypercomplex import modulus, to_frequency, to_time
from nmrlib.recovery import basis_pursuit
from nmrlib.sampling import Acquisition, make_schedule, rpd
from nmrlib.studies import stored
from nmrlib.studies._report import mean_and_error
from nmrlib.studies.experiments.transition import Peaks


def test_higher_coherence_costs_no_peaks():
    for row in report("phase-transition")["Peaks recovered, relative to NUS"]:
        assert abs(row.value - 1) < min(0.04, 2 * row.error)
    nus, *partial = (
        stored("phase-transition").values(kind=kind, coverage=0.25)[:, 2].mean()
        for kind in ("nus", "pcs", "rpd")
    )
    assert min(partial) > 1.4 * nus


def test_by_hand():
    one, two = np.zeros((2, 4, 2))
    one[0], two[1], two[3] = (1, 0), (0.5, -0.5), (0.5, 0.5)
    spectra = np.array([one, (one + two) / 2, two])
    assert_allclose(Acquisition(SCHEDULE).forward(spectra), [[0.5, 0.5, 0, 0]] * 3, atol=1e-15)
    assert_allclose(spectra[1], result("leak-figure")[-1], atol=1e-15)
    assert_allclose((spectra**2).sum(axis=(1, 2)), [1, 0.5, 1])
    assert modulus(spectra).sum(axis=1).round(2).tolist() == [1, 1.21, 1.41]
    assert_allclose(basis_pursuit(to_time(two), SCHEDULE).spectrum, one, atol=1e-4)
    assert guaranteed_sparsity(SCHEDULE) == 1
    shares, cap = result("rival-figure")
    assert [shares[0], cap] == pytest.approx([1 / (1 + 2**0.5)] * 2)


def test_the_diamond_touches_at_the_larger_gain():
    for gain in load("cost-contours").controls[0].options:
        best = result("cost-contours", gain=gain).best
        x = np.linspace(-1, 3, 4001)
        line = np.c_[x, (2 - x) / gain]
        for power in (1, 2):
            cheapest = line[np.linalg.norm(line, power, axis=1).argmin()]
            assert_allclose(best[power], cheapest, atol=0.005)
        assert best[2].all()
        assert np.flatnonzero(best[1]).tolist() == [gain > 1]


def test_no_unseen_change_passes_the_cap_of_step_2():
    schedule, rng = rpd((6, 6), rng=0), np.random.default_rng(0)
    mu, weights = coherence(schedule), group_weights(schedule)
    for place in np.ndindex(6, 6):
        spike = np.zeros((6, 6, 4))
        spike[place] = rng.standard_normal(4)
        heights = weights * modulus(spike - to_frequency(schedule.zero_fill(to_time(spike))))
        assert heights.max() <= mu / (1 + mu) * heights.sum()


def test_the_answers():
    def exact(peaks, **values):
        return "Recovered exactly" in caption("pursuit", peaks=peaks, **values)

    for last, values in (
        (41, {}),
        (46, {"kind": "pcs"}),
        (41, {"kind": "rpd"}),
        (28, {"solver": "real"}),
    ):
        assert exact(last, **values)
        assert not exact(last + 1, **values)
    assert "guarantees 2 peaks." in caption("pursuit")
    assert "is 0.04" in caption("pursuit", peaks=42)
    assert "is 0.50" in caption("pursuit", peaks=50)
    filtered = result("pursuit", solver="filter")
    heights, true = modulus(filtered.found), modulus(filtered.truth) > 0
    assert (round(heights[~true].max(), 2), round(heights[true].min(), 2)) == (0.84, 0.58)


def test_what_moves_the_transition():
    cases, usual = stored("recovery-cases"), stored("phase-transition")

    def change(kind, case):
        a, da = mean_and_error(cases.values(kind=kind, case=case))
        b, db = mean_and_error(usual.values(kind=kind, coverage=0.25)[:, 0])
        assert round(b) == 41
        return a / b, (a - b) / np.hypot(da, db)

    for kind in ("nus", "rpd"):
        assert abs(change(kind, "worst pair")[1]) < 2
        assert change(kind, "sidelobe places")[0] > 0.95
        assert change(kind, "sidelobe places and phases")[0] < 0.75
        assert change(kind, "real components")[0] == pytest.approx(2 / 3, abs=0.03)
    assert abs(change("rpd", "weighted")[1]) < 2
    (a, da), (b, db) = (
        mean_and_error(cases.values(kind=kind, case="sidelobe places and phases"))
        for kind in ("nus", "rpd")
    )
    assert b - a > 4 * np.hypot(da, db)
    runs = cases.values(size=10), usual.values(kind="nus", coverage=0.25), cases.values(size=40)
    recovered, guaranteed, _ = np.transpose([values.mean(axis=0) for values in runs])
    assert recovered == pytest.approx([10, 41, 166], abs=0.501)
    assert guaranteed == pytest.approx([1.4, 2.4, 4.3], abs=0.0501)


@pytest.fixture(scope="module")
def combs():
    """FIDs on 20 evenly spaced times of the 20² grid whose spectra have 20 peaks."""
    (t1, t2), found = np.indices((20, 20)), []
    for step in (1, 2, 4, 5, 10, 20):
        across = 20 // step
        for slant, start, shift in product(range(across), range(step), range(across)):
            times = (t1 % step == start) & ((t2 - slant * (t1 // step)) % across == shift)
            for amplitude in (*np.eye(4), np.array([1.0, 0, 0, 1])):
                fid = times[..., None] * amplitude
                if np.sum(modulus(to_frequency(fid)) > 1e-9) == 20:
                    found.append(fid)
    return np.array(found)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("kind", "share"), [("nus", 0.9), ("pcs", 0.85), ("rpd", 0.9)])
def test_a_comb_defeats_every_method_with_eleven_peaks(kind, share, combs):
    rng = np.random.default_rng(0)
    schedules = [make_schedule(kind, (20, 20), 0.25, rng=rng) for _ in range(400)]
    masks = np.array([schedule.mask.ravel() for schedule in schedules], dtype=float)
    hidden = masks @ combs.reshape(len(combs), -1).T == 0
    assert hidden.any(axis=1).mean() == pytest.approx(share, abs=0.05)
    draw, comb = np.argwhere(hidden)[0]
    unseen = to_frequency(combs[comb])
    peak = modulus(unseen) > 1e-9
    assert np.ptp(modulus(unseen)[peak]) < 1e-9
    truth = unseen * (peak.cumsum().reshape(20, 20, 1) <= 11)
    found = basis_pursuit(to_time(truth), schedules[draw]).spectrum
    assert modulus(found).sum() / modulus(truth).sum() == pytest.approx(9 / 11, abs=0.01)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(5))
def test_real_peaks_favour_the_real_components(seed):
    rng = np.random.default_rng(seed)
    schedule, peaks = rpd((20, 20), rng=rng), Peaks((20, 20), rng)
    for count, norm, recovered in ((80, "real", True), (48, "hypercomplex", False)):
        truth = np.sign(peaks.first(count)) * [1, 0, 0, 0]
        found = basis_pursuit(to_time(truth), schedule, norm=norm, max_iterations=600).spectrum
        assert (modulus(found - truth).max() < 0.01) == recovered


def test_noise_takes_as_much_from_weak_peaks_as_from_strong():
    rng, losses = np.random.default_rng(0), []
    for _ in range(5):
        schedule, heights = rpd((32, 32), rng=rng), rng.choice([0.5, 3], (32, 32))
        truth = Peaks((32, 32), rng).first(30) * heights[..., None]
        noisy = to_time(truth) + 0.01 * rng.standard_normal(truth.shape)
        found = basis_pursuit(noisy, schedule, residual=0.01 * schedule.count**0.5, tolerance=1e-4)
        loss = modulus(truth) - modulus(found.spectrum)
        losses.append([loss[np.isclose(modulus(truth), h)].mean() for h in (0.5, 3)])
    weak, strong = np.mean(losses, axis=0)
    assert weak > 0
    assert weak == pytest.approx(strong, rel=0.2)
