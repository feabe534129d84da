"""Chapter 13's numbers and comparisons. Each is read from its sentence, and then checked."""

import json
import re
from functools import cache

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import optimize
from support.browser.hosts import ROOT
from support.course.explorer_results import result

from nmrlib.explorers import examples, load
from nmrlib.explorers.catalog.chapter_13 import _protein, _routes, protein_rates, traps_figure
from nmrlib.precision import FLAGS
from nmrlib.precision.series import simulation

CELLS = json.loads((ROOT / "notebooks/13-rates-with-error-bars.ipynb").read_text("utf-8"))["cells"]
TEXT = "\n".join("".join(cell["source"]) for cell in CELLS if cell["cell_type"] == "markdown")
B = np.array([[1, 1], [1, 0], [0, 0], [0, 1]])
Y = B @ np.array([[4, 2], [2, 1.5]])


def stated(sentence):
    """The numbers that the chapter has where this sentence has #."""
    found = re.findall(re.escape(sentence).replace(r"\#", r"(\d+(?:\.\d+)?)"), TEXT)
    assert len(found) == 1, f"the chapter says this {len(found)} times: {sentence}"
    return np.array(found[0], dtype=float) if "#" in sentence else None


def rate(pair):
    return np.log(pair[0] / pair[1]) / 0.1


def pooled(draws):
    return protein_rates.Rates(*np.concatenate(list(draws), axis=1))


@cache
def simulated(snr, count, draws=4):
    return pooled(result("two-routes", snr=snr, count=count, seed=s) for s in range(draws))


def bias(rates, route):
    return 100 * _routes.excess(getattr(rates, route), rates.truth)


def test_the_time_of_a_series():
    size, scans, seconds, hours = stated(
        "Ten planes of # increments, with # scans of # s for each FID, take # hours"
    )
    assert round(10 * size * 2 * scans * seconds / 3600) == hours


def test_the_heights_route_fits_its_exponential_as_scipy_does():
    values = np.exp(-9 * _routes.DELAYS) + np.random.default_rng(0).normal(0, 0.05, (5, 4))
    for row, *found in zip(values, *_routes.decays(_routes.DELAYS, values), strict=True):
        best = optimize.curve_fit(lambda t, c, r: c * np.exp(-r * t), _routes.DELAYS, row)[0]
        assert found == approx(best, rel=2e-3)


def test_heights_are_biased_and_the_fit_is_not():
    rates = simulated(30, 10, 6)
    assert stated("simulated series of # peaks at four delays") == len(rates.truth) / 6
    high, within = stated(
        "Rates from heights are about #% too high. The fitted ones are centred on the truth, to "
        "within #%"
    )
    assert bias(rates, "from_heights") == approx(high, abs=5)
    assert abs(bias(rates, "fitted")) < within
    misses = [np.nanmedian(abs(each - rates.truth)) for each in (rates.fitted, rates.from_heights)]
    assert misses[0] < misses[1] / 2
    strong = stated("The bias of the heights falls to about #%")
    assert bias(simulated(200, 10), "from_heights") == approx(strong, abs=1)


def test_more_increments_against_more_scans():
    few, longer, stronger = simulated(30, 10, 6), simulated(30, 40), simulated(60, 10)
    said = stated("their bias falls to about #%, against about #% with more scans")
    assert [bias(each, "from_heights") for each in (longer, stronger)] == approx(said, rel=0.35)
    assert stated("The bias falls to about #%. The bars nearly halve") == said[0]
    stated("Both about halve the bars")
    for more in longer, stronger:
        assert np.nanmedian(more.errors) / np.nanmedian(few.errors) == approx(0.5, abs=0.08)


@pytest.mark.parametrize("setting", [(30, 10, 6), (200, 10)])
def test_the_bars_hold(setting):
    rates, share = simulated(*setting), stated("about #% of the fitted rates pass") / 100
    held = abs(rates.fitted - rates.truth) < 2 * rates.errors
    assert held.mean() == approx(share, abs=2.5 * np.sqrt(share * (1 - share) / held.size))


def test_the_threshold_is_the_cause():
    def draws(method):
        pairs = [result("shortfall-figure", seed=seed, method=method) for seed in range(3)]
        truth, found = np.concatenate(pairs, axis=1)
        rates = (_routes.decays(_routes.DELAYS, each)[1] for each in (found, truth))
        return truth, found, np.divide(*rates) - 1

    truth, found, excess = draws("neighbour")
    stated("by an amount that depends little on its height")
    lost, typical = np.median(truth - found, axis=0), np.median(truth, axis=0)
    assert lost.max() / lost.min() < 2 < 3 < typical.max() / typical.min()
    stated("The late planes are the weakest, so they lose the largest share")
    assert (np.diff(np.median(found / truth, axis=0)) < 0).all()
    stated("Weak peaks suffer most")
    weak = truth[:, 0] < 1
    assert np.median(excess[weak]) > np.median(excess[~weak]) > 0.1
    assert np.median(draws("ist")[2]) > 0.2
    assert abs(np.median(draws("zero-fill")[2])) < 0.05  # which has no threshold


