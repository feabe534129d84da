"""The order and meaning of the FIDs, held against the closed form that they were made from."""

import shutil
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from nmrglue.fileio import pipe
from support.simulations import simulated
from support.simulations.simulated import set_bruker, set_varian

from nmrlib.io import read_experiment, read_spectrum
from nmrlib.recovery import Phases, process
from nmrlib.sampling import nus

MODES = ["echo-antiecho", "states-tppi"]


def shuffled(grid, fraction=0.25):
    points = nus(grid, fraction, method="poisson-gap", rng=0).points
    return np.random.default_rng(0).permutation(points)


def check_reads(experiment, *, late=12, phases=(0, 0, 0)):
    """Each point must hold the simulated cosines and sines, up to one factor and the noise."""
    modes = ["magnitude"] if experiment.magnitude else ["states"] * len(experiment.indirect)
    right = simulated.reads(experiment.points, modes, experiment.direct.size, 0, phases, late)
    ours = experiment.reads.astype(complex)
    ours *= np.vdot(ours, right) / np.vdot(ours, ours)
    assert np.linalg.norm(ours - right) < 0.03 * np.linalg.norm(right)
    return experiment


def check_spectrum(experiment, phase=0.0):
    """Peaks at their ppm, in the spectrum that States' method would give: no ghost, no skew."""
    size, late = experiment.direct.size, experiment.group_delay
    states = simulated.reads(experiment.points, ["states"], size, 0, (phase, 0, 0), late)
    ours, right = (
        process(each, phases=Phases(0, 0, (-phase,), (0,))).spectrum
        for each in (experiment, replace(experiment, reads=states))
    )
    assert np.abs(ours.data - right.data).max() < 0.005 * right.data.max()
    rows, columns = ours.axes
    for (shift, direct), amplitude in simulated.expected_ppm(1):
        trace = ours.data[:, np.abs(columns.ppm - direct).argmin()] / amplitude
        assert rows.ppm[trace.argmax()] == pytest.approx(shift, abs=abs(np.diff(rows.ppm)[0]) / 2)


def own_loops(folder, grid, modes, sizes, stale=None):
    """NUS as hmsIST's pulse programs store it."""
    simulated.write_bruker(folder, grid, modes, shuffled(grid))
    set_bruker(folder / "acqus", FnTYPE=0)
    for j, size in enumerate(sizes):
        set_bruker(folder / f"acqu{j + 2}s", TD=size, NusTD=stale)
    shutil.copy(folder / "nuslist", folder / "vclist")
    return folder


@pytest.mark.parametrize("stale", [None, 8, 1024])
@pytest.mark.parametrize(("grid", "sizes"), [((64,), [32]), ((24, 20), [4, 120])])
def test_a_nuslist_that_the_fids_follow_is_used_without_fntype(tmp_path, grid, sizes, stale):
    experiment = read_experiment(own_loops(tmp_path, grid, MODES[: len(grid)], sizes, stale))
    assert np.array_equal(check_reads(experiment).points, shuffled(grid))
    assert [axis.size for axis in experiment.indirect] == list(shuffled(grid).max(axis=0) + 1)
    assert "The data follow nuslist" in experiment.notes[0]
    assert not experiment.concerns


def test_such_a_program_may_leave_out_the_signs_that_fnmode_promises(tmp_path):
    own_loops(tmp_path, (24, 20), ["echo-antiecho", "states"], [4, 120])
    set_bruker(tmp_path / "acqu3s", FnMODE=5)
    assert "`alternate=True` applies them" in check_reads(read_experiment(tmp_path)).notes[-1]


@pytest.mark.parametrize("lines", [16, 64, 128])
@pytest.mark.parametrize("fntype", [0, None])
def test_a_leftover_nuslist_is_ignored_even_if_its_length_fits(tmp_path, lines, fntype):
    simulated.write_bruker(tmp_path, (64,), MODES[:1])
    set_bruker(tmp_path / "acqus", FnTYPE=fntype)
    np.savetxt(tmp_path / "nuslist", np.sort(shuffled((4 * lines,)), axis=0), "%d")
    experiment = check_reads(read_experiment(tmp_path))
    assert experiment.schedule.coverage == 1
    assert experiment.notes == ("The data are fully sampled, so nuslist was ignored.",)
    assert not experiment.concerns


