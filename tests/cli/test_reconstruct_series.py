"""`nmrlib reconstruct` on a series, and on partial-component data."""

import json

import numpy as np
import pytest
from support.simulations import series as sim
from support.simulations import simulated

from nmrlib.io import read_series, read_spectrum, write_schedule
from nmrlib.recovery import process, process_series
from nmrlib.sampling import nus, pcs

HEIGHTS = [0.5, 1, -0.25]


@pytest.fixture
def folder(tmp_path):
    increments = nus(sim.GRID, 0.75, origin=True, rng=0).points[:, 0]
    fids = sim.bruker_planes([increments] * 3, heights=HEIGHTS)
    return sim.write_pseudo_3d(tmp_path / "1", 1j * sim.in_order(fids, "inner"), lines=increments)


def test_the_planes_are_numbered_and_keep_their_sizes_and_signs(nmrlib, folder):
    status, output, _ = nmrlib("reconstruct", folder, "-o", "a.ft2", "--json")
    figures = json.loads(output)
    assert (status, figures["planes"]) == (0, ["a001.ft2", "a002.ft2", "a003.ft2"])
    assert ["weak peaks" in text and "nmrlib fit" in text for text in figures["warnings"]] == [True]
    planes = np.array([read_spectrum(name).data for name in figures["planes"]]).reshape(3, -1)
    assert planes[:, planes[1].argmax()] / planes[1].max() == pytest.approx(HEIGHTS, abs=0.02)
    assert nmrlib("reconstruct", folder, "-o", "a.ft2")[0] == 2
    assert nmrlib("reconstruct", folder, "-o", "b%02d.ucsf")[0] == 0
    assert len(read_series("b%02d.ucsf").planes) == 3


def test_python_gives_the_strongest_planes_phases_to_all(folder):
    series = read_series(folder)
    with pytest.warns(UserWarning, match="nmrlib fit"):
        results = process_series(series, zero_fill=4)
    alone = process(series.planes[1], zero_fill=4)
    assert {result.phases for result in results} == {alone.phases}
    assert np.array_equal(results[1].spectrum.data, alone.spectrum.data)
    with pytest.raises(TypeError, match="process_series"):
        process(series)


def test_a_partial_component_schedule(nmrlib, tmp_path):
    schedule = pcs(64, 1.0, rng=0)
    write_schedule(tmp_path / "x.pcs", schedule)
    folder = simulated.write_bruker(tmp_path / "1", (64,), ["states"], phases=(35, 0, 60))
    nmrlib("reconstruct", folder, "-o", "full.ft2")
    fids = simulated.reads(np.c_[:64], ["states"], 100, phases=(35, 0, 60), late=12)
    simulated.write_ser(folder, fids[schedule.mask])
    status, output, _ = nmrlib("reconstruct", folder, "--schedule", "x.pcs", "--json")
    assert (status, json.loads(output)["coverage"], schedule.is_full_component) == (0, 0.5, False)
    found, full = (read_spectrum(name).data for name in ("spectrum.ft2", "full.ft2"))
    assert np.linalg.norm(found - full) < 0.1 * np.linalg.norm(full)
