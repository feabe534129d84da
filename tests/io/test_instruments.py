"""Spinsolve, Kea and Bruker experiments, simulated from their layouts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.simulations.relaxometers import bruker, prospa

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
