"""Series of 2D planes, in every layout, against the FIDs that went into their files."""

import shutil

import nmrglue
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support.simulations import series as sim
from support.simulations import simulated
from support.simulations.series import DECAY, GRID, TIMES
from support.simulations.simulated import set_bruker

from nmrlib.io import read_experiment, read_relaxation, read_series, write_spectrum
from nmrlib.recovery import Dimension, Spectrum
from nmrlib.sampling import nus

FULL = [np.arange(GRID)] * 3
OWN = [nus(GRID, 0.5, origin=True, rng=seed).points[:, 0] for seed in range(3)]
SAME = [OWN[0]] * 3


def check(series, schedules, heights=DECAY, late=0):
    """Every plane has the cosines and sines of its own increments, at its own height."""
    assert len(series.planes) == len(schedules)
    for plane, increments, height in zip(series.planes, schedules, heights, strict=True):
        assert_array_equal(plane.points[:, 0], increments)
        assert plane.indirect[0].size == GRID
        truth = height * simulated.reads(
            np.c_[increments], ["states"], plane.direct.size, late=late
        )
        gain = 2 if plane.quadrature == ("echo-antiecho",) else 1
        assert_allclose(plane.reads / gain, truth, atol=1.2e4)


def basis(series, what):
    (found,) = [each.basis for each in series.decisions if each.what == what]
    return found


@pytest.mark.parametrize("mode", ["states-tppi", "echo-antiecho"])
@pytest.mark.parametrize("order", ["outer", "middle", "inner"])
@pytest.mark.parametrize(("delay_in", "aqseq"), [(2, 0), (2, 1), (3, 0), (3, 1)])
def test_bruker_loops_are_found_whatever_the_files_say(tmp_path, mode, order, delay_in, aqseq):
    rows = sim.in_order(sim.bruker_planes(FULL, mode), order)
    series = read_series(sim.write_pseudo_3d(tmp_path, rows, 3, mode, delay_in, aqseq))
    check(series, FULL, late=12)
    assert_allclose(series.times, TIMES)
    assert (series.warnings, series.assumed, series.planned) == ((), (), ())


@pytest.mark.parametrize(("aqseq", "order"), [(0, "outer"), (1, "inner")])
def test_noise_leaves_the_loops_as_aqseq_has_them_unless_they_are_given(tmp_path, aqseq, order):
    fids = sim.bruker_planes(FULL, heights=[0, 0, 0])
    sim.write_pseudo_3d(tmp_path, sim.in_order(fids, order), order=aqseq)
    assert_allclose(read_series(tmp_path).planes[1].reads, fids[1], atol=2)
    assert basis(read_series(tmp_path), "loop over the planes") != "tested"
    simulated.write_ser(tmp_path, sim.in_order(fids, "middle"))
    assert_allclose(read_series(tmp_path, loop_order="middle").planes[1].reads, fids[1], atol=2)


@pytest.mark.parametrize("asked", [2, 0])
@pytest.mark.parametrize("order", ["outer", "middle", "inner"])
@pytest.mark.parametrize(
    ("schedules", "lines"),
    [(SAME, OWN[0]), (OWN, np.ravel(OWN)), (OWN, np.ravel(OWN, "F"))],
    ids=["same", "in turn", "by turns"],
)
def test_bruker_planes_share_a_nuslist(tmp_path, schedules, lines, order, asked):
    sim.write_pseudo_3d(tmp_path, sim.in_order(sim.bruker_planes(schedules), order), lines=lines)
    set_bruker(tmp_path / "acqus", FnTYPE=asked)
    series = read_series(tmp_path, grid=None if asked else GRID)
    check(series, schedules, late=12)
    assert not series.warnings


@pytest.mark.parametrize("stored", [0, 5])
def test_a_given_quadrature_is_not_for_the_planes(tmp_path, stored):
    sim.write_pseudo_3d(tmp_path, sim.in_order(sim.bruker_planes(FULL, "echo-antiecho"), "inner"))
    set_bruker(tmp_path / "acqu2s", FnMODE=stored)
    check(read_series(tmp_path, quadrature="echo-antiecho"), FULL, late=12)


