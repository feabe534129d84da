"""`nmrlib fit` beside peakipy, and on a large series."""

import os
import resource
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support.measuring import in_new_process

LARGE = """
import numpy as np
from nmrlib.precision import fit_peaks
from nmrlib.precision.series.simulation import draw_sample, measure
from nmrlib.recovery import Dimension
from nmrlib.sampling import nus

axes = Dimension("15N", 128, 2400.0, 81.1e6, 118.0), Dimension("1H", 512, 3200.0, 800e6, 8.3)
sample = draw_sample({peaks}, 0, axes=axes)
schedule = nus(128, count={count}, method="poisson-gap", rng=0)
series = measure(sample, np.linspace(0.002, 0.2, 12), sample.noise_for(200), [schedule], 0)
"""
CHECKED = """
fit = fit_peaks(series, sample.assignments)
assert np.mean(np.abs(fit.column("rate") - sample.rates) < 2 * fit.column("rate_error")) >= 0.9
"""


def processor_time(words, folder):
    """Of a command and whatever it starts, with the threads that a user would have."""
    environment = {k: v for k, v in os.environ.items() if k != "OPENBLAS_NUM_THREADS"}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(words, cwd=folder, env=environment, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def test_protein_l_takes_a_third_of_peakipys_time(data, tmp_path):
    if not (peakipy := shutil.which("peakipy")):
        pytest.skip("peakipy, which is under the GPL, is not on PATH")
    folder = data / "series/protein-l"
    shutil.copy(folder / "lists/sparky.list", tmp_path / "peaks.sparky")
    cube, dimensions = folder / "processed.ft2", ["--dims", "0", "--dims", "1", "--dims", "2"]
    read = [peakipy, "read", "peaks.sparky", cube, "sparky", *dimensions, "--struc-size", "3", "3"]
    processor_time(read, tmp_path)
    ours = [sys.executable, "-m", "nmrlib", "fit", "--peaks", "peaks.sparky", "-o", "rates.csv"]
    ours += ["--overwrite", "--times", folder / "vclist", "--unit", "ms"]
    commands = {
        "peakipy": [peakipy, "fit", "peaks.csv", cube, "fits.csv"],
        "80 increments": [*ours, folder / "planes"],
        "the finished spectra": [*ours, cube],
    }
    runs = [[processor_time(words, tmp_path) for words in commands.values()] for _ in range(5)]
    times = dict(zip(commands, np.median(runs, axis=0), strict=True))
    print("\n" + ", ".join(f"{name}: {seconds:.2f} s" for name, seconds in times.items()))
    assert times["80 increments"] < times["peakipy"] / 3


@pytest.mark.parametrize("count", [16, 128])
def test_300_peaks_in_12_planes(count):
    (few, _), (many, megabytes) = (
        in_new_process(LARGE.format(peaks=peaks, count=count), CHECKED) for peaks in (60, 300)
    )
    print(f"\n{count} increments: 60 peaks {few:.1f} s; 300 peaks {many:.1f} s, {megabytes:.0f} MB")
    assert many / few < 25, "it grows faster than the square of the peaks"
    assert megabytes < 1000
