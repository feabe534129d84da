from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize

from nmrlib.precision import Assignments, Modes, fit_peaks, schedule_crlb
from nmrlib.precision.series._curves import fit_rate
from nmrlib.precision.series._errors import _information
from nmrlib.precision.series._lines import Transformed, full_width, in_time
from nmrlib.precision.series._strips import Strip
from nmrlib.precision.series.simulation import AXES, draw_sample, measure
from nmrlib.recovery import Apodisation, Phases, Window, process_series
from nmrlib.sampling import Schedule, make_schedule, nus
from nmrlib.studies import stored

TIMES = np.array([0.002, 0.05, 0.1, 0.15])
SPARSE = nus(80, count=20, method="poisson-gap", rng=0)


def placed(shifts, rng=0, ideal=False, **fields):
    sample = draw_sample(len(shifts), rng, ideal=ideal)
    return replace(
        sample, shifts=np.array(shifts, float), **{k: np.array(v, float) for k, v in fields.items()}
    )


def series_of(sample, snr=100, schedules=(SPARSE,), times=TIMES, **more):
    return measure(sample, times, sample.noise_for(snr), schedules, 1, **more)


def scores(fit, truth, name="rate"):
    return np.abs(fit.column(name) - truth) / fit.column(f"{name}_error")


@given(st.integers(0, 10**6))
def test_the_derivatives_are_those_of_the_line(seed):
    rng, times = np.random.default_rng(seed), np.linspace(0, 0.05, 20)
    shape = rng.uniform(0.1, 1, (1, 6)) * [300, 50, 900, 900, 1, 200]
    steps = 1e-5 * np.diag(shape[0])
    slopes = (in_time(shape + steps, times) - in_time(shape - steps, times)) / (2e-5 * shape.T)
    assert_allclose(in_time(shape, times, True)[1:], slopes, rtol=1e-4, atol=1e-9)


@settings(max_examples=15)
@given(st.floats(-1500, 1500), st.floats(3, 40), st.sampled_from(["cos", "cos2", "sine:63:176"]))
def test_a_strips_line_is_the_windowed_fids_transform(frequency, width, window):
    done = Apodisation(Window.parse(window), 700, 4000.0)
    axis, shape = (
        Transformed(2000.0, 4000 / 2048, 2048, done),
        np.array([[frequency, np.pi * width, 80, 300, 0.05, 0]]),
    )
    fid = in_time(shape, np.arange(700) / 4000)[0] * done.window.values(np.arange(700), 700)
    fid[0] /= 2
    dense = (np.exp(-2j * np.pi * np.outer(axis.frequencies, np.arange(700) / 4000)) @ fid).real
    near = slice(dense.argmax() - 30, dense.argmax() + 30)
    assert_allclose(axis.lines(shape)[0], dense, atol=1e-9 * dense.max())
    assert_allclose(axis.part(near).lines(shape)[0], dense[near], atol=0.01 * dense.max())


@pytest.mark.parametrize(("a", "b"), [(30, 0), (0, 400), (20, 200)])
def test_the_width_is_that_of_the_spectrum_at_half_height(a, b):
    shape, times = np.array([0, a, b, 0, 0, 0.0]), np.arange(0.5, 20000) * 1e-4
    line = in_time(shape[None], times)[0].real
    half = optimize.brentq(lambda f: line @ (np.cos(2 * np.pi * f * times) - 0.5), 0, 100)
    assert full_width(shape) == pytest.approx(2 * half, rel=1e-3)