def test_the_example_by_hand():
    rows = re.findall(r"^\| (?:co)?sine, \$t = \d\$ \|(.*)\|$", TEXT, re.MULTILINE)
    table = np.array([row.split("|") for row in rows], dtype=float)
    waves = np.exp(2j * np.pi * np.outer([0, 1], [0, 1 / 4]))
    assert table == approx(np.c_[np.r_[waves.real, waves.imag], Y])
    c, sums = np.linalg.lstsq(B, Y)[0], B.T @ Y
    said = stated(
        r"{pmatrix} # & # \\ # & # \end{pmatrix} \hat c = \begin{pmatrix} # \\ # \end{pmatrix}, "
        r"\qquad \text{so} \quad \hat c = \begin{pmatrix} # \\ # \end"
    )
    assert said == approx([*(B.T @ B).ravel(), *sums[:, 0], *c[:, 0]])
    said = stated("has # and # on the right, and gives the amplitudes # and #")
    assert said == approx([*sums[:, 1], *c[:, 1]])
    said = stated("falls from # to #, at # s⁻¹. Peak 2 falls from # to #, at # s⁻¹")
    assert said == approx([*c[0], rate(c[0]), *c[1], rate(c[1])], abs=0.05)
    assert stated("the heights $10/2 = #$ and $8/2 = #$") == approx(sums[:, 0] / 2)
    assert stated(r"\ln 2/0.1 = #$") == approx(rate(c[0]), abs=0.05)
    assert stated(r"\ln 3/0.1 = #$") == approx(rate(c[0] - 1), abs=0.05)
    alone = np.linalg.lstsq(B[:, :1], Y)[0][0]
    said = stated("gets the amplitudes # and #. Its rate becomes # s⁻¹ instead of #")
    assert said == approx([*alone, rate(alone), rate(c[0])], abs=0.05)


def test_the_error_bar_by_hand_is_that_of_one_fit_to_all_the_numbers():
    def signal(_, first, second, *rates):
        return (B @ ([[first], [second]] * np.exp(-np.outer(rates, [0, 0.1])))).ravel()

    sigma = stated(r"suppose that $\sigma = #$")
    best, covariance = optimize.curve_fit(
        signal, None, Y.ravel(), (3, 3, 5, 5), np.full(8, sigma), absolute_sigma=True
    )
    errors = np.sqrt(covariance.diagonal())
    assert stated(r"so $\sigma_c = #$") == approx(errors[0], abs=5e-4)
    assert stated(r"Its rate is $# \pm #$") == approx([best[2], errors[2]], abs=0.05)
    *weights, mean, total = stated(r"weights # and #, so $\bar\tau = #$ s and the sum is #")
    assert mean == approx(np.average([0, 0.1], weights=weights))
    assert errors[0] / np.sqrt(total) == approx(errors[2], rel=1e-4)


def test_a_wrong_shape_cancels_only_if_the_planes_share_a_schedule():
    stated("If the planes share a schedule, the amplitude is wrong by the same factor in each")
    decay = np.exp(-8 * _routes.DELAYS)

    def factor(seed):
        t = _routes.poisson_gap(10, seed).points[:, 0]
        model = np.exp(-0.02 * t)
        return model @ (model * np.cos(0.03 * t)) / (model @ model)  # the real line is a doublet

    factors = np.reshape([factor(seed) for seed in range(20)], (5, 4))
    shared, own = (_routes.decays(_routes.DELAYS, f * decay)[1] for f in (factors[:, :1], factors))
    assert factors.max() < 0.98
    assert shared == approx(8, rel=1e-3)
    assert np.median(abs(own / 8 - 1)) > 0.005


def test_correlated_columns():
    t = np.arange(traps_figure.POINTS)
    fid = np.exp((0.5j * np.pi - 1.5 / len(t)) * t) * np.where(t, 1, 0.5)
    line = traps_figure.across(fid)
    noise = traps_figure.across(np.random.default_rng(0).normal(size=(5000, len(t), 2)) @ [1, 1j])
    true, naive = np.std(noise @ line) / (line @ line), noise.std() / np.linalg.norm(line)
    assert stated("the true error is # times the bar") == approx(true / naive, abs=0.06)


