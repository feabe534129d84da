"""Rehearsals, against the ordinary `process`, hand-made spectra and repeated experiments."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.references.rehearsed import AMIDES, only, shares_within
from support.simulations.simulated import write_bruker

from nmrlib.hypercomplex import factorizable
from nmrlib.io import read_experiment, read_schedule
from nmrlib.plots.results import picture
from nmrlib.recovery import SAMPLINGS, Dimension, Experiment, Phases, process, rehearse
from nmrlib.recovery.rehearsal._result import generator
from nmrlib.recovery.rehearsal._samplings import draw, most_points
from nmrlib.recovery.rehearsal._scoring import Targets
from nmrlib.sampling import new_schedule

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def simulated(grid=(32,), noise=0.02, turn=0.0, seed=0):
    """Ten peaks in 48 direct points, with the same peaks whatever the seed of the noise."""
    rng, points = np.random.default_rng(1), np.argwhere(np.ones(grid))
    reads = np.random.default_rng(seed).normal(0, noise, (len(points), 2 ** len(grid), 48, 2))
    reads = reads @ (1, 1j)
    for direct, height in zip(np.linspace(-0.35, 0.35, 10), np.geomspace(1, 0.2, 10), strict=True):
        rates = 2j * np.pi * rng.uniform(-0.4, 0.4, len(grid)) - 1 / np.array(grid)
        indirect = factorizable(*np.exp(rates * points - 1j * np.radians(turn)).T)
        reads += height * indirect[..., None] * np.exp((2j * np.pi * direct - 0.02) * np.arange(48))
    axes = tuple(Dimension("15N", size, 2000.0, 60.8e6, 118.0) for size in grid)
    phases = Phases(0, 0, (turn,) * len(grid), (0.0,) * len(grid))
    direct = Dimension("1H", 48, 2400.0, 600e6, 8.0)
    return Experiment(reads, points, axes, direct, phases=phases)


@pytest.fixture(scope="module")
def rehearsal():
    return rehearse(simulated(turn=110), draws=2)


def tops(result):
    pairs = zip(result.reference.axes, result.peaks.shifts.T, strict=True)
    return tuple(np.abs(axis.ppm[:, None] - shifts).argmin(axis=0) for axis, shifts in pairs)


@given(
    st.sampled_from(list(SAMPLINGS)),
    st.lists(st.integers(4, 24), min_size=1, max_size=2).map(tuple),
    st.floats(0.05, 1),
)
def test_every_sampling_has_the_first_point_and_takes_equal_time(sampling, grid, share):
    count = max(1, round(share * most_points(sampling, grid)))
    schedule = draw(sampling, grid, count, rng=0)
    spare = count - schedule.count / 2 ** len(grid)
    assert not schedule.points[0].any()
    # A 3D experiment that stops early is a rectangle, which may leave part of a row's time unused.
    assert 0 <= spare < max(grid) if sampling == "stop-early" and grid[1:] else spare == 0


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_a_trial_finds_what_the_whole_spectrum_shows(rehearsal, sampling):
    (trial,) = (row for row in rehearsal.rows if (row.sampling, row.count) == (sampling, 8))
    at = tops(rehearsal)
    for number in range(2):
        ratios = rehearsal.spectrum(8, sampling, number).data[at] / rehearsal.reference.data[at]
        if trial.kept[number] >= 9:
            expected = np.sort(np.abs(ratios - 1))[8]
            assert trial.height_error[number] == pytest.approx(expected, abs=rehearsal.noise_floor)
    assert trial.kept.max() >= 9


def test_a_spectrum_is_that_of_the_rows_that_were_kept(rehearsal):
    schedule = new_schedule(32, count=11, rng=generator(0, "poisson-gap", 11, 0))
    expected = process(only(rehearsal.experiment, schedule), phases=rehearsal.full.phases).spectrum
    assert np.array_equal(rehearsal.spectrum(11).data, expected.data)
    assert not np.allclose(rehearsal.spectrum(11, draw_number=1).data, expected.data)


def test_the_recommendation_holds_against_the_truth_and_is_not_wasteful(rehearsal):
    best, at = rehearsal.recommended, tops(rehearsal)
    truth = process(simulated(turn=110, noise=0), phases=rehearsal.full.phases).spectrum.data[at]

    def passes(count, seed):
        schedule = new_schedule(32, count=count, kind=best.kind, method=best.method, rng=seed)
        heights = process(only(simulated(turn=110, seed=seed), schedule)).spectrum.data[at]
        return np.mean(np.abs(heights / truth - 1) <= 0.1) >= 0.9

    assert len(rehearsal.peaks.heights) == 10
    assert (len(best.passed), best.passed.all()) == (29, True)
    assert (len(rehearsal.schedule.points), best.coverage) == (best.count, best.count / 32)
    assert np.mean([passes(best.count, seed) for seed in range(1, 21)]) >= 0.9
    assert np.mean([passes(best.count // 2, seed) for seed in range(1, 11)]) < 0.9


def test_the_noise_floor_is_that_of_repeated_experiments_and_can_rule_out_every_coverage():
    with pytest.warns(UserWarning, match="No coverage will do: even with every increment"):
        result = rehearse(simulated(noise=0.2), tolerance=0.03, samplings="random", draws=1)
    at, how = tops(result), result.processing
    truth = process(simulated(noise=0), **how).spectrum.data[at]
    repeats = [process(simulated(noise=0.2, seed=s), **how).spectrum.data[at] for s in range(60)]
    errors = np.quantile(np.abs(repeats / truth - 1), 0.9, axis=1, method="inverted_cdf")
    assert result.noise_floor == pytest.approx(np.quantile(errors, 0.9), rel=0.25)
    assert (result.recommended, result.schedule) == (None, None)
    assert "none" in str(result)
    assert picture(result).startswith(b"\x89PNG")


def test_lost_moved_shrunk_and_false_peaks_are_each_counted():
    def spectrum(peaks):
        rows, columns = np.indices((64, 9))
        return sum(h * np.exp(-((rows - at) ** 2 + (columns - 4) ** 2) / 8) for at, h in peaks)

    reference = spectrum([(8, 1), (20, -0.8), (32, 0.6), (44, 0.4)])
    places = np.array([[8.0, 4], [20, 4], [32, 4], [44, 4]])
    targets = Targets(reference, places, np.zeros(4), 0.2, 0.1, np.array([5, 1]), np.zeros(9, bool))
    rng = np.random.default_rng(0)
    score = targets.score(spectrum([(8, 1), (21, -0.8), (44, 0.3), (56, 0.3)]), rng)
    assert (score.kept, score.false, score.within) == (3, 1, 0.25)
    assert score.height_error == pytest.approx(1, abs=1e-3)
    assert score.weak_height_error == pytest.approx(0.25, abs=1e-3)
    assert score.position_error == pytest.approx([5, 0], abs=0.01)
    assert targets.score(0 * reference, rng).kept == 0


def test_3d_with_progress():
    steps = []
    result = rehearse(
        simulated((8, 10)), level=0.6, samplings=("rpd", "stop-early", "quantile"), draws=1,
        region=(8.6, 10), progress=lambda *step: steps.append(step),
    )  # fmt: skip
    best = result.recommended
    assert (best.kind, best.method, result.schedule.shape) == ("nus", "quantile", (8, 10))
    assert best.position_error.shape == (29, 3)
    assert steps == sorted(steps)
    assert steps[-1][0] == steps[-1][1] > steps[-2][0]
    at = tops(result)
    whole = result.spectrum(80, "stop-early").data[at]
    assert whole == pytest.approx(result.reference.data[at], rel=0.02)
    assert np.isfinite(result.spectrum(1, "stop-early").data).all()


@pytest.mark.parametrize(("mode", "why"), [("echo-antiecho", "antiecho"), ("magnitude", "one FID")])
def test_reads_that_are_not_cosine_and_sine_are_not_dropped_singly(tmp_path, mode, why):
    experiment = read_experiment(write_bruker(tmp_path, (16,), [mode], size=48))
    result = rehearse(experiment, region=(7, 10), draws=1)
    assert result.samplings == ("poisson-gap", "quantile", "random", "stop-early")
    assert any(why in note for note in result.notes)
    at, count = tops(result), result.recommended.count
    heights = result.spectrum(count, result.recommended.sampling).data[at]
    assert count < 16
    assert heights == pytest.approx(result.reference.data[at], rel=0.1)
    with pytest.raises(ValueError, match=why):
        rehearse(experiment, samplings="pcs")
    with pytest.raises(ValueError, match=why):
        result.spectrum(4, "rpd")


def test_bad_input_is_named(rehearsal):
    whole = simulated()
    blank = replace(whole, reads=whole.reads - simulated(noise=0).reads)
    for experiment, options, cause in [
        (only(whole, new_schedule(32, 0.5, rng=0)), {}, "fully sampled.*50"),
        (simulated((6,)), {}, "8 increments or more"),
        (blank, {}, "No peak"),
        (whole, {"level": 5}, "`level` is a fraction"),
        (whole, {"tolerance": np.nan}, "`tolerance` is a fraction"),
        (whole, {"draws": 0}, "`draws`"),
        (whole, {"seed": -1}, "`seed`"),
        (whole, {"samplings": "best"}, "no sampling 'best'"),
    ]:
        with pytest.raises(ValueError, match=cause):
            rehearse(experiment, **options)
    with pytest.raises(TypeError, match="read_experiment"):
        rehearse("folder")
    with pytest.raises(ValueError, match="from 1 to 16"):
        rehearsal.spectrum(17, "rpd")


def test_the_command_writes_the_schedule_and_loses_nothing(nmrlib, tmp_path):
    write_bruker(tmp_path / "pilot", (16,), ["states"], size=48)
    words = "rehearse", "pilot", "--samplings", "poisson-gap", "--draws", 1
    status, out, _ = nmrlib(*words, "-o", "nuslist", "--figure", "errors.png", "--json")
    figures, written = json.loads(out), (tmp_path / "nuslist").read_text()
    best = figures["recommended"]
    assert (status, best["kind"], best["method"]) == (0, "nus", "poisson-gap")
    assert best in figures["rows"]
    assert best["count"] == 16 * best["coverage"] == len(written.split())
    assert read_schedule("nuslist", grid=[16]).points.tolist() == figures["schedule"]
    assert (tmp_path / "errors.png").is_file()
    for more, cause in [
        (("-o", "nuslist"), "--overwrite"),
        (("-o", "pilot/nuslist"), "pilot's own"),
        (("--level", 5), "--level is a fraction"),
        (("--shuffle",), "-o"),
    ]:
        status, _, err = nmrlib(*words, *more)
        assert (status, cause in err) == (2, True)
    status, out, err = nmrlib(*words, "--tolerance", 1e-5, "-o", "nuslist", "--overwrite")
    assert (status, "none" in out, "was not written" in err) == (0, True, True)
    assert (tmp_path / "nuslist").read_text() == written


def test_fresh_schedules_bear_out_the_recommendation_for_ubiquitin(data):
    experiment = read_experiment(data / "ubiquitin")
    best = rehearse(experiment, region=AMIDES, samplings="poisson-gap", draws=1).recommended
    shares = shares_within(experiment, AMIDES, best.count, best.method, range(10))
    assert best.coverage <= 0.75
    assert np.sum(shares >= 0.9) >= 9