def test_the_factored_fisher_matrix_is_the_dense_one():
    sample = placed([[112, 8.0], [113, 8.01]])
    schedules = [make_schedule("pcs", 80, 0.2, rng=n) for n in range(4)]
    model = fit_peaks(series_of(sample, schedules=schedules), sample.shifts)._model
    strip, weights = Strip(model, np.arange(2)), model.noise.weights

    def signal(parameters):
        amplitudes, shapes = parameters[:8].reshape(4, 2), parameters[8:].reshape(2, 2, 6)
        down, across = model.points.rows.lines(shapes[:, 0]), strip.axis.lines(shapes[:, 1])
        return np.einsum("pk,kr,kc,pr->prc", amplitudes, down, across, np.sqrt(weights)).ravel()

    at = np.r_[strip.amplitudes.ravel(), strip.shapes.ravel()]
    sizes = 1e-6 * np.r_[np.ones(8), np.tile(model.spread.ravel(), 2)]
    jacobian = (
        np.array([signal(at + step) - signal(at) for step in np.diag(sizes)]) / sizes[:, None]
    )
    dense = jacobian @ jacobian.T
    scale = np.sqrt(np.outer(dense.diagonal(), dense.diagonal()))
    assert_allclose(_information(strip, weights) / scale, dense / scale, atol=1e-4)


@given(st.integers(0, 10**6), st.sampled_from(["decay", "recovery"]))
def test_a_rate_and_its_error_are_scipys(seed, model):
    rng, times = np.random.default_rng(seed), np.array([0.01, 0.05, 0.1, 0.2, 0.4, 0.8])
    rate, errors = rng.uniform(2, 20), rng.uniform(0.005, 0.02, 6)

    def curve(t, rate, size, plateau=0):
        return size * np.exp(-rate * t) + plateau

    truth = [rate, 1] if model == "decay" else [rate, -2, 1]
    values = curve(times, *truth) + errors * rng.standard_normal(6)
    best, covariance = optimize.curve_fit(curve, times, values, truth, errors, absolute_sigma=True)
    found = fit_rate(model, times, values, errors)
    assert_allclose([found.value, *found.weights], best, rtol=1e-4)
    assert np.linalg.norm(found.gradient * errors) == pytest.approx(
        covariance[0, 0] ** 0.5, rel=1e-3
    )


def test_data_with_no_noise_give_the_truth():
    sample = draw_sample(12, 3, ideal=True)
    fit = fit_peaks(measure(sample, TIMES, 0, [SPARSE]), sample.assignments)
    assert_allclose(fit.column("rate"), sample.rates, rtol=1e-3)
    assert_allclose(fit.column("position"), sample.shifts, atol=1e-3)
    assert_allclose(fit.column("width"), sample.widths, rtol=0.02)
    assert_allclose(
        fit.column("amplitudes").T,
        sample.amplitudes * np.exp(-np.outer(TIMES, sample.rates)),
        rtol=0.01,
    )
    assert not fit.unlisted
    assert not fit.warnings


def test_a_lone_rates_error_is_near_the_cramer_rao_bound():
    # The bound on each plane's amplitude with the shape known, since a shared shape drops out.
    sample = placed([[115, 8.0]], ideal=True)
    noise, spans = sample.noise_for(200), np.array([axis.width for axis in AXES])
    modes = Modes([1], [0], -np.pi * sample.widths / spans, [[0.1, 0.1]])
    bound = schedule_crlb(
        modes, SPARSE, 2 * noise**2, direct=np.arange(256), known=("phase", "damping", "frequency")
    )
    decay = np.exp(-sample.rates[0] * TIMES)
    jacobian = np.c_[decay, -TIMES * decay * sample.amplitudes[0]]
    least = np.sqrt(bound.amplitude[0] * np.linalg.inv(jacobian.T @ jacobian)[1, 1])
    errors = [
        fit_peaks(measure(sample, TIMES, noise, [SPARSE], n), sample.shifts).peaks[0].rate_error
        for n in range(7)
    ]
    assert 0.95 < np.median(errors) / least < 1.3


def test_the_stored_study_meets_its_aims():
    results = stored("fitted-rates")
    for setting, values in results.cells:
        held, width, bias = values.mean(axis=0)[:3]
        assert held >= 0.9, setting
        assert 0.5 < width < 2, setting
        assert abs(bias) < 0.03 or setting["snr"] < 20, setting
        if values.shape[1] > 4 and setting["snr"] == 20:
            assert (values.mean(axis=0)[4::2] > 3 * abs(bias)).all(), "heights are biased"