@pytest.mark.usefixtures("data")
def test_protein_l():
    data = examples.protein_l()
    said = stated("The series has # peaks and four delays, and no gaps in its # increments")
    assert said.tolist() == [len(data.peaks.shifts), len(data.series.planes[0].points)]
    assert stated("read them as #, #, # and # ms") == approx(1000 * data.series.times)
    clean, noisy = (
        pooled(result("protein-rates", count=10, noise=noise, seed=s)[0] for s in range(6))
        for noise in (0.0, stated("Add #% of noise").item() / 100)
    )
    assert stated("the explorer fits # of the peaks") == len(clean.truth) / 6
    fitted, read = (
        100 * np.median(abs(each / clean.truth - 1)) for each in (clean.fitted, clean.from_heights)
    )
    said = stated("miss the dashes by about #%, and those from heights by under #%")
    assert fitted == approx(said[0], abs=0.12)
    assert read < said[1]
    high = stated("Rates from heights are about #% too high, and nothing")
    assert bias(noisy, "from_heights") == approx(high, abs=7)
    stated("noisy but centred, and about nine in ten lie within two bars")
    assert abs(bias(noisy, "fitted")) < 4
    assert np.mean(abs(noisy.fitted - noisy.truth) < 2 * noisy.errors) == approx(0.92, abs=0.05)
    gap = stated("They differ by about # s⁻¹, and from 10 increments a typical bar is as large")
    assert np.ptp(clean.truth) == approx(gap, abs=0.3)
    assert np.nanmedian(noisy.errors) > gap


@pytest.mark.examples
def test_the_artefacts_cancel_in_the_residual():
    stated("The model has the same streaks, so they cancel in the residual")
    data, _, residual = result("residual-figure")
    assert np.linalg.norm(residual.data) < 0.1 * np.linalg.norm(data.data)


def test_without_the_data_the_captions_say_so_and_the_lesson_stands(monkeypatch):
    stated("a simulated series stands in and the captions say so")
    monkeypatch.setattr(examples, "measured", lambda name: None)
    for module in _protein, protein_rates:
        monkeypatch.setattr(module, "protein_l", cache(examples.protein_l.__wrapped__))
    monkeypatch.setattr(_protein, "full_rates", _protein.full_rates.__wrapped__)
    drawn = protein_rates.compute.__wrapped__(10, 0.08)
    assert "SIMULATED" in load("protein-rates").describe(drawn)
    assert "SIMULATED" in load("residual-figure").describe(None)
    assert bias(drawn[0], "from_heights") > 2 * abs(bias(drawn[0], "fitted"))


def test_the_best_two_delays():
    def variance(x):
        delay, share = x
        return (1 / share + np.exp(2 * 8 * delay) / (1 - share)) / delay**2

    delay, share = optimize.minimize(variance, (0.1, 0.5), bounds=[(0.01, 0.9)] * 2).x
    said = stated(
        r"a fifth of the planes at the shortest delay, and the rest near $\tau = #/R$. "
        "For $R = #$ s⁻¹ that is # s"
    )
    assert said == approx([8 * delay, 8, delay], abs=0.005)
    assert share == approx(1 / 5, abs=0.03)


def test_what_a_fit_cannot_see():
    sample = simulation.draw_sample(8, rng=0)
    decays = np.exp(-np.outer(_routes.DELAYS, sample.rates))

    def fit(scales):
        noise = sample.noise_for(500)
        series = simulation.measure(sample, _routes.DELAYS, noise, rng=0, scales=scales)
        return _routes.fitted(series, sample.shifts, None)

    stated("every rate is too high, and no flag can tell")
    steady, fading = fit(decays), fit(decays * 0.98 ** np.arange(4)[:, None])
    assert (fading.column("rate") > sample.rates).all()
    assert [peak.flags for peak in fading.peaks] == [peak.flags for peak in steady.peaks]
    stated("Two peaks in exactly one place pass for one, with a rate between theirs")
    merged = fit(decays + decays**1.3)
    assert (merged.column("rate") / sample.rates) == approx(1.15, abs=0.1)
    assert [peak.flags for peak in merged.peaks] == [peak.flags for peak in steady.peaks]


def test_the_flags_exist():
    assert set(re.findall(r"`(\w+)`", TEXT.split("## Where it")[1].split("## Summary")[0])) < set(
        FLAGS
    )


def test_the_exercises_on_paper():
    share, growth, x, percent = stated(r"= # \times #/#$, or #%")
    assert growth == approx(np.expm1(x), abs=0.05)
    assert 100 * (np.log((1 - share) / (np.exp(-x) - share)) / x - 1) == approx(percent, abs=2)
    kept, delay, added = stated(r"It adds $-\ln #/# = #$")
    assert stated("A sample loses #% of its signal") == approx(100 * (1 - kept))
    assert added == approx(-np.log(kept) / delay, abs=0.005)
    count, percent = stated("With only # peaks, it is itself uncertain by about #%")
    assert percent == round(100 / np.sqrt(2 * count))


@pytest.mark.usefixtures("data")
def test_protein_ls_noise_fades_halfway():
    (half,) = np.atleast_1d(stated("The noise in them fades after the first #,")).astype(int)
    reads = examples.protein_l().series.planes[0].reads.real
    quiet = reads[..., np.argsort(np.abs(reads).max(axis=(0, 1)))[: reads.shape[-1] // 10]]
    levels = np.sqrt(np.mean(quiet**2, axis=(1, 2)))
    assert np.median(levels[half - 10 : half]) > 0.85 * np.median(levels[1:11])
    assert np.median(levels[half:]) < 0.5 * np.median(levels[1:11])
