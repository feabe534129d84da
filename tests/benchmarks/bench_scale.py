"""Each main job from the command line, at its usual size and with ten times the data."""

import numpy as np
import pytest
from support.measuring import in_new_process
from support.simulations.simulated import write_bruker

from nmrlib.io import write_schedule
from nmrlib.relaxometry import Kernel, log_grid, model, simulate
from nmrlib.sampling import make_schedule, nus


def generate(folder, times):
    return f"schedule --grid 64 {128 * times} --coverage 0.1 --seed 0 -o {folder}/nuslist"


def score(folder, times):
    write_schedule(folder / "pcs", make_schedule("pcs", (64, 128 * times), 0.25, rng=0), "nmrlib")
    return f"score {folder}/pcs"


def design(folder, times):
    size = f"--grid {512 * times} --count {64 * times} --sw {2000 * times}"
    return f"schedule {size} --line-width 5 --seed 0 -o {folder}/nuslist"


def reconstruct(folder, grid, coverage, size):
    points = nus(grid, coverage, method="poisson-gap", origin=True, rng=0).points
    write_bruker(folder / "raw", grid, ["states"] * len(grid), points, size=size)
    return f"reconstruct {folder}/raw -o {folder}/out.ft"


def reconstruct_2d(folder, times):
    return reconstruct(folder, (512,), 0.25, 1024 * times)


def reconstruct_3d(folder, times):
    return reconstruct(folder, (32, 64), 0.1, 256 * times)


def invert(folder, times):
    axes, grid = (
        (np.geomspace(5e-4, 4, 32), np.linspace(2e-4, 1, 4000 * times)),
        log_grid(0.01, 1, 64),
    )
    kernels = Kernel.inversion_recovery(axes[0], grid), Kernel.decay(axes[1], grid)
    for name, values in zip("mab", (simulate(model(4), *kernels, 30, rng=0), *axes), strict=True):
        np.savetxt(folder / name, values, "%.7g")
    return (
        f"invert {folder}/m --axis1 {folder}/a --axis2 {folder}/b --kernels ir,t2 -o {folder}/f.csv"
    )


@pytest.mark.parametrize("job", [generate, score, design, reconstruct_2d, reconstruct_3d, invert])
def test_ten_times_the_usual_size(job, tmp_path):
    measured = []
    for times in (1, 10):
        (folder := tmp_path / str(times)).mkdir()
        words = job(folder, times).split()
        measured.append(in_new_process("from nmrlib.cli import main", f"assert not main({words})"))
    (usual, _), (large, peak) = measured
    print(f"\n{job.__name__}:", ", then ".join(f"{s:.2f} s, {mb:.0f} MB" for s, mb in measured))
    assert large / usual < 100, "it grows faster than the square of the size"
    assert peak < 2000