def test_peaks_are_found_without_a_list():
    sample = draw_sample(25, 4)
    fit = fit_peaks(series_of(sample))
    distances = np.linalg.norm(
        (fit.column("position")[:, None] - sample.shifts) / [0.25, 0.02], axis=-1
    )
    assert len(fit.peaks) == 25
    assert distances.min(axis=0).max() < 0.5
    assert np.mean(scores(fit, sample.rates[distances.argmin(axis=1)]) < 2) >= 0.85


def test_noise_alone_has_no_peaks_and_a_listed_place_gets_a_reason():
    blank = measure(placed([[115, 8]], amplitudes=[0]), TIMES, 1, [SPARSE], 2)
    with pytest.warns(UserWarning, match="No peak stands out"):
        assert not fit_peaks(blank, stored_phases="force").peaks
    with pytest.warns(UserWarning, match="not found where they are listed"):
        (peak,) = fit_peaks(blank, [[115, 8]], stored_phases="force").peaks
    assert (peak.rate, peak.position, peak.flags) == (None, None, ("absent",))


def test_every_listed_peak_has_an_entry():
    sample = draw_sample(10, 5)
    extra = [sample.shifts[0], [107.5, 9.9], [118, 14.0]]
    names = (*sample.assignments.names, "twin", "nothing", "outside")
    fit = fit_peaks(series_of(sample), Assignments(np.r_[sample.shifts, extra], names))
    first, *fitted, twin, nothing, outside = fit.peaks
    assert tuple(peak.name for peak in fit.peaks) == names
    assert all(peak.rate is None for peak in (first, twin, nothing, outside))
    assert "same place as twin" in first.reason
    assert "Together their rate is" in twin.reason
    assert "noise" in nothing.reason
    assert "outside" in outside.reason
    assert all(peak.rate for peak in fitted)


def test_an_unlisted_neighbour_is_modelled_and_does_not_bias():
    sample = placed([[115, 8.0], [115.35, 8.005]], rates=[6, 18], amplitudes=[1, 2])
    fit = fit_peaks(series_of(sample, 300), sample.shifts[:1])
    assert abs(fit.peaks[0].rate - 6) < 3 * fit.peaks[0].rate_error < 0.6
    assert [round(peak.rate) for peak in fit.unlisted] == [18]


def test_neighbours_that_cannot_be_told_apart_are_flagged():
    sample = placed([[115, 8.0], [115.08, 8.002], [122, 9]], rates=[6, 12, 9])
    first, second, lone = fit_peaks(series_of(sample), sample.assignments).peaks
    assert "overlap" in first.flags
    assert second.name in first.reason
    assert first.rate_error > 2 * lone.rate_error
    assert not lone.flags


def test_two_peaks_under_one_name_and_a_wrong_curve_are_flagged():
    shifts = [
        [115, 8.0],
        [115.05, 8.003],
        [122, 9],
        *([[110 + 2 * n, 7 + n / 10] for n in range(5)]),
    ]
    sample = placed(shifts, rates=[4, 16, 8, *[9] * 5], amplitudes=np.ones(8))
    scales = np.exp(-np.outer(TIMES, sample.rates))
    scales[1, 2] *= 0.85
    blend, bent, *others = fit_peaks(
        series_of(sample, 300, scales=scales), shifts[:1] + shifts[2:]
    ).peaks
    assert {"changing", "overlap"} & {*blend.flags}
    assert bent.flags == ("curve",)
    assert abs(bent.rate - 8) < 2 * bent.rate_error
    assert not any(peak.flags for peak in others)


@pytest.mark.parametrize("delay", [0, 0.5])
def test_aliased_peaks_keep_their_listed_shifts(delay):
    sample = placed([[134, 8.0], [102, 7.5], [118, 9]])
    fit = fit_peaks(series_of(sample, delay=delay), sample.shifts, stored_phases="force")
    assert_allclose(fit.column("position"), sample.shifts, atol=0.02)
    assert (fit.column("amplitudes") > 0).all()
    assert scores(fit, sample.rates).max() < 3


def test_constant_time_lines_have_no_width():
    sample = draw_sample(8, 6, ideal=True)
    sample.widths[:, 0] = 0
    fit = fit_peaks(series_of(sample), sample.shifts)
    assert (fit.column("width")[:, 0] < 3 * fit.column("width_error")[:, 0]).all()
    assert scores(fit, sample.rates).max() < 3


