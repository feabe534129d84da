"""Every result shows itself briefly, and `plot` draws it on axes in real units."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from support.simulations.simulated import expected_ppm, write_bruker

from nmrlib import coherence, io, precision, recovery, relaxometry, sampling
from nmrlib.plots import draw_map, plot

TIMES = np.arange(1, 2001) * 1e-3


@pytest.fixture(autouse=True)
def closed():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def curve(t2):
    signal = np.exp(-TIMES / t2) + np.random.default_rng(0).normal(0, 1e-3, TIMES.size)
    return relaxometry.Measurement(signal, (TIMES,), ("t2",), name=f"${t2}")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    kernels = relaxometry.paper_kernels(24)
    data = relaxometry.simulate(relaxometry.model(4, 24), *kernels, 40, rng=0)
    inversion = relaxometry.invert(data, *kernels)
    folder = write_bruker(tmp_path_factory.mktemp("raw"), (32,), ["states-tppi"])
    experiment, schedule = io.read_experiment(folder), sampling.new_schedule(32, 0.5, rng=0)
    processed = recovery.process(experiment)
    fid = recovery.interferogram(experiment, processed.phases)[0]
    filled = recovery.reconstruct(fid, schedule)
    modes = precision.Modes([1, 0.5], [0, 1], [-0.02, -0.05], [0.1, -0.2])
    io.write_schedule(folder / "list", schedule)
    return [
        inversion,
        relaxometry.summarise(inversion, [0.08], within=[(0.02, 0.2), None]),
        relaxometry.resample(inversion, 2, rng=0),
        curve(0.05),
        relaxometry.analyse(curve(0.05)),
        relaxometry.analyse_all([curve(0.05), curve(0.2)]),
        kernels[0],
        relaxometry.plan_delays("ir", (0.01, 1), 6),
        experiment,
        processed,
        processed.spectrum,
        recovery.list_peaks(processed),
        filled,
        recovery.compare(recovery.to_spectrum(filled.fid), recovery.to_spectrum(fid)),
        recovery.basis_pursuit(fid[40], schedule),
        schedule,
        io.read_schedule_list(folder / "list", 32),
        precision.plan_schedule(20, 2000, 128, 24, rng=0),
        modes,
        precision.crlb(modes, np.arange(64), 0.01),
        precision.fit_modes(modes.signal(np.arange(64)), np.arange(64), modes),
    ]


def test_each_has_a_short_repr_and_a_table(results):
    for result in (*results, coherence.score(results[15])):
        assert len(repr(result)) < 350
        assert "<table>" in result._repr_html_()
        assert "e+0" not in str(result)


def test_each_has_a_figure_with_labelled_axes(results):
    for result in results:
        figure = plot(result)
        figure.canvas.draw()
        assert figure.axes[0].get_xlabel(), type(result)
        assert figure.axes[0].has_data() or figure.axes[0].artists
        plt.close(figure)


def place(ax, value):
    """Where a value lies along the x axis, from 0 to 1."""
    return (ax.transData + ax.transAxes.inverted()).transform((value, ax.get_ylim()[0]))[0]


def test_a_time_lands_where_the_axis_says(results):
    draw_map(ax := Figure().subplots(), results[0].density, results[0].kernels)
    ax.axvline(0.033)
    assert ax.get_xlim() == pytest.approx((0.01, 1))
    assert place(ax, 0.033) == pytest.approx(np.log10(3.3) / 2)


def test_a_distribution_is_framed_on_its_signal():
    result = relaxometry.analyse(curve(0.05), limits=(0.002, 5))
    ax = plot(result).axes[0]
    x, y = ax.lines[0].get_data()
    assert (ax.get_xscale(), x[y.argmax()]) == ("log", pytest.approx(0.05, rel=0.1))
    assert 0.005 < ax.get_xlim()[0] < 0.04 < 0.06 < ax.get_xlim()[1] < 0.5


def test_a_spectrum_is_framed_on_its_peaks_in_falling_ppm(results):
    ax, whole = plot(results[9]).axes[0], results[9].spectrum.axes[-1].ppm
    shifts = [ppm[-1] for ppm, _ in expected_ppm(1)]
    assert whole[0] > ax.get_xlim()[0] > max(shifts) > min(shifts) > ax.get_xlim()[1] > whole[-1]


def test_what_has_no_figure_is_named():
    with pytest.raises(TypeError, match="no figure of a str"):
        plot("map.csv")
