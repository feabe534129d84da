import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest
from support.browser.hosts import ROOT
from support.measuring import in_new_process, seconds
from support.references import nus_benchmark
from support.references.weak_peaks import Trial
from support.simulations.simulated import crowded

from nmrlib.recovery import reconstruct
from nmrlib.sampling import Schedule

RELEASE = "9b42c95"


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """A folder that holds the released package."""
    try:
        archive = subprocess.check_output(["git", "archive", RELEASE, "nmrlib"], cwd=ROOT)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"git cannot supply the release, {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize("threads", [{}, {"OPENBLAS_NUM_THREADS": "1"}], ids=["default", "one"])
def test_against_the_release(data, release, threads):
    script = Path(__file__).with_name("racing.py")
    free = {key: value for key, value in os.environ.items() if not key.endswith("_NUM_THREADS")}
    output = subprocess.check_output(
        [sys.executable, script, data, release, ROOT],
        env=free | threads | {"PYTHONPATH": str(ROOT / "tests")},
    )
    theirs, ours = map(float, output.split())
    print(f"\nubiquitin {threads}: {ours:.3f} s against {theirs:.3f} s, {theirs / ours:.1f}×")
    assert theirs / ours >= 2


@pytest.mark.parametrize("name", nus_benchmark.SETS)
def test_against_plain_ist(data, name):
    full, delay, lists = nus_benchmark.load(data, name)
    schedules = [Schedule.from_points(points, full.shape[1]) for points in lists]
    fids = (reconstruct(full, schedule, delay=delay).fid for schedule in schedules)
    error = np.mean([nus_benchmark.error(name, fid, full) for fid in fids])
    ours = seconds(lambda: reconstruct(full, schedules[0], delay=delay), 5)
    plain = seconds(lambda: nus_benchmark.plain_ist(full, schedules[0].mask[:, 0]))
    print(f"\n{name}: error {error:.3f}; {ours:.2f} s against {plain:.2f} s, {plain / ours:.1f}×")
    assert plain / ours >= 3
    assert error <= {"ubiquitin": 0.134, "cyclosporin": 0.028}[name]


def costs(release, title, fid, coverage, delay):
    """Reconstruct a saved FID with the release and then with this code, and compare the memory."""
    (their_time, theirs), (our_time, ours) = (
        in_new_process(
            f"import sys\nsys.path.insert(0, {str(folder)!r})\nimport numpy as np\n"
            "from nmrlib.recovery import reconstruct\nfrom nmrlib.sampling import nus\n"
            f"fid = np.load({str(fid)!r})\n"
            f"schedule = nus(fid.shape[1:-1], {coverage}, method='poisson-gap', rng=0)",
            f"reconstruct(fid, schedule, delay={delay})",
        )
        for folder in (release, ROOT)
    )
    print(
        f"\n{title}, delay {delay}: {our_time:.2f} s and {ours:.0f} MB, "
        f"against {their_time:.2f} s and {theirs:.0f} MB"
    )
    assert ours <= theirs


@pytest.mark.parametrize(
    ("grid", "coverage", "delay"),
    [((1024,), 0.25, 0.5), ((64, 64), 0.1, 0.5), ((64, 64), 0.1, None)],
)
def test_memory_of_a_simulated_set(release, tmp_path, grid, coverage, delay):
    np.save(tmp_path / "fid.npy", crowded(0, grid, 512, 300).astype(float))
    costs(release, f"{grid} × 512", tmp_path / "fid.npy", coverage, delay)


def test_the_measured_hnco_from_a_tenth(data, release, tmp_path):
    trial = Trial(data, "hnco")
    np.save(tmp_path / "fid.npy", trial.fid)
    ours, empty = (trial.errors(3, method=each)["strong"] for each in ("neighbour", "zero-fill"))
    print(f"\nHNCO: error {ours:.3f}, against {empty:.3f} for zero-filling")
    costs(release, "HNCO", tmp_path / "fid.npy", 0.1, 0)
    assert ours < empty / 4
