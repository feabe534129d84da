"""Spinsolve, Kea and Bruker experiments, simulated from their layouts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.simulations.relaxometers import bruker, diff_xml, prospa

from nmrlib.io import read_curves, read_relaxation
from nmrlib.relaxometry import analyse

GAMMA = 2 * np.pi * 42.577478e6
ECHOES = np.arange(1, 201) * 5e-4
TRAIN = np.exp(-ECHOES / 0.02 + 0.7j)


@pytest.mark.parametrize(
    ("rows", "axis"), [(TRAIN, ECHOES * 1e3), (TRAIN, None), (np.outer(TRAIN, np.ones(8)), None)]
)
def test_a_train_of_echoes(tmp_path, rows, axis):
    file = prospa(tmp_path, rows, axis, experiment='"T2Bulk"', nrEchoes=200, echoTime=500)
    curve = read_relaxation(tmp_path)
    assert_allclose([curve.axes[0], curve.data], [ECHOES, TRAIN], rtol=1e-6)
    file.write_bytes(file.read_bytes()[:-8])
    with pytest.raises(ValueError, match="cut short"):
        read_relaxation(tmp_path)


@pytest.mark.parametrize(("spacing", "spaced"), [("log", np.geomspace), ("lin", np.linspace)])
def test_a_recovery_of_fids_off_resonance(tmp_path, spacing, spaced):
    delays = spaced(0.005, 3, 20)
    fids = np.outer(1 - 1.9 * np.exp(-delays / 0.4), np.exp((0.8j - 0.01) * np.arange(256) + 2j))
    acqu = {"minDelay": 5, "maxDelay": 3000, "nrSteps": 20, "delaySpacing": f'"{spacing}"'}
    prospa(tmp_path, fids + 0.01 * np.random.default_rng(0).normal(size=fids.shape), **acqu)
    assert analyse(read_relaxation(tmp_path)).log_mean[0] == pytest.approx(0.4, rel=0.03)


@pytest.mark.parametrize("spacing", ["linear", "squared"])
def test_an_exponential_decay_settles_the_spacing_of_d_t2(tmp_path, spacing):
    squared = 0.3 * np.sqrt((np.arange(16) + 0.2) / 15.2)
    gradients = np.linspace(0.001, 0.3, 16) if spacing == "linear" else squared
    b = (GAMMA * gradients * 0.003) ** 2 * (0.031 - 0.001)
    acqu = {"gradMax": 300, "lDelta": 3, "bDelta": 31, "nrSteps": 16, "gradSpacing": '"yes"'}
    prospa(tmp_path, np.outer(np.exp(-b * 2e-9), TRAIN), nrEchoes=200, echoTime=500, **acqu)
    found = read_relaxation(tmp_path)
    assert (found.kinds, found.concerns) == (("d", "t2"), ())
    assert_allclose(found.axes[0], b, rtol=1e-5)


def test_a_single_spectrum_is_refused(tmp_path):
    prospa(tmp_path, TRAIN, experiment='"Proton"')
    with pytest.raises(ValueError, match=r"'Proton' in acqu\.par has no delays"):
        read_curves(tmp_path)


def test_a_vdlist_with_suffixes_that_outlasts_the_data(tmp_path):
    delays = np.array([5e-4, 0.02, 0.1, 0.25, 0.5, 1.306, 3, 8])
    heights = 1 - 2 * np.exp(-delays / np.array([[1.0], [0.3]]))
    text = "500u\n20.000m\n100ms\n.25\n0.5s\n1.306\n3 s\n8s\n20s\n"
    curves = read_curves(bruker(tmp_path, "t1ir", heights, vdlist=text, difflist="1\n2\n"))
    assert [float(c.name.split()[-2]) for c in curves] == pytest.approx([7, 2], abs=0.005)
    assert_allclose(curves[0].axes[0], delays)
    assert [analyse(c).log_mean[0] for c in curves] == pytest.approx([1, 0.3], rel=0.05)
    with pytest.raises(ValueError, match="read_curves"):
        read_relaxation(tmp_path)
    with pytest.raises(ValueError, match="`region`"):
        read_curves(tmp_path, region=(30, 40))


STEPS = np.arange(1, 9)


@pytest.mark.parametrize(
    ("program", "name", "axis", "doubted"),
    [
        ("stegp1s", "difflist", (GAMMA * STEPS / 100 * 1.5e-3) ** 2 * 0.0495, False),
        ("ledbpgp2s", "difflist", (GAMMA * STEPS / 100 * 3e-3) ** 2 * 0.04889, False),
        ("mydiff", "difflist", (GAMMA * STEPS / 100 * 1.5e-3) ** 2 * 0.0495, True),
        ("cpmg", "vclist", STEPS * 0.10002, False),
        ("mycpmg", "vclist", STEPS * 0.10002, True),
        ("t1rho", "vplist", STEPS * 1e-6, False),
    ],
)
def test_the_pulse_program_gives_a_list_its_meaning(tmp_path, program, name, axis, doubted):
    bruker(tmp_path, program, [np.exp(-STEPS / 3)] * 2, **{name: "\n".join(map(str, STEPS))})
    curve = read_relaxation(tmp_path, region=(6, 8))
    assert_allclose(curve.axes[0], axis, rtol=1e-5)
    assert ["`axis1`" in concern for concern in curve.concerns] == [True] * doubted


def test_a_series_without_its_list_takes_an_axis_file(tmp_path):
    bruker(tmp_path, "cpmg", [np.exp(-STEPS / 3)] * 2, times="\n".join(map(str, STEPS)))
    with pytest.raises(ValueError, match=r"no vclist .*`axis1`"):
        read_curves(tmp_path)
    curves = read_curves(tmp_path, axis1=tmp_path / "times", unit="ms")
    assert_allclose(curves[1].axes[0], STEPS / 1000)


HEIGHTS, COUNTS = [np.exp(-STEPS / 3)] * 2, "\n".join(map(str, STEPS))


@pytest.mark.parametrize("axis", [None, "difflist", "diff.xml"])
def test_the_diff_module_keeps_b_in_its_xml(tmp_path, axis):
    bruker(tmp_path, "diffSte", HEIGHTS, difflist=COUNTS, **{"diff.xml": diff_xml(STEPS * 1e9)})
    curve = read_relaxation(tmp_path, region=(6, 8), axis1=axis and tmp_path / axis)
    assert_allclose(curve.axes[0], STEPS * 1e9)
    assert (curve.kinds, curve.warnings) == (("d",), ())


@pytest.mark.parametrize("text", ["<diff>", '<!DOCTYPE a [<!ENTITY b "1">]><diff>&b;</diff>'])
def test_a_damaged_diff_xml(tmp_path, text):
    with pytest.raises(ValueError, match=r"diff\.xml is damaged.*`axis1`"):
        read_curves(bruker(tmp_path, "diffSte", HEIGHTS, **{"diff.xml": text}))


def test_a_difflist_is_never_taken_for_b_values(tmp_path):
    listed = read_curves(bruker(tmp_path, "stegp1s", HEIGHTS, difflist=COUNTS))[0]
    assert_allclose(read_curves(tmp_path, axis1=tmp_path / "difflist")[0].axes, listed.axes)


def test_a_loop_is_timed_by_its_pulse_program(tmp_path):
    bruker(tmp_path, "cpmg", HEIGHTS, delays={20: 0, 6: 1e-3}, vclist=COUNTS)
    with pytest.raises(ValueError, match=r"d20 is 0.*`axis1`"):
        read_curves(tmp_path)
    program = "1 ze\n2 d1\n  p1 ph1\n3 d6 ; half\n  (p2 ph2):f1\n  d6\n  lo to 3 times c\n  go=2\n"
    (tmp_path / "pulseprogram").write_text(program)
    assert_allclose(read_curves(tmp_path)[0].axes[0], STEPS * 2.02e-3)


def test_a_stale_count_of_spectra_loses_none(tmp_path):
    bruker(tmp_path, "t1rho", HEIGHTS, vplist=COUNTS, acqu2s="##$TD= 4\n")
    assert len(read_curves(tmp_path)[0].data) == 8


def test_a_1d_experiment_for_each_delay(tmp_path):
    for i, delay in enumerate(delays := np.geomspace(0.01, 5, 11)):
        scans = 1 + i % 2
        height = [[scans * (1 - 2 * np.exp(-delay / t1))] for t1 in (1.0, 0.3)]
        own = {"delays": {7: delay}, "more": {"NS": scans}, "data": "fid"}
        bruker(tmp_path / str(i + 1), "t1ir1d", height, **own)
    curves = read_curves(tmp_path)
    assert_allclose(curves[0].axes[0], delays)
    assert [analyse(c).log_mean[0] for c in curves] == pytest.approx([1, 0.3], rel=0.05)
    bruker(tmp_path / "12", "zg", height, data="fid")
    with pytest.raises(ValueError, match="differ in PULPROG"):
        read_curves(tmp_path)


@pytest.mark.parametrize(("size", "more"), [(1, {"echoesperstep": 1}), (1e3, {"maxDelay": 3000})])
def test_a_spinsolves_list_of_delays_outranks_its_parameters(tmp_path, size, more):
    delays = np.geomspace(0.005, 3, 12)
    fids = np.outer(1 - 2 * np.exp(-delays / 0.4), np.ones(64))
    prospa(tmp_path, fids, experiment='"T1"', nrSteps=12, **more)
    (tmp_path / "delayTimes.txt").write_text("\n".join(map(str, delays * size)).replace(".", ","))
    curve = read_relaxation(tmp_path)
    assert_allclose(curve.axes[0], delays)
    assert (curve.kinds, curve.warnings) == (("ir",), ())


@pytest.mark.parametrize("exported", [False, True])
def test_a_map_whose_spacing_is_not_stated(tmp_path, exported):
    delays = np.geomspace(1e-3, 1, 8)
    rows = np.outer(1 - 2 * np.exp(-delays / 0.1), TRAIN)
    acqu = {"tauSteps": 8, "minTau": 1, "maxTau": 1000, "nrEchoes": 200, "echoTime": 500}
    prospa(tmp_path, rows, experiment='"T1IRT2"', **acqu)
    if exported:
        np.savetxt(tmp_path / "map.dat", rows.view(float))
    assert "`axis1`" in read_relaxation(tmp_path).warnings[0]
    np.savetxt(tmp_path / "delays", delays, header="time (s)")
    found = read_relaxation(tmp_path, axis1=tmp_path / "delays")
    assert_allclose(found.axes[0], delays)
    assert (found.kinds, found.warnings) == (("ir", "t2"), ())


@pytest.mark.parametrize(
    ("files", "words"), [(["fid", "procpar", "stray.txt"], "Varian"), (["t1.jdf"], "JEOL")]
)
def test_a_format_that_is_not_supported_is_named(tmp_path, files, words):
    for name in files:
        (tmp_path / name).write_text("1 9\n2 5\n3 2\n")
    for path in (tmp_path, tmp_path / files[0]):
        with pytest.raises(ValueError, match=f"{words}.*not supported"):
            read_curves(path)
