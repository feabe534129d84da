"""A message can name any option, so each needs a control; and none outlasts its file unnoticed."""

import pytest
from support.visitor import Visitor

from nmrlib.dashboards import (
    RatesDashboard,
    RelaxationDashboard,
    ScheduleWorkbench,
    SpectrumDashboard,
)
from nmrlib.io import read_curves, read_experiment, read_series
from nmrlib.options import options_of
from nmrlib.precision import fit_peaks
from nmrlib.recovery import process
from nmrlib.relaxometry import analyse


@pytest.mark.parametrize(
    ("dashboard", "jobs", "elsewhere"),
    [
        # Schedules are uploaded with the data, and the phases have sliders of their own.
        (
            SpectrumDashboard,
            (read_experiment, process),
            "schedule format phase indirect_phase delay",
        ),
        (RelaxationDashboard, (read_curves, analyse), "size"),
        (RatesDashboard, (read_series, fit_peaks), ""),
    ],
)
def test_every_option_has_a_control(dashboard, jobs, elsewhere, tmp_path):
    widgets = Visitor(dashboard(), tmp_path).widgets()
    labels = [getattr(each, "description", "") or getattr(each, "label", "") for each in widgets]
    lacking = [
        keyword
        for keyword, option in options_of(*jobs).items()
        if not any(str(label).startswith(option.label) for label in labels)
    ]
    assert set(lacking) <= set(elsewhere.split())


def test_a_second_peak_list_starts_afresh(tmp_path):
    for name in ("first", "second"):
        (tmp_path / name).write_text("name ppm width\nG47 108.2 9\nK48 121.5 12\n")
    visitor = Visitor(ScheduleWorkbench(), tmp_path)
    visitor.set({"Nucleus (MHz)": "60.8"})
    visitor.upload("Upload a peak list", "first")
    assert visitor.find("Nucleus (MHz)").value == "60.8"
    visitor.upload("Upload a peak list", "second")
    assert visitor.find("Nucleus (MHz)").value == ""