def test_a_3d_experiment_with_a_real_dimension_and_a_schedule_is_no_series(tmp_path):
    points = nus((8, 8), 0.5, origin=True, rng=0).points
    file = str(simulated.write_pipe(tmp_path, (8, 8), points) / "test.fid")
    expected, (header, fids) = read_experiment(file).reads, nmrglue.pipe.read(file)
    nmrglue.pipe.write(file, header | {"FDF3QUADFLAG": 1.0}, fids, overwrite=True)
    assert_array_equal(read_experiment(file).reads, expected)


def test_a_nuslist_that_is_left_over_is_ignored(tmp_path):
    sim.write_pseudo_3d(tmp_path, sim.in_order(sim.bruker_planes(FULL), "inner"))
    np.savetxt(tmp_path / "nuslist", np.random.default_rng(0).permutation(GRID), "%d")
    check(read_series(tmp_path), FULL, late=12)


@pytest.mark.parametrize("delay_in", [2, 3])
def test_a_nuslist_with_a_column_for_the_planes(tmp_path, delay_in):
    fids = sim.bruker_planes(OWN)
    lines = np.array([(k, OWN[k][t]) for t in range(len(OWN[0])) for k in range(3)])
    lines = lines if delay_in == 2 else lines[:, ::-1]
    sim.write_pseudo_3d(tmp_path, sim.in_order(fids, "middle"), delay_in=delay_in, lines=lines)
    check(read_series(tmp_path), OWN, late=12)


def lists(folder, schedules):
    for k, increments in enumerate(schedules):
        np.savetxt(folder / f"{k}.txt", increments, "%d")
    return [folder / f"{k}.txt" for k in range(len(schedules))]


def test_a_schedule_for_each_plane(tmp_path):
    ser = sim.write_pseudo_3d(tmp_path / "1", sim.in_order(sim.bruker_planes(OWN), "inner"))
    cube = sim.write_cube(tmp_path / "2/test.fid", sim.planes(OWN))
    files = lists(tmp_path, OWN)
    check(read_series(ser, schedule=files, grid=GRID), OWN, late=12)
    check(read_series(cube, schedule=files, grid=GRID, alternate=False), OWN)
    for path in ser, cube:
        with pytest.raises(ValueError, match=r"files for (the )?3 planes"):
            read_series(path, schedule=files[:2])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(40, 2 * GRID * 3 - 1), st.sampled_from(["outer", "inner"]), st.booleans())
