"""Forecasts are checked by finishing the runs."""

from dataclasses import replace

import numpy as np
import pytest
from support.simulations.planned import SCAN_TIME, SCANS, timed

from nmrlib.precision import fit_peaks, forecast_run
from nmrlib.precision.series.simulation import draw_sample, measure

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SAMPLE, TIMES = draw_sample(30, 4), np.array([0.01, 0.25, 0.06, 0.14])
NOISE = SAMPLE.noise_for(90)
ORDER = np.r_[0, 1 + np.random.default_rng(0).permutation(79)]


def stopped(series, count):
    taken = ORDER[:count]
    planes = (replace(p, reads=p.reads[taken], points=p.points[taken]) for p in series.planes)
    planned = (ORDER[:, None],) * len(series.planes) if count < len(ORDER) else ()
    return fit_peaks(replace(series, planes=tuple(planes), planned=planned), SAMPLE.assignments)


def reached(fit):
    return np.sort(fit.column("rate_error") / fit.column("rate"))[26]


@pytest.fixture(scope="module")
def series():
    return timed(measure(SAMPLE, TIMES, NOISE, rng=0))


@pytest.fixture(scope="module")
def begun(series):
    return stopped(series, 20)


def test_the_errors_at_the_end_are_as_forecast(series, begun):
    forecast, finished = forecast_run(begun), stopped(series, 80)
    assert np.median(forecast.errors / finished.column("rate_error")) == pytest.approx(1, abs=0.1)
    assert forecast.expected == pytest.approx(reached(finished), rel=0.2)
    assert forecast.reached == pytest.approx(reached(begun))
    scores = (finished.column("rate") - SAMPLE.rates) / forecast.errors
    assert np.std(scores) == pytest.approx(1, abs=0.3)
    seconds = 2 * SCANS * np.sum(SCAN_TIME + TIMES[:, None] + ORDER[20:] / 2000)
    assert (forecast.increments_left, forecast.hours_left) == (60, pytest.approx(seconds / 3600))
    assert [each.value for each in forecast.assumed] == ["2%"]


def test_going_on_as_told_gives_the_precision(series, begun):
    wanted = 0.65 * reached(begun)
    forecast = forecast_run(begun, wanted)
    assert forecast.verdict == "continue"
    assert reached(stopped(series, 20 + forecast.increments)) == pytest.approx(wanted, rel=0.2)
    assert forecast.factor == pytest.approx(1 + forecast.increments / 20, rel=0.01)
    assert forecast.hours == pytest.approx(forecast.hours_left * forecast.increments / 60, rel=0.01)


def test_so_does_measuring_beyond_the_plan(begun):
    wanted = 0.2 * reached(begun)
    forecast = forecast_run(begun, wanted)
    assert (forecast.verdict, forecast.increments) == ("extend", None)
    longer = measure(SAMPLE, TIMES, NOISE / np.sqrt(forecast.factor / 4), rng=1)
    assert reached(stopped(longer, 80)) == pytest.approx(wanted, rel=0.2)


def test_a_run_that_is_precise_enough_can_stop(begun):
    forecast = forecast_run(begun, 1.01 * reached(begun))
    assert (forecast.verdict, forecast.increments, forecast.hours) == ("stop", 0, 0)
    assert "stop now" in str(forecast)


def test_with_no_scan_time_there_is_only_a_factor(begun):
    untimed = replace(begun, series=replace(begun.series, scan_time=None))
    forecast = forecast_run(untimed, 0.65 * reached(begun))
    assert (forecast.hours, forecast.hours_left) == (None, None)
    assert forecast.factor == pytest.approx(1 + forecast.increments / 20)
    assert " h)" not in forecast.advice


def test_time_is_not_said_to_mend_a_wrong_curve():
    scales = np.tile((np.exp(-4 * TIMES) + np.exp(-25 * TIMES))[:, None] / 2, 30)
    series = timed(measure(SAMPLE, TIMES, NOISE / 10, rng=0, scales=scales))
    begun = stopped(series, 20)
    wanted = 0.7 * reached(begun)  # which noise alone would give well before the end
    forecast = forecast_run(begun, wanted)
    assert (forecast.verdict, forecast.hours) == ("misfit", np.inf)
    assert reached(stopped(series, 80)) > wanted


@pytest.mark.parametrize("scales", [[1.0, 0.7], [0.7, 1.0], [1.0]])
def test_ratios_and_amplitudes(scales):
    heights = np.outer(scales, np.ones(30))
    series = replace(measure(SAMPLE, scales, NOISE, rng=2, scales=heights), times=None)
    finished = stopped(series, 80).column("ratio_error" if scales[1:] else "amplitudes_error")
    forecast = forecast_run(stopped(series, 24))
    assert np.median(forecast.errors / finished.ravel()) == pytest.approx(1, abs=0.15)


def test_a_percentage_is_refused(begun):
    with pytest.raises(ValueError, match="for 2%"):
        forecast_run(begun, 2)
