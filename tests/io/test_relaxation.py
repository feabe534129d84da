import json
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support.simulations.saving import saved

from nmrlib.io import read_map, read_relaxation, write_map
from nmrlib.relaxometry import analyse, undersample

DELAYS, TIMES = np.geomspace(1, 3000, 8), np.linspace(2, 400, 60)
MATRIX = np.outer(1 - 1.8 * np.exp(-DELAYS / 200), np.exp(-TIMES / 50))
MATRIX += 1e-3 * np.random.default_rng(0).standard_normal(MATRIX.shape)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plain")


def read(folder, name="m", **options):
    return read_relaxation(
        folder / name, axis1=folder / "a", axis2=folder / "b", **{"kernels": ("ir", "t2")} | options
    )


@settings(max_examples=150)
@given(st.data())
def test_a_matrix_and_its_axes_read_the_same_however_they_were_saved(folder, data):
    for name, rows in (("m", MATRIX), ("a", DELAYS[:, None]), ("b", TIMES[None])):
        (folder / name).write_bytes(data.draw(saved(rows.tolist())))
    measurement = read(folder, unit="ms")
    assert_array_equal(measurement.data, MATRIX)
    assert_allclose(np.concatenate(measurement.axes), np.r_[DELAYS, TIMES] / 1000)


@pytest.fixture
def plain(tmp_path):
    for name, values in (("m", MATRIX), ("a", DELAYS), ("b", TIMES)):
        np.savetxt(tmp_path / name, values)
    return tmp_path


def test_what_was_assumed_is_stated(plain):
    np.save(plain / "m.npy", MATRIX.T)
    np.savetxt(plain / "b", TIMES, header="echo time (µs)", comments="", encoding="cp1252")
    measurement = read(plain, "m.npy")
    assert_array_equal(measurement.data, MATRIX)
    assert "transposed" in measurement.notes[0]
    assert "Axis 2 is in us " in measurement.notes[1]
    assert "Axis 1 has no unit, and was taken to be in s" in measurement.concerns[0]
    np.savetxt(plain / "m", MATRIX[:, :8])
    np.savetxt(plain / "b", TIMES[:8])
    assert "square" in read(plain, unit="ms").notes[0]


def test_empty_cells_are_not_measured(plain):
    (plain / "m").write_text("1,5;;3\n#N/A;5;\n")
    (plain / "a").write_text("1\n2\n")
    (plain / "b").write_text("1 2 3\n")
    assert_array_equal(read(plain).data, [[1.5, np.nan, 3], [np.nan, 5, np.nan]])


def test_nothing_is_unpickled(plain):
    np.save(plain / "m.npy", np.array([{}, 1], dtype=object))
    with pytest.raises(ValueError, match="pickles are never loaded"):
        read(plain, "m.npy")


def test_a_simulated_geospec_map(tmp_path):
    rows = (
        f"{t}\t{d}\t{MATRIX[i, j]}\t0" for i, d in enumerate(DELAYS) for j, t in enumerate(TIMES)
    )
    text = (
        "[GITData]\n; a = b\nTestType=106\nDimensions=60,8\n[Data]\nX\tY\tReal\tImaginary\n"
        + "\n".join(rows)
    )
    (tmp_path / "g.txt").write_text(text)
    assert analyse(read_relaxation(tmp_path)).log_mean == pytest.approx((0.2, 0.05), rel=0.05)
    (tmp_path / "g.txt").write_text(text.rsplit("\n", 3)[0])
    with pytest.raises(ValueError, match="cut short"):
        read_relaxation(tmp_path)


