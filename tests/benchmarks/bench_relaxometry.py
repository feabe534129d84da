import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.measuring import in_new_process, seconds

from nmrlib.relaxometry import invert, model, paper_kernels, simulate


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


@pytest.mark.parametrize(("fraction", "penalty"), [(1, "plain"), (0.1, "plain"), (1, "adaptive")])
def test_memory_of_a_large_set(fraction, penalty):
    elapsed, megabytes = in_new_process(
        LARGE.format(fraction=fraction), f"invert(data, *kernels, penalty={penalty!r})"
    )
    print(
        f"\n128 × 30,000 on 200 × 200, {fraction:.0%}, {penalty}: {elapsed:.1f} s, {megabytes:.0f} "
        "MB"
    )
    assert megabytes < 1000


ROOT, RELEASE = Path(__file__).resolve().parents[2], "9b42c95"


@pytest.fixture
def release(tmp_path):
    """A folder that holds the released package."""
    try:
        archive = subprocess.check_output(["git", "archive", RELEASE, "nmrlib"], cwd=ROOT)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"git cannot supply the release, {RELEASE}")
    subprocess.run(["tar", "-x"], input=archive, cwd=tmp_path, check=True)
    return tmp_path


RACE = """
import time, nmrlib
assert nmrlib.__file__.startswith({folder!r})
times = []
for _ in range({repeats}):
    fresh = [Kernel(k.matrix, k.points, k.grid) for k in kernels]  # with no SVD in hand
    start = time.process_time()
    found = invert(data, *fresh, penalty={penalty!r}).density
    times.append(time.process_time() - start)
print(min(times), np.linalg.norm(found - model(3, 200)) / np.linalg.norm(model(3, 200)))
"""


# The plain inversion should take the same time, and is allowed the scatter of a timing.
@pytest.mark.parametrize(("penalty", "repeats", "target"), [("plain", 5, 0.9), ("adaptive", 1, 5)])
def test_a_large_set_against_the_release(release, penalty, repeats, target):
    def race(folder):
        script = LARGE.format(fraction=1) + RACE.format(
            folder=str(folder), repeats=repeats, penalty=penalty
        )
        one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        output = subprocess.check_output([sys.executable, "-c", script], cwd=folder, env=one_thread)
        return map(float, output.split())

    (slow, their_error), (fast, our_error) = race(release), race(ROOT)
    print(
        f"\n{penalty}: {fast:.2f} s against {slow:.2f} s, {slow / fast:.1f}×; errors "
        f"{our_error:.4f}, {their_error:.4f}"
    )
    assert slow / fast >= target
    assert our_error <= their_error + 1e-9
