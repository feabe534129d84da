"""Each fault of a simulated curve is mended, or named alone with the option that mends it."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nmrlib.relaxometry import Measurement, analyse, analyse_all, resample
from nmrlib.relaxometry.analysis import _cleaning

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TIMES, DELAYS = np.arange(1, 65) * 5e-3, np.geomspace(1e-4, 3, 24)
DECAY, RECOVERY = np.exp(-TIMES / 0.08), 1 - np.exp(-DELAYS / 0.08)
SEEDS = range(3)


def curve(signal, seed=0, kind="t2", times=TIMES, noise=0.002):
    scatter = noise * np.random.default_rng(seed).standard_normal(len(times))
    return Measurement(signal + scatter, (times,), (kind,))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("signal", "kind", "times", "words", "mend"),
    [
        (DECAY * np.r_[0.5, np.ones(63)], "t2", TIMES, "`skip=1`", {"skip": 1}),
        (DECAY * np.r_[1.4, 0.7, np.ones(62)], "t2", TIMES, "`skip=2`", {"skip": 2}),
        (DECAY - 0.1, "t2", TIMES, "`offset=True`", {"offset": True}),
        (DECAY * np.exp(3j * (1 - DECAY)), "t2", TIMES, "`magnitude=True`", {"magnitude": True}),
        (2.2 * RECOVERY - 1.2, "ir", DELAYS, "`beta=2.", {"beta": 2.2}),
    ],
)
def test_the_named_option_mends_it(seed, signal, kind, times, words, mend):
    spoilt = curve(signal, seed, kind, times)
    (warning,) = analyse(spoilt, offset=False).warnings
    assert words in warning
    mended = analyse(spoilt, **mend)
    assert (mended.warnings, mended.log_mean[0]) == ((), pytest.approx(0.08, rel=0.07))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("signal", "kind", "times", "words"),
    [
        (0 * DECAY, "t2", TIMES, "hardly stands out"),
        (0 * DECAY + 1, "t2", TIMES, "does not change"),
        (DECAY * (1 + 0.15 * (-0.75) ** np.arange(1, 65)), "t2", TIMES, "stimulated echoes"),
        (np.exp(-((TIMES / 0.15) ** 2)), "d", TIMES * 1e10, "gradients"),
        (DECAY + 0.5 * (np.arange(64) == 9), "t2", TIMES, "point at 0.05 s"),
        (RECOVERY, "t2", DELAYS, "`kernels='"),
        (1 - RECOVERY, "ir", DELAYS, "`kernels='t1'`"),
        (2 * np.exp(-TIMES / 0.6) - 1, "t2", TIMES, "`kernels='ir'`"),
        (np.r_[DECAY, DECAY**3], "t2", np.r_[TIMES, TIMES], "runs disagree"),
    ],
)
def test_the_cause_is_named(seed, signal, kind, times, words):
    assert words in analyse(curve(signal, seed, kind, times), offset=False).warnings[-1]


def test_an_overload_is_named():
    clipped = Measurement(np.minimum(curve(DECAY).data, 0.7), (TIMES,), ("t2",))
    assert "`skip=5`" in analyse(clipped).warnings[0]


@pytest.mark.parametrize("noise", [1e-2, 1e-4])
def test_a_long_sound_train_is_not_accused(noise):
    times = np.arange(1, 10_001) * 4e-4
    for seed, t2 in enumerate((0.02, 0.11, 0.3, 0.7)):
        assert not analyse(curve(np.exp(-times / t2), seed, "t2", times, noise), size=48).explained


def test_sound_curves_are_seldom_accused():
    rng, accused = np.random.default_rng(0), 0
    for seed in range(100):
        kind, times = [("t2", TIMES), ("ir", DELAYS)][seed % 2]
        decay = np.exp(-times[:, None] / 10 ** rng.uniform(-1.7, -1, 2)).mean(axis=1)
        signal = decay if kind == "t2" else 1 - rng.uniform(1.6, 2) * decay
        accused += analyse(curve(signal, seed, kind, times, 10 ** rng.uniform(-3, -1.5))).explained
    assert accused <= 1


@pytest.mark.parametrize("seed", SEEDS)
def test_the_floor_of_a_magnitude_makes_no_slow_peak(seed):
    times = np.arange(1, 301) * 2e-3
    noise = np.random.default_rng(seed).normal(0, 0.04, (300, 2)) @ [1, 1j]
    measured = Measurement(np.abs(np.exp(-times / 0.04) + noise), (times,), ("t2",))
    mended, kept = analyse(measured), analyse(measured, magnitude=False, offset=False)
    assert mended.volume([(0.3, 10)]) < 0.01 < 0.03 < kept.volume([(0.3, 10)])
    assert mended.volume() == pytest.approx(1, abs=0.08)
    assert "magnitude" in [each.option for each in mended.decisions]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_saturation_recovery_on_an_offset(seed):
    result = analyse(curve(RECOVERY + 0.2, seed, "sr", DELAYS))
    assert (result.offset, result.log_mean[0]) == pytest.approx((0.2, 0.08), rel=0.07)
    fast = analyse(curve(RECOVERY + 0.2 - 0.2 * np.exp(-DELAYS / 4e-4), seed, "sr", DELAYS))
    assert fast.offset is None


def test_the_zeros_of_a_stopped_run_are_not_fitted():
    data = curve(RECOVERY, 0, "sr", DELAYS).data * (np.arange(24) < 21)
    result = analyse(Measurement(data, (DELAYS,), ("sr",)))
    assert (len(result.data), result.log_mean[0]) == (21, pytest.approx(0.08, rel=0.05))


def test_a_very_long_train_is_averaged(monkeypatch):
    times = np.arange(1, 20_001) * 1e-4
    measured = curve(np.exp(-times / 0.002) + np.exp(-times / 0.3), 0, "t2", times, 0.01)
    whole = analyse(measured, alpha=0.01)
    monkeypatch.setattr(_cleaning, "MAX_KERNEL_ENTRIES", 10**6)
    averaged = analyse(measured, alpha=0.01 * 2350 / 20_000)
    assert len(averaged.data) < 2500
    assert averaged.log_mean == pytest.approx(whole.log_mean, rel=0.02)
    with pytest.raises(ValueError, match="Average neighbouring echoes"):
        analyse(Measurement(np.outer([1, 2], measured.data), (DELAYS[:2], times), ("sr", "t2")))


def test_what_cannot_be_done_is_refused_at_once():
    with pytest.raises(ValueError, match="`size`"):
        analyse(curve(DECAY), size=10**7)
    with pytest.raises(ValueError, match="`draws=30`"):
        analyse_all([curve(DECAY)], draws=10**6, progress=pytest.fail)
    with pytest.raises(ValueError, match="`draws=30`"):
        resample(analyse(curve(DECAY)), 10**6)


def test_a_batch_frees_its_kernels_and_can_still_use_them():
    alone = analyse(curve(DECAY))
    member = analyse_all([curve(DECAY), curve(DECAY, 1)])[0].inversion
    assert not {"matrix", "svd"} & set(vars(member.kernels[0]))
    for result in (pickle.loads(pickle.dumps(member)), member):
        assert_allclose(result.fitted, alone.fitted)
        assert_allclose(result.kernels[0].matrix, alone.kernels[0].matrix)
        assert_allclose(result.kernels[0].svd[1], alone.kernels[0].svd[1])
