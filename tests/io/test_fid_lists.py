"""The schedule format with a line for each FID, and data that follow it."""

import json

import numpy as np
import pytest
from hypothesis import given
from nmrglue.fileio import pipe
from numpy.testing import assert_allclose, assert_array_equal
from support.references import dense
from support.simulations import series as sim
from support.simulations import simulated
from support.simulations.converting import FORMATS, Copy, cut_down
from support.simulations.dropping import copied, keep_fids, listed_fids

from nmrlib.io import (
    format_schedule,
    read_experiment,
    read_schedule,
    read_schedule_list,
    read_series,
    read_spectrum,
    write_schedule,
)
from nmrlib.sampling import Schedule, new_schedule, pcs

HEADING = "nmrlib-fids 1\ngrid 4 3\n"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("lists") / "list"


def test_the_text_is_as_the_manual_shows():
    mask = np.zeros((48, 128, 4), bool)
    mask[0, 0, [0, 3]] = mask[3, 0, 1] = True
    assert format_schedule(Schedule(mask), "fids") == (
        "nmrlib-fids 1\ngrid 48 128\n# t1 t2 phase1 phase2\n0 0 0 0\n0 0 1 1\n3 0 1 0\n"
    )


@given(dense.schedules())
def test_any_mask_has_a_line_for_each_fid_and_reads_back(file, schedule):
    write_schedule(file, schedule, "fids", shuffle=1, overwrite=True)
    assert len(listed_fids(file)[0]) == schedule.mask.sum()
    assert read_schedule(file) == schedule


def test_a_list_that_has_lost_its_heading_needs_its_format_and_grid(file):
    file.write_text("0 1\n2 0\n0 0\n2 0\n")
    found = read_schedule_list(file, 3, format="fids")
    assert found.schedule.mask.tolist() == [[True, True], [False, False], [True, False]]
    assert found.notes == ("1 of the 4 lines repeat a point's FID; each FID counts once.",)
    with pytest.raises(ValueError, match="choose the format fids"):
        read_schedule(file, 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADING + "0 0 0 0\n1 2 90 0\n", "line 4: a phase is 0 for the cosine or 1"),
        (HEADING + "4 0 0 0\n", "line 3: index 4 is off the grid"),
        (HEADING + "0 0 0 0 0\n", "has 5 columns"),
        ("nmrlib-fids 2\ngrid 4 3\n0 0 0 0\n", "version 2"),
        ("nmrlib-fids 1\n0 0 0 0\n", "how large its grid is"),
    ],
)
def test_a_fault_is_named_with_or_without_data(file, tmp_path, text, cause):
    file.write_text(text)
    folder = simulated.write_bruker(tmp_path, (4, 3), ["states"] * 2)
    for read in (lambda: read_schedule(file), lambda: read_experiment(folder, schedule=file)):
        with pytest.raises(ValueError, match=cause):
            read()


def scrambled(file, schedule):
    """List the FIDs in an order that parts each point's; return their points and components."""
    lines = format_schedule(schedule, "fids").splitlines()
    file.write_text("\n".join([*lines[:3], *np.random.default_rng(0).permutation(lines[3:])]))
    points, phases = listed_fids(file)
    return points, phases @ [1, 2][: phases.shape[1]]


def write_rows(folder, vendor, rows):
    if vendor == "bruker":
        simulated.write_ser(folder, rows)
    elif vendor == "varian":
        simulated.write_fid(folder, rows)
    elif (header := pipe.read(str(folder / "test.fid"))[0])["FDDIMCOUNT"] == 2:
        sim.write_pipe_rows(folder / "test.fid", rows)
    else:  # a cube cannot end in the middle of a plane
        cube = np.pad(rows, [(0, -len(rows) % 4), (0, 0)]).reshape(-1, 4, rows.shape[1])
        header |= {"FDSPECNUM": 4.0, "FDF3SIZE": float(len(cube))}
        pipe.write_single(str(folder / "test.fid"), header, cube.astype("c8"), overwrite=True)


@pytest.mark.parametrize("share", [0.5, 1])
@pytest.mark.parametrize("grid", [(31,), (10, 8)])
@pytest.mark.parametrize("vendor", FORMATS)
def test_the_fids_may_come_in_any_order(tmp_path, vendor, grid, share):
    d, folder, file = len(grid), tmp_path / "1", tmp_path / "list"
    schedule = pcs(grid, 0.8, share, rng=0)
    points, components = scrambled(file, schedule)
    shape = {"size": 100, "late": 12} if vendor == "bruker" else {}
    rows = simulated.reads(points, ["states"] * d, **shape)[np.arange(len(points)), components]
    if vendor == "bruker":
        simulated.write_bruker(folder, grid, ["states"] * d, order=d - 1)
    elif vendor == "varian":
        simulated.write_varian(folder, grid, array=["phase", "phase,phase2"][d - 1])
        rows *= np.array([1, -1, -1, 1])[components, None]
    else:
        simulated.write_pipe(folder, grid)
    write_rows(folder, vendor, rows)
    found = read_experiment(folder, schedule=file)
    assert found.schedule == schedule
    assert len(found.points) == len(schedule.points)
    truth = simulated.reads(found.points, ["states"] * d, **shape)
    assert_allclose(found.reads, truth * schedule.mask[*found.points.T][..., None], atol=1e4)


