"""The workbench's caption names the places that its figure shows, and its table is right."""

import numpy as np
import pytest
from support.visitor import Visitor

from nmrlib.dashboards import ScheduleWorkbench
from nmrlib.explorers import Canvas, Explorer
from nmrlib.plots.views.schedules import View, compare, describe, figure_for
from nmrlib.sampling import Schedule, nus


def test_the_caption_says_where_the_tallest_sidelobe_is_drawn():
    view = View(compare(Schedule.from_points(np.arange(0, 16, 2)[:, None], 16), seed=0))
    canvas = Canvas(Explorer((), str, **vars(figure_for(1))))
    canvas.paint(view, "jpeg")
    x, y = canvas._panels["D"].lines[0].get_data()
    assert x[y.argmax()] == -8
    assert "Frequencies 0 and 8 " in describe(view)
    assert describe(view).endswith("On these axes, 8 is at −8.")


@pytest.mark.parametrize("seed", range(6))
def test_only_frequencies_in_the_upper_half_are_translated(seed):
    grid = 9, 12
    view = View(compare(nus(grid, count=20, rng=seed), seed))
    k = view.entries[0].score.pair[1]
    signed = tuple(round(np.fft.fftfreq(n)[i] * n) for i, n in zip(k, grid, strict=True))
    said = describe(view).replace("−", "-").partition("On these axes, ")[2]
    assert said == (f"{k} is at {signed}." if min(signed) < 0 else "")


def test_the_three_kinds_and_their_sensitivity_are_those_of_the_command(tmp_path):
    visitor = Visitor(ScheduleWorkbench(), tmp_path)
    visitor.set({"Grid": "12 10", "Coverage δ": 0.5, "Compare with": True})
    assert "S/N over uniform" not in visitor.rows()  # one width, for two dimensions
    visitor.set({"Line width": "90 70", "Spectral width": "2000 900", "Constant time": "t2"})
    shown, (printed, _) = visitor.rows(), visitor.run()
    assert shown[""] == ["Yours", "NUS", "PCS", "RPD"]
    assert shown["Complex reads"] == ["240", "240", "240", "120"]
    assert "each gets 2 times the scans" in visitor.dashboard._plot.caption.value
    assert shown["S/N over uniform"][-1] == "1.00"  # RPD visits every point
    for name in ("S/N over uniform", "S/N over stopping at 1.26 T2", "Coherence, all pairs"):
        assert printed[name] == shown[name]
    assert "Peaks guaranteed" not in shown
    assert "nmrlib rehearse" in visitor.dashboard._scores.value
