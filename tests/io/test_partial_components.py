"""Files that hold only the FIDs of a partial-component schedule, and their spectra."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.simulations import series as sim
from support.simulations import simulated

from nmrlib.io import read_experiment, read_series, write_schedule
from nmrlib.recovery import Phases, choose_phases, interferogram, process
from nmrlib.sampling import Schedule


def partial(grid, coverage=0.5, seed=0):
    mask = np.random.default_rng(seed).random((*grid, 2 ** len(grid))) < coverage
    mask[(0,) * len(grid)] = True
    return Schedule(mask)


def written(folder, vendor, grid, mode="states", **options):
    """The folder, its schedule's file, and the cosines and sines of every point in it."""
    schedule, file = partial(grid), folder / "x.pcs"
    write_schedule(file, schedule)
    lines = np.loadtxt(file, int, comments=["#", "nmrlib", "grid"])
    points, wanted = lines[:, : len(grid)], lines[:, len(grid) :] == 1
    shape = {"size": 100, "late": 12} if vendor == "bruker" else {}
    fids = simulated.reads(points, [mode] * len(grid), **shape, **options)
    if vendor == "bruker":
        simulated.write_bruker(folder / "1", grid, [mode] * len(grid), order=len(grid) - 1)
        simulated.write_ser(folder / "1", fids[wanted])
    elif vendor == "varian":
        simulated.write_varian(folder / "1", grid, array=["phase", "phase,phase2"][len(grid) - 1])
        signs = np.array([1, -1, -1, 1])[: fids.shape[1], None]
        simulated.write_fid(folder / "1", (fids * signs)[wanted])
    else:
        sim.write_pipe_rows(
            simulated.write_pipe(folder / "1", grid, mode=mode) / "test.fid", fids[wanted]
        )
    truth = simulated.reads(points, ["states"] * len(grid), **shape, **options)
    return folder / "1", file, truth * wanted[..., None]


@pytest.mark.parametrize(
    ("vendor", "grid", "mode"),
    [
        ("bruker", (32,), "states-tppi"),
        ("bruker", (10, 8), "states-tppi"),
        ("varian", (32,), "states"),
        ("varian", (10, 8), "states"),
        ("pipe", (32,), "states-tppi"),
    ],
)
def test_each_fid_goes_to_its_component(tmp_path, vendor, grid, mode):
    folder, file, truth = written(tmp_path, vendor, grid, mode)
    experiment = read_experiment(folder, schedule=file)
    assert experiment.schedule == partial(grid)
    assert_array_equal(experiment.measured, truth.any(axis=-1))
    assert_allclose(experiment.reads, truth, atol=1e4)
    if len(grid) == 1:
        assert_array_equal(read_series(folder, schedule=file).planes[0].reads, experiment.reads)


@pytest.mark.parametrize("vendor", ["bruker", "varian", "pipe"])
def test_echoes_are_refused(tmp_path, vendor):
    folder, file, _ = written(tmp_path, vendor, (32,), "echo-antiecho")
    with pytest.raises(ValueError, match="echo-antiecho pairs, and so are not cosines and sines"):
        read_experiment(folder, schedule=file)


def test_more_fids_than_the_schedule_has_are_refused_and_fewer_are_kept(tmp_path):
    folder, file, truth = written(tmp_path, "bruker", (32,))
    rows = truth[truth.any(axis=-1)]
    simulated.write_ser(folder, rows[:20])
    kept = read_experiment(folder, schedule=file)
    assert kept.measured.sum() in (19, 20)
    assert_allclose(kept.reads, truth[: len(kept.reads)], atol=2)
    simulated.write_ser(folder, np.r_[rows, rows[:1]])
    with pytest.raises(ValueError, match="do not belong together"):
        read_experiment(folder, schedule=file)


@pytest.mark.parametrize("order", ["outer", "inner"])
def test_a_pseudo_3d_series(tmp_path, order):
    schedule = partial((sim.GRID,))
    write_schedule(tmp_path / "x.pcs", schedule)
    fids = np.array(sim.bruker_planes([np.arange(sim.GRID)] * 3))
    rows = fids[:, schedule.mask]
    folder = sim.write_pseudo_3d(tmp_path / "1", rows if order == "outer" else rows.swapaxes(0, 1))
    for plane, own in zip(
        read_series(folder, schedule=tmp_path / "x.pcs").planes, rows, strict=True
    ):
        assert plane.schedule == schedule
        assert_allclose(plane.reads[plane.measured], own, atol=2)


def test_a_read_is_averaged_over_its_own_repeats(tmp_path):
    full = read_experiment(simulated.write_bruker(tmp_path, (8,), ["states"]))
    measured = np.tile([[True, True], [True, False]], (8, 1))
    twice = replace(
        full,
        reads=full.reads.repeat(2, 0) * measured[..., None],
        points=full.points.repeat(2, 0),
        measured=measured,
    )
    phases = Phases(0, 0, (0,), (0,))
    assert_allclose(interferogram(twice, phases)[0], interferogram(full, phases)[0], atol=10)


def error(result, full):
    tall = np.abs(full.spectrum.data) > 0.05 * np.abs(full.spectrum.data).max()
    return np.linalg.norm((result.spectrum.data - full.spectrum.data)[tall]) / np.linalg.norm(
        full.spectrum.data[tall]
    )


def dropped(experiment, schedule):
    measured = schedule.mask[*experiment.points.T]
    some, reads = measured.any(axis=1), experiment.reads * measured[..., None]
    return replace(
        experiment, reads=reads[some], points=experiment.points[some], measured=measured[some]
    )


@pytest.mark.parametrize("turn", [0, 40, 90, 200])
def test_an_indirect_phase_is_found_and_applied(tmp_path, turn):
    full = read_experiment(
        simulated.write_bruker(tmp_path, (64,), ["states"], phases=(turn, 0, 30))
    )
    some = dropped(full, partial((64,)))
    assert np.sin(np.radians(choose_phases(some).phases.indirect[0] + turn)) == pytest.approx(
        0, abs=0.05
    )
    result, whole = process(some), process(full)
    assert error(result, whole) < 0.05
    assert result.spectrum.reconstructed


def test_the_noise_is_that_of_the_measured_reads(tmp_path):
    full = read_experiment(simulated.write_bruker(tmp_path, (64,), ["states"]))
    noise = replace(
        full, reads=np.random.default_rng(0).normal(size=(*full.reads.shape, 2)) @ (1, 1j)
    )
    halves = Schedule(np.eye(2, dtype=bool)[np.random.default_rng(0).integers(2, size=64)])
    with pytest.warns(UserWarning, match="Nothing stands above the noise"):
        some, whole = (process(each).spectrum.noise for each in (dropped(noise, halves), noise))
    assert some / whole == pytest.approx(np.sqrt(2), rel=0.05)


@pytest.mark.parametrize(
    ("name", "coverage", "region"),
    [("series/protein-l/planes/plane1.ft1", 0.4, None), ("spectra/hnco-planes", 0.2, (8.2, 8.6))],
)
def test_measured_data_with_fids_dropped(data, name, coverage, region):
    full = read_experiment(data / name)
    angle = np.radians(40)  # so that no quarter turn will do
    turn = np.kron(
        np.eye(len(full.indirect)),
        [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]],
    )
    full = replace(full, reads=turn.astype(np.float32) @ full.reads)
    some = dropped(full, partial(full.schedule.shape, coverage))
    assert error(process(some, region=region), process(full, region=region)) < 0.05
