"""What chapter 7 says, recomputed."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.course.explorer_results import result

from nmrlib.coherence import coherence
from nmrlib.explorers.catalog.chapter_07.phase_figure import area
from nmrlib.explorers.examples import azithromycin, ubiquitin
from nmrlib.recovery import compare, held_out_error, pick_peaks, reconstruct, to_spectrum
from nmrlib.recovery.solvers import _reconstruction
from nmrlib.sampling import Schedule, nus

pytestmark = pytest.mark.usefixtures("data")


@cache
def draws(count=12, **values):
    return [result("measured-spectrum", seed=seed, **values).comparison for seed in range(count)]


def errors(kind, method="poisson-gap", **values):
    return np.array([each.error for each in draws(schedule=(kind, method), **values)])


def new_schedules(coverage=0.25):
    return [nus(64, coverage, method="poisson-gap", origin=True, rng=n) for n in range(500, 512)]


def spectra(data, schedules, **options):
    filled = (reconstruct(data.fid, s, **{"delay": data.delay} | options) for s in schedules)
    return np.array([to_spectrum(each.fid, data.delay) for each in filled])


def scores(data, schedules, **options):
    full = to_spectrum(data.fid, data.delay)
    if options.get("method") == "ist":  # its columns are independent, and weak ones are not scored
        strong = np.abs(full).max(axis=0) > 0.1 * np.abs(full).max()
        data, full = replace(data, fid=data.fid[strong]), full[:, strong]
    return np.array(
        [compare(each, full, threshold=0.1).error for each in spectra(data, schedules, **options)]
    )


def parts(signal):
    return np.stack([signal.real, signal.imag], axis=-1)


def real_ist(fid, schedule, delay):
    """Soft thresholding of a real spectrum on a doubled grid, with momentum to save time."""
    signal, mask = fid @ (1, 1j), schedule.mask[:, 0]
    basis = np.exp(2j * np.pi * np.outer(np.fft.fftfreq(128), np.arange(64) + delay)) / 8
    rows, y = (np.hstack([each[:, mask].real, each[:, mask].imag]) for each in (basis, signal))
    x = before = np.zeros((len(y), 128))
    top = np.abs(y @ rows.T).max(axis=1, keepdims=True)
    for level in np.geomspace(1, 1e-4, 100):
        ahead = x + 0.7 * (x - before)
        u = ahead + (y - ahead @ rows) @ rows.T
        before, x = x, np.sign(u) * np.maximum(np.abs(u) - level * top, 0)
    return parts(np.where(mask, signal, x @ basis))


def test_weak_peaks_in_crowded_columns_go_first():
    full = np.abs(to_spectrum(ubiquitin().fid, 0.5))
    peaks = pick_peaks(full, 0.1 * full.max())[0]
    runs = draws(schedule=("nus", "poisson-gap"))
    missed, found = (
        np.vstack([getattr(run, name) for run in runs]) for name in ("missed", "found")
    )
    heights = [np.median(full[tuple(np.rint(at).astype(int).T)]) for at in (missed, found)]
    crowds = [np.mean(np.abs(at[:, 1:] - peaks[:, 1]) < 5) for at in (missed, found)]
    assert (len(peaks), round(len(missed) / 12)) == (84, 4)
    assert heights[0] / heights[1] == pytest.approx(1 / 3, abs=0.05)
    assert crowds[0] > 1.1 * crowds[1]
    assert np.mean([len(run.missed) for run in draws(coverage=0.125)]) == pytest.approx(16, abs=1)


def test_the_heights_and_the_schedules():
    for method, slope in (("zero-fill", 0.5), ("ist", 0.9), ("neighbour", 1)):
        assert np.mean([run.slope for run in draws(4, method=method)]) == pytest.approx(
            slope, abs=0.04
        )
    assert (errors("nus") < errors("nus", "random")).all()
    assert 3 <= np.sum(errors("nus") < errors("pcs")) <= 9
    assert np.median(errors("rpd")) / np.median(errors("nus")) == pytest.approx(2, abs=0.3)


def test_the_spread():
    protein, small = result("spread-figure").values()
    assert all((np.diff(table, axis=0) < 0).all() for table in (protein, small))
    assert protein[2] == pytest.approx(errors("nus"), rel=1e-4)
    assert protein[1].min() < protein[2].max()
    assert protein[2, 0] <= np.sort(protein[2])[3]
    assert protein[2].max() / protein[2].min() == pytest.approx(2.4, abs=0.1)
    assert small[2].max() / protein[2].min() == pytest.approx(1 / 3, abs=0.03)


def test_azithromycin_has_a_fifth_of_the_peaks_and_emptier_columns():
    counts, crowds = [], []
    for data in (ubiquitin(), azithromycin()):
        full = to_spectrum(data.fid, data.delay)
        columns = pick_peaks(full, 0.1 * np.abs(full).max())[0][:, 1]
        counts.append(len(columns))
        crowds.append(np.median(np.sum(np.abs(columns[:, None] - columns) < 5, axis=1)))
    assert counts[1] / counts[0] == pytest.approx(0.2, abs=0.02)
    assert crowds[1] <= crowds[0] / 2


@pytest.mark.parametrize(("sample", "worth"), [(ubiquitin, (1.85, 1.5)), (azithromycin, (1, 1))])
def test_what_the_phase_and_the_neighbours_are_worth_on_other_draws(sample, worth):
    data, found = sample(), []
    full = to_spectrum(data.fid, data.delay)
    for seed in range(100, 112):
        schedule = nus(64, 0.25, method="poisson-gap", origin=True, rng=seed)
        order = np.random.default_rng(seed).permutation(len(data.fid))
        fids = (
            reconstruct(data.fid, schedule, delay=data.delay).fid,
            reconstruct(data.fid, schedule).fid,
            reconstruct(data.fid[order], schedule, delay=data.delay).fid[np.argsort(order)],
        )
        found.append(
            [compare(to_spectrum(fid, data.delay), full, threshold=0.1).error for fid in fids]
        )
    both, *without = np.median(found, axis=0)
    assert np.divide(without, both) == pytest.approx(worth, rel=0.1)


def test_the_families_are_close_on_azithromycin():
    medians = [np.median(errors(kind, sample="Azithromycin")) for kind in ("nus", "pcs", "rpd")]
    assert max(medians) < 1.25 * min(medians)


def test_reversed_schedules_are_as_coherent_and_four_times_worse():
    forwards = new_schedules()
    backwards = [Schedule.from_points(-each.points[:, 0] % 64, 64) for each in forwards]
    assert list(map(coherence, backwards)) == pytest.approx(list(map(coherence, forwards)))
    ratios = scores(ubiquitin(), backwards) / scores(ubiquitin(), forwards)
    assert np.median(ratios) == pytest.approx(4, abs=0.5)


def test_the_rivals_when_they_are_helped():
    data, schedules = ubiquitin(), new_schedules()
    full = to_spectrum(data.fid, data.delay)
    tall = np.abs(full) > 0.1 * np.abs(full).max()
    zero_filled = spectra(data, schedules, method="zero-fill")
    scaled = [
        compare(z * (z * full)[tall].sum() / (z * z)[tall].sum(), full, threshold=0.1)
        for z in zero_filled
    ]
    phased = [
        compare(
            to_spectrum(real_ist(data.fid, each, data.delay), data.delay), full, threshold=0.1
        ).error
        for each in schedules
    ]
    plain, ist, default = (
        scores(data, schedules, method=method) for method in ("zero-fill", "ist", "neighbour")
    )
    medians = np.median([[each.error for each in scaled], ist, phased, default], axis=1)
    assert np.median(plain) == pytest.approx(0.5, abs=0.05)
    assert medians == pytest.approx([0.31, 0.24, 0.17, 0.11], abs=0.005)
    assert (default < phased).all()


def test_azithromycins_lead_comes_from_the_gentler_shrinking(monkeypatch):
    data, schedules, guided = azithromycin(), new_schedules()[:6], _reconstruction._guided
    ist, default = scores(data, schedules, method="ist"), scores(data, schedules)
    monkeypatch.setattr(_reconstruction, "_guided", lambda mask: replace(guided(mask), soft=True))
    assert np.median((scores(data, schedules) - default) / (ist - default)) > 0.5


@pytest.mark.parametrize(
    ("sample", "coverage", "worth"), [(ubiquitin, 1 / 2, 1), (azithromycin, 1 / 8, 1.6)]
)
def test_the_phase_pays_where_the_data_are_barely_enough(sample, coverage, worth):
    data, schedules = sample(), new_schedules(coverage)
    ratios = scores(data, schedules, delay=None) / scores(data, schedules)
    assert np.median(ratios) == pytest.approx(worth, rel=0.1)


def test_crowded_columns_have_three_times_the_error():
    data = ubiquitin()
    full = to_spectrum(data.fid, data.delay)
    top = np.abs(full).max()
    strong = np.abs(full).max(axis=0) > top / 4
    found, full = spectra(data, new_schedules())[..., strong], full[:, strong]
    tall = np.abs(full) > top / 10
    error = np.sqrt(((found - full) ** 2 * tall).mean(axis=0).sum(0) / (full**2 * tall).sum(0))
    peaks = np.array([len(pick_peaks(column, top / 10)[0]) for column in full.T])
    assert np.median(error[peaks >= 5]) / np.median(error[peaks == 1]) == pytest.approx(3, abs=0.3)


@pytest.mark.parametrize(("sample", "loss"), [(ubiquitin, 1 / 3), (azithromycin, 1 / 20)])
def test_weak_peaks_shrink_and_the_baseline_is_flat_with_spikes(sample, loss):
    data = sample()
    full, found = to_spectrum(data.fid, data.delay), spectra(data, new_schedules())
    at, heights = pick_peaks(full, 0.04 * np.abs(full).max())
    down, across = np.rint(at[np.abs(heights) <= 0.1 * np.abs(full).max()]).astype(int).T
    assert 1 - np.median(found[:, down, across] / full[down, across]) == pytest.approx(
        loss, rel=0.15
    )
    empty = np.argsort(np.sum(data.fid**2, axis=(1, 2)))[:40]
    theirs = np.abs(full[:, empty])
    for ours in np.abs(found[..., empty]):
        assert np.median(ours) < 0.75 * np.median(theirs)
        assert ours.max() / np.median(ours) > 1.5 * theirs.max() / np.median(theirs)


@pytest.mark.parametrize(("sample", "rise"), [(ubiquitin, 1.5), (azithromycin, 1)])
def test_when_the_held_out_error_notices_a_wrong_phase(sample, rise):
    data = sample()
    turned = parts(data.fid @ (1, 1j) * np.exp(0.25j * np.pi))
    right, wrong = (
        np.array([held_out_error(fid, each, delay=data.delay) for each in new_schedules()])
        for fid in (data.fid, turned)
    )
    assert np.median(wrong / right) == pytest.approx(rise, rel=0.05)


def test_the_example_by_hand():
    def passes(fall):
        x, level, rows = np.zeros(4, dtype=complex), 0.5, []
        for _ in range(3):
            u = x + np.fft.fft((1, 1, 1, 0) * np.fft.ifft((0, 1, 0, 0) - x))
            x = u * np.maximum(0, 1 - level / np.abs(u))
            rows.append([abs(u[0]), abs(x[1]), np.count_nonzero(x)])
            level *= fall
        return np.array(rows)

    table = np.array([[0.25, 0.25, 1], [0.188, 0.563, 1], [0.109, 0.766, 1]])
    assert passes(1 / 2) == pytest.approx(table, abs=6e-4)
    assert passes(1 / 3)[1, 2] == 4


def test_the_figures_show_what_their_captions_say():
    assert abs(min(range(-90, 91), key=area)) <= 3
    assert area(90) == pytest.approx(2, abs=0.05)
    (first, _), _, (last, level) = result("peeling-figure")
    assert np.sum(first > first[100]) > 3
    assert np.flatnonzero(last > level).tolist() == [30, 71, 100]