@pytest.mark.parametrize("text", ["", "0\n", "0\n#DIV/0!\n", "0\ninf\n"])
@pytest.mark.parametrize(("grid", "sizes"), [((128,), [64]), ((24, 20), [4, 120])])
def test_a_damaged_nuslist_matters_only_if_the_data_need_it(tmp_path, grid, sizes, text):
    full = simulated.write_bruker(tmp_path / "1", grid, MODES[: len(grid)])
    sparse = own_loops(tmp_path / "2", grid, MODES[: len(grid)], sizes)
    for folder in (full, sparse):
        (folder / "nuslist").write_text(text)
    assert not read_experiment(full).concerns
    assert "nuslist cannot be used" in read_experiment(sparse).concerns[0]


def test_noise_cannot_settle_a_nuslist_so_the_user_is_asked(tmp_path):
    own_loops(tmp_path, (64,), MODES[:1], [32])
    simulated.write_ser(tmp_path, np.random.default_rng(0).normal(0, 1e3, (32, 100)))
    assert "`uniform=True`" in read_experiment(tmp_path).concerns[0]
    assert read_experiment(tmp_path, uniform=True).schedule.coverage == 1
    assert not read_experiment(tmp_path, schedule=tmp_path / "nuslist").concerns


@pytest.mark.parametrize("name", ["ubiquitin", "spectra/noesy", "spectra/magnitude-cosy"])
def test_measured_fids_tell_a_schedule_from_a_leftover(data, tmp_path, name):
    folder = shutil.copytree(data / name, tmp_path / "1", copy_function=shutil.copyfile)
    folder.chmod(0o700)
    full = read_experiment(folder)
    points = np.sort(shuffled((len(full.points),)), axis=0)
    np.savetxt(folder / "nuslist", points, "%d")
    assert np.array_equal(read_experiment(folder).reads, full.reads)
    np.fromfile(folder / "ser", "u1").reshape(len(full.points), -1)[points].tofile(folder / "ser")
    set_bruker(folder / "acqu2s", TD=len(points) * full.reads.shape[1])
    assert np.array_equal(read_experiment(folder).reads, full.reads[points[:, 0]])


@pytest.mark.parametrize("order", [0, 1])
def test_3d_stored_point_by_point(tmp_path, order):
    simulated.write_bruker(tmp_path, (24, 20), MODES, order=order)
    set_bruker(tmp_path / "acqus", FnTYPE=1)
    fids = simulated.reads(simulated.every_point((24, 20)), MODES, 100, late=12)
    fids = fids.reshape(20, 24, 2, 2, 100)
    simulated.write_ser(tmp_path, fids.transpose(1, 0, 3, 2, 4) if order else fids)
    assert check_reads(read_experiment(tmp_path)).schedule.coverage == 1


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("modes", [MODES, MODES[::-1]])
@pytest.mark.parametrize("grid", [(32, 16), (20, 20)])
def test_nus_in_the_order_312_with_either_order_of_columns(tmp_path, grid, modes, swapped):
    points = shuffled(grid)
    simulated.write_bruker(tmp_path, grid, modes, points, order=1)
    simulated.write_ser(tmp_path, simulated.reads(points, modes, 100, late=12)[:, [0, 2, 1, 3]])
    np.savetxt(tmp_path / "nuslist", points[:, ::-1] if swapped else points, "%d")
    experiment = check_reads(read_experiment(tmp_path))
    assert f"belongs to acqu{2 + swapped}s" in experiment.notes[0]
    assert not experiment.concerns
    check_reads(read_experiment(tmp_path, swap_columns=swapped))


def test_columns_that_nothing_settles_get_a_warning(tmp_path):
    simulated.write_bruker(tmp_path, (20, 20), MODES, shuffled((20, 20)), order=1)
    simulated.write_ser(tmp_path, np.random.default_rng(0).normal(0, 1e3, (400, 100)))
    assert "`swap_columns=True`" in read_experiment(tmp_path).concerns[0]


def test_the_first_complete_pdata_gives_the_referencing(tmp_path):
    simulated.write_bruker(tmp_path, (32,), MODES[:1])
    set_bruker(tmp_path / "pdata/1/procs", SF=600.1)  # one row, processed by itself
    for number, ppm in ((12, 2), (101, 5)):
        set_bruker(tmp_path / f"pdata/{number}/procs", SF=600.1 * (1 + ppm / 1e6))
        set_bruker(tmp_path / f"pdata/{number}/proc2s", SF=60.8)
    experiment = read_experiment(tmp_path)
    assert experiment.direct.centre == pytest.approx(2.7, abs=1e-4)
    assert "pdata/12" in experiment.notes[0]


