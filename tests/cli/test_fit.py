"""The two measured series, from their files to a table."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nmrlib.io import read_series, write_examples, write_fit, write_schedule
from nmrlib.precision import Assignments, fit_peaks
from nmrlib.precision.series.simulation import draw_sample, measure
from nmrlib.sampling import nus

TIMES = np.array([0.002, 0.05, 0.1, 0.15])


@pytest.fixture(scope="module")
def protein(data):
    """Its folder, and the shifts and rates that peakipy's amplitudes give."""
    folder = data / "series/protein-l"
    table = np.loadtxt(folder / "peakipy-amplitudes.csv", delimiter=",", skiprows=1)
    return folder, table[:, :2], -np.polyfit(TIMES, np.log(table[:, 2:].T), 1)[0]


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("source", "listed", "count"),
    [
        ("planes", "sparky.list", 16),
        ("planes", "ccpn3.tsv", 10),
        ("planes", "nmrpipe.tab", 80),
        ("processed.ft2", "ccpn2.tsv", None),
    ],
)
def test_protein_l_has_peakipys_rates(nmrlib, protein, source, listed, count):
    folder, shifts, rates = protein
    words = ["--peaks", folder / "lists" / listed, "--times", folder / "vclist", "--unit", "ms"]
    if count:
        write_schedule("nuslist", nus(80, count=count, method="poisson-gap", rng=count))
        words += ["--keep", "nuslist"]
    status, out, _ = nmrlib("fit", folder / source, *words, "--json")
    report = json.loads(out)
    assert (status, report["warnings"]) == (0, [])
    peaks = [peak for peak in report["peaks"] if peak["rate"] is not None]
    positions = np.array([peak["position"] for peak in peaks])
    distances = np.linalg.norm((positions - shifts[:, None]) / [0.25, 0.02], axis=-1)
    found = [peaks[i] for i in distances.argmin(axis=1)]
    assert np.sum(distances.min(axis=1) < 0.5) >= 61
    misses = np.abs([peak["rate"] for peak in found] - rates)
    assert np.median(misses / rates) < 0.01
    assert np.mean(misses < 2 * np.array([peak["rate_error"] for peak in found])) >= 0.9


def with_noise(series, size, rng):
    """Noise as the spectrometer's is once it has been windowed and zero-filled."""
    planes = []
    for plane in series.planes:
        done, shape = plane.apodisation, plane.reads.shape
        window = done.window.values(np.arange(done.points), done.points, done.width)
        fids = rng.standard_normal((*shape[:2], done.points, 2)) @ [1, 1j] * window
        length = round(done.width / plane.direct.width * shape[2])
        noise = np.fft.fft(fids, length)[..., : shape[2]].real / np.linalg.norm(window)
        planes.append(replace(plane, reads=plane.reads + size * noise))
    return replace(series, planes=tuple(planes))


@pytest.mark.parametrize("snr", [20, 100])
def test_protein_ls_bars_hold_under_added_noise(protein, snr):
    folder, shifts, rates = protein
    series, rng = read_series(folder / "planes", times=TIMES), np.random.default_rng(snr)
    size = np.median(np.abs(series.planes[0].reads).max(axis=(0, 1))[100:400]) * 25 / snr
    fits = [
        fit_peaks(
            with_noise(series, size, rng),
            shifts,
            keep=nus(80, count=16, method="poisson-gap", rng=rng),
        )
        for _ in range(5)
    ]
    found, errors, ratios = (
        np.array([fit.column(name) for fit in fits])
        for name in ("rate", "rate_error", "signal_to_noise")
    )
    scores = (found - rates) / errors
    assert 0.7 < np.nanmedian(ratios) / snr < 1.4
    assert np.mean(np.abs(scores) < 2) >= 0.9
    assert 0.5 < np.nanstd(scores) < 2
    assert abs(np.nanmedian(found / rates - 1)) < 0.03


def test_the_methyl_quartets_are_flagged_and_fitted_line_by_line(nmrlib, data):
    folder = data / "series/methyl-hahn-echo"
    status, _, messages = nmrlib("fit", folder, "--peaks", folder / "peak.list", "-o", "rates.csv")
    rows = rows_of("rates.csv")
    peaks = [row for row in rows if row["kind"] == "peak"]
    assert status == 0
    assert "37 of the 37 peaks are multiplets" in messages
    assert "quartet with a coupling of about 12" in messages
    assert all("multiplet" in row["flags"] for row in peaks)
    listed = np.loadtxt(folder / "peak.list", usecols=(2, 1))
    found = [[float(row["w1 13C (ppm)"]), float(row["w2 1H (ppm)"])] for row in peaks]
    assert (np.median(np.abs(found - listed), axis=0) < [0.02, 0.003]).all()
    # The outer lines of a methyl group's quartet relax faster than the inner ones.
    rates = {row["peak"]: float(row["rate (1/s)"] or "nan") for row in rows}
    lines = np.array([[rates[f"{row['peak']} line {n}"] for n in range(1, 5)] for row in peaks])
    assert np.mean(lines[:, [0, 3]].min(axis=1) > lines[:, 1:3].max(axis=1)) > 0.85


def test_the_example_gives_a_table_that_is_never_overwritten_unasked(nmrlib):
    write_examples("demo")
    words = "fit", "demo/rate-series", "--peaks", "demo/rate-series/peaks.list"
    status, out, _ = nmrlib(*words, "-o", "rates.csv", "--figure", "rates.png", "--json")
    peaks, rows = json.loads(out)["peaks"], rows_of("rates.csv")
    assert status == 0
    assert Path("rates.png").read_bytes().startswith(b"\x89PNG")
    for name in "position", "width", "amplitudes", "rate":
        assert np.shape(peaks[0][name]) == np.shape(peaks[0][f"{name}_error"])
    assert_allclose(float(rows[0]["rate (1/s)"]), peaks[0]["rate"], rtol=1e-6)
    assert "--overwrite" in nmrlib(*words, "-o", "rates.csv")[2]
    assert "part of the input" in nmrlib(*words, "-o", words[-1], "--overwrite")[2]


def test_a_name_stays_text_in_a_spreadsheet(tmp_path):
    sample = draw_sample(1, 0)
    fit = fit_peaks(measure(sample, TIMES, 0.1, rng=0), Assignments(sample.shifts, ("=1+1",)))
    write_fit(tmp_path / "t.csv", fit)
    assert rows_of(tmp_path / "t.csv")[0]["peak"] == "'=1+1"


def test_with_no_list_a_proteins_peaks_are_found_and_the_waters_ridge_is_not(data):
    fit = fit_peaks(read_series(data / "ubiquitin"), region=(4, 9.6))
    shifts = fit.column("position")[:, 1]
    assert np.sum(shifts > 6) >= 75
    assert np.sum(shifts < 6) <= 1
