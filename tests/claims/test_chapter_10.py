"""What chapter 10 says, recomputed."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.browser.hosts import ROOT
from support.course.explorer_results import caption, report, result

from nmrlib.explorers.catalog._relaxation import BEREA, case
from nmrlib.explorers.catalog.chapter_10.fraction_figure import singular_values
from nmrlib.explorers.catalog.chapter_10.isometry import _normal
from nmrlib.relaxometry import (
    Compression,
    Kernel,
    choose_delays,
    complete,
    invert,
    model,
    simulate,
    undersample,
)
from nmrlib.studies import stored
from nmrlib.studies.experiments.completion import (
    ROW_RANKS,
    relative_error,
    shared_compression,
    shared_kernels,
)


def near(found, quoted, places=2):
    assert_allclose(found, quoted, rtol=0, atol=0.5 * 10.0**-places)


def means(study, **parameters):
    return stored(study).values(**parameters).mean(axis=0)


def clean(number):
    first, second = shared_kernels()
    return first.matrix @ model(number, 48) @ second.matrix.T


COMPLETION, ROWS = ("completion", False), ("direct", True)


def alike(**values):
    found = result("fraction-kept", **values)
    return np.corrcoef(found.part.ravel(), found.full.ravel())[0, 1]


def test_the_first_explorers_answers():
    near([alike(fraction=p) for p in (0.3, 0.1, 0.01)], [0.996, 0.977, 0.880], 3)
    tenth, noisy = result("fraction-kept"), result("fraction-kept", snr=15)
    truth = tenth.case.truth
    assert relative_error(tenth.part, truth) < relative_error(noisy.full, truth)
    near(alike(method=COMPLETION), 0.966, 3)
    near([alike(method=ROWS, fraction=p) for p in (0.3, 0.1)], [0.996, 0.856], 3)


@pytest.mark.usefixtures("data")
def test_the_first_explorers_answers_on_the_sandstone():
    near(alike(number=BEREA), 0.990, 3)
    assert alike(number=BEREA, method=COMPLETION) == pytest.approx(0.915, abs=0.005)
    near(alike(number=BEREA, fraction=0.01), 0.950, 3)
    near(alike(number=BEREA, fraction=0.01, method=COMPLETION), 0.3, 1)
    assert caption("fraction-kept", number=BEREA, fraction=0.01).startswith("164 of")
    assert Compression(*case(BEREA, 30).kernels).gains.size == 320


@pytest.mark.usefixtures("data")
def test_two_rows_of_the_sandstone_lose_t1():
    found = result("fraction-kept", number=BEREA, method=ROWS)
    assert found.measured.any(axis=1).sum() == 2
    t1, t2 = (np.abs((found.part - found.full).sum(axis=axis)).sum() for axis in (1, 0))
    assert t1 > 3 * t2


def test_the_examples_on_paper():
    z = np.linspace(-1, 3, 201)
    assert_allclose(result("nuclear-figure").sum(axis=1) ** 2, 3 + z**2 + 2 * np.abs(z - 1))
    turns = 2 * np.pi * np.arange(3) / 3
    frame = np.c_[np.cos(turns), np.sin(turns)] * np.sqrt(2 / 3)
    assert_allclose(frame.T @ frame, np.eye(2), atol=1e-12)
    near(np.linalg.svd(frame[1:] / np.sqrt(2 / 3))[1], [1.22, 0.71])


def test_how_far_the_hypothesis_is_from_being_met():
    weights = result("frame-figure")
    millions = 20 * np.log(20) ** 5 * np.log(weights.size) / 1e6
    near([89.9 * millions, weights.max() * millions], [5, 96], 0)
    near(weights.mean() * millions, 1.1, 1)
    near(weights.max(), 1707, 0)
    assert weights.max(axis=0).argmax() == 0


def test_the_isometry_explorers_answers():
    even, weighted = result("isometry"), result("isometry", weighted=True)
    assert "0.94 to 1.02. A search finds 0.02" in caption("isometry")
    near(even.shares[0, 9], 0.9, 1)
    assert "0.41 and 1.29" in caption("isometry", fraction=0.5)
    near([weighted.least, weighted.most], [0.77, 1.23])
    assert weighted.shares[:, 9].max() < 0.02
    for rank in (1, 5):
        assert "least 0.06" in caption("isometry", weighted=True, ranks=(8, 6), rank=rank)
    near(np.abs(np.linalg.eigvalsh(_normal(0.1, True, (8, 6), 0)) ** 0.5 - 1).max(), 0.06)
    weights = shared_compression().incoherence()
    kept = ~np.isnan(undersample(weights, 0.1, weights=weights, rng=0))
    assert kept[:, :10].mean() > 0.8
    near(0.9**10, 1 / 3, 1)


@pytest.mark.parametrize("seed", range(1, 6))
def test_other_draws_are_as_far_from_an_isometry(seed):
    def constant(**values):
        found = result("isometry", seed=seed, **values)
        return max(1 - found.least, found.most - 1)

    assert constant() > 0.8
    assert 0.1 < constant(weighted=True) < 0.35
    assert constant(weighted=True, ranks=(8, 6), rank=5) < 0.1


def test_the_error_is_that_of_averaging():
    assert np.linalg.matrix_rank(shared_compression().compress(clean(1)), 1e-9) == 1
    assert singular_values()[3:].sum() < 1e-5
    assert report("cloninger-figure4")["Exponent of the fraction"][0].agrees


def test_thresholding_is_why_half_of_the_entries_beat_them_all():
    nuclear, unthresholded, full = means("cloninger-figure6", snr=25, fraction=0.5)
    assert nuclear < full < unthresholded


def test_choosing_the_residual_without_the_truth():
    small, truth, short = Compression(*shared_kernels(), (8, 6)), clean(3), []
    sigma, n = np.sqrt(np.mean(truth**2) / 1000), 12_000
    for rng in map(np.random.default_rng, range(60)):
        kept = undersample(rng.normal(truth, sigma), 0.1, rng=rng)
        closest = small.expand(complete(kept, small, method="least-squares").compressed)
        least = np.sqrt(np.nansum((closest - kept) ** 2))
        short.append(sigma * np.sqrt(n) < least)
        found = complete(kept, small, residual=least * np.sqrt(n / (n - 48)))
        assert relative_error(small.expand(found.compressed), truth) < 0.004
    assert np.mean(short) == pytest.approx(1 / 3, abs=0.15)


def test_least_squares_loses_only_when_x_is_too_large():
    excess = report("cloninger-figure6")["Least squares' excess error over the nuclear norm's"]
    assert all(4 <= round(row.value) <= 6 for row in excess)
    small = replace(shared_compression(), ranks=(8, 6))
    near(relative_error(small.expand(small.compress(clean(3))), clean(3)), 3e-4, 4)
    errors = {p["fraction"]: np.median(v, axis=0) for p, v in stored("completion-ranks").cells}
    near(errors[0.02][[0, 3]], [0.013, 0.024], 3)
    near(errors[0.02][[4, 5]], [0.0068, 0.0085], 4)
    near(errors[0.02][1], 35, 0)
    for fraction, each in errors.items():
        assert 1.03 < each[8] / each[0] < 1.15  # program (2.8) against the default threshold
        assert_allclose(each[[2, 6]], each[[0, 4]], rtol=0.15)  # weighted against even
        assert fraction < 0.1 or 1.03 < each[5] / each[4] < 1.15


def test_the_table_of_the_papers_maps():
    text = (ROOT / "notebooks/10-a-tenth-of-the-data.ipynb").read_text("utf-8")
    rows = re.findall(r"\| (\d+) \| Model \d, \d+ dB \| (.*) \|", text)
    assert len(rows) == 5
    for figure, quoted in rows:
        found = means("cloninger-maps", figure=int(figure))
        near(found[:4], [float(each) for each in quoted.split("|")])
    near(means("cloninger-maps", figure=12)[4], 0.58)
    for figure in (8, 9, 10, 11):
        maps = list(result("paper-maps", figure=figure).values())
        tops = [np.unravel_index(each.argmax(), each.shape) for each in maps]
        assert np.abs(np.subtract(tops, tops[0])).max() <= 2
        assert maps[0].max() > maps[1].max() > maps[3].max()


@pytest.mark.parametrize("seed", range(3))
def test_a_longer_train_brings_back_model_3s_round_peak(seed):
    (first, short), truth = shared_kernels(), model(3, 48)
    long = Kernel.decay(np.linspace(0.0002, 2, 4000), short.grid)
    smeared, found = (
        invert(simulate(truth, first, second, 30, rng=seed), first, second).density
        for second in (short, long)
    )
    assert smeared[:, -1].max() > 0.4 * smeared.max()
    assert found[:, -1].max() < 0.01 * found.max()
    slow = short.grid > 0.3
    assert short.grid[slow][found[:, slow].max(axis=0).argmax()] == pytest.approx(0.4, rel=0.15)
    assert relative_error(found, truth) == pytest.approx(0.44, abs=0.015)


def test_the_s_curve_smooths_model_3_too_much():
    (first, short), truth = shared_kernels(), model(3, 48)
    long = Kernel.decay(np.linspace(0.0002, 2, 4000), short.grid)
    for second, quoted in ((short, 0.4), (long, 0.3)):
        draws = [simulate(truth, first, second, 30, rng=seed) for seed in range(8)]
        errors = [relative_error(invert(each, first, second, 0.3).density, truth) for each in draws]
        near(np.mean(errors), quoted, 1)
    assert invert(simulate(truth, first, short, 30, rng=0), first, short).alpha > 50


@pytest.mark.parametrize("number", [1, 2, 3])
def test_direct_against_completed(number):
    for fraction in (0.02, 0.1, 0.3):
        direct, completed = means(
            "direct-or-completed", number=number, fraction=fraction, rows=False
        )
        assert (completed < direct) == (number == 1)
        assert abs(completed - direct) < 0.05
    direct, completed, weighted = means("completion-best-alpha", number=number)
    assert completed - direct == pytest.approx(0 if number == 1 else 0.05, abs=0.01)
    assert weighted == pytest.approx(direct, abs=0.02)


def test_whole_rows_are_completed_at_a_suitable_rank():
    errors = np.array([means("completed-rows", number=number) for number in (1, 2, 3)])
    at = dict(zip((*ROW_RANKS, "direct"), errors.T, strict=True))
    near([at[6], at["direct"]], [[0.42, 0.34, 0.70], [0.36, 0.32, 0.71]])
    assert at[20].min() > 0.98
    assert min(at[3].min(), at[8].min()) > 0.7
    kept = undersample(clean(2), 0.3, rows=True, rng=0)
    with pytest.warns(UserWarning, match="9 rows measured"):
        filled = shared_compression().expand(
            complete(kept, shared_compression(), threshold=0.1).compressed
        )
    assert np.linalg.norm(filled[np.isnan(kept)]) < 0.3 * np.linalg.norm(clean(2)[np.isnan(kept)])


def test_rows_completed_in_the_maps_own_bases():
    kernels, errors = shared_kernels(), []
    own, alphas = Compression(*kernels, (6, 20)), ("s-curve", 0.03, 0.2, 1)
    for seed in range(90):
        truth, rng = model(1 + seed % 3, 48), np.random.default_rng(seed)
        kept = undersample(simulate(truth, *kernels, 30, rng=rng), 0.3, rows=True, rng=rng)
        for data in (own.expand(complete(kept, own).compressed), kept):
            found = [relative_error(invert(data, *kernels, a).density, truth) for a in alphas]
            errors.append([found[0], min(found)])
    excess = np.subtract(errors[::2], errors[1::2]).reshape(30, 3, 2)
    by_rule, at_best = (excess.mean(axis=0) / (excess.std(axis=0, ddof=1) / np.sqrt(30))).T
    assert by_rule.min() < -2 < by_rule.max() < 2
    assert at_best.min() > 2


def test_three_chosen_delays():
    near(result("delays-figure")["Chosen"][0], [0.021, 0.246, 4], 3)
    three, eight = (means("chosen-delays", number=2, count=count) for count in (3, 8))
    near(three[[0, 1, 2, 4, 5]], [0.27, 0.86, 0.28, 0.23, 0.56])
    assert np.ptp(eight[:3]) < 0.03


@pytest.mark.usefixtures("data")
def test_three_chosen_delays_are_too_few_for_the_sandstone():
    sandstone = case(BEREA, 30)
    kept, rows = np.full(sandstone.data.shape, np.nan), choose_delays(sandstone.kernels[0], 3)
    kept[rows] = sandstone.data[rows]
    with warnings.catch_warnings(action="ignore"):
        few, full = (invert(each, *sandstone.kernels).density for each in (kept, sandstone.data))
    assert relative_error(few, full) > 0.4


@pytest.mark.usefixtures("data")
def test_the_size_of_x_is_most_of_the_gap_on_the_sandstone():
    data, kernels = case(BEREA, 30).data, case(BEREA, 30).kernels
    full, small, errors = invert(data, *kernels).density, Compression(*kernels, (8, 6)), []
    for seed in range(5):
        kept = undersample(data, 0.1, rng=seed)
        found = (
            invert(kept, *kernels),
            invert(kept, *kernels, method="completion"),
            invert(small.expand(complete(kept, small).compressed), *kernels),
        )
        errors.append([relative_error(each.density, full) for each in found])
    near(np.mean(errors, axis=0), [0.1, 0.6, 0.2], 1)