def test_broad_lines_among_sharp_ones():
    sample = draw_sample(12, 16, ideal=True)
    sample.widths[:3] = 45, 60
    sample.amplitudes[:3] = 4
    fit = fit_peaks(series_of(sample, 200), sample.shifts)
    assert_allclose(fit.column("width")[:3], sample.widths[:3], rtol=0.15)
    assert scores(fit, sample.rates).max() < 3


@pytest.mark.parametrize("depth", [1, 2])
def test_a_recovery_is_recognised(depth):
    sample, times = draw_sample(10, 7), np.array([0.005, 0.04, 0.1, 0.2, 0.5])
    scales = 1 - depth * np.exp(-np.outer(times, sample.rates))
    fit = fit_peaks(series_of(sample, times=times, scales=scales), sample.shifts)
    assert fit.model == "recovery"
    assert scores(fit, sample.rates).max() < 3.5
    assert_allclose(
        fit.peaks[0].curve(times),
        fit.peaks[0].amplitudes,
        atol=4 * fit.peaks[0].amplitudes_error.max(),
    )


def test_a_heteronuclear_noe_is_a_ratio_of_either_sign():
    sample, truth = draw_sample(10, 8), np.linspace(-0.6, 0.85, 10)
    series = replace(
        series_of(sample, times=[0, 0], scales=np.array([truth, np.ones(10)])), times=None
    )
    fit = fit_peaks(series, sample.shifts)
    assert {each.what for each in fit.assumed} >= {"model", "reference plane"}
    assert scores(fit, truth, "ratio").max() < 3.5
    assert fit_peaks(series, sample.shifts, reference=1).peaks[-1].ratio == pytest.approx(
        1 / fit.peaks[-1].ratio
    )


def test_planes_with_more_noise_count_for_less():
    sample = draw_sample(30, 9)
    quiet, noisy = series_of(sample, 200), series_of(sample, 40)
    fit = fit_peaks(
        [quiet.planes[0], noisy.planes[1], *quiet.planes[2:]], sample.shifts, times=TIMES
    )
    assert np.mean(scores(fit, sample.rates) < 2) >= 0.85
    assert (
        np.median(fit.column("rate_error") / fit_peaks(quiet, sample.shifts).column("rate_error"))
        < 1.2
    )


def turned(series, degrees, stored):
    rotation = np.array([[np.cos(a := np.radians(degrees[1])), np.sin(a)], [-np.sin(a), np.cos(a)]])
    planes = (
        replace(p, reads=rotation @ p.reads * np.exp(-1j * np.radians(degrees[0])), phases=stored)
        for p in series.planes
    )
    return replace(series, planes=tuple(planes))


@pytest.mark.parametrize("stored", [None, Phases(55, 0, (25,), (0,))])
def test_phases_are_found_or_refined(stored):
    sample = draw_sample(25, 10)
    fit = fit_peaks(
        turned(series_of(sample), (70, 40), stored),
        sample.shifts,
        stored_phases="force" if stored else "check",
    )
    assert np.mean(scores(fit, sample.rates) < 2) >= 0.85
    assert_allclose(fit.column("position"), sample.shifts, atol=0.04)
    assert fit.misfit < 1.1


def test_half_measured_increments_need_no_rotation():
    sample = draw_sample(15, 11)
    series = turned(series_of(sample, schedules=()), (0, 40), Phases(0, 0, (40,), (0,)))
    fit = fit_peaks(series, sample.shifts, keep=make_schedule("rpd", 80, 0.5, rng=1))
    assert fit.reads == (80,) * 4
    assert scores(fit, sample.rates).max() < 3.5
    assert fit.misfit < 1.1


def test_a_list_that_is_referenced_otherwise_or_in_the_other_order():
    sample = draw_sample(20, 12)
    fit = fit_peaks(series_of(sample), (sample.shifts + np.array([1.3, -0.06]))[:, ::-1])
    assert_allclose(fit.column("position"), sample.shifts, atol=0.04)
    assert "referencing of the list" in {each.what for each in fit.assumed}