def test_whole_echo_pairs_are_read_and_halves_are_refused(tmp_path):
    folder, file = simulated.write_bruker(tmp_path / "1", (16,), ["echo-antiecho"]), tmp_path / "a"
    full = read_experiment(folder)
    points, components = scrambled(file, pcs(16, 1, 1, rng=0))
    found = read_experiment(keep_fids(folder, 32, 2 * points[:, 0] + components), schedule=file)
    assert_array_equal(found.reads, full.reads[found.points[:, 0]])
    scrambled(file, pcs(16, 1, 0.5, rng=0))
    with pytest.raises(ValueError, match="echo-antiecho pairs"):
        read_experiment(keep_fids(folder, 32, range(16)), schedule=file)


def test_bruker_data_keep_to_their_mode_even_with_every_peak_near_an_edge(tmp_path):
    folder, file = simulated.write_bruker(tmp_path / "1", (32,), ["states"]), tmp_path / "a"
    simulated.set_bruker(folder / "acqu2s", FnMODE=5)  # which moves the peaks by half the width
    points, components = scrambled(file, new_schedule(32, kind="rpd", rng=0))
    keep_fids(folder, 64, 2 * points[:, 0] + components)
    assert read_experiment(folder, schedule=file).alternated == (True,)


def test_a_varian_sequence_may_step_the_phase_itself(tmp_path):
    folder, file = simulated.write_varian(tmp_path / "1", (32,), array="phase"), tmp_path / "a"
    full = read_experiment(folder)
    points, components = scrambled(file, new_schedule(32, kind="rpd", rng=0))
    keep_fids(folder, 64, 2 * points[:, 0] + components)
    simulated.set_varian(folder, array='""', ni=32)
    with pytest.raises(ValueError, match="quadrature='states'"):
        read_experiment(folder, schedule=file)
    found = read_experiment(folder, schedule=file, quadrature="states")
    assert_array_equal(found.reads[found.measured], full.reads[points[:, 0], components])


@pytest.mark.parametrize("order", ["outer", "inner"])
def test_a_series_follows_the_list_too(tmp_path, order):
    schedule = pcs(sim.GRID, 1, 0.5, rng=0)
    points, components = scrambled(tmp_path / "list", schedule)
    fids = np.array(sim.bruker_planes([np.arange(sim.GRID)] * 3))
    rows = fids[:, points[:, 0], components]
    folder = sim.write_pseudo_3d(tmp_path / "1", rows if order == "outer" else rows.swapaxes(0, 1))
    series = read_series(folder, schedule=tmp_path / "list")
    assert series.planned == ()
    for plane, own in zip(series.planes, rows, strict=True):
        assert_allclose(plane.reads[plane.measured], own, atol=2)


@pytest.mark.parametrize(
    ("name", "count", "region", "limit"),
    [
        ("ubiquitin", 64, (6.5, 10), 0.25),
        ("spectra/varian-tocsy", 200, (3, 4.5), 0.05),
        ("spectra/pipe-mirrored", 128, (6.5, 10), 0.25),
    ],
)
def test_there_and_back_on_the_spectrometers_own_files(
    nmrlib, data, tmp_path, name, count, region, limit
):
    nmrlib("schedule", "--grid", count, "--kind", "rpd", "--format", "fids", "--shuffle",
           "--seed", 0, "-o", "list.txt")  # fmt: skip
    points, phases = listed_fids("list.txt")
    keep_fids(copied(data / name, tmp_path / "1"), 2 * count, (2 * points + phases).ravel())
    words = "--region", *region, "--predict", 1, "--json"
    whole = json.loads(nmrlib("reconstruct", data / name, "-o", "full.ft2", *words)[1])
    status, output, _ = nmrlib("reconstruct", "1", "--schedule", "list.txt", *words)
    figures = json.loads(output)
    assert (status, figures["coverage"]) == (0, 0.5)
    assert len(figures["warnings"]) <= len(whole["warnings"])
    found, full = (read_spectrum(name).data for name in ("spectrum.ft2", "full.ft2"))
    tall = np.abs(full) > 0.05 * np.abs(full).max()
    assert np.linalg.norm((found - full)[tall]) < limit * np.linalg.norm(full[tall])


@pytest.mark.parametrize("vendor", FORMATS)
def test_a_measured_hnco_and_measured_echoes_in_every_format(data, tmp_path, vendor):
    file = tmp_path / "list"
    for name, echoes in (("hnco-planes", False), ("carbon-hsqc", True)):
        whole = cut_down(read_experiment(data / "spectra" / name), 128)
        signs = {0} if vendor == "bruker" and not echoes else set()
        copy = Copy(whole, vendor, None, echoes, signs)
        folder, grid = copy.write(tmp_path / name), whole.schedule.shape
        full = read_experiment(folder)
        points, components = scrambled(file, new_schedule(grid, kind="rpd", rng=0))
        rows = np.ravel_multi_index(points.T, grid, order="F")
        write_rows(folder, vendor, copy.fids()[rows, components])
        if echoes:
            with pytest.raises(ValueError, match="echo-antiecho pairs"):
                read_experiment(folder, schedule=file)
        else:
            found = read_experiment(folder, schedule=file)
            assert_array_equal(found.reads[found.measured], full.reads[rows, components])
