"""Other laboratories' files, read with no options. Any warning that is not expected is an error."""

import re
import shutil
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nmrlib.io import read_curves, read_relaxation
from nmrlib.relaxometry import analyse, analyse_all


@pytest.mark.parametrize(
    ("name", "kind", "log_means"),
    [
        ("decays/mouse-cpmg", "t2", [17e-3]),
        ("decays/field-cpmg", "t2", [1.6e-3]),
        ("decays/tables", "sr", [0.655]),
        ("decays/workbooks/sample_01_T2.xlsx", "t2", [14.0e-3, 7.4e-3]),
        ("decays/workbooks/sample_02_T1.xls", "sr", [0.41, 0.41]),
        ("decays/bare-csv/IR_sandstone.csv", "ir", [15.5e-3]),
        ("decays/bare-csv/PFG_water.csv", "d", [2.9e-9]),
        ("decays/cement-series", "t2", [0.25e-3] * 12),
        ("typed/commented-header.txt", "t2", [0.08]),
        ("typed/msec.csv", "t2", [0.08]),
        ("typed/two-samples.csv", "t2", [0.08, 0.02]),
        ("typed/sigma-column.csv", "t2", [0.08]),
        ("typed/index-column.csv", "t2", [0.08]),
        ("typed/offset.csv", "t2", [0.08]),
        ("typed/magnitude-recovery.csv", "ir", [0.2]),
    ],
)
def test_the_right_value_and_no_warning(data, name, kind, log_means):
    curves = read_curves(data / name)
    assert {curve.kinds for curve in curves} == {(kind,)}
    assert len({curve.name for curve in curves}) == len(curves)
    assert [analyse(curve).log_mean[0] for curve in curves] == pytest.approx(log_means, rel=0.06)


def test_a_bare_decay_in_seconds(data):
    file = data / "decays/bare-csv/CPMG_graphene.csv"
    result = analyse(read_relaxation(file))
    assert_allclose(result.kernels[0].points, np.loadtxt(file, delimiter=",")[:, 0])


@pytest.mark.parametrize("stored", [True, False])
def test_bruker_t1_agrees_with_topspins_fits(data, tmp_path, stored):
    folder = data / "decays/bruker-t1"
    report = (folder / "pdata/1/ct1t2.txt").read_text()
    fits = re.findall(r"at ([\d.]+) ppm.*?T1 += +([\d.]+)([sm])", report, re.S)
    for name in ("acqus", "acqu2s", "ser", "vdlist"):
        shutil.copyfile(folder / name, tmp_path / name)
    curves = read_curves(folder if stored else tmp_path)
    assert ("as stored" in curves[0].notes[0]) == stored
    shifts = np.array([float(curve.name.split()[-2]) for curve in curves])
    # Two of TopSpin's points lie on the flanks of taller multiplets, and are joined to them.
    for shift, value, unit in (fit for fit in fits if fit[0] not in ("0.904", "0.767")):
        nearest = np.abs(shifts - float(shift)).argmin()
        assert abs(shifts[nearest] - float(shift)) < 0.02
        expected = float(value) / (1000 if unit == "m" else 1)
        assert analyse(curves[nearest]).log_mean[0] == pytest.approx(expected, rel=0.06)
    assert len(fits) == 13


def test_bruker_diffusion(data):
    folder = data / "decays/bruker-diffusion"
    amides, water = read_curves(folder)
    for curve in (amides, read_relaxation(folder, region=(7.5, 9.5))):
        assert analyse(curve).log_mean[0] == pytest.approx(1.3e-10, rel=0.05)
    with warnings.catch_warnings(action="ignore"):  # what suppression left of the water
        assert any("scatter" in concern for concern in analyse(water).concerns)


def test_spinsolve_t2_halves_in_about_nine_steps(data):
    result = analyse(read_relaxation(data / "decays/spinsolve-t2"))
    assert result.log_mean[0] * np.log(2) / (128 * 500e-6) == pytest.approx(9, abs=1)