@pytest.mark.parametrize("phase", [0, 50])
@pytest.mark.parametrize("mode", [2, 3])
def test_bruker_tppi_and_qseq(tmp_path, mode, phase):
    simulated.write_bruker(tmp_path, (64,), ["states"])
    set_bruker(tmp_path / "acqu2s", FnMODE=mode)
    signs = np.tile([1, 1, 1, 1] if mode == 3 else [1, 1, -1, -1], 32)[:, None]
    simulated.write_ser(tmp_path, signs * simulated.stepped(128, phase=phase, size=100, late=12))
    experiment = check_reads(read_experiment(tmp_path), phases=(phase, 0, 0))
    assert bool(experiment.concerns) == (mode == 2)
    if mode == 3:
        check_spectrum(experiment, phase)


@pytest.mark.parametrize("j", [0, 1])
def test_tppi_in_one_dimension_of_three(tmp_path, j):
    modes, points = [MODES[0], "states-tppi"][:: 2 * j - 1], simulated.every_point((24, 20))
    simulated.write_bruker(tmp_path, (24, 20), modes)
    set_bruker(tmp_path / f"acqu{j + 2}s", FnMODE=3)
    # TPPI is States-TPPI with each sine taken half a dwell later.
    modes[j] = "states"
    fids = simulated.reads(points, modes, 100, late=12)
    sines = [[1, 3], [2, 3]][j]
    fids[:, sines] = simulated.reads(points + np.eye(2)[j] / 2, modes, 100, late=12)[:, sines]
    fids *= (-1.0) ** points[:, j, None, None]
    simulated.write_ser(tmp_path, fids.reshape(20, 24, 2, 2, 100).swapaxes(1, 2))
    check_reads(read_experiment(tmp_path))


def test_varian_tppi_covers_half_of_sw1(tmp_path):
    simulated.write_varian(tmp_path, (128,), array="")
    set_varian(tmp_path, phase=3, sw1=2 * 30 * 60.8, dfrq=60.8 * (1 + 118e-6))
    simulated.write_fid(tmp_path, simulated.stepped(128, step=90))
    experiment = read_experiment(tmp_path)
    assert "`mirror='t1'`" in experiment.concerns[0]
    with pytest.warns(UserWarning, match="`mirror='t1'`"):
        check_spectrum(experiment)


