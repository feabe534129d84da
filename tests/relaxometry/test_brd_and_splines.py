import warnings

import numpy as np
import pytest
from scipy.optimize import brentq

from nmrlib.io import read_relaxation
from nmrlib.relaxometry import (
    Kernel,
    analyse,
    invert,
    log_grid,
    model,
    paper_kernels,
    simulate,
)
from nmrlib.relaxometry.solvers import _adaptive

KERNEL = Kernel.decay(np.linspace(5e-4, 2, 2000), log_grid(1e-3, 3, 80))
TRUTH = np.exp(-((np.log10(KERNEL.grid / 0.05) / 0.3) ** 2))
NOISY = KERNEL.matrix @ TRUTH + 0.05 * np.random.default_rng(0).standard_normal(2000)
SPOILT = np.r_[-1, 0.6, -0.4, np.zeros(1997)]
"""First echoes that swing, as they do after imperfect pulses."""


def error(found, truth):
    return np.linalg.norm(found - truth) / np.linalg.norm(truth)


def test_brd_is_the_papers_rule_where_that_has_an_answer():
    result = invert(NOISY, KERNEL, alpha="brd")
    misfit = np.interp(np.log(result.alpha), np.log(result.curve.alpha), result.curve.misfit)
    assert (result.rule, result.notes) == ("brd", ())
    assert misfit == pytest.approx(result.curve.target, rel=0.05)


def test_brd_aims_above_a_misfit_that_no_fit_removes():
    errors = []
    for noise in 0.05 * np.random.default_rng(0).standard_normal((20, 2000)):
        data = KERNEL.matrix @ TRUTH + SPOILT + noise
        result = invert(data, KERNEL, alpha="brd")
        assert result.curve.misfit[0] > result.curve.target
        assert result.rule == "brd"
        assert "above the least misfit" in result.notes[0]
        collapsed = invert(data, KERNEL, alpha=result.curve.alpha[0])
        errors.append([error(each.density, TRUTH) for each in (result, collapsed)])
    ours, closest = np.mean(errors, axis=0)
    assert ours < 0.5 * closest


def test_brd_warns_when_it_only_just_reaches_the_noise():
    def excess(size):
        curve = invert(NOISY + size * SPOILT, KERNEL).curve
        return curve.misfit[0] / curve.target - 0.999

    with pytest.warns(UserWarning, match="only just"):
        invert(NOISY + brentq(excess, 0, 1) * SPOILT, KERNEL, alpha="brd")


@pytest.mark.parametrize(
    "name",
    [
        "berea",
        "diffusion-t2",
        "bunter/CPMG_bunter.txt",
        "bunter/IR_bunter.txt",
        "minispec/cpmg.dps",
    ],
)
def test_brd_answers_on_measured_data(data, name):
    with warnings.catch_warnings(action="ignore"):
        measurement = read_relaxation(data / name)
        brd, heel = (analyse(measurement, rule) for rule in ("brd", "s-curve"))
    assert brd.rule == "brd"
    assert brd.alpha > 10 * brd.curve.alpha[0]
    assert brd.log_mean[0] == pytest.approx(heel.log_mean[0], rel=0.05)


def test_the_adaptive_shortcuts_against_the_whole_problem(monkeypatch):
    kernels, truth = paper_kernels(64), model(3, 64)
    data = simulate(truth, *kernels, 40, rng=0)

    def solved(felt, knots):
        monkeypatch.setattr(_adaptive, "FELT", felt)
        monkeypatch.setattr(_adaptive, "KNOTS", knots)
        return invert(data, *kernels, penalty="adaptive").density

    felt = _adaptive.FELT
    whole, splines = solved(-np.inf, 64**2), solved(felt, 1000)
    assert error(solved(felt, 64**2), whole) < 0.01
    assert 0 < error(splines, whole) < 0.5 * error(whole, truth)
    assert splines.min() >= 0


def test_splines_do_not_blunt_a_sharp_peak(monkeypatch):
    kernels, truth = paper_kernels(64), model(2, 64)
    truth[15, 12] += 1
    data = simulate(truth, *kernels, 70, rng=0)
    whole = invert(data, *kernels, penalty="adaptive").density
    monkeypatch.setattr(_adaptive, "KNOTS", 400)
    assert invert(data, *kernels, penalty="adaptive").density.max() > 0.9 * whole.max()
