"""What a planned series gains over full sampling, by fitting both; and how long planning takes."""

from dataclasses import replace

import numpy as np
import pytest
from support.measuring import seconds
from support.simulations.planned import pilot_of, run

from nmrlib.precision import plan_series
from nmrlib.precision.series.simulation import draw_sample

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def spread(values):
    """A standard deviation from the median, which a few unresolved blends do not move."""
    return np.nanmedian(np.abs(values)) / 0.6745


@pytest.mark.parametrize(("curve", "slower"), [("decay", 1), ("recovery", 6)])
def test_the_gain_in_equal_time(curve, slower):
    misses, scores, gains, by_delays = {False: [], True: []}, [], [], []
    for seed in range(200, 216):
        sample = draw_sample(63, seed)
        sample, noise = replace(sample, rates=sample.rates / slower), sample.noise_for(60)
        rates = np.array([6, 14]) / slower
        pilot, options = pilot_of(sample, noise), {"rate": rates, "curve": curve, "phase_cycle": 2}
        plan = plan_series(pilot, 4, **options)
        # Ample time, or whole phase cycles would decide the number of planes.
        by_delays.append(plan_series(pilot, 100, increments=80, **options).gain)
        for full, found in misses.items():
            found.append(
                run(sample, noise, plan, seed, full=full).column("rate") / sample.rates - 1
            )
        scores.append(misses[False][-1] / (plan.errors / plan.rates))
        gains.append(plan.gain)
    ours, full = np.array(misses[False]), np.array(misses[True])
    draws = np.random.default_rng(0).integers(len(ours), size=(500, len(ours)))
    error = np.std([spread(full[each]) / spread(ours[each]) for each in draws])
    print(
        f"\n{curve}: gain {np.mean(gains):.2f} predicted, {spread(full) / spread(ours):.2f} ± "
        f"{error:.2f} measured; scatter over prediction {spread(scores):.2f}; "
        f"{np.sum(~(np.abs(scores) < 4))} of {ours.size} lost or beyond four predicted errors"
    )
    print(f"With every increment, the delays alone should gain {np.mean(by_delays):.2f}")
    assert spread(full) > spread(ours)
    assert 1 / spread(scores) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("count", [63, 300])
def test_planning_takes_under_three_times_as_long_as_fitting_the_pilot(count):
    sample = draw_sample(count, 0)
    pilot = pilot_of(sample, noise := sample.noise_for(60))
    planning = seconds(lambda: plan_series(pilot, 8, rate=9), 1)
    fitting = seconds(lambda: pilot_of(sample, noise), 1)
    print(f"\n{count} peaks: {planning:.1f} s to plan, {fitting:.1f} s to fit the pilot")
    assert planning < 3 * fitting
