import numpy as np
import pytest
from support.measuring import in_new_process, seconds

from nmrlib.coherence import coherence, gram_block
from nmrlib.sampling import equal_coverage_pcs, nus, rpd


def seconds_per_svd(schedule):
    """Only the batched SVDs of ready-made real blocks are timed, which flatters the baseline."""
    pairs = np.random.default_rng(0).integers(schedule.shape, size=(100, 2, 2))
    blocks = np.tile([gram_block(schedule, k, l) for k, l in pairs], (400, 1, 1))
    return seconds(lambda: np.linalg.svd(blocks, compute_uv=False)) / len(blocks)


@pytest.mark.parametrize("kind", ["equal coverage", "RPD"])
def test_all_pairs_against_an_svd_of_every_block(kind):
    make = rpd if kind == "RPD" else lambda grid, rng: equal_coverage_pcs(grid, 0.25, rng=rng)
    schedules = [make((100, 100), rng=seed) for seed in range(9)]
    ours = np.median([seconds(lambda s=s: coherence(s)) for s in schedules])
    every = seconds_per_svd(schedules[0]) * 10**4 * (10**4 - 1) / 2
    print(f"\n100 × 100 {kind}: {ours * 1e3:.1f} ms against {every:.0f} s, {every / ours:,.0f}×")
    assert every / ours >= 3000


def test_one_column_against_an_svd_of_each_block():
    schedule = equal_coverage_pcs((200, 200), 0.25, rng=0)
    each = seconds_per_svd(schedule) * 200**2
    for spike in [(0, 0), (7, 31)]:
        ours = seconds(lambda spike=spike: coherence(schedule, spike), 9)
        print(f"\n200 × 200 column {spike}: {ours * 1e3:.1f} ms, {each / ours:.0f}×")
        assert each / ours >= 10


def test_memory_at_200_by_200():
    elapsed, megabytes = in_new_process(
        "from nmrlib.coherence import coherence\nfrom nmrlib.sampling import equal_coverage_pcs",
        "coherence(equal_coverage_pcs((200, 200), 0.25, rng=0))",
    )
    print(f"\n200 × 200 all pairs: {elapsed * 1e3:.0f} ms, {megabytes:.0f} MB")
    assert megabytes < 500


@pytest.mark.parametrize("grid", [(2**20,), (1024, 1024), (128, 128, 64)])
def test_nus_costs_about_one_fft(grid):
    schedule = nus(grid, 0.1, rng=0)
    mask = schedule.mask[..., 0].astype(complex)
    ratio = seconds(lambda: coherence(schedule)) / seconds(lambda: np.fft.fftn(mask))
    print(f"\nNUS on {grid}: {ratio:.1f} FFTs")
    assert ratio < 3
