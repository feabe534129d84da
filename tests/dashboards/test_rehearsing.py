"""The spectrum dashboard's rehearsal, on simulated data."""

import shutil
import subprocess
import threading

import numpy as np
import pytest
from support.simulations.simulated import write_bruker
from support.visitor import Visitor

from nmrlib.dashboards import SpectrumDashboard
from nmrlib.dashboards._spectrum import rehearsing
from nmrlib.io import read_schedule


def opened(folder, grid, points=None):
    write_bruker(folder / "pilot", grid, ["states-tppi"] * len(grid), points)
    shutil.make_archive(folder / "pilot", "zip", folder / "pilot")
    visitor = Visitor(SpectrumDashboard(), folder)
    visitor.upload("Upload an experiment", "pilot.zip")
    return visitor


def hidden(widget):
    return widget.layout.display == "none"


def test_from_a_full_experiment_to_a_schedule(tmp_path, monkeypatch):
    with monkeypatch.context() as browser:  # whose Python has no threads or processes
        for kind, name in ((threading.Thread, "start"), (subprocess.Popen, "__init__")):
            browser.setattr(kind, name, lambda *_, **__: pytest.fail("not in a browser"))
        visitor, steps = opened(tmp_path, (32,)), []
        app = visitor.dashboard
        app._status.bar.observe(lambda change: steps.append(change.new), "value")
        visitor.set({"Samplings": "quantile", "Tolerance": "0.2"})
        visitor.find("Rehearse").click()
    assert len(set(steps)) > 10
    shown, (printed, _) = visitor.rows(), visitor.run()
    assert shown["Recommended"] == printed["Recommended"]
    name, content = visitor.download("Download schedule")
    (tmp_path / name).write_bytes(content)
    count = len(read_schedule(tmp_path / name, 32).points)
    assert shown["Recommended"][0].startswith(f"{count} of 32 ")
    assert f"{count} of the 32 increments" in app._plot.caption.value

    errors = []
    for percent in (10, 100):
        visitor.set({"Coverage": percent})
        full, shorter = app._plot._result.heights.values()
        errors.append(np.linalg.norm(shorter - full) / np.linalg.norm(full))
    assert errors[0] > 0.1
    assert errors[1] < 1e-4
    assert visitor.download("Download schedule") == (name, content)

    visitor.find("Back to the spectrum").click()
    assert "nmrlib reconstruct" in app._command.text
    assert "Recommended" not in visitor.rows()
    monkeypatch.setattr(rehearsing, "rehearse", lambda *_, **__: pytest.fail("it was kept"))
    visitor.find("Show the rehearsal").click()
    visitor.set({"Window": "exp:20"})  # other processing, for which the advice does not hold
    assert "Recommended" not in visitor.rows()
    assert hidden(visitor.find("Download schedule"))
    assert not visitor.find("Rehearse").disabled


def test_it_waits_to_be_asked_and_is_not_offered_for_nus(tmp_path, monkeypatch):
    monkeypatch.setattr(rehearsing, "rehearse", lambda *_, **__: pytest.fail("not asked for"))
    for name, points in (("full", None), ("nus", np.array([[0], [1], [2], [5], [9], [20], [31]]))):
        (tmp_path / name).mkdir()
        app = opened(tmp_path / name, (32,), points).dashboard
        assert (app._plot.stale, hidden(app._rehearser.controls)) == (False, name == "nus")


def test_refusals_can_be_left(tmp_path):
    visitor = opened(tmp_path, (16,))
    plot = visitor.dashboard._plot
    visitor.set({"Weakest peak": "5", "Samplings": "rpd"})
    visitor.find("Rehearse").click()
    assert "“Weakest peak” is a fraction" in plot.problem.value
    visitor.set({"Weakest peak": "", "Tolerance": "1e-9"})
    assert not plot.stale
    visitor.find("Rehearse").click()
    assert "No coverage will do" in visitor.dashboard._status.alerts.value
    assert (plot.stale, visitor.find("Download schedule").disabled) == (False, True)
    visitor.set({"Coverage": 75})
    assert "RPD takes from 1 to 8" in plot.problem.value
    visitor.set({"Coverage": 25})
    assert "4 of the 16 increments" in plot.caption.value
