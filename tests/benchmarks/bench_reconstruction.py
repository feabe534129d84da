import numpy as np
import pytest
from support.measuring import in_new_process, seconds
from support.references import nus_benchmark
from support.references.weak_peaks import Trial
from support.simulations.simulated import crowded

from nmrlib.recovery import reconstruct
from nmrlib.sampling import Schedule


@pytest.mark.parametrize("name", nus_benchmark.SETS)
def test_against_plain_ist(data, name):
    full, delay, lists = nus_benchmark.load(data, name)
    schedules = [Schedule.from_points(points, full.shape[1]) for points in lists]

    def mean_error(method):
        fids = (reconstruct(full, each, method=method, delay=delay).fid for each in schedules)
        return np.mean([nus_benchmark.error(name, fid, full) for fid in fids])

    error = mean_error("neighbour")
    print(f"\n{name}: error {error:.3f}, against {mean_error('zero-fill'):.3f} for zero-filling")
    ours = seconds(lambda: reconstruct(full, schedules[0], delay=delay), 5)
    plain = seconds(lambda: nus_benchmark.plain_ist(full, schedules[0].mask[:, 0]))
    print(f"{ours:.3f} s against {plain:.2f} s for plain IST, {plain / ours:.1f}×")
    assert plain / ours >= 3
    assert error <= {"ubiquitin": 0.134, "cyclosporin": 0.028}[name]


def check_memory(title, fid, coverage, delay, folder):
    """Compare a process that reconstructs an FID with one that only loads it."""
    np.save(folder / "fid.npy", fid)
    setup = (
        "import numpy as np\nfrom nmrlib.recovery import reconstruct\n"
        f"from nmrlib.sampling import nus\nfid = np.load({str(folder / 'fid.npy')!r})\n"
        f"schedule = nus(fid.shape[1:-1], {coverage}, method='poisson-gap', rng=0)"
    )
    elapsed, peak = in_new_process(setup, f"reconstruct(fid, schedule, delay={delay})")
    loaded = in_new_process(setup, "pass")[1]
    print(f"\n{title}: {elapsed:.1f} s, {peak:.0f} MB, {peak / loaded:.2f} times the loaded FID's")
    assert peak / loaded <= 3


@pytest.mark.parametrize(
    ("grid", "coverage", "delay"),
    [((1024,), 0.25, 0.5), ((64, 64), 0.1, 0.5), ((64, 64), 0.1, None)],
)
def test_memory_of_a_simulated_set(tmp_path, grid, coverage, delay):
    fid = crowded(0, grid, 512, 300).astype(float)
    check_memory(f"{grid} × 512, delay {delay}", fid, coverage, delay, tmp_path)


def test_the_measured_hnco_from_a_tenth(data, tmp_path):
    trial = Trial(data, "hnco")
    ours, ist, empty = (
        trial.errors(3, method=each)["strong"] for each in ("neighbour", "ist", "zero-fill")
    )
    print(f"\nHNCO: error {ours:.3f}, against {ist:.3f} for IST and {empty:.3f} for zero-filling")
    check_memory("HNCO", trial.fid, 0.1, 0, tmp_path)
    assert ours < min(ist, empty / 4)
