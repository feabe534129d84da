"""What chapter 12 says, recomputed."""

from itertools import combinations_with_replacement, cycle

import numpy as np
import pytest
from scipy.stats import gmean
from support.course.explorer_results import result

from nmrlib.explorers.catalog.chapter_12 import budget, two_times_figure, worth_figure
from nmrlib.precision import Modes, crlb, design_schedule, relative_variance
from nmrlib.sampling import Schedule, nus
from nmrlib.studies import stored
from nmrlib.studies.experiments.design import both_ends, scenarios, slow_modes

STOCK = ("nus random", "nus poisson-gap", "pcs poisson-gap", "rpd poisson-gap")


def test_gains_and_risks():
    trade, wrong = stored("design-trade-off"), stored("design-wrong-prior")
    for prior, cap, ratio in (("known", 1, 0.48), ("known", 0.25, 0.67), ("broad", 1, 0.7)):
        assert trade.values(prior=prior, cap=cap)[:, 0].mean() == pytest.approx(ratio, abs=0.03)
    assert np.mean(trade.values(method="random")[:, 1] > 0.25) > 0.9
    for parameters, values in wrong.cells:
        assert values[0, 0] < 1.15 if 0.5 <= parameters["factor"] <= 2 else values[0, 0] > 2
    for _, values in stored("design-fits").cells:
        assert values[:, 0].mean() == pytest.approx(values[0, 1], rel=0.1)
    few, many = (result("budget", coverage=coverage) for coverage in (0.125, 0.375))
    assert 65 < np.median(few.schedule.points[few.schedule.points > 30]) < 80
    assert few.scores[2] / few.typical[2] < many.scores[2] / many.typical[2]


def ratios(**values):
    """The explorer's coherence, reconstruction error and variance, over Poisson-gap's."""
    found = result("budget", **values)
    return found.scores / found.typical


def times(**values):
    return result("budget", **values).schedule.points[:, 0]


def test_the_things_to_try():
    assert (np.sum(times() < 10), times()[6], times()[-1]) == (6, 60, 87)
    assert ratios()[:2] == pytest.approx([2, 2], abs=0.25)
    assert np.sum(times(target="amplitude") < 20) == 20
    assert 1.7 < ratios(scheme="capped")[1] < 2.2
    assert ratios(scheme="capped", coverage=0.0625)[1] == pytest.approx(1, abs=0.15)
    late = times(prior="broad")[times(prior="broad") > 20]
    assert (late[0], late[-2]) == pytest.approx((30, 90), abs=5)
    variances = [ratios(**v)[2] for v in ({}, {"scheme": "capped"}, {"prior": "broad"})]
    assert variances == pytest.approx([0.47, 0.57, 0.61], abs=0.006)
    random, gaps, *others = (result("budget", scheme=scheme) for scheme in STOCK)
    assert all(random.scores[0] < each.scores[0] for each in (gaps, *others))
    assert all(gaps.scores[2] < each.scores[2] for each in (random, *others))
    assert random.scores[0] == pytest.approx(0.34, abs=0.005)
    assert [ratios(scheme=s)[2] for s in STOCK[:2]] == pytest.approx([1.25, 1.08], abs=0.005)


def test_an_amplitude_needs_late_points_only_for_the_decay():
    designed = times(target="amplitude")
    for known, better in (((), designed), (["damping", "frequency"], np.arange(32))):
        bounds = {
            crlb(budget.MODES, each, 1, known=known).amplitude.sum(): each
            for each in (designed, np.arange(32))
        }
        assert np.array_equal(bounds[min(bounds)], better)


def test_the_judges_over_other_draws_of_schedule_and_noise(monkeypatch):
    rng = np.random.default_rng(12)

    def judged(schedule):
        noisy = budget.MODES.fid((256,)) + rng.normal(0, 0.02, (256, 2))
        monkeypatch.setattr(budget, "FID", noisy)
        return budget._judge(schedule)[1]["damping"]

    random, gaps, *others = (
        np.median([judged(budget._stock(0.125, s, seed)) for seed in range(100, 140)], axis=0)
        for s in STOCK
    )
    assert all(random[0] < each[0] and random[2] > each[2] for each in (gaps, *others))
    assert [each[2] for each in others] == pytest.approx([gaps[2]] * 2, rel=0.15)
    assert gaps[1] < random[1]

    def errors(prior, cap=None):
        sets = (scenarios(budget.MODES, prior, rng, 8) for _ in range(7))
        designs = (design_schedule(each, 256, 32, rng=rng, max_coherence=cap) for each in sets)
        return np.array([judged(each)[1] for each in designs]) / gaps[1]

    free, capped, broad = errors("known"), errors("known", gaps[0]), errors("broad")
    assert min(*free, *capped) > 1.4
    assert 1 < np.median(broad) < np.median(free)


