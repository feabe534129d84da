"""What chapter 4 says, recomputed."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.course.explorer_results import caption, result

from nmrlib.coherence import (
    coherence,
    gram_block,
    guaranteed_sparsity,
    point_spread,
    traditional_coherence,
)
from nmrlib.explorers.catalog.chapter_04.leak_figure import SCHEDULE
from nmrlib.hypercomplex import matrix
from nmrlib.plots.schedules import sidelobes
from nmrlib.sampling import Acquisition, Schedule, make_schedule, pcs


def lobes(**values):
    found = result("artefacts", **values)
    return sidelobes(found.spread, found.spike)


def places(spread, axes):
    return {tuple(index) for index in np.argwhere(spread > 1e-9)[:, axes].tolist()}


def gram(schedule):
    size = schedule.mask.size
    rows = Acquisition(schedule).forward(np.eye(size).reshape(size, *schedule.mask.shape))
    return (rows @ rows.T).reshape(schedule.mask.shape * 2)


def test_by_hand():
    a, b = 3, 5
    table = [(a, a, b, b), (a, -b, -b, -a), (a, -a, b, -b), (a, b, -b, a)]
    for k, line in enumerate(table):
        fid = (a + 1j * b) * 1j ** (k * np.arange(4))
        assert_allclose([*fid[:2].real, *fid[2:].imag], line)
    assert_allclose(gram_block(SCHEDULE, 1, 0), np.array([[1, -1], [-1, -1]]) / 4)
    for k in range(4):
        assert_allclose(gram_block(SCHEDULE, k, k), np.eye(2) / 2, atol=1e-15)
        assert_allclose(np.roll(point_spread(SCHEDULE, k), -k)[1:] ** 2, [0.5, 0, 0.5], atol=1e-15)
    assert traditional_coherence(SCHEDULE) == 0
    assert guaranteed_sparsity(0.1) == 5


def test_only_partial_components_feel_the_phase_and_the_sum_of_frequencies():
    for kind, round_ in (("nus", True), ("pcs", False)):
        found = result("block-gain", kind=kind)
        for block in (found.stays, found.leaks):
            assert np.isclose(*np.linalg.svd(block)[1]) == round_
    nus, rpd = result("gram-figure").values()
    assert_allclose(np.roll(nus, (1, 1), (0, 1)), nus)
    apart = np.where(np.eye(len(rpd)), np.nan, rpd)
    along, across = (np.nanstd(np.roll(apart, (1, s), (0, 1)) - apart) for s in (1, -1))
    assert across < along / 3


@pytest.mark.parametrize("quadrature", [True, False])
def test_the_lemmas_hold_for_the_dense_matrix(quadrature):
    mask = np.random.default_rng(0).random((4, 1, 4)) < 0.5
    if quadrature:
        mask[..., 2:] = mask[..., :2]
    blocks = np.abs(gram(Schedule(mask.repeat(5, axis=1)))).max(axis=(0, 2, 3, 5))
    same = np.eye(5, dtype=bool)
    assert ((blocks > 1e-12) == same | (same[-np.arange(5)] & (not quadrature))).all()


def test_the_steps_of_the_proof():
    j, mask = matrix(np.array([0.0, 0, 1, 0])), np.diag([1.0, 1, 0, 1])
    exchanged = j.T @ mask @ j
    assert_allclose(exchanged, np.diag([0, 1, 1, 1]))
    for sign in (1, -1):
        part = (mask + sign * exchanged) / 2
        assert_allclose(j @ part, sign * part @ j)


@pytest.mark.parametrize("kind", ["nus", "pcs", "rpd"])
def test_the_coverage_fixes_each_columns_energy(kind):
    blocks = gram(make_schedule(kind, (4, 6), 0.25, rng=0))
    assert_allclose((blocks**2).sum(axis=(0, 1, 2, 5)), 4 * 0.25)


def test_figures_3_and_4_over_many_draws():
    def draws(count, spike, **setting):
        return [coherence(pcs((20,) * 3, rng=seed, **setting), spike) for seed in range(count)]

    ours = [draws(60, (0, 0, 0), scheme="S4", approach=name) for name in ("A1", "A2", "A3")]
    for values, published in zip(ours, (0.036, 0.143, 0.711), strict=True):
        assert min(values) < published < max(values)
    assert max(ours[0]) < min(ours[1]) < max(ours[1]) < min(ours[2])
    s2, s4 = (np.mean(draws(30, (4, 4, 4), scheme=scheme)) for scheme in ("S2", "S4"))
    assert s2 / s4 == pytest.approx(0.8, abs=0.03)


def test_the_answers():
    spreads = [lobes(approach=name) for name in ("A1", "A2", "A3")]
    assert [round(spread.max(), 2) for spread in spreads] == [0.03, 0.14, 0.55]
    assert [np.sum(spread > 1e-9) for spread in spreads] == [7999, 399, 39]
    assert [len(places(lobes(scheme=f"S{n}"), [2])) for n in "1234"] == [2, 2, 2, 1]
    away, origin = lobes(scheme="S2"), lobes(scheme="S2", spike=0)
    assert places(origin, [2]) == {(0,)}
    assert (round(away.max(), 2), round(origin.max(), 2)) == (0.10, 0.14)
    assert places(lobes(scheme="S2", approach="A3", kind="nus"), [1, 2]) == {(4, 4)}
    assert places(lobes(scheme="S2", approach="A3"), [1, 2]) == set(product((4, 16), repeat=2))
    smallest = {"approach": "A3", "coverage": 0.125, "size": 8}
    assert "infinite" in caption("artefacts", **smallest)
    mask = result("artefacts", **smallest).schedule.mask
    assert (mask.any(axis=(1, 2, 3)).sum(), mask.any(axis=(0, 1, 2)).sum()) == (4, 4)
    assert (4, 4) not in places(lobes(scheme="S1", approach="A3"), [1, 2])
