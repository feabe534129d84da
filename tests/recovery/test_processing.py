from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.simulations.multiplets import simulate

from nmrlib.recovery import (
    Dimension,
    Experiment,
    Phases,
    Settings,
    Window,
    interferogram,
    list_peaks,
    process,
    to_spectrum,
)

ZERO = Phases(0, 0, (0,), (0,))
PEAKS = [(0.21, -0.13, 1.0), (-0.32, 0.22, -0.6), (0.05, 0.34, 0.3)]


def made(peaks=PEAKS, grid=64, size=256, rates=(0.02, 0.02), delay=0.0):
    """Lines at fractions of widths of 1000 Hz, which are 10 ppm."""
    reads = 0
    for down, across, height in peaks:
        wave = height * np.exp((2j * np.pi * down - rates[0]) * (np.arange(grid) + delay))
        line = np.exp((2j * np.pi * across - rates[1]) * np.arange(size))
        reads = reads + np.c_[wave.real, wave.imag][..., None] * line
    axes = [Dimension("X", n, 1000.0, 100e6, 0.0) for n in (grid, size)]
    return Experiment(reads, np.arange(grid)[:, None], (axes[0],), axes[1])


def spectrum(experiment, phases=ZERO, **settings):
    return process(experiment, phases=phases, settings=Settings(**settings)).spectrum


def hertz_wide(trace):
    return np.sum(trace > trace.max() / 2) * 1000 / len(trace)


@pytest.mark.parametrize(
    ("window", "width"), [("none", 20), ("exp:15", 35), ("exp:-20+gauss:30", 30), ("exp:-8", 12)]
)
def test_windows_give_the_line_widths_that_they_name(window, width):
    experiment = made([(0.1, 0.2, 1)], 256, 256, (np.pi * 0.02,) * 2)
    data = spectrum(experiment, windows=(Window.parse(window),), zero_fill=8).data
    row, column = np.unravel_index(data.argmax(), data.shape)
    assert data.shape == (2048, 2048)
    assert (hertz_wide(data[row]), hertz_wide(data[:, column])) == pytest.approx([width] * 2, abs=1)


@given(
    st.sampled_from([0, 1, 2]),
    *[st.integers(*ends) for ends in ((0, 170), (171, 400), (-9, 9), (0, 99))],
)
def test_a_window_is_read_back_from_its_text(power, start, end, lorentzian, gaussian):
    window, times = Window(power, start, end, lorentzian, gaussian), np.arange(20)
    again = Window.parse(str(window))
    assert again.values(times, 20, 500) == pytest.approx(window.values(times, 20, 500))


@pytest.mark.parametrize("text", ["", "hann", "exp", "cos:30", "sine:200", "gauss:-1", "exp:nan"])
def test_a_bad_window_is_named(text):
    with pytest.raises(ValueError, match="is no window"):
        Window.parse(text)


@pytest.mark.parametrize("delay", [-0.1, 0, 0.16, 0.31, 0.5])
def test_any_delay_gives_the_continuous_absorption_line(delay):
    experiment = made([(0.1, 0.0, 1)], 256, 32, (0.05, 0.1), delay)
    found = spectrum(experiment, replace(ZERO, delays=(delay,)), windows=(Window(0),), solvent=0)
    line = found.data[:, 32]
    expected = 1 / (1 + (2 * np.pi * (found.axes[0].offsets - 0.1) / 0.05) ** 2)
    # Further off, the wings of the line's aliases cancel only for a delay of 0 or half a dwell.
    near = np.abs(found.axes[0].offsets - 0.1) < 0.25
    assert line[near] / line.max() == pytest.approx(expected[near] / expected.max(), abs=0.005)


def test_prediction_gives_what_twice_the_measuring_would_have():
    whole = spectrum(made(grid=64)).data
    assert spectrum(made(grid=32), predict=(2,)).data == pytest.approx(
        whole, abs=1e-3 * whole.max()
    )


def test_prediction_of_noise_does_not_blow_up():
    noise = (
        np.random.default_rng(0).normal(size=(24, 2, 512)) * np.linspace(1, 2, 24)[:, None, None]
    )
    experiment = replace(made(grid=24, size=512), reads=noise + 0j)
    with pytest.warns(UserWarning, match="Nothing stands above the noise"):
        plain, longer = (spectrum(experiment, predict=n, windows=Window(0)).data for n in (1, 4))
    assert np.abs(longer).max() < 2 * np.abs(plain).max()


