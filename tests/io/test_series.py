"""A series over delays, gradients or offsets is refused, and no spectrum is taken for one."""

import shutil

import numpy as np
import pytest
from nmrglue.fileio import pipe
from support.simulations import simulated
from support.simulations.simulated import set_bruker

from nmrlib.io import read_experiment

FID = simulated.reads(np.zeros((1, 1)), ["magnitude"])[0, 0]
RECOVERY = np.outer(1 - 2 * np.exp(-np.arange(16) / 4), FID)


def refusal(path):
    with pytest.raises(ValueError, match="series, not a spectrum") as error:
        read_experiment(path)
    return str(error.value)


def bare(source, folder, *names):
    """A copy without pdata or the pulse program's name."""
    for name in ("acqus", "acqu2s", "ser", *names):
        shutil.copyfile(source / name, folder / name)
    set_bruker(folder / "acqus", PULPROG="<mine>")
    return folder


@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("spectra/pseudo-2d-cest", "fq1list", "CEST"),
        ("decays/bruker-t1", "vdlist", "relaxation"),
        ("decays/bruker-diffusion", "difflist", "diffusion"),
    ],
)
def test_measured_series(data, tmp_path, name, values, kind):
    for folder in (data / name, bare(data / name, tmp_path, values)):
        assert f"is a {kind}" in refusal(folder)
        assert ("nmrlib invert" in refusal(folder)) == (kind != "CEST")
    assert read_experiment(data / name, as_spectrum=True).magnitude


def test_the_fids_alone_give_a_series_away(data, tmp_path):
    assert "do not oscillate" in refusal(bare(data / "decays/bruker-t1", tmp_path))
    one_line = read_experiment(bare(data / "spectra/pseudo-2d-cest", tmp_path))
    assert "CEST series" in one_line.concerns[0]


@pytest.mark.parametrize("mode", [0, 5, 6])
def test_a_mode_left_from_another_experiment_does_not_hide_a_series(data, tmp_path, mode):
    set_bruker(bare(data / "decays/bruker-t1", tmp_path, "vdlist") / "acqu2s", FnMODE=mode)
    assert "nmrlib invert" in refusal(tmp_path)


@pytest.mark.parametrize("name", ["magnitude-cosy", "nus-hmbc", "nus-edited-hsqc", "noesy"])
def test_a_leftover_list_does_not_make_a_spectrum_a_series(data, tmp_path, name):
    source = data / "spectra" / name
    bare(source, tmp_path, *["nuslist"] * name.startswith("nus"))
    (tmp_path / "vdlist").write_text("1\n" * 128)
    assert np.array_equal(read_experiment(tmp_path).reads, read_experiment(source).reads)


def test_neither_does_a_tall_solvent_line(tmp_path):
    simulated.write_bruker(tmp_path, (64,), ["magnitude"], size=128)
    water = 1e9 * np.exp((0.4j * np.pi - 0.03) * np.arange(128))
    fids = simulated.reads(simulated.every_point((64,)), ["magnitude"])
    simulated.write_ser(tmp_path, fids + water)
    assert read_experiment(tmp_path).magnitude


def test_a_j_resolved_spectrum_of_singlets_is_a_spectrum(tmp_path):
    simulated.write_bruker(tmp_path, (16,), ["magnitude"], size=128)
    simulated.write_ser(tmp_path, np.outer(np.exp(-np.arange(16) / 8), FID))
    refusal(tmp_path)
    set_bruker(tmp_path / "acqu2s", SW=50 / 60.8)
    assert read_experiment(tmp_path).magnitude


@pytest.mark.parametrize("mode", [0, 1])
@pytest.mark.parametrize("file", ["acqu2s", "acqu3s"])
@pytest.mark.parametrize("program", ["hsqct2etf3gpsi3d", "hsqc_cest_etf3gpsitc3d"])
def test_pseudo_3d(tmp_path, program, file, mode):
    simulated.write_bruker(tmp_path, (8, 8), ["echo-antiecho"] * 2)
    set_bruker(tmp_path / file, FnMODE=mode)
    set_bruker(tmp_path / "acqus", PULPROG=f"<{program}>")
    assert "nmrlib fit" in refusal(tmp_path)
    assert "nmrlib invert" not in refusal(tmp_path)


@pytest.mark.parametrize(
    ("array", "ni", "kind"),
    [("d2", 1, "relaxation"), ("gzlvl1", 0, "diffusion"), ("satfrq,phase", 8, "CEST")],
)
def test_arrayed_varian(tmp_path, array, ni, kind):
    simulated.set_varian(simulated.write_varian(tmp_path, (8,), array=array), ni=ni)
    assert f"is a {kind}" in refusal(tmp_path)


@pytest.mark.parametrize("mode", [0, 1, 2, 4])
def test_nmrpipe_pseudo_2d(tmp_path, mode):
    path = simulated.write_pipe(tmp_path, (8,)) / "test.fid"
    header = pipe.read(str(path))[0] | {"FDF1QUADFLAG": 1.0, "FD2DPHASE": mode}
    pipe.write(str(path), header, RECOVERY.astype(np.complex64), overwrite=True)
    np.savetxt(tmp_path / "delays.txt", np.arange(16) * 10, "%d")
    assert "nmrlib invert" in refusal(path)
