"""A plan keeps to its budget and its limits, and the fits scatter as it promised."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.simulations.planned import SCAN_TIME, SCANS, ProteinL, pilot_of, run

from nmrlib.io import read_assignments, read_series
from nmrlib.plots.results import picture
from nmrlib.precision import fit_peaks, plan_series
from nmrlib.precision.series.simulation import draw_sample, measure
from nmrlib.sampling import new_schedule

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SAMPLE = draw_sample(24, 1)
NOISE = SAMPLE.noise_for(60)


@pytest.fixture(scope="module")
def pilot():
    return pilot_of(SAMPLE, NOISE)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize("case", ["sparse plane", "series", "recovery"])
def test_the_promise_is_within_a_quarter_of_the_scatter(case):
    """144 rates each, so that the scatter itself is known to 6%."""
    if case == "series":
        sample, pilot = SAMPLE, pilot_of(SAMPLE, NOISE, (0.01, 0.06, 0.15))
        plan = plan_series(pilot, 1.5, phase_cycle=2)
    elif case == "recovery":
        sample = replace(SAMPLE, rates=SAMPLE.rates / 6)
        plan = plan_series(pilot_of(sample, NOISE), 3, rate=(1, 2.3), curve="recovery")
    else:
        sample = SAMPLE
        pilot = pilot_of(SAMPLE, NOISE, schedules=[new_schedule(80, count=30, rng=0)])
        plan = plan_series(pilot, 3, rate=(6, 14), loop=0.016)
    misses = [run(sample, NOISE, plan, seed).column("rate") / sample.rates - 1 for seed in range(6)]
    assert 1 / rms(misses / (plan.errors / plan.rates)) == pytest.approx(1, abs=0.25)


def test_the_promise_holds_on_protein_l(data):
    protein, rate = ProteinL(data), 8.0
    pilot = fit_peaks(protein.series([0], rate, SCANS, 0), protein.peaks)
    plan = plan_series(pilot, 1.5, rate=rate, planes=6)
    fits = (
        fit_peaks(
            protein.series(plan.times, rate, plan.scans, seed), protein.peaks, keep=plan.schedule
        )
        for seed in (1, 2)
    )
    scores = [(fit.column("rate") - rate) / plan.errors for fit in fits]
    assert 1 / rms(scores) == pytest.approx(1, abs=0.25)


def test_a_finished_spectrum_is_as_good_a_pilot_as_its_fids(data):
    folder = data / "series/protein-l"
    peaks = read_assignments(folder / "lists/sparky.list")
    raw, finished = (
        plan_series(fit_peaks(plane, peaks), 2, rate=8, pilot_scans=4, scan_time=1.5)
        for name in ("planes/plane1.ft1", "processed.ft2")
        for plane in read_series(folder / name).planes[:1]
    )
    assert np.nanmedian(finished.errors / raw.errors) == pytest.approx(1, abs=0.25)
    assert "misfit may set larger errors" in raw.warnings[-1]


def test_a_lone_peak_has_the_error_of_the_closed_form():
    sample = replace(draw_sample(1, 2, ideal=True), rates=np.array([9.0]))
    noise = sample.noise_for(300)
    plan = plan_series(pilot_of(sample, noise), 2, rate=9)
    down, across = sample.lines(0)[0, plan.schedule.points[:, 0]], sample.lines(1)
    size = sample.amplitudes[0] * np.linalg.norm(down) * np.linalg.norm(across)
    powers = np.exp(-2 * 9 * plan.times)
    spread = powers @ (plan.times - np.average(plan.times, weights=powers)) ** 2
    bound = noise * np.sqrt(SCANS / plan.scans) / size / np.sqrt(spread)
    assert plan.errors[0] == pytest.approx(bound, rel=0.12)


@pytest.mark.parametrize("seed", range(8))
def test_any_plan_keeps_to_its_budget_and_limits(pilot, seed):
    rng = np.random.default_rng(seed)
    curve, rate = ("decay", "recovery")[seed % 2], np.exp(rng.uniform(0, 3.5))
    hours, cycle = rng.uniform(2, 40), int(rng.choice([1, 2, 4, 8]))
    loop = rng.uniform(0.05, 0.3) / rate if seed % 4 < 2 else None
    shortest, longest = rng.uniform(0, 0.1) / rate, rng.uniform(2, 6) / rate
    limits = {"phase_cycle": cycle, "loop": loop, "shortest": shortest, "longest": longest}
    plan = plan_series(pilot, hours, rate=rate, curve=curve, **limits)
    points = plan.schedule.points[:, 0]
    each = SCAN_TIME + plan.times[:, None] + points / SAMPLE.axes[0].width
    assert 0.9 * hours < 2 * plan.scans * each.sum() / 3600 <= hours
    assert plan.hours == pytest.approx(2 * plan.scans * each.sum() / 3600, rel=0.01)
    assert plan.scans % cycle == 0
    assert points[0] == 0
    assert len(points) >= 12
    assert shortest <= plan.times.min() < plan.times.max() <= longest
    assert len(set(plan.times)) >= 5 + (curve == "recovery")
    if loop:
        assert_allclose(plan.loops * loop, plan.times)


def test_the_hours_needed_give_the_precision(pilot):
    first = plan_series(pilot, 2, rate=9, precision=0.01, share=0.75)
    assert first.hours_needed > 4
    second = plan_series(pilot, first.hours_needed, rate=9)
    assert np.sort(second.errors / second.rates)[17] == pytest.approx(0.01, rel=0.05)


def test_the_rival_gets_the_same_time(pilot):
    plan = plan_series(pilot, 3, rate=9)
    sample = replace(SAMPLE, rates=np.full(24, 9.0))
    fit = run(sample, NOISE, plan, 0, full=True)
    assert np.median(fit.column("rate_error") / plan.full_errors) == pytest.approx(1, abs=0.1)
    assert_allclose(np.diff(plan.full_times, 2), 0, atol=1e-12)
    assert 1 < plan.gain < 1.4


def test_a_wrong_curve_shows_under_the_plan(pilot):
    plan = plan_series(pilot, 20, rate=9)
    scales = np.tile(0.85 * np.exp(-12 * plan.times[:, None]) + 0.15, 24)
    noise = NOISE * np.sqrt(SCANS / plan.scans)
    series = measure(SAMPLE, plan.times, noise, [plan.schedule], 0, scales=scales)
    assert sum("curve" in peak.flags for peak in fit_peaks(series, SAMPLE.assignments).peaks) > 12


def test_a_crowded_column_gets_more_increments():
    sample = draw_sample(7, 3)
    shifts = np.c_[np.linspace(109, 127, 7), np.full(7, 9.0)]
    crowded = pilot_of(replace(sample, shifts=shifts), sample.noise_for(100))
    with pytest.raises(ValueError, match="24 increments in 5 planes"):
        plan_series(crowded, 0.1, rate=9)
    assert "may confuse" in plan_series(crowded, 2, rate=9, increments=12).warnings[-1]


def test_a_very_crowded_column_is_fitted_under_its_plan():
    sample = draw_sample(14, 3)
    sample = replace(sample, shifts=np.c_[np.linspace(108, 128, 14), np.full(14, 9.0)])
    noise = sample.noise_for(100)
    fit = run(sample, noise, plan_series(pilot_of(sample, noise), 4, rate=9), 0)
    assert np.all(np.abs(fit.column("rate") - sample.rates) < 4 * fit.column("rate_error"))


def test_misfit_in_a_pilot_series_is_not_promised_away():
    times = np.array([0, 0.04, 0.1, 0.2, 0.35])
    scales = np.tile((np.exp(-4 * times) + np.exp(-25 * times))[:, None] / 2, 24)
    plan = plan_series(pilot_of(SAMPLE, NOISE / 10, times, scales=scales), 50)
    assert plan.hours_needed == np.inf
    assert np.median(plan.errors / plan.noise_errors) > 10
    assert "not expected to mend" in plan.warnings[-1]
    assert picture(plan).startswith(b"\x89PNG")


def test_what_is_assumed_is_said_and_progress_ends(pilot):
    steps = []
    plan = plan_series(pilot, 3, rate=1.5, curve="recovery", progress=lambda *n: steps.append(n))
    assert {"initial", "phase_cycle", "shortest"} <= {each.option for each in plan.assumed}
    assert steps[-1][0] == steps[-1][1] == len(steps)
    saturated = plan_series(pilot, 3, rate=1.5, curve="recovery", initial=0)
    assert_allclose(saturated.errors, 2 * plan.errors, rtol=0.02)


def test_a_peak_that_is_absent_keeps_its_row(pilot):
    shifts = np.r_[[[107.0, 9.9]], SAMPLE.shifts]
    plan = plan_series(fit_peaks(pilot.series, shifts), 2, rate=9)
    assert np.isnan(plan.errors).tolist() == [True] + [False] * 24
    assert np.isfinite(plan.hours_needed)
    assert "none" in plan.tables()[1][1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": None}, "gives no rates"),
        ({"rate": (1, 2, 3)}, "two ends"),
        ({"rate": -1}, "positive"),
        ({"hours": 0.01}, "shortest plan takes"),
        ({"hours": np.nan}, "positive"),
        ({"precision": 2}, "0.02 for 2%"),
        ({"share": 90}, "fraction"),
        ({"loop": 16.96}, "in seconds"),
        ({"loop": 0.05, "longest": 0.12}, "whole loops"),
        ({"shortest": 0.2, "longest": 0.1}, "must be over"),
        ({"planes": 3}, "5 to 64"),
        ({"increments": 81}, "2 to 80"),
        ({"phase_cycle": 2.5}, "whole number"),
        ({"initial": 0}, "goes with"),
        ({"curve": "ratio"}, "decay or recovery"),
    ],
)
def test_bad_input(pilot, options, message):
    with pytest.raises(ValueError, match=message):
        plan_series(pilot, **{"hours": 2, "rate": 9} | options)


def test_scans_and_their_time_are_never_guessed(pilot):
    untimed = replace(pilot, series=replace(pilot.series, scans=None, scan_time=None))
    with pytest.raises(ValueError, match=r"`pilot_scans`.*`scan_time`"):
        plan_series(untimed, 2, rate=9)