@pytest.mark.parametrize("listed", [True, False])
def test_spinsolve_pgste_agrees_with_the_vendors_plot(data, tmp_path, listed):
    folder = data / "decays/spinsolve-pgste"
    for name in ("acqu.par", "data.2d"):
        shutil.copyfile(folder / name, tmp_path / name)
    result = analyse(read_relaxation(folder if listed else tmp_path))
    b, signal = np.loadtxt(folder / "DiffusionPlot.csv", delimiter=",").T
    assert_allclose(result.kernels[0].points, b * 1e9, rtol=1e-3)
    assert_allclose(result.data / result.data[0], signal / signal[0], atol=0.01)


def test_the_vendors_plot_itself(data):
    curve = read_relaxation(data / "decays/spinsolve-pgste/DiffusionPlot.csv")
    assert (curve.kinds, curve.concerns) == (("d",), ())
    assert curve.axes[0][-1] == pytest.approx(53.6081e9)


def test_the_spacing_of_the_measured_d_t2_is_open(data):
    (concern,) = read_relaxation(data / "diffusion-t2").concerns
    assert "`gradients`" in concern
    assert not read_relaxation(data / "diffusion-t2", gradients="squared").concerns


def test_a_saturation_recovery_on_an_offset(data):
    result = analyse(read_relaxation(data / "decays/solid-t1"))
    assert result.log_mean[0] == pytest.approx(4.6e-3, rel=0.05)
    assert [each.option for each in result.assumed] == ["offset"]


def test_a_dosy_table_with_no_unit(data):
    for curve in read_curves(data / "decays/dosy-table"):
        (warning,) = curve.warnings
        assert "1e10s/m2" in warning
    first = read_curves(data / "decays/dosy-table", b_unit="1e10s/m2")[0]
    assert analyse(first).log_mean[0] == pytest.approx(2.4e-10, rel=0.05)


def test_a_solids_fid_in_ms(data, tmp_path):
    file = data / "typed/solid-fid-in-ms.txt"
    assert analyse(read_relaxation(file)).log_mean[0] == pytest.approx(1e-4, rel=0.05)
    (warning,) = read_relaxation(shutil.copyfile(file, tmp_path / "a.txt")).warnings
    assert "`unit`" in warning


def test_a_recovery_that_ends_before_its_null(data, tmp_path):
    file = shutil.copyfile(data / "typed/recovery-ends-before-null.csv", tmp_path / "a.csv")
    (summary,) = analyse_all(read_curves(file))
    assert summary.fits[0].values[0].value == pytest.approx(1.5, rel=0.05)
    assert ["before its null" in each for each in summary.warnings] == [True]


def test_samples_that_are_named_by_numbers(data):
    series = analyse_all(read_curves(data / "typed/numeric-headings.csv"))
    found = {each.name[-2:]: each.fits[0].values[0].value for each in series}
    assert found == pytest.approx({"25": 0.02, "40": 0.04, "60": 0.08}, rel=0.02)


def test_a_magnitude_on_its_noise_floor(data):
    (summary,) = analyse_all(read_curves(data / "typed/magnitude-noise-floor.csv"))
    assert (len(summary.peaks), summary.warnings) == (1, ())
    assert summary.fits[0].values[0].value == pytest.approx(0.04, rel=0.05)


def test_stimulated_echoes(data):
    (warning,) = analyse_all(read_curves(data / "typed/stimulated-echoes.csv")).warnings
    assert "stimulated echoes" in warning


def test_keas_t1t2(data):
    result = analyse(read_relaxation(data / "typed/kea-t1t2"))
    assert (result.log_mean, result.assumed) == (pytest.approx((0.1, 0.03), rel=0.03), ())


@pytest.mark.parametrize(
    "name", ["berea", "bunter", "decays/bruker-t1", "decays/spinsolve-t2", "decays/spinsolve-pgste"]
)
def test_complete_folders_are_quiet(data, name):
    series = analyse_all(read_curves(data / name))
    assert not series.warnings
    # That decay is not over when its data are, so they cannot rule out a baseline.
    assert [each.option for each in series.assumed] == ["offset"] * name.endswith("-t2")
