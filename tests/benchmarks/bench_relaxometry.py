import warnings
from dataclasses import replace

import numpy as np
import pytest
from support.measuring import in_new_process, seconds

from nmrlib.io import read_relaxation
from nmrlib.relaxometry import analyse, invert, model, paper_kernels, simulate, undersample
from nmrlib.studies.experiments.completion import relative_error


def test_against_flintpy():
    flintpy = pytest.importorskip(
        "flintpy.flintpy", reason="pip install flintpy-nmr (GPL) to compare"
    )
    first, second = paper_kernels(100)
    data, found = simulate(model(4, 100), first, second, 30, rng=0), {}

    def ours():
        found["ours"] = invert(data, *paper_kernels(100), 10.0).density

    def theirs():
        signal = flintpy.FlintSignal.load_from_data(data, first.points, second.points)
        solver = flintpy.Flint(signal, (100, 100), "T1SRT2", 10.0, (0.01, 1), (0.01, 1))
        solver.solve_flint()
        found["theirs"] = solver.ss

    slow, fast = seconds(theirs), seconds(ours, 9)
    mine, other = (
        np.sum((data - first.matrix @ found[who] @ second.matrix.T) ** 2)
        + 10 * np.sum(found[who] ** 2)
        for who in ("ours", "theirs")
    )
    print(
        f"\n{fast * 1e3:.0f} ms against {slow:.2f} s, {slow / fast:.0f}×; objectives {mine:.6f}, "
        f"{other:.6f}"
    )
    assert slow / fast >= 40
    assert mine <= other


LARGE = """
import numpy as np
from nmrlib.relaxometry import *
grid = log_grid(1e-3, 10, 200)
first = Kernel.inversion_recovery(np.geomspace(1e-3, 10, 128), grid)
kernels = first, Kernel.decay(np.linspace(1e-4, 3, 30000), grid)
data = undersample(simulate(model(3, 200), *kernels, 30, rng=0), {fraction}, rng=0)
"""


def test_time_and_memory_of_a_large_set():
    times = {}
    for fraction, penalty in (1, "plain"), (0.1, "plain"), (1, "adaptive"):
        elapsed, megabytes = in_new_process(
            LARGE.format(fraction=fraction), f"invert(data, *kernels, penalty={penalty!r})"
        )
        times[fraction, penalty] = elapsed
        print(f"\n128 × 30,000, {fraction:.0%}, {penalty}: {elapsed:.1f} s, {megabytes:.0f} MB")
        assert megabytes < 1000
    assert times[1, "adaptive"] <= 5 * times[1, "plain"]


def adaptive_error(data, kernels, truth):
    plain, adaptive = (
        relative_error(invert(data, *kernels, penalty=penalty).density, truth)
        for penalty in ("plain", "adaptive")
    )
    print(f"\n{truth.shape}: error {adaptive:.4f} adaptive, {plain:.4f} plain")
    return adaptive


def test_the_adaptive_penalty_on_the_large_set():
    exec(LARGE.format(fraction=1), scope := {})
    assert adaptive_error(scope["data"], scope["kernels"], model(3, 200)) <= 0.0547


def test_the_adaptive_penalty_on_a_coarse_grid():
    data = simulate(model(4, 100), *paper_kernels(100), 30, rng=0)
    assert adaptive_error(data, paper_kernels(32), model(4, 32)) <= 0.106


def test_berea_from_a_tenth_of_its_entries(data):
    measurement = read_relaxation(data / "berea")
    full, correlations = analyse(measurement).density, []
    for seed in range(9):
        holes = 0 * undersample(measurement.data.real, 0.1, rng=seed)
        with warnings.catch_warnings(action="ignore"):
            part = analyse(replace(measurement, data=measurement.data + holes)).density
        correlations.append(np.corrcoef(full.ravel(), part.ravel())[0, 1])
    print(f"\nBerea from a tenth: median correlation {np.median(correlations):.3f}")
    assert np.median(correlations) >= 0.97