@pytest.mark.parametrize("seed", [200, 201, 202])
def test_a_strong_solvent_line_is_found_and_removed_with_its_ridge(seed):
    experiment, right = simulate("protein", seed)
    result = process(experiment, phases=right, method="zero-fill")
    assert "removed as solvent" in result.notes[-1]
    data, ppm = np.abs(result.spectrum.data), result.spectrum.axes[1].ppm
    assert data[:, ppm < 3.7].max() < 0.1 * data[:, ppm > 6].max()
    kept = np.abs(spectrum(experiment, right, solvent=0).data)
    assert kept[:, ppm < 3.7].max() > 2 * data[:, ppm < 3.7].max()


def test_solvent_removal_leaves_distant_peaks_alone():
    wet, dry = made([*PEAKS, (0, 0.002, 100)], rates=(0.02, 0.01)), made(rates=(0.02, 0.01))
    ours, theirs = (list_peaks(s, 0.1) for s in (spectrum(wet, solvent=0.3), spectrum(dry)))
    assert ours.heights == pytest.approx(theirs.heights, rel=0.02)


def test_a_baseline_from_spoilt_first_points_is_levelled():
    clean = made()
    reads = clean.reads.copy()
    reads[..., :2] *= (9, 4)
    right = spectrum(clean).data
    spoilt, level = (spectrum(replace(clean, reads=reads), baseline=b).data for b in (False, True))
    assert np.abs(spoilt - right).max() > 0.1 * right.max()
    assert np.abs(level - right).max() < 0.015 * right.max()


@pytest.mark.parametrize(
    ("mirror", "signs"), [((), (1, 1)), (("t1",), (-1, 1)), (("direct", "t1"), (-1, -1))]
)
def test_the_peak_list_has_the_shifts_and_heights_mirrored_or_not(mirror, signs):
    peaks, planted = list_peaks(spectrum(made(), mirror=mirror, zero_fill=4)), np.array(PEAKS)
    assert peaks.shifts == pytest.approx(10 * planted[:, :2] * signs, abs=0.002)
    assert peaks.heights / peaks.heights[0] == pytest.approx(planted[:, 2], rel=0.03)


def test_noise_and_ripples_are_no_peaks():
    sharp = made(rates=(0, 0))
    noise = np.random.default_rng(0).normal(0, 0.2, (*sharp.reads.shape, 2)) @ (1, 1j)
    assert len(list_peaks(spectrum(replace(sharp, reads=sharp.reads + noise))).heights) == 3
    fine = spectrum(sharp, zero_fill=8)
    assert len(list_peaks(fine).heights) == 3 < len(list_peaks(fine, 0.01).heights)


def test_magnitude_needs_no_phase_and_direct_magnitude_only_the_indirect_one():
    one, turned = made(PEAKS[:1]), Phases(40, 100, (25,), (0,))
    shown = {
        (display, phases): spectrum(one, phases, display=display).data
        for display in ("magnitude", "direct-magnitude")
        for phases in (ZERO, turned, replace(turned, indirect=(0,)))
    }
    lines = []
    for offset, size in zip(PEAKS[0], (64, 256), strict=False):
        t = np.arange(size)
        fid = np.exp((2j * np.pi * offset - 0.02) * t) * np.cos(np.pi / 2 * t / size) ** 2
        fid[0] /= 2
        lines.append(np.exp(-2j * np.pi * np.outer(0.5 - np.arange(2 * size) / 2 / size, t)) @ fid)
    assert shown["magnitude", turned] == pytest.approx(np.abs(np.outer(*lines)), abs=1e-3)
    half = np.abs(np.outer(lines[0].real, lines[1]))
    assert shown["direct-magnitude", replace(turned, indirect=(0,))] == pytest.approx(
        half, abs=1e-3
    )


def test_a_real_spectrum_is_phased_as_the_complex_one_would_be():
    raw, turned = made(), Phases(50, -30, (0,), (0,))
    fid, axis = interferogram(raw, ZERO)
    real = replace(raw, reads=np.moveaxis(fid, 0, -1), direct=axis, transformed=True)
    ours, theirs = (to_spectrum(interferogram(each, turned)[0], 0) for each in (real, raw))
    assert ours == pytest.approx(theirs, abs=0.03 * theirs.max())
