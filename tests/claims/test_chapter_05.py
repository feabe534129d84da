"""What chapter 5 says, recomputed."""

import numpy as np
import pytest
from scipy import stats
from support.course.explorer_results import caption, report, result

from nmrlib.coherence import coherence, gram_block, group_weights, point_spread, worst_pair
from nmrlib.sampling import equal_coverage_pcs, rpd
from nmrlib.sampling import nus as nus_schedule
from nmrlib.studies import STUDIES, Results, stored
from nmrlib.studies.experiments.coherence_tables import _TABLES
from nmrlib.studies.experiments.differences import Differences, joint_p_value
from nmrlib.studies.experiments.scaling import RPD_SIZES, relative_misfit, through_origin


def test_what_agrees_with_the_paper():
    tables = [report(f"monajemi-table{number}") for number in (1, 2, 3)]
    assert [row.agrees for table in tables for row in table["Means"]] == [True] * 50
    odd = [row for table in tables for row in table["Standard errors"] if not row.agrees]
    assert [row.label[-4:] for row in odd] == ["100²"] * 4
    errors = [row for table in tables[:2] for row in table["Standard errors"]]
    ratios = [row.published / row.value for row in errors if row.label.endswith("100²")]
    assert ratios == pytest.approx([0.6] * 6, abs=0.105)
    for number, exponents in ((5, [1.5, 1, 0.5]), (6, [1, 1])):
        assert [
            row.value for row in report(f"monajemi-table{number}")["Best exponent"]
        ] == exponents


def test_the_comparisons():
    for table in map(stored, ("all-pairs-1", "all-pairs-2")):
        for size in (40, 60, 80, 100, 200):
            nus, pcs = (table.values(kind=kind, size=size) for kind in ("nus", "pcs"))
            assert 1.15 < pcs.mean() / nus.mean() < 1.35
            assert 0.05 < nus.std() / nus.mean() < 0.1
    s1, s2, s3, s4 = (
        stored("monajemi-table3").values(scheme=f"S{n}", size=60).mean() for n in "1234"
    )
    assert (s2 + s3) / (s1 + s4) == pytest.approx(1.1, abs=0.02)
    for size in (40, 60, 80, 100):
        s1, s3, s4 = (stored("all-pairs-3").values(scheme=f"S{n}", size=size).mean() for n in "134")
        assert s3 == pytest.approx(s4, rel=0.03)
        assert s1 < 0.9 * min(s3, s4)
    misfits, exponents = report("log-factor").values()
    gains = [
        log.value / power.value for power, log in zip(misfits[::4], misfits[1::4], strict=True)
    ]
    assert min(gains[:3]) > 2
    assert all(0.8 < gain < 1 for gain in gains[3:])
    assert exponents[0].value == 1.75


def scores(number, pair):
    return [row for row in report(f"monajemi-table{number}")["Z-scores"] if pair in row.label]


def test_the_z_scores_pass_a_check_that_zeros_and_wrong_signs_fail():
    tables = [report(f"monajemi-table{number}") for number in (1, 2, 3)]
    verdicts = [row.agrees for table in tables for row in table["Differences of means"]]
    assert (sum(verdicts), len(verdicts)) == (43, 45)
    for table in tables:
        ours, zero, wrong = table["All the differences together"]
        assert ours.agrees
        assert max(zero.value, wrong.value) < 1e-12
    at_100 = [row for number in (1, 2) for row in scores(number, "100²")]
    assert all(abs(row.published) > abs(row.value) for row in at_100)


def test_what_the_check_can_and_cannot_see():
    tables = [table.differences(stored(f"monajemi-table{table.number}")) for table in _TABLES]
    assert sum(grid.agree(0).sum() for grids in tables for grid in grids) == 10
    assert [joint_p_value(grids, 0.8) > 0.01 for grids in tables] == [True, True, False]


@pytest.mark.parametrize("factor", [0, -1, 0.5])
@pytest.mark.parametrize("table", _TABLES, ids=lambda table: str(table.number))
def test_the_report_rejects_runs_whose_differences_are_wrong(table, factor):
    honest = stored(f"monajemi-table{table.number}")
    cells = []
    for parameters, values in honest.cells:
        middle = np.mean([v for p, v in honest.cells if p["size"] == parameters["size"]])
        cells.append((parameters, values + (factor - 1) * (values.mean() - middle)))
    *_, together = STUDIES[honest.study].report(Results(honest.study, 0, cells))
    assert together.rows[0].agrees is False


def test_the_joint_p_value_is_uniform_when_only_luck_differs():
    rng, pairs = np.random.default_rng(0), np.array([[1, -1, 0], [1, 0, -1], [0, 1, -1]])
    truth, ours, theirs = np.array([[5, 9, 7], [1, 2, 0.5], [0.6, 1, 1.5]])

    def grid():
        z = pairs @ rng.normal(truth, theirs) / np.sqrt(pairs**2 @ theirs**2)
        return Differences.of(pairs, rng.normal(truth, ours), ours, z, theirs)

    chances = [joint_p_value([grid() for _ in range(5)]) for _ in range(1000)]
    assert stats.kstest(chances, "uniform").pvalue > 0.001


def test_by_hand():
    assert np.hypot(0.00064, 0.00076) == pytest.approx(0.0010, abs=5e-5)
    assert round(0.00064 * 210**0.5 / 0.117, 2) == 0.08
    assert round(np.sqrt(3 * np.log(800) / 1600), 3) == 0.112