def test_a_mirrored_axis_is_named_and_mended():
    sample = draw_sample(20, 13)
    series, listed = series_of(sample), sample.shifts * [-1, 1] + [2 * AXES[0].centre, 0]
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        fit_peaks(series, listed)
    assert "mirror='t1'" in str(caught[0].message)
    assert_allclose(fit_peaks(series, listed, mirror="t1").column("position"), listed, atol=0.04)


def test_doublets_in_t1_are_fitted_line_by_line():
    centres = draw_sample(6, 14).shifts
    lines = np.concatenate([centres + np.array([side * 46 / 81.1, 0]) for side in (-1, 1)])
    with pytest.warns(UserWarning, match="multiplets"):
        fit = fit_peaks(
            series_of(placed(lines, rates=[5] * 6 + [15] * 6, amplitudes=np.ones(12)), 200, ()),
            centres,
        )
    assert all("multiplet" in peak.flags for peak in fit.peaks)
    assert_allclose(fit.column("position"), centres, atol=0.02)
    assert_allclose([line.rate for line in fit.unlisted], [5, 15] * 6, rtol=0.05)


@pytest.mark.filterwarnings("ignore:Do not take rates")
@pytest.mark.parametrize("known", [True, False])
def test_finished_spectra_give_the_same_rates_and_honest_errors(known):
    sample = draw_sample(30, 15)
    series = series_of(sample, 40, ())
    spectra = [each.spectrum for each in process_series(series, zero_fill=4)]
    spectra = spectra if known else [replace(each, apodisations=()) for each in spectra]
    fit, raw = fit_peaks(spectra, sample.shifts, times=TIMES), fit_peaks(series, sample.shifts)
    assert np.mean(scores(fit, sample.rates) < 2) >= 0.85
    assert 0.9 < np.median(fit.column("rate_error") / raw.column("rate_error")) < 1.7
    assert known != ("window of 1H" in {each.what for each in fit.assumed})
    if known:
        assert np.median(fit.column("amplitudes") / raw.column("amplitudes")) == pytest.approx(
            1, abs=0.05
        )


def test_reconstructed_spectra_get_a_warning():
    sample = draw_sample(3, 0)
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        fit_peaks(list(process_series(series_of(sample))), sample.shifts, times=TIMES)
    assert any("These spectra were reconstructed" in str(each.message) for each in caught)


def test_the_spectra_add_up_and_progress_ends_near_its_total():
    sample, calls = draw_sample(5, 0), []
    fit = fit_peaks(series_of(sample), sample.shifts, progress=lambda *call: calls.append(call))
    data, model, residual = (each.data for each in fit.spectra(1))
    assert_allclose(model + residual, data)
    assert np.abs(residual).max() < 0.2 * data.max()
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [1, 2]}, "one finite delay for each of the 4"),
        ({"model": "ratio"}, "needs two planes"),
        ({"model": "cest"}, "one of decay"),
        ({"model": "recovery", "times": [0, 0, 1, 1]}, "3 different delays"),
        ({"peaks": [[1, 2, 3]]}, "two finite shifts"),
        ({"peaks": [[9000, 6000]]}, "must be in ppm"),
        ({"region": (6.5, 6.6)}, "No listed peak lies in the `region`"),
        ({"keep": Schedule.from_points([0, 99], 100)}, "of up to 80 increments"),
        ({"keep": [SPARSE] * 3}, "one for each of 4"),
        ({"keep": Schedule.from_points([0], 80)}, "Only the first increment"),
        ({"reference": 3}, "plane 1 or plane 2"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    sample = placed([[115, 8.0]])
    with pytest.raises(ValueError, match=message):
        fit_peaks(series_of(sample), **{"peaks": sample.shifts} | options)


def test_planes_must_share_their_axes():
    first, second = series_of(placed([[115, 8.0]])).planes[:2]
    with pytest.raises(ValueError, match="Plane 2 does not have the axes"):
        fit_peaks([first, replace(second, direct=replace(second.direct, centre=8.0))])
    with pytest.raises(TypeError, match="read_series"):
        fit_peaks("folder")