def test_by_hand_and_the_best_two_times():
    def variance(*points):
        return crlb(Modes(1, 0, -np.log(2), 0.1), points, 2).damping[0, 0]

    assert [variance(0, t) for t in (1, 2, 3)] == pytest.approx([5, 4.25, 7.2], rel=0.004)
    shared = variance(0, 2, 2, 2, 2), variance(0, 0, 2, 2, 2), variance(0, 1, 2, 3, 4)
    assert shared == pytest.approx((1.25, 1.46, 1.79), abs=0.005)
    assert min(combinations_with_replacement(range(5), 5), key=lambda p: variance(*p)) == (
        (0, 2, 2, 2, 2)
    )
    x = np.linspace(0.5, 3, 2501)
    best = x[two_times_figure.variance(x).argmin()]
    assert (best, 1 / (1 + np.exp(best))) == pytest.approx((1.28, 0.22), abs=0.005)


def test_worth_is_the_rate_at_which_the_bound_falls():
    for points, worth in result("worth-figure"):
        assert worth[points].sum() == pytest.approx(1)
        before = crlb(worth_figure.MODE, points, 1).damping[0, 0]
        after = crlb(worth_figure.MODE, [*points, 90], [1] * 20 + [1e5]).damping[0, 0]
        assert 1e5 * (1 - after / before) == pytest.approx(worth[90], rel=1e-3)
        pivot = np.average(points, weights=np.exp(-0.04 * points))
        assert worth[:50].argmin() == round(pivot)


def test_tuned_rivals():
    rivals, trade = stored("design-rivals"), stored("design-trade-off")
    best = min(values[:, 0].mean() for _, values in rivals.cells)
    assert rivals.values(span=256)[:, 0].mean() == pytest.approx(0.82, abs=0.005)
    assert rivals.values(length=192)[:, 0].mean() == best == pytest.approx(0.7, abs=0.02)
    assert trade.values(prior="known", cap=1)[:, 0].mean() / best == pytest.approx(0.7, abs=0.02)
    capped = trade.values(prior="known", cap=0.25)
    assert (capped.max(axis=0) < [best, 0.4 * rivals.values(length=192)[:, 1].mean()]).all()
    blocks = np.r_[:14, 135:185]  # 22% at the start, and the rest around 1.28 / 0.008
    by_rule = relative_variance(slow_modes(), Schedule.from_points(blocks[:, None], (512,)))
    assert by_rule == pytest.approx(0.5, abs=0.01)


def test_the_rivals_on_fresh_draws_from_the_broad_prior():
    rng = np.random.default_rng(12)
    fresh = scenarios(slow_modes(), "broad", rng, 200)

    def variance(schedules):
        """Each draw of the modes meets a schedule of its own, in turn."""
        pairs = zip(fresh, cycle(schedules))
        return gmean([crlb(modes, each.points, 1).damping.sum() for modes, each in pairs])

    plain, stopped = (
        variance([nus(span, count=64, method="poisson-gap", rng=rng) for _ in range(40)])
        for span in (512, 256)
    )
    mirrored = variance([both_ends(192, rng) for _ in range(40)])
    bold = variance([design_schedule(slow_modes(), 512, 64, rng=rng) for _ in range(3)])
    assert np.array([stopped, mirrored, bold]) / plain == pytest.approx([0.9, 0.8, 0.8], abs=0.05)


def test_a_wrong_guess_misplaces_the_second_cluster():
    wrong = stored("design-wrong-prior")
    assert wrong.values(prior="known", factor=4)[0, 0] == pytest.approx(10, rel=0.15)
    assert wrong.values(prior="known", factor=0.25)[0, 0] == pytest.approx(2, rel=0.15)
    bold = design_schedule(slow_modes(), 512, 64, rng=1)
    points = bold.points[:, 0]
    early, late = points[points < 60], points[points >= 60]
    for factor, start in ((4, 20), (0.25, 512 - np.ptp(late) - 1)):
        moved = Schedule.from_points(np.union1d(early, late - late[0] + start)[:, None], (512,))
        assert relative_variance(slow_modes(factor), moved) < 1
    for seed in (1, 2, 3):
        modest = design_schedule(scenarios(slow_modes(), "broad", seed), 512, 64, rng=seed)
        gentle, harsh = (relative_variance(slow_modes(4), each) for each in (modest, bold))
        assert gentle < harsh


def test_the_weak_broad_peak_pulls_the_cluster_earlier():
    modes = budget.MODES
    assert crlb(modes, times(), 1).damping.argmax() == modes.amplitude.argmin() == 1
    alike = Modes(modes.amplitude, modes.phase, [-0.016] * 3, modes.frequency)
    points = design_schedule(alike, 256, 32, rng=0).points
    assert np.median(times()[6:]) + 4 < np.median(points[points > 30]) == pytest.approx(80, abs=6)
