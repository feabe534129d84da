"""3D reconstruction beside an earlier release, each in a process of its own."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import maximum_filter
from support.references.weak_peaks import Trial
from support.simulations.cubes import quarter_full

from nmrlib.recovery import to_spectrum
from nmrlib.sampling import nus

RELEASE, ROOT = "d0816b6", Path(__file__).parents[2]
SCRIPT = """
import re, sys, time
import numpy as np
import nmrlib
from nmrlib.recovery import reconstruct
from nmrlib.sampling import Schedule

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])

assert nmrlib.__file__.startswith(sys.argv[1]), nmrlib.__file__
fid, schedule = np.load("fid.npy"), Schedule(np.load("mask.npy"))
loaded, start = peak(), time.process_time()
filled = reconstruct(fid, schedule, delay=float(sys.argv[2]), workers=2).fid
print(time.process_time() - start, peak() - loaded)
np.save("filled.npy", filled)
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    try:
        packed = subprocess.check_output(["git", "archive", RELEASE, "nmrlib"], cwd=ROOT)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"git has no commit {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder, filter="data")
    return folder


def side_by_side(release, folder, fid, clean, delay, seeds):
    """Check the memory and the errors, and return how many times faster today's code is."""
    full, size = to_spectrum(fid, delay), np.abs(to_spectrum(clean, delay))
    size /= size.max()
    band = (size > 0.01) & (size < 0.05)
    places = {
        "strong": size > 0.1,
        "band": band,
        "tops": band & (size == maximum_filter(size, 3)),
        "weak columns": band & (size.max(axis=(0, 1)) < 0.05),
    }
    np.save(folder / "fid.npy", fid)

    def figures(package):
        environment = os.environ | {"PYTHONPATH": str(package), "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-c", SCRIPT, str(package), str(delay)]
        seconds, kibibytes = subprocess.check_output(command, cwd=folder, env=environment).split()
        miss = to_spectrum(np.load(folder / "filled.npy"), delay) - full
        errors = [np.linalg.norm(miss[at]) / np.linalg.norm(full[at]) for at in places.values()]
        return float(seconds), int(kibibytes) * 1024 / 1e6, *errors

    runs = []
    for seed in seeds:
        np.save(folder / "mask.npy", nus(fid.shape[1:-1], 0.1, method="poisson-gap", rng=seed).mask)
        runs.append([figures(release), figures(ROOT)])
    old, new = np.mean(runs, axis=0)
    for title, before, after in zip(["seconds", "added MB", *places], old, new, strict=True):
        print(f"\n{title:14}{before:10.4g}{after:10.4g}{after / before:8.3f}", end="")
    assert new[1] <= old[1]
    assert (new[2:] < 1.1 * old[2:]).all()
    return old[0] / new[0]


def test_a_quarter_of_the_columns_hold_peaks(release, tmp_path):
    assert side_by_side(release, tmp_path, *quarter_full(0, (64, 64), 1024), 0.5, [0]) >= 4


def test_the_measured_hnco(release, tmp_path, data):
    fid = Trial(data, "hnco").fid
    assert side_by_side(release, tmp_path, fid, fid, 0, range(3)) >= 2