def test_the_command_writes_a_map_that_reads_back(nmrlib, plain):
    words = "invert m --axis1 a --axis2 b --unit ms --kernels ir,t2 --json --errors 5 -o map.csv"
    status, output, _ = nmrlib(*words.split())
    assert status == 0
    assert json.loads(output)["log_mean"] == pytest.approx([0.2, 0.05], rel=0.05)
    assert min(json.loads(output)["log_mean_error"]) > 0
    density, grids = read_map("map.csv")
    expected = analyse(read(plain, unit="ms"))
    assert_array_equal(density, expected.density)
    assert_array_equal(grids, [kernel.grid for kernel in expected.kernels])
    assert Path("map.png").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "with no axes"),
        ("--axis1 a --axis2 a --kernels ir,t2", "m is 8 × 60, but a has 8 and a has 8"),
        ("--axis1 a --axis2 b", "Name the kernel"),
        ("--axis1 a --axis2 b --kernels ir", "as many kernels"),
        ("--axis1 a --axis2 b --kernels ir,t3", "no kernel 't3'"),
        ("--axis1 m --axis2 b --kernels ir,t2", "one row or one column"),
        ("--axis1 a --axis2 b --kernels ir,t2 --alpha -1", "above 0"),
        ("--axis1 a --axis2 b --kernels ir,t2 --size 100000", "512"),
        ("--axis1 a --axis2 b --kernels ir,t2 -o a --overwrite", "never overwritten"),
    ],
)
def test_bad_input_is_named(nmrlib, plain, options, cause):
    status, _, message = nmrlib("invert", "m", *options.split())
    assert status == 2
    assert cause in message


def test_version_1_of_the_map_format(tmp_path):
    """Files like these are in users' hands: the text must stay readable for good."""
    (tmp_path / "2").write_text("# nmrlib-map 1\nnan,0.001,0.01\n0.01,0.0,12.5\n0.1,3.25,0.0\n")
    (tmp_path / "1").write_text("# nmrlib-map 1\n0.01,0.0\n0.1,3.25\n")
    assert_array_equal(read_map(tmp_path / "2")[0], [[0, 12.5], [3.25, 0]])
    assert_array_equal(read_map(tmp_path / "2")[1], [[0.01, 0.1], [0.001, 0.01]])
    assert_array_equal(read_map(tmp_path / "1")[0], [0, 3.25])


def test_a_kernels_name_cannot_become_a_spreadsheet_formula(plain):
    result = analyse(read(plain, unit="ms"))
    hostile = replace(result.kernels[0], quantity="x,=1+1\n@SUM(A1);-2")
    write_map(plain / "map.csv", replace(result, kernels=(hostile, result.kernels[1])))
    assert not set("=@+,;") & set("".join((plain / "map.csv").read_text().splitlines()[:4]))


@pytest.mark.parametrize(
    ("name", "log_means", "within", "top"),
    [
        ("bunter/CPMG_bunter.txt", [12.777e-3], 0.05, None),
        ("bunter/IR_bunter.txt", [17.435e-3], 0.05, None),
        ("minispec", [43.5e-3], 0.05, [0.096]),
        ("berea", [0.073, 0.0028], 0.1, [0.18, 0.017]),
        ("diffusion-t2", None, None, [1.8e-9, 0.14]),
    ],
)
def test_measured_sets_give_their_reference_results(data, name, log_means, within, top):
    result = analyse(read_relaxation(data / name, gradients="linear"))  # as the reference took them
    if log_means:
        assert result.log_mean == pytest.approx(log_means, rel=within)
    tallest = np.unravel_index(result.density.argmax(), result.density.shape)
    for kernel, index, expected in zip(result.kernels, tallest, top or (), strict=False):
        # The references are from other grids, whose cells are up to 0.08 of a decade wide.
        assert abs(np.log10(kernel.grid[index] / expected)) < 0.16


def test_berea_from_a_tenth_of_its_entries(data):
    measurement = read_relaxation(data / "berea")
    full, alike = analyse(measurement).density, []
    for seed in range(9):
        holes = 0 * undersample(measurement.data.real, 0.1, rng=seed)
        with warnings.catch_warnings(action="ignore"):
            part = analyse(replace(measurement, data=measurement.data + holes))
        alike.append(np.corrcoef(full.ravel(), part.density.ravel())[0, 1])
    assert np.median(alike) >= 0.97
