"""The Fisher matrix of twelve modes on a 1024 × 512 grid."""

import numpy as np
import pytest
from support.measuring import in_new_process, seconds

from nmrlib.precision import Grid, Modes, crlb, fisher

RNG = np.random.default_rng(0)
MODES = Modes(
    RNG.uniform(1, 2, 12),
    RNG.random(12),
    RNG.uniform(-0.01, -0.002, (12, 2)),
    RNG.uniform(-0.5, 0.5, (12, 2)),
)
GRID = Grid(np.arange(1024), np.arange(512))


def full_jacobian_product(times):
    waves = MODES.amplitude * np.exp(
        times @ (MODES.damping + 2j * np.pi * MODES.frequency).T + 1j * MODES.phase
    )
    slopes = (waves[:, :, None] * times[:, None]).reshape(len(times), -1)
    jacobian = np.hstack([waves / MODES.amplitude, 1j * waves, slopes, 2j * np.pi * slopes])
    return 2 * (jacobian.conj().T @ jacobian).real


def test_against_the_full_jacobian():
    times = GRID.expand()
    expected, slow = full_jacobian_product(times), seconds(lambda: full_jacobian_product(times))
    assert np.allclose(fisher(MODES, times, 1), expected, atol=1e-10 * expected.max())
    for name, given in (("a list of times", times), ("a Grid", GRID)):
        quick = seconds(lambda given=given: crlb(MODES, given, 1), 9)
        print(f"\n{name}: {1000 * quick:.1f} ms against {slow:.2f} s, {slow / quick:.0f}×")
        assert slow / quick >= 50


@pytest.mark.parametrize("times", ["GRID.expand()", "RNG.uniform(0, 500, (2**19, 2))"])
def test_memory(times):
    setup = "import sys; sys.path.append('benchmarks')\nfrom bench_precision import *"
    elapsed, megabytes = in_new_process(setup, f"crlb(MODES, {times}, 1)")
    print(f"\n{times}: {elapsed:.2f} s, {megabytes:.0f} MB")
    assert megabytes < 200