def real_pipe(folder, fids, **changes):
    """An NMRPipe file with a row for each increment."""
    path = simulated.write_pipe(folder, (len(fids) // 2,)) / "test.fid"
    header = pipe.read(str(path))[0] | {"FDF1QUADFLAG": 1.0} | changes
    pipe.write(str(path), header, fids.astype(np.complex64), overwrite=True)
    return path


@pytest.mark.parametrize(("step", "sign"), [(-90, 0), (90, 16)])
def test_nmrpipe_tppi(tmp_path, step, sign):
    path = real_pipe(tmp_path, simulated.stepped(128, step), FD2DPHASE=1.0, FDF1AQSIGN=sign)
    check_spectrum(read_experiment(path))


def test_nmrpipe_magnitude_data_are_read_with_a_warning(tmp_path):
    fids = simulated.reads(simulated.every_point((64,)), ["magnitude"])[:, 0]
    experiment = check_reads(read_experiment(real_pipe(tmp_path, fids, FD2DPHASE=0.0)), late=0)
    assert "`mirror='t1'`" in experiment.concerns[0]


@pytest.mark.parametrize(("f1coef", "kept"), [("", 0), ("1 0 0 1", 0), ("1 0 0 -1", 1)])
def test_varian_magnitude_data_of_either_type(tmp_path, f1coef, kept):
    simulated.write_varian(tmp_path, (64,), array="")
    set_varian(tmp_path, f1coef=f'"{f1coef}"')
    simulated.write_fid(tmp_path, simulated.reads(simulated.every_point((64,)), MODES[:1])[:, kept])
    spectrum = process(read_experiment(tmp_path)).spectrum
    top = np.unravel_index(spectrum.data.argmax(), spectrum.data.shape)
    shifts = [axis.ppm[i] for axis, i in zip(spectrum.axes, top, strict=True)]
    assert shifts == pytest.approx(simulated.expected_ppm(1)[0][0], abs=0.15)


def test_states_without_a_diagonal_needs_no_warning(tmp_path):
    simulated.write_bruker(tmp_path, (32,), ["states"])
    assert not check_reads(read_experiment(tmp_path)).concerns


@pytest.mark.parametrize("sign", [1, -1])
def test_a_measured_diagonal_settles_the_sign_of_states(data, tmp_path, sign):
    right = read_experiment(data / "spectra/noesy")
    for name in ("acqus", "acqu2s"):
        shutil.copyfile(data / "spectra/noesy" / name, tmp_path / name)
    set_bruker(tmp_path / "acqu2s", FnMODE=4)
    set_bruker(tmp_path / "acqus", DTYPA=0, BYTORDA=0)
    simulated.write_ser(tmp_path, right.reads * [[1], [sign]])
    experiment = read_experiment(tmp_path)
    assert np.array_equal(experiment.reads, right.reads)
    assert not experiment.concerns


def test_a_measured_diagonal_corrects_a_magnitude_cosy(data, tmp_path):
    for name in ("acqus", "acqu2s", "ser"):
        shutil.copyfile(data / "spectra/magnitude-cosy" / name, tmp_path / name)
    set_bruker(tmp_path / "pdata/1/procs", SF=500.13)
    set_bruker(tmp_path / "pdata/1/proc2s", REVERSE="yes")
    assert not read_experiment(tmp_path).antiecho


@pytest.mark.parametrize("write", [simulated.write_varian, simulated.write_pipe])
def test_other_formats_ignore_a_leftover_schedule_too(tmp_path, write):
    np.savetxt(write(tmp_path, (48,)) / "sampling.sch", shuffled((192,)), "%d")
    experiment = check_reads(read_experiment(tmp_path), late=0)
    assert "ignored" in experiment.notes[0]


def test_nmrpipe_data_that_lack_their_schedule_get_a_warning(tmp_path):
    (simulated.write_pipe(tmp_path, (128,), shuffled((128,))) / "my.list").unlink()
    assert "`schedule`" in read_experiment(tmp_path).concerns[0]


@pytest.fixture
def planes(tmp_path):
    header, data = pipe.read(str(simulated.write_pipe(tmp_path, (12, 8)) / "test.fid"))
    (tmp_path / "fid").mkdir()
    for i, plane in enumerate(data, 1):
        pipe.write_single(str(tmp_path / f"fid/n15_{i}.ft1"), header | {"FDPIPEFLAG": 0.0}, plane)
    return tmp_path / "fid"


@pytest.mark.parametrize("name", [".", "n15_7.ft1", "n15_%d.ft1", "../planes.zip"])
def test_a_series_of_planes_is_one_data_set(planes, name):
    with zipfile.ZipFile(planes.parent / "planes.zip", "w") as archive:
        for path in planes.iterdir():
            archive.write(path, f"fid/{path.name}")
    whole = read_experiment(planes.parent / "test.fid")
    assert np.array_equal(read_experiment(planes / name).reads, whole.reads)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda f: (f / "n15_9.ft1").unlink(), "missing beside it: 9"),
        (lambda f: (f / "n15_1.ft1").unlink(), "missing beside it: 1"),
        (lambda f: (f / "n15_16.ft1").unlink(), "missing beside it: 16"),
        (lambda f: shutil.copy(f / "n15_1.ft1", f / "n15_17.ft1"), "17 files are numbered"),
        (lambda f: shutil.copy(f / "../test.fid", f / "n15_2.ft1"), "n15_2.ft1 is not of the same"),
        (lambda f: (f / "n15_3.ft1").write_bytes(b""), "n15_3.ft1 is cut short"),
    ],
)
def test_a_broken_series_is_refused(planes, damage, cause):
    damage(planes)
    for read, path in ((read_experiment, planes), (read_spectrum, planes / "n15_5.ft1")):
        with pytest.raises(ValueError, match=cause):
            read(path)


def test_the_measured_hnco_has_ubiquitins_shifts(data):
    experiment = read_experiment(data / "spectra/hnco-planes/spec%03d.ft1")
    assert not experiment.concerns
    spectrum = process(experiment, phases=Phases(0, 0, (90, 0), (0, 0)), region=(6.0, 6.3)).spectrum
    top = np.unravel_index(np.abs(spectrum.data).argmax(), spectrum.data.shape)
    shifts = [axis.ppm[i] for axis, i in zip(spectrum.axes, top, strict=True)]
    # The only amide this far upfield is Ile36's, which sees the carbonyl of Gly35.
    assert shifts == pytest.approx([173.9, 120.4, 6.15], abs=0.3)
