import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from support.simulations.simulated import crowded, write_bruker

from nmrlib.cli import main
from nmrlib.io import read_experiment
from nmrlib.recovery import (
    compare,
    held_out_error,
    interferogram,
    process,
    reconstruct,
    to_spectrum,
)
from nmrlib.recovery.processing._validation import judge_run
from nmrlib.sampling import Schedule, make_schedule, nus

FULL = crowded(5, (128,), 30, 20)


def shuffled(grid, count, seed=0):
    points = nus(grid, count=count, method="poisson-gap", origin=True, rng=seed).points
    return np.r_[points[:1], np.random.default_rng(seed).permutation(points[1:])]


def judged(points, fid=FULL, method="neighbour"):
    return judge_run(fid, Schedule.from_points(points, fid.shape[1:-1]), points, 0.02, method, 0.5)


@pytest.mark.parametrize(("count", "verdict"), [(12, "continue"), (70, "stop")])
def test_the_verdict_follows_the_true_error(count, verdict):
    full, points = crowded(5, (128,), 30, 40), shuffled(128, 70)[:count]
    filled = reconstruct(full, Schedule.from_points(points, [128]), delay=0.5).fid
    error = compare(to_spectrum(filled, 0.5), to_spectrum(full, 0.5)).error
    assert judged(points, full).verdict == verdict
    assert (error < 0.1) == (verdict == "stop")


def test_the_floor_of_a_steady_line_is_its_closed_form():
    wave = 0.1 * np.exp(2j * np.pi * 0.21 * (np.arange(128) + 0.5))
    noise = 0.02 * np.random.default_rng(0).standard_normal((40, 128, 2))
    result = judged(shuffled(128, 80), np.c_[wave.real, wave.imag] + noise)
    assert result.floor == pytest.approx(0.02 / np.hypot(0.1 / np.sqrt(2), 0.02), rel=0.05)
    assert 0.95 < result.errors[-1] / result.floor < 1.3


def test_zero_filling_scores_one_at_every_stage():
    result = judged(shuffled(128, 40), method="zero-fill")
    assert (result.counts, result.verdict) == ((20, 28, 40), "continue")
    assert result.errors == pytest.approx([1, 1, 1])


def test_the_trend_is_in_the_order_of_acquisition_and_repeats_count_once():
    points = shuffled(128, 80)
    mixed, rising = judged(points), judged(np.sort(points, axis=0))
    assert rising.errors[0] > 1.3 * mixed.errors[0]
    assert asdict(judged(np.r_[points, points[:9]])) == asdict(mixed)


@pytest.mark.parametrize(
    ("points", "fid", "verdict", "reason"),
    [
        (np.arange(60)[:, None], FULL, "continue", "47% of the way along t1"),
        (shuffled(128, 5), FULL, "continue", "takes 12 points"),
        (shuffled(128, 40), crowded(0, peaks=0), "continue", "No column stands clear"),
        (shuffled(128, 40), 0 * FULL, "continue", "No column stands clear"),
        (np.arange(128)[:, None], FULL, "stop", "Every point"),
    ],
)
def test_what_hidden_points_cannot_tell(points, fid, verdict, reason):
    result = judged(points, fid)
    assert result.verdict == verdict
    assert reason in str(result)


def test_what_was_not_measured_is_never_read():
    schedule = make_schedule("pcs", (12, 16), 0.3, rng=0)
    full = crowded(1, (12, 16), 8, 2)
    whole, holed = (
        judge_run(fid, schedule, schedule.points, 0.02, "neighbour", 0.5).errors
        for fid in (full, np.where(schedule.mask, full, np.nan))
    )
    assert len(whole) == 3
    assert holed == whole


@pytest.mark.filterwarnings("ignore")
def test_a_run_from_its_files_to_the_verdict(tmp_path, capsys):
    write_bruker(tmp_path / "raw", (64,), ["states"], shuffled(64, 32), size=128)
    experiment = read_experiment(tmp_path / "raw")
    assert (experiment.points == shuffled(64, 32)).all()
    result = process(experiment, validate=True)
    fid, _ = interferogram(experiment, result.phases, None, result.settings)
    assert result.held_out_error == held_out_error(
        fid, experiment.schedule, delay=result.phases.delays
    )
    assert process(experiment).validation is None
    assert "noise floor" in str(result)
    twice = {name: np.concatenate([getattr(experiment, name)] * 2) for name in ("reads", "points")}
    repeated = process(replace(experiment, **twice), validate=True, phases=result.phases)
    assert repeated.validation.floor < 0.85 * result.validation.floor
    main(["reconstruct", str(tmp_path / "raw"), "-o", f"{tmp_path}/a.ft2", "--validate", "--json"])
    said = json.loads(capsys.readouterr().out)["validation"]
    assert (said["verdict"], said["counts"]) == ("stop", [16, 22, 32])
    assert said["errors"] == pytest.approx(result.validation.errors)