def test_an_unfinished_run_keeps_every_whole_pair(tmp_path_factory, count, order, blanks):
    rows = sim.in_order(sim.bruker_planes(FULL), order)
    rows[count:] = 0
    folder = tmp_path_factory.mktemp("run")
    series = read_series(
        sim.write_pseudo_3d(folder, rows if blanks else rows[:count], order=int(order == "inner"))
    )
    owners = sim.in_order([np.full((GRID, 2), k) for k in range(3)], order)[:count]
    done = [np.arange(n // 2) for n in np.bincount(owners) if n > 1]
    check(series, done, DECAY[: len(done)], late=12)
    assert_allclose(series.times, TIMES[: len(done)])
    assert [each[:, 0].tolist() for each in series.planned] == [list(range(GRID))] * len(done)
    assert any("Nothing has been measured" in text for text in series.warnings) == (len(done) < 3)


@pytest.mark.parametrize("order", ["inner", "middle"])
def test_a_heteronuclear_noe_is_split_unless_it_has_been(tmp_path, order):
    simulated.write_bruker(tmp_path, (GRID,), ["echo-antiecho"])
    set_bruker(tmp_path / "acqus", PULPROG="<hsqcnoef3gpsi>")
    assert len(read_experiment(tmp_path).points) == GRID
    check(read_series(tmp_path), FULL[:1], [1], late=12)
    fids = sim.bruker_planes(FULL[:2], "echo-antiecho", heights=[0.75, 1])
    simulated.write_ser(tmp_path, sim.in_order(fids, order))
    set_bruker(tmp_path / "acqu2s", TD=4 * GRID)
    (tmp_path / "vdlist").write_text("1\n2\n")
    check(series := read_series(tmp_path), FULL[:2], [0.75, 1], late=12)
    assert series.times is None
    with pytest.raises(ValueError, match=r"heteronuclear NOE.*nmrlib fit"):
        read_experiment(tmp_path)


@pytest.mark.parametrize("array", ["relaxT,phase", "phase,relaxT"])
@pytest.mark.parametrize("schedules", [FULL, SAME], ids=["full", "sparse"])
def test_varian_arrays(tmp_path, array, schedules):
    increments = None if schedules is FULL else OWN[0]
    sim.write_array(tmp_path, sim.planes(schedules), array, increments, d1=2, at=0.1, nt=8)
    check(series := read_series(tmp_path), schedules)
    assert_allclose(series.times, TIMES)
    assert (series.scans, series.scan_time, series.warnings) == (8, 2.1, ())
    with pytest.raises(ValueError, match="nmrlib fit"):
        read_experiment(tmp_path)
    with pytest.raises(ValueError, match="nmrlib fit"):
        read_relaxation(tmp_path)


def test_varian_scans_and_gain_that_change_with_the_delay(tmp_path):
    fids = sim.planes(FULL, heights=DECAY * [1, 2, 4 * 10])
    sim.write_array(tmp_path, fids, "(relaxT,nt,gain),phase", nt="4 8 16", gain="20 20 40")
    check(read_series(tmp_path), FULL)


@pytest.mark.parametrize("name", ["test.fid", "test%03d.fid"])
@pytest.mark.parametrize("place", ["y", "z"])
@pytest.mark.parametrize("number", [1, 3])
def test_pipe_cubes_and_planes(tmp_path, name, place, number):
    path = sim.write_cube(tmp_path / "fid" / name, sim.planes(FULL), number, place)
    (tmp_path / "vdlist").write_text("10m\n0.05\n120ms\n1s\n")
    for source in path, tmp_path, sorted(path.parent.iterdir()):
        check(series := read_series(source, alternate=False), FULL)
        assert_allclose(series.times, TIMES)
    with pytest.raises(ValueError, match="nmrlib fit"):
        read_experiment(path)


@pytest.mark.parametrize(("schedules", "lines"), [(SAME, OWN[0]), (OWN, np.ravel(OWN))])
def test_pipe_planes_follow_the_list_beside_them(tmp_path, schedules, lines):
    sim.write_cube(tmp_path / "test%d.fid", sim.planes(schedules))
    np.savetxt(tmp_path / "nuslist", lines, "%d")
    check(read_series(tmp_path, grid=GRID, alternate=False), schedules)


def test_the_strongest_plane_decides_for_one_that_is_only_noise(tmp_path):
    heights = [0, 1, 0]
    sim.write_cube(tmp_path / "test.fid", sim.planes(FULL, "echo-antiecho", heights))
    check(series := read_series(tmp_path, alternate=False), FULL, heights)
    assert (basis(series, "quadrature of t1"), basis(series, "sampling")) == ("tested", "tested")
    assert not series.warnings


@pytest.fixture
def folders(tmp_path):
    """An experiment for each delay, with its own schedule, scans, gain and storage."""
    setups = [(4, 32, 0), (8, 32, 1), (16, 64, -2)]
    heights = DECAY * [1, 1, 32]
    found = [tmp_path / "run" / name for name in ("9", "10", "11")]
    found[0].parent.mkdir()
    for k, fids in enumerate(sim.bruker_planes(OWN, heights=heights)):
        simulated.write_bruker(found[k], (GRID,), ["states"], np.c_[OWN[k]])
        simulated.write_ser(found[k], fids)
        set_bruker(found[k] / "acqus", **dict(zip(("NS", "RG", "NC"), setups[k], strict=True)))
        sim.set_delays(found[k], d1=1.5, d7=TIMES[k])
    return found


def test_folders_are_put_on_one_scale(folders, tmp_path):
    archive = shutil.make_archive(tmp_path / "all", "zip", folders[0].parent)
    for source in folders, folders[0].parent, archive:
        check(series := read_series(source), OWN, late=12)
        assert_allclose(series.times, TIMES)
        assert [text for text in series.warnings if "from d7" not in text] == []
        assert sum("scaled to the first" in text for text in series.notes) == 3
    assert series.scans == 4
    assert series.scan_time == pytest.approx(1.5 + 100 / series.planes[0].direct.width)


def test_the_first_folders_processing_stands_for_all(folders):
    set_bruker(folders[0] / "pdata/1/procs", SF=600.1002, PHC0=30)
    set_bruker(folders[0] / "pdata/1/proc2s", REVERSE="yes")
    alone = read_experiment(folders[0])
    for plane, increments, height in zip(read_series(folders).planes, OWN, DECAY, strict=True):
        assert (plane.direct, plane.phases) == (alone.direct, alone.phases)
        mirrored = (
            height * simulated.reads(np.c_[increments], ["states"], 100, late=12) * [[1], [-1]]
        )
        assert_allclose(plane.reads, mirrored, atol=1.2e4)


@pytest.mark.parametrize(
    ("file", "values", "cause"),
    [
        ("acqu2s", {"SW": 33}, "width"),
        ("acqu2s", {"SFO1": 60.8075}, "middle"),
        ("acqus", {"TD": 180}, "90 points"),
        ("acqu2s", {"FnMODE": 6}, "quadrature"),
    ],
)
def test_planes_whose_axes_differ_are_named(folders, file, values, cause):
    set_bruker(folders[2] / file, **values)
    with pytest.raises(ValueError, match=f"9 and 11 are not planes of one series.*{cause}"):
        read_series(folders)


def test_what_is_no_series_is_refused(folders, tmp_path):
    three = simulated.write_bruker(tmp_path / "3d", (8, 8), ["states"] * 2)
    write_spectrum(
        tmp_path / "a.ft2", Spectrum(np.ones((4, 4)), (Dimension("1H", 4, 9, 1e8, 0),) * 2)
    )
    for paths, options, cause in [
        (three, {}, "two indirect dimensions"),
        (simulated.write_pipe(tmp_path / "pipe", (8, 8)), {}, "two indirect dimensions"),
        ([], {}, "Name the data"),
        ([folders[0]] * 2, {}, "9 is named twice"),
        ([folders[0], tmp_path / "a.ft2"], {}, "a.ft2 is a finished spectrum, but 9 is raw"),
        (tmp_path / "a.ft2", {"alternate": True}, "no layout"),
        (tmp_path, {}, "do not give an order"),
        (folders, {"times": [1, 2]}, "each of the 3 planes"),
        (folders, {"times": [1, 2, -3]}, "not negative"),
        (folders, {"unit": "furlong"}, "`unit` is one of"),
        (folders, {"unit": "17"}, "such as 16.96ms"),
        (folders, {"loop_order": "inner"}, "holds several planes"),
        (folders[0], {"unit": "ms"}, "none were found"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read_series(paths, **options)


@pytest.fixture(scope="module")
def pseudo(tmp_path_factory):
    rows = sim.in_order(sim.bruker_planes(FULL), "inner")
    return sim.write_pseudo_3d(tmp_path_factory.mktemp("pseudo"), rows)


@pytest.mark.parametrize(
    ("name", "text", "unit", "warns"),
    [
        ("vdlist", "0.01\n50m\n120000u\n", None, False),
        ("vdlist", "10\n50\n120\n", "ms", False),
        ("vclist", "1\n5\n12\n", "10ms", False),
        ("vclist", "1\n5\n12\n", 0.01, False),
        ("vclist", "10\n50\n120\n", None, True),
        ("a.txt", "10\n50\n120\n", None, True),
        ("a.txt", "0.01 0.05 0.12", None, True),
        ("a.txt", "10ms, 50ms, 0.12s", None, False),
        ("a.csv", "10,50,120", "ms", False),
        ("a.csv", "Delay (ms)\r\n10,0\r\n50\r\n120\r\n", None, False),
        ("a.txt", "# T2 series, in seconds\n0.01\n0.05\n0.12\n", None, False),
    ],
)
def test_lists_of_delays(pseudo, tmp_path, name, text, unit, warns):
    (tmp_path / name).write_text(text)
    series = read_series(pseudo, times=tmp_path / name, unit=unit)
    assert_allclose(series.times, TIMES)
    assert [("`unit" in text) for text in series.warnings] == [True] * warns


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 10\n2 50\n3 120\n", "2 columns"),
        ("1 10m\n2 50m\n3 1\n", "not one value"),
        ("1m\n2m\n", "lists 2 for 3"),
        ("10\n50\n1,200\n", "thousands"),
        ("", "empty"),
    ],
)
def test_bad_lists_of_delays(pseudo, tmp_path, text, cause):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_series(pseudo, times=tmp_path / "a.txt")


def test_the_loop_of_brukers_t2_program_is_d31(pseudo, tmp_path):
    folder = shutil.copytree(pseudo, tmp_path / "1")
    (folder / "vclist").write_text("1\n2\n4\n8\n16\n")
    set_bruker(folder / "acqus", PULPROG="<hsqct2etf3gpsi3d>")
    sim.set_delays(folder, d31=0.01696)
    series = read_series(folder)
    assert_allclose(series.times, [0.01696, 0.03392, 0.06784])
    assert not series.warnings
    with pytest.raises(ValueError, match="nmrlib fit"):
        read_relaxation(folder)


def test_finished_planes_from_sparky_and_topspin(tmp_path):
    axes = (Dimension("15N", 8, 2000, 6e7, 118), Dimension("1H", 16, 3000, 6e8, 8))
    cube = np.random.default_rng(0).integers(1, 99, (3, 8, 16)).astype(float)
    for k, plane in enumerate(cube):
        write_spectrum(tmp_path / f"{5 * k}.ucsf", Spectrum(plane, axes))
    assert_array_equal([plane.data for plane in read_series(tmp_path).planes], cube)
    write_spectrum(tmp_path / "all.ucsf", Spectrum(cube, (Dimension("ID", 3, 3, 1e6, 0), *axes)))
    assert_array_equal([plane.data for plane in read_series(tmp_path / "all.ucsf").planes], cube)
    pdata = tmp_path / "1/pdata/1"
    for name, size, mode in (("procs", 16, 6), ("proc2s", 4, 0), ("proc3s", 8, 6)):
        values = {"SW_p": 1000, "SF": 100, "OFFSET": 9, "WDW": 4, "SSB": 2}
        set_bruker(pdata / name, SI=size, FT_mod=mode, FTSIZE=size * bool(mode), **values)
        set_bruker(tmp_path / "1" / name.replace("proc", "acqu"), TD=size)
    np.pad(cube, [(0, 1), (0, 0), (0, 0)]).swapaxes(0, 1).astype("<i4").tofile(pdata / "3rrr")
    planes = read_series(tmp_path / "1").planes
    assert_array_equal([plane.data for plane in planes], cube)
    assert [(str(a.window), a.points) for a in planes[0].apodisations] == [("cos2", 4), ("cos2", 8)]


@pytest.mark.parametrize(
    ("function", "values"),
    [
        ("sp", {"off": 0.4, "end": 0.95, "pow": 2}),
        ("em", {"lb": 30}),
        ("gm", {"g1": 20, "g2": 60, "g3": 0.2}),
        ("gmb", {"lb": -30, "gb": 0.3}),
    ],
)
def test_a_pipe_header_gives_the_window_that_nmrglue_applied(tmp_path, function, values):
    tools = nmrglue.pipe_proc
    header, fids = nmrglue.pipe.read(str(simulated.write_pipe(tmp_path, (8,)) / "test.fid"))
    applied = getattr(tools, function)(dict(header), np.ones_like(fids), **values)[1][0].real
    header, data = tools.ft(*tools.zf(*getattr(tools, function)(header, fids, **values), size=512))
    nmrglue.pipe.write(str(tmp_path / "a.ft1"), *tools.ext(header, data, x1=101, xn=300, sw=True))
    known = read_experiment(tmp_path / "a.ft1").apodisation
    assert (known.points, known.width) == (128, pytest.approx(12 * 600.1))
    window = known.window.values(np.arange(128), 128, known.width)
    assert_allclose(window / window.max(), applied / applied.max(), atol=2e-3)


def test_protein_l_is_the_same_series_raw_and_processed(data):
    folder = data / "series/protein-l"
    raw = read_series(folder / "planes", times=folder / "vclist", unit="ms")
    finished = read_series(folder / "processed.ft2")
    assert_allclose([raw.times, finished.times], [[0.002, 0.05, 0.1, 0.15]] * 2)
    assert (raw.warnings, len(finished.warnings)) == ((), 1)
    indirect, direct = finished.planes[0].apodisations
    assert (raw.planes[0].apodisation, direct.points, indirect.points) == (direct, 699, 80)
    assert direct.width == pytest.approx(12019.23)
    # The FID that the header's window and size describe is the one that the planes hold.
    window = indirect.window.values(np.arange(80), 80, indirect.width)
    for plane, spectrum in zip(raw.planes, finished.planes, strict=True):
        sizes = np.linalg.norm(np.fft.rfft(spectrum.data, axis=0), axis=1)
        assert_allclose(
            sizes[1:80] / np.linalg.norm(plane.reads, axis=(1, 2))[1:] / window[1:], 128, rtol=0.01
        )
        assert sizes[80:].max() < 0.1 * sizes[79]


def test_the_methyl_planes_come_back_from_a_ser_with_their_real_parameters(data, tmp_path):
    folder = data / "series/methyl-hahn-echo"
    fids = [
        nmrglue.pipe.read(str(file))[1].reshape(170, 2, -1) for file in sorted(folder.glob("fid/*"))
    ]
    for name in ("acqus", "acqu2s", "acqu3s", "vdlist"):
        shutil.copyfile(folder / name, tmp_path / name)
    converted = read_series(folder)
    for order in "inner", "middle":
        simulated.write_ser(tmp_path, sim.in_order(fids, order))
        series = read_series(tmp_path)
        assert (series.warnings, basis(series, "loop over the planes")) == ((), "tested")
        for plane, other in zip(series.planes, converted.planes, strict=True):
            assert_allclose(plane.reads, other.reads, atol=1.5)
    assert_allclose([series.times, converted.times], [[0.0011, 0.05, 0.1, 0.15]] * 2)
    assert series.planes[0].direct.ppm == pytest.approx(converted.planes[0].direct.ppm, abs=1e-3)
    assert (series.scans, series.scan_time) == (2, pytest.approx(1.5 + 1536 / 16025.64))


def test_the_methyl_spectra_keep_their_own_delays_and_windows(data):
    folder = data / "series/methyl-hahn-echo"
    series = read_series(folder / "ft")
    assert_allclose(series.times, [0.0011, 0.15])
    indirect, direct = series.planes[0].apodisations
    sizes = np.linalg.norm(np.fft.rfft(series.planes[0].data, axis=0), axis=1)
    assert sizes[indirect.points - 1] > 1000 * sizes[indirect.points]  # 170, doubled by prediction
    # NMRPipe's cos² spans all 1536 points, of which the digital filter takes the first 76.
    applied = np.cos(np.pi / 2 * np.arange(76, 1536) / 1535) ** 2
    assert_allclose(
        direct.window.values(np.arange(direct.points), direct.points), applied, atol=1e-5
    )
