"""TopSpin folders that nmrlib writes, as nmrglue reads them."""

import os
import tempfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nmrglue.fileio import bruker, fileiobase
from numpy.testing import assert_allclose, assert_array_equal
from support.simulations import simulated
from support.simulations.dropping import copied

from nmrlib.io import process_path, read_experiment, read_spectrum, write_pdata
from nmrlib.io.spectrometers import _pdata
from nmrlib.recovery import Dimension, Spectrum, process


def by_nmrglue(folder, acquisition=False):
    """The numbers, and each axis in ppm."""
    stored, data = bruker.read_pdata(str(folder), read_acqus=acquisition)
    described = bruker.guess_udic(stored, data, strip_fake=acquisition)
    return data, [fileiobase.uc_from_udic(described, j).ppm_scale() for j in range(data.ndim)]


def made_up(shape, scale=1.0):
    axes = (("13C", 2000.0, 150.9e6, 176.2), ("15N", 1800.0, 60.8e6, 118.1), ("1H", 3e3, 6e8, 8.3))
    named = zip(shape, axes[-len(shape) :], strict=True)
    data = (scale * np.random.default_rng(0).normal(size=shape)).astype(np.float32)
    return Spectrum(data, tuple(Dimension(label, size, *rest) for size, (label, *rest) in named))


@given(st.lists(st.integers(2, 9), min_size=2, max_size=3), st.integers(-20, 20))
def test_any_spectrum_keeps_its_scale_and_shifts(shape, power):
    spectrum = made_up(shape, 10.0**power)
    with tempfile.TemporaryDirectory() as scratch:
        write_pdata(folder := os.path.join(scratch, "pdata", "2"), spectrum)
        (data, shifts), again = by_nmrglue(folder), read_spectrum(folder)
    for found in (data, again.data):
        assert_allclose(found, spectrum.data, rtol=0, atol=1e-8 * np.abs(spectrum.data).max())
    for axis, ppm, own in zip(spectrum.axes, shifts, again.axes, strict=True):
        assert_allclose(ppm, axis.ppm, atol=1e-9)
        assert_allclose(own.ppm, axis.ppm, atol=1e-9)
        assert own.label == axis.label


@pytest.mark.parametrize("grid", [(16,), (10, 8)])
def test_a_strip_has_its_shifts_by_the_acquisitions_parameters_too(tmp_path, grid):
    folder = simulated.write_bruker(tmp_path / "1", grid, ["states"] * len(grid))
    experiment = read_experiment(folder)
    simulated.set_bruker(folder / "acqus", SW_h=experiment.direct.width, AQ_mod=3)
    region = tuple(experiment.direct.ppm[[70, 11]])
    run = process_path(folder, tmp_path / "a.ft", pdata=True, region=region)
    data, shifts = by_nmrglue(folder / "pdata/2", acquisition=True)
    spectrum = run.result.spectrum
    assert spectrum.axes[-1].width < 0.7 * experiment.direct.width
    assert_allclose(data, spectrum.data, atol=1e-8 * np.abs(spectrum.data).max())
    for axis, ppm in zip(spectrum.axes, shifts, strict=True):
        assert_allclose(ppm, axis.ppm, atol=1e-4)


def test_topspins_own_spectrum_is_written_as_topspin_wrote_it(data, tmp_path):
    folder = copied(data / "spectra/magnitude-cosy", tmp_path / "1") / "pdata"
    write_pdata(folder / "2", read_spectrum(folder / "1"))
    (theirs, numbers), (ours, again) = (bruker.read_pdata(str(folder / n)) for n in "12")
    assert_allclose(again, numbers, rtol=1e-7)
    for file in ("procs", "proc2s"):
        for key, value in ours[file].items():
            if key not in ("_coreheader", "_comments", "FT_mod", "YMAX_p", "YMIN_p"):
                expected = theirs[file][key]
                expected = pytest.approx(expected, rel=1e-9) if type(value) is float else expected
                assert value == expected, (file, key)
    # TopSpin's own extremes are not those of the file beside them.
    extremes = ours["procs"]["YMIN_p"], ours["procs"]["YMAX_p"]
    assert extremes == pytest.approx((numbers.min() * 2**5, numbers.max() * 2**5))


@pytest.mark.parametrize("stored", ["nowhere", "beside", "pdata/7"])
def test_the_raw_data_read_as_before(tmp_path, stored):
    folder = simulated.write_bruker(tmp_path / "1", (16,), ["states"])
    for file in list(folder.glob("pdata/*/*")):
        file.unlink()
    for name in ("procs", "proc2s") if stored != "nowhere" else ():
        simulated.set_bruker(folder / stored.replace("beside", "") / name, WDW=1, LB=30, PHC0=20)
    before = read_experiment(folder)
    write_pdata(folder / "pdata/2", process(before, region=tuple(before.direct.ppm[[70, 11]])))
    after = read_experiment(folder)
    for name in ("direct", "indirect", "phases", "settings", "notes", "concerns"):
        assert getattr(after, name) == getattr(before, name)
    assert_array_equal(after.reads, before.reads)


def test_nothing_is_replaced_and_nothing_is_left_half_written(tmp_path, monkeypatch):
    (tmp_path / "1").mkdir()
    with pytest.raises(FileExistsError, match="never replaced"):
        write_pdata(tmp_path / "1", made_up((4, 4)))
    with pytest.raises(ValueError, match="finite"):
        write_pdata(tmp_path / "2", made_up((4, 4), np.nan))

    def full_disk(values):
        raise OSError("No space left")

    monkeypatch.setattr(_pdata, "_jcamp", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_pdata(tmp_path / "2", made_up((4, 4)))
    assert list(tmp_path.rglob("*")) == [tmp_path / "1"]
