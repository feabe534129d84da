import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from nmrlib.relaxometry import (
    Kernel,
    Measurement,
    analyse,
    analyse_all,
    fit_exponentials,
    invert,
    log_grid,
    model,
    paper_kernels,
    simulate,
    summarise,
)
from nmrlib.relaxometry.analysis._peaks import peak_regions

TIMES = np.linspace(0.001, 2, 2000)


def two_fluids(seed=0):
    signal = 0.3 * np.exp(-TIMES / 0.01) + 0.7 * np.exp(-TIMES / 0.2)
    return Measurement(
        signal + np.random.default_rng(seed).normal(0, 2e-3, 2000), (TIMES,), ("t2",)
    )


def test_peaks_cutoffs_and_the_cumulative_curve_of_two_fluids():
    summary = summarise(analyse(two_fluids()), [0.033])
    for parts in (summary.peaks, summary.bands):
        assert [part.share.value for part in parts] == pytest.approx([0.3, 0.7], abs=0.01)
        assert [part.log_mean[0].value for part in parts] == pytest.approx([0.01, 0.2], rel=0.05)
    assert [band.name for band in summary.bands] == ["Below 0.033 s", "Above 0.033 s"]
    grid = summary.inversion.kernels[0].grid
    assert np.interp([0.002, 0.033, 5], grid, summary.cumulative(0)) == pytest.approx(
        [0, 0.3, 1], abs=0.01
    )


def test_the_two_peaks_of_a_map_are_found_where_they_were_put():
    kernels = paper_kernels()
    summary = summarise(invert(simulate(model(4), *kernels, 35, rng=0), *kernels))
    places = [[mean.value for mean in peak.log_mean] for peak in summary.peaks]
    assert np.array(places) == pytest.approx(np.array([[0.06, 0.03], [0.4, 0.2]]), rel=0.1)
    assert [peak.share.value for peak in summary.peaks] == pytest.approx([0.5, 0.5], abs=0.02)


@pytest.mark.parametrize(("dip", "count"), [(0.9, 1), (0.7, 2), (0, 2)])
def test_a_shallow_dip_does_not_divide_a_peak(dip, count):
    assert len(peak_regions(np.array([0, 1, 2, dip, 1, 0.5, 0]))) == count


@given(st.integers(0, 10**6), st.sampled_from([(30,), (9, 12)]))
def test_peaks_share_out_every_cell_once(seed, shape):
    density = np.random.default_rng(seed).normal(size=shape).clip(0)
    assert (np.sum(peak_regions(density, 0), axis=0) == 1).all()


def test_exponentials_agree_with_a_general_least_squares_fit():
    measurement = two_fluids()
    values, covariance = curve_fit(
        lambda t, a, x, b, y: a * np.exp(-t / x) + b * np.exp(-t / y),
        TIMES,
        measurement.data,
        (1, 0.02, 1, 0.1),
    )
    one, two = summarise(analyse(measurement)).fits
    assert [each.value for each in two.values] == pytest.approx(values[1::2], rel=1e-4)
    assert [each.error for each in two.values] == pytest.approx(
        np.diag(covariance)[1::2] ** 0.5, rel=0.02
    )
    assert one.misfit > 2 * two.misfit


@pytest.mark.parametrize(
    ("kind", "points", "signal", "truth"),
    [
        ("ir", np.geomspace(1e-3, 3, 24), lambda t: 1 - 1.7 * np.exp(-t / 0.2), 0.2),
        ("sr", np.geomspace(1e-3, 3, 24), lambda t: 1 - np.exp(-t / 0.2), 0.2),
        ("d", np.linspace(1e7, 2e9, 24), lambda b: np.exp(-b * 2.3e-9), 2.3e-9),
        ("t2", TIMES, lambda t: 0.05 + np.exp(-t / 0.08), 0.08),
    ],
)
def test_one_component_gets_one_exponential_whatever_the_kernel(kind, points, signal, truth):
    data = signal(points) + np.random.default_rng(0).normal(0, 1e-3, len(points))
    ((value,),) = (
        fit.values for fit in summarise(analyse(Measurement(data, (points,), (kind,)))).fits
    )
    assert abs(value.value - truth) < 3 * value.error < 0.02 * truth


def test_bad_requests_are_named():
    result = analyse(two_fluids())
    with pytest.raises(ValueError, match="Give `cutoffs` in s"):
        summarise(result, [330])
    with pytest.raises(ValueError, match="above 0"):
        summarise(result, [-1])
    with pytest.raises(ValueError, match="too few"):
        fit_exponentials(invert([3, 2, 1], Kernel.decay([1, 2, 3], log_grid(1, 9, 9)), alpha=1), 2)


def test_one_failure_does_not_lose_the_rest():
    short = Measurement(np.array([-1.0, 0, 1]), (np.arange(1, 4),), ("ir",), name="short")
    failures, steps = [], []
    found = analyse_all(
        [two_fluids(1), short, two_fluids(2)],
        failed=lambda *failure: failures.append(failure),
        progress=lambda done, total: steps.append(done / total),
    )
    assert (len(found), failures[0][0], steps[-1]) == (2, "short", 1)
    assert steps == sorted(steps)
    with pytest.raises(ValueError, match="four recovery delays"):
        analyse_all([short])
