"""What chapter 1 and the primer say, recomputed."""

import numpy as np
import pytest
from scipy.integrate import quad
from support.course.explorer_results import caption, result

from nmrlib.coherence import coherence
from nmrlib.sampling import Schedule, nus

HERTZ = np.fft.fftfreq(128, 1 / 1280)
LINES = (-350, 120, 170)
STRONGEST, WEAKEST = -35, 17


def away(hertz):
    return np.abs(HERTZ[:, None] - LINES).min(axis=1) > hertz


def heights(fid, schedule):
    spectrum = np.abs(np.fft.fft(fid * schedule.mask[:, 0]))
    return spectrum / spectrum.max()


def shown(**values):
    found = result("undersampling", **values)
    return heights(found.fid, found.schedule)


def peaks(spectrum, floor):
    tops = (spectrum > np.roll(spectrum, 1)) & (spectrum > np.roll(spectrum, -1))
    return tops & (spectrum > floor)


def test_the_alias_of_minus_350_hz_is_at_290():
    tallest = HERTZ[np.isclose(shown(coverage=0.5, pattern="regular"), 1)]
    assert sorted(tallest) == pytest.approx([-350, 290])


def test_the_point_spreads_worked_by_hand():
    table = [[1, 0, 1, 0], [1, (1 - 1j) / 2, 0, (1 + 1j) / 2]]
    assert np.allclose(np.fft.fft([[1, 0, 1, 0], [1, 1, 0, 0]]) / 2, table)
    assert np.allclose(result("arrows-figure").sum(axis=-1), table)
    assert coherence(Schedule.from_points([0, 1], 4)) == pytest.approx(0.5**0.5)


def test_the_largest_sidelobe_is_the_largest_inner_product_of_two_columns():
    schedule = nus(32, count=9, rng=0)
    columns = np.exp(2j * np.pi * schedule.points * np.arange(32) / 32) / 3
    products = np.abs(columns.conj().T @ columns - np.eye(32))
    assert products.max() == pytest.approx(coherence(schedule))


def test_one_pair_of_neighbours_breaks_every_perfect_alias():
    regular = list(range(0, 128, 4))
    assert coherence(Schedule.from_points(regular, 128)) == pytest.approx(1)
    assert coherence(Schedule.from_points([*regular, 1], 128)) < 0.98


def test_even_spacing_gives_twelve_peaks_in_equal_fours():
    spectrum = shown(pattern="regular")
    assert peaks(spectrum, 0.1).sum() == 12
    assert np.allclose(spectrum, np.roll(spectrum, 32))


def test_stopping_early_merges_the_pair_and_makes_ripples():
    spectrum = shown(pattern="first", coverage=0.125)
    tops = peaks(spectrum, 0.2)
    assert list(HERTZ[tops & (HERTZ > 0)]) == [120]
    assert spectrum[tops & (HERTZ < 0)] == pytest.approx([0.22, 1, 0.22], abs=0.005)


def test_the_weakest_line_clears_the_grass_between_a_half_and_three_quarters():
    half, most = (shown(coverage=coverage) for coverage in (0.5, 0.75))
    assert half[WEAKEST] / half[away(10)].max() == pytest.approx(1, abs=0.1)
    assert 1.75 < most[WEAKEST] / most[away(10)].max() < 2


@pytest.mark.parametrize(("coverage", "share"), [(0.25, 1 / 5), (0.5, 2 / 3), (0.75, 1)])
def test_how_often_the_weakest_line_tops_the_grass(coverage, share):
    fid, rng = result("undersampling").fid, np.random.default_rng(0)
    spectra = [heights(fid, nus(128, coverage, origin=True, rng=rng)) for _ in range(1000)]
    clear = [spectrum[WEAKEST] > spectrum[away(10)].max() for spectrum in spectra]
    assert np.mean(clear) == pytest.approx(share, abs=0.05)


def test_the_biased_schedule_on_show_is_clearer_despite_its_coherence():
    assert shown(decay=40, noise=0.3)[away(10)].max() > 0.9
    biased = shown(decay=40, noise=0.3, pattern="exponential")
    assert biased[away(10)].max() < 0.65 * biased[STRONGEST]
    assert "is 0.33 of" in caption("undersampling")
    assert "The coherence, 0.35," in caption("undersampling", pattern="exponential")


def test_the_main_peaks_shoulder_is_not_called_a_sidelobe():
    said = caption("undersampling", pattern="first", coverage=0.125)
    assert "largest sidelobe is 0.22 of" in said
    assert "The coherence, 0.97, is the shoulder" in said
    # The first zero of 96 points is at 4/3 of a bin, so the sidelobe at 2 bins is 1/(96 sin(π/64)).
    assert "sidelobe is 0.21 of" in caption("undersampling", pattern="first", coverage=0.75)
    assert "shoulder" not in caption("undersampling", pattern="regular")


@pytest.mark.parametrize(
    ("method", "mu", "decaying", "steady"),
    [("random", 0.33, 2.6, 5.1), ("exponential", 0.37, 3.7, 5.3)],
)
def test_a_bias_pays_because_the_signal_decays(method, mu, decaying, steady):
    schedules = [nus(128, count=32, method=method, origin=True, rng=seed) for seed in range(200)]
    assert np.mean([coherence(s) for s in schedules]) == pytest.approx(mu, abs=0.005)
    for decay, stated in ((40, decaying), (0, steady)):
        fid, ratios = result("undersampling", decay=decay).fid, []
        for seed, schedule in enumerate(schedules, 1000):
            noise = np.random.default_rng(seed).standard_normal((128, 2)) @ (0.3, 0.3j)
            spectrum = heights(fid + noise, schedule)
            ratios.append(spectrum[STRONGEST] / np.sqrt(np.mean(spectrum[away(30)] ** 2)))
        assert np.mean(ratios) == pytest.approx(stated, abs=0.05)


@pytest.mark.parametrize(("u", "absorption", "dispersion"), [(1, 0.5, 0.5), (10, 0.0099, 0.099)])
def test_the_primers_line_shape(u, absorption, dispersion):
    lifetime = 0.05
    offset = u / (2 * np.pi * lifetime)
    parts = [
        quad(lambda t: np.exp(-t / lifetime), 0, 2, weight=part, wvar=2 * np.pi * offset)[0]
        for part in ("cos", "sin")
    ]
    assert np.divide(parts, lifetime) == pytest.approx([absorption, dispersion], rel=0.001)
    assert round(2 * offset / u, 1) == 6.4
