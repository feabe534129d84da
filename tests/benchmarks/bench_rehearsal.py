"""Do fresh schedules bear the recommendations out? Run with -s to see the figures."""

import time
import warnings

import pytest
from support.references.rehearsed import JUDGED_ON, TUNED_ON, shares_within

from nmrlib.io import read_experiment
from nmrlib.recovery import rehearse

SETS = TUNED_ON | JUDGED_ON


@pytest.mark.parametrize("name", SETS)
def test_nine_fresh_schedules_in_ten_pass_and_half_the_time_would_not_do(data, name):
    experiment, start = read_experiment(data / name), time.process_time()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = rehearse(experiment, region=SETS[name])
    best, seconds = result.recommended, time.process_time() - start
    seeds = range(1000, 1040 if len(result.grid) == 1 else 1020)
    passed, halved = (
        shares_within(experiment, SETS[name], count, best.method, some) >= 0.9
        for count, some in [(best.count, seeds), (best.count // 2, seeds[:10])]
    )
    print(
        f"\n{name}: {len(result.peaks.heights)} peaks, {best.count} of {result.grid} by "
        f"{best.method}, in {seconds:.0f} s of processor time. {passed.sum()} of {len(passed)} "
        f"fresh schedules pass, and {halved.sum()} of {len(halved)} with half the increments."
    )
    assert passed.mean() >= 0.9 > halved.mean()
