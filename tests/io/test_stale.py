"""Files that are stale, incomplete or of another kind, simulated."""

from dataclasses import replace

import numpy as np
import pytest
from support.simulations import simulated
from support.simulations.simulated import set_bruker, set_varian

from nmrlib.io import read_experiment
from nmrlib.recovery import Dimension, Experiment, Phases, choose_phases, process

SCRIPT = """#!/bin/csh
xyz2pipe -in test.fid -x \\
| nmrPipe -fn FT \\
#| nmrPipe -fn FT -neg \\
| nmrPipe -fn TP \\
| nmrPipe -fn FT -neg \\
| pipe2xyz -out ft/test%03d.ft2 -y
xyz2pipe -in ft/test%03d.ft2 -z | nmrPipe -fn FT -alt | pipe2xyz -out ft/test%03d.ft3 -z
"""


def test_a_script_gives_each_dimension_its_signs(tmp_path):
    plain = read_experiment(simulated.write_pipe(tmp_path, (12, 8)), alternate=False)
    (tmp_path / "other.com").write_text(SCRIPT.replace("test.", "old.").replace("-alt", ""))
    (tmp_path / "ft.com").write_text(SCRIPT)
    ours = read_experiment(tmp_path)
    signs = (-1) ** plain.points[:, 1, None, None] * np.array([1, -1, 1, -1])[:, None]
    assert np.array_equal(ours.reads, plain.reads * signs)
    assert not ours.assumed


@pytest.mark.parametrize("write", [simulated.write_pipe, simulated.write_varian])
def test_signs_can_be_given_to_one_dimension(tmp_path, write):
    write(tmp_path, (12, 8), **{"array": "phase2,phase"} if write is simulated.write_varian else {})
    plain, ours = (
        read_experiment(tmp_path, **o) for o in ({"alternate": False}, {"alternate_in": "t2"})
    )
    assert np.array_equal(ours.reads, plain.reads * (-1) ** plain.points[:, 1, None, None])


def test_biopack_may_array_the_counters_of_its_points(tmp_path):
    points = np.random.default_rng(0).permutation(simulated.every_point((12, 8)))[:50]
    listed = read_experiment(
        simulated.write_varian(tmp_path, (12, 8), points, "phase,phase2"),
        schedule=tmp_path / "sampling.sch",
    )
    (tmp_path / "sampling.sch").unlink()
    first, second = (" ".join(map(str, column)) for column in points.T)
    array = '"(t1_counter,t2_counter),phase,phase2"'
    set_varian(tmp_path, array=array, ni=1, ni2=1, t1_counter=first, t2_counter=second)
    ours = read_experiment(tmp_path)
    assert np.array_equal(ours.points, points)
    assert np.array_equal(ours.reads, listed.reads)


def test_a_huge_grid_is_refused(tmp_path):
    simulated.write_bruker(tmp_path, (8,), ["states"], np.arange(4)[:, None])
    with pytest.raises(ValueError, match="The limit is 32,768"):
        read_experiment(tmp_path, grid=10**7)
    set_bruker(tmp_path / "acqu2s", NusTD=10**7)
    with pytest.raises(ValueError, match="NusTD gives a grid"):
        read_experiment(tmp_path)


@pytest.mark.parametrize(
    ("names", "format"),
    [(["acqu.par", "data.2d"], "Spinsolve"), (["a.jdf"], "JEOL"), (["fid", "acqus"], "1D Bruker")],
)
def test_other_formats_are_named(tmp_path, names, format):
    for name in names:
        (tmp_path / name).write_bytes(bytes(64))
    for path in (tmp_path, tmp_path / names[0]):
        with pytest.raises(ValueError, match=format):
            read_experiment(path)


def test_pure_shift_chunks_and_old_series_are_no_spectra(tmp_path):
    simulated.write_bruker(tmp_path, (16,), ["magnitude"])
    set_bruker(tmp_path / "acqus", PULPROG="<UoM_1d_if_psyche_ts4x>")
    with pytest.raises(ValueError, match="pure-shift interferogram"):
        read_experiment(tmp_path)
    set_bruker(tmp_path / "acqus", PULPROG="<mine>")
    set_bruker(tmp_path / "acqu2s", FnMODE=0)
    with pytest.raises(ValueError, match="nmrlib invert"):
        read_experiment(tmp_path)


def solid(hertz):
    """Three broad lines, 40° out of phase in the direct dimension."""
    reads, t1, t2 = 0, np.arange(64), np.arange(1024)
    for down, across in ((0.2, -0.25), (-0.1, 0.05), (-0.3, 0.3)):
        wave = np.exp((2j * np.pi * down - 0.15) * t1)
        line = np.exp((2j * np.pi * across - np.pi * hertz / 5e4) * t2 - 1j * np.radians(40))
        reads = reads + np.c_[wave.real, wave.imag][..., None] * line
    reads += np.random.default_rng(0).normal(0, 0.003, (*reads.shape, 2)) @ (1, 1j)
    axes = Dimension("1H", 64, 2e4, 4e8, 5.0), Dimension("27Al", 1024, 5e4, 1.04e8, 30.0)
    return Experiment(reads, t1[:, None], axes[:1], axes[1], phases=Phases(0, 0, (1,), (0,)))


@pytest.mark.parametrize("hertz", [500, 1500])
def test_broad_lines_overrule_a_stale_phase(hertz):
    assert choose_phases(solid(hertz)).phases.p0 == pytest.approx(40, abs=8)


def test_peaks_that_are_all_upside_down_are_turned_over_or_named():
    inverted = replace(solid(200), phases=Phases(-140, 0, (0,), (0,)))
    assert process(inverted).phases.p0 == pytest.approx(40)
    with pytest.warns(UserWarning, match=r"upside down. `phase=\(40"):
        process(inverted, stored_phases="force")
