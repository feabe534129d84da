"""Stored processing, against the vendors' formulas."""

import numpy as np
import pytest
from support.simulations import simulated

from nmrlib.io import read_experiment

T = np.arange(100) / (12 * 600.1)
AQ = 100 * T[1]


def bruker(folder, direct="", indirect=""):
    simulated.write_bruker(folder, (16,), ["states-tppi"])
    (folder / "pdata/1").mkdir(parents=True)
    for name, text in (("procs", direct), ("proc2s", indirect)):
        pairs = (word.split("=") for word in text.split())
        (folder / "pdata/1" / name).write_text("".join(f"##${k}= {v}\n" for k, v in pairs))
    return read_experiment(folder)


def check(experiment, expected):
    axis = experiment.direct
    ratios = experiment.settings.window(0).values(np.arange(100), axis.size, axis.width)
    assert ratios / ratios.max() == pytest.approx(expected / expected.max(), abs=1e-4)


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        ("WDW=0 LB=9", T**0),
        ("WDW=1 LB=30", np.exp(-np.pi * 30 * T)),
        ("WDW=2 LB=-40 GB=0.3", np.exp(np.pi * 40 * (T - T**2 / (2 * 0.3 * AQ)))),
        ("WDW=3 SSB=0", np.sin(np.pi * T / AQ)),
        ("WDW=4 SSB=3", np.sin(2 * np.pi / 3 * T / AQ + np.pi / 3) ** 2),
        ("WDW=3 SSB=2 TDeff=100", np.cos(np.pi * T / AQ).clip(0)),
        ("WDW=0 FT_mod=0", np.cos(np.pi / 2 * T / AQ) ** 2),  # never processed
        ("WDW=9", np.cos(np.pi / 2 * T / AQ) ** 2),  # not offered
    ],
)
def test_topspins_windows(tmp_path, stored, expected):
    check(bruker(tmp_path, stored), expected)


def test_topspins_other_processing_and_an_odd_slope(tmp_path):
    experiment = bruker(
        tmp_path,
        "WDW=1 BC_mod=6 BCFW=0.4 ABSG=5 PH_mod=2",
        "WDW=4 ME_mod=2 NCOEF=8 LPBIN=96 MC2=4 PHC0=28.5 PHC1=-57",
    )
    stored = experiment.settings
    assert (stored.solvent, stored.baseline, stored.predict) == (0.2, True, (3,))
    assert stored.display == "direct-magnitude"
    assert (*experiment.phases.indirect, *experiment.phases.delays) == pytest.approx((0, 57 / 360))


def test_vnmrjs_windows_count_only_when_switched_on(tmp_path):
    simulated.write_varian(tmp_path, (16,))
    with (tmp_path / "procpar").open("a") as file:
        for name, value, on in (
            ("lb", 50, 0),
            ("gf", 0.01, 1),
            ("gfs", 0.004, 1),
            ("sb", -0.009, 1),
        ):
            file.write(f"{name} 1 1 1e+18 -1e+18 0 3 1 0 {on} 64\n1 {value} \n0 \n")
    expected = np.exp(-(((T - 0.004) / 0.01) ** 2)) * np.sin(np.pi * T / 0.018) ** 2
    check(read_experiment(tmp_path), expected)