def test_the_null_hypotheses_fail():
    for number, pair in ((1, "NUS, PCS"), (2, "NUS, PCS"), (3, "S2, S4"), (3, "S3, S4")):
        first, *_, last = scores(number, pair)
        assert 3 < abs(first.value) < last.value
        assert 3 < abs(first.published) < last.published
    assert [round(row.value) for row in scores(1, "NUS, PCS")[::4]] == [-5, 9]
    assert [row.value < 0 for n in (1, 2) for row in scores(n, "(PCS, FCPCS")] == [True] * 10
    nus, pcs = (
        np.array([stored("monajemi-table1").values(kind=kind, size=n).mean() for n in (40, 200)])
        for kind in ("nus", "pcs")
    )
    assert (nus - pcs).round(4).tolist() == [-0.005, 0.0015]
    assert (1 - pcs / nus).round(2).tolist() == [-0.04, 0.05]


def test_the_answers():
    assert "Every column has the coherence 0.195" in caption("columns", kind="nus")
    columns = result("columns").columns
    assert (np.sum(columns > columns[0, 0] + 1e-9), columns.size) == (153, 169)
    assert (round(columns[0, 0], 3), round(columns.max(), 3)) == (0.192, 0.242)
    moved = np.roll(result("columns", k1=3).spread, -3, axis=0)
    assert not np.allclose(moved, result("columns").spread, atol=0.05)
    usual, small, sparse = (
        np.mean(result("methods", **change), axis=1)
        for change in ({}, {"size": 20}, {"coverage": 0.25})
    )
    assert all((usual / small > 0.5) & (usual / small < 0.6))
    assert sparse / usual == pytest.approx([1.7, 1.7], abs=0.05)


def test_more_columns_give_a_higher_maximum():
    rng, found = np.random.default_rng(1), []
    for _ in range(60):
        schedule = equal_coverage_pcs((24, 24), 0.25, rng=rng)
        some = [coherence(schedule, spike) for spike in rng.integers(24, size=(16, 2))]
        found.append([coherence(schedule, (0, 0)), np.mean(some), max(some), coherence(schedule)])
    assert np.mean(found, axis=0) == pytest.approx([0.20, 0.21, 0.24, 0.25], abs=0.008)


def test_the_scaling_fits():
    for number, exponents in ((4, [1.5, 1, 0.5]), (7, [1, 1])):
        table = report(f"monajemi-table{number}")
        assert [row.value for row in table["Best exponent"]] == exponents
    at_1 = [row.value for row in table["P-value of the intercept"] if row.label.endswith("q = 1")]
    assert at_1 == pytest.approx([0.01, 0.005], abs=0.001)
    assert "0.9962 for A2" in caption("scaling", law=1.25)
    assert "0.9974 for A2" in caption("scaling")
    weights = np.array(RPD_SIZES["A2"]) ** -2.0
    assert round(weights[0] / weights.sum(), 1) == 0.5
    curves = result("coverage-figure")
    equal = [curves[name][1, i] for name, i in (("NUS", 1), ("PCS, δc = ½", 3), ("PCS, δc = ¼", 7))]
    assert max(equal) < 1.1 * min(equal)
    assert all(curves["NUS, by modulus"][1, :-1] < curves["NUS"][1, :-1])


def test_the_exponent_of_a2_wins_narrowly():
    rng, sizes = np.random.default_rng(0), np.array(RPD_SIZES["A2"], dtype=float)
    draws = [stored("monajemi-table5").values(approach="A2", size=n) for n in RPD_SIZES["A2"]]
    means = np.transpose([rng.choice(v.ravel(), (1000, v.size)).mean(axis=1) for v in draws])
    wrong = [through_origin(sizes**-1.25, y)[1] > through_origin(1 / sizes, y)[1] for y in means]
    assert np.mean(wrong) == pytest.approx(0.25, abs=0.07)


def test_the_modulus_and_the_gain_combine_two_ordinary_sidelobes():
    schedule = nus_schedule((8, 8), 0.25, rng=0)
    pair = np.abs(np.fft.fft2(schedule.mask[..., 0]))[1, [2, -2]] / 64
    block = gram_block(schedule, (1, 2), (0, 0))
    assert np.ptp(pair) > 1e-3
    assert np.linalg.norm(block, 2) == pytest.approx(pair.max())
    assert np.linalg.norm(block[:, 0]) == pytest.approx(np.sqrt(np.mean(pair**2)))


def test_the_logarithm_returns_without_the_normalisation():
    def over_coverage(schedule):
        weights = group_weights(schedule)
        return (point_spread(schedule) * weights * weights.flat[0]).ravel()[1:].max() / 0.25

    rng, sizes = np.random.default_rng(1), np.array([64, 128, 256, 512])
    draws = [
        [over_coverage(rpd((int(n), 3, 3), scheme="S4", approach="A3", rng=rng)) for n in sizes]
        for _ in range(100)
    ]
    means = np.mean(draws, axis=0)
    misfits = [relative_misfit(law, means) for law in (np.sqrt(np.log(sizes) / sizes), sizes**-0.5)]
    assert misfits == pytest.approx([0.02, 0.06], abs=0.01)


def test_the_floor_is_the_envelopes():
    random, *biased = (curve[1] for curve in result("bias-figure").values())
    assert all((curve > random).all() for curve in biased)
    assert all(curve[-1] < curve[1] / 2 for curve in biased)
    floor = 2 / np.hypot(2, 2 * np.pi)
    _, *biased = (curve[1, -1] for curve in result("bias-scaling-figure").values())
    assert [0.30, *biased] == pytest.approx([floor] * 3, abs=0.015)
    schedule = equal_coverage_pcs((100, 100), 0.25, method="exponential", rng=0)
    assert sorted(worst_pair(schedule, (0, 0)).second) in ([0, 1], [0, 99])
