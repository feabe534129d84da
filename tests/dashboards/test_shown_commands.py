"""Each dashboard's command, run by a real shell, gives the dashboard's numbers and files."""

import html
import shutil
import subprocess
import threading

import numpy as np
import pytest
from support.visitor import Visitor

from nmrlib.dashboards import RelaxationDashboard, ScheduleWorkbench

AWKWARD = '-it\'s a "$(touch made)" <script>'


def test_a_map_with_options_marks_errors_and_next_delays(data, tmp_path):
    shutil.copy(data / "berea/acqu.par", tmp_path)
    shutil.copy(data / "berea/T1IRT2.dat", tmp_path / f"{AWKWARD}.dat")
    visitor = Visitor(RelaxationDashboard(), tmp_path)
    visitor.set({"Kernel 2": "t2", "Or α itself": "30", "Skip echoes": "2", "Inversion β": "1.7"})
    visitor.set({"Grid range 2": "0.0002 2", "Cut-offs": "0.033 0.003", "Overhead (s)": "0.4"})
    visitor.set({"Region, axis 1": "0.01 1", "Region, axis 2": "0.5 0.02", "Delays next time": "5"})
    visitor.upload("Upload data", "acqu.par", f"{AWKWARD}.dat")
    visitor.find("Add error bars").click()
    shown, (printed, out) = visitor.rows(), visitor.run()
    figures = ["Share", "Signal", "Log mean T1 (s)", "Log mean T2 (s)"]
    assert printed["Region"] == [shown[name][1] for name in figures]
    assert all("±" in cell for cell in printed["Region"])
    for name in ("Peak 1", "Below 0.003 s", "0.003 to 0.033 s", "Above 0.033 s"):
        assert printed[name] == shown[name]
    assert (tmp_path / "map.csv").read_bytes() == visitor.download("Download map")[1]
    assert (tmp_path / "vdlist-next").read_bytes() == visitor.download("Download delays")[1]
    assert "For a like sample" in out


def test_several_curves_and_then_one_of_them(data, tmp_path):
    names = [f"{AWKWARD}.csv", "map.csv", "bad.csv"]
    for name, source in zip(names, ("offset.csv", "msec.csv"), strict=False):
        shutil.copy(data / "typed" / source, tmp_path / name)
    (tmp_path / "bad.csv").write_text("no numbers")
    visitor = Visitor(RelaxationDashboard(), tmp_path)
    visitor.set({"Offset": "no", "Rule for α": "gcv", "Penalty": "adaptive"})
    visitor.set({"Columns": "time signal", "Kernel 1": "t2", "Unit of times": "ms"})
    visitor.set({"Cut-offs": "0.001"})
    visitor.upload("Upload data", *names)
    shown, (printed, _) = visitor.rows(), visitor.run()
    assert printed["2: map.csv"] == shown["2: map.csv"]
    assert printed[f"1: {names[0]}"] == shown[html.escape(f"1: {names[0]}")]
    visitor.set({"Show": 1, "Region, axis 1": "0.01 0.2"})
    visitor.find("Add error bars").click()
    shown, (printed, _) = visitor.rows(), visitor.run()
    assert printed["Region"] == [shown[name][1] for name in ("Share", "Signal", "Log mean T2 (s)")]
    assert (tmp_path / "new-map.csv").read_bytes() == visitor.download("Download map")[1]


def test_a_plain_matrix_with_its_axes(tmp_path):
    first, second = np.geomspace(1, 3000, 12), np.linspace(2, 600, 80)
    matrix = np.outer(1 - np.exp(-first / 200), np.exp(-second / 80))
    matrix += np.random.default_rng(0).normal(0, 0.002, matrix.shape)
    matrix[3, 5:9] = np.nan
    for name, values in {"m m.txt": matrix, "-1": first, AWKWARD: second}.items():
        np.savetxt(tmp_path / name, values)
    visitor = Visitor(RelaxationDashboard(), tmp_path)
    visitor.set({"Kernel 1": "sr", "Kernel 2": "t2", "Unit of times": "ms"})
    visitor.set({"Missing entries": "completion", "Grid range 1": "0.01 3"})
    for label, name in {
        "Axis 1 file": "-1",
        "Axis 2 file": AWKWARD,
        "Upload data": "m m.txt",
    }.items():
        visitor.upload(label, name)
    assert visitor.run()[0]["Peak 1"] == visitor.rows()["Peak 1"]
    assert (tmp_path / "map.csv").read_bytes() == visitor.download("Download map")[1]


def same_scores(visitor):
    shown, (printed, _) = visitor.rows(), visitor.run()
    for name in ("Grid points visited", "Coherence, all pairs", "Coherence, origin column"):
        assert printed[name] == shown[name]
        assert len(printed[name]) == 3
    for name in (name for name in shown if name.startswith(("S/N", "Line width"))):
        assert printed[name] == shown[name]


@pytest.mark.parametrize(
    "values",
    [
        {
            "Points chosen": "exponential",
            "Bias decay": 3.25,
            "Download as": "plain-1",
            "Order": True,
        },
        {"Grid": "12 8", "Kind": "fcpcs", "Reads an indel": 3, "Coverage δ": 0.335},
        {"Schedule": "design", "Grid": "64", "Line width (Hz)": "25", "Coherence at most": "0.6"},
        {"Grid": "64", "Nucleus (MHz)": "60.8", "Measure best": "frequency", "Widths known to": 2},
    ],
)
def test_a_generated_or_designed_schedule(values, tmp_path):
    visitor = Visitor(ScheduleWorkbench(), tmp_path)
    visitor.set({"Seed": "7"} | values)
    if "Nucleus (MHz)" in values:
        (tmp_path / AWKWARD).write_text("name ppm width\nG47 108.2 9\nK48 121.5 12\n")
        visitor.upload("Upload a peak list", AWKWARD)
        visitor.set({"Schedule": "design"})
    same_scores(visitor)
    name, content = visitor.download("Download schedule")
    assert (tmp_path / name).read_bytes() == content


def test_a_design_from_a_list_with_no_widths(tmp_path):
    visitor = Visitor(ScheduleWorkbench(), tmp_path)
    (tmp_path / "a.list").write_text("Assignment w1 w2\n\nG47N-H 108.2 8.31\nK48N-H 121.5 8.32\n")
    visitor.upload("Upload a peak list", "a.list")
    reading = {"Nucleus (MHz)": "60.8", "Width of every peak (Hz)": "12", "Indirect columns": "1"}
    visitor.set({"Grid": "64", **reading, "Schedule": "design"})
    same_scores(visitor)


def test_an_uploaded_schedule_and_its_conversion(tmp_path):
    (tmp_path / AWKWARD).write_text("1 1\n3 7\n2 2\n5 8\n4 1\n")
    visitor = Visitor(ScheduleWorkbench(), tmp_path)
    visitor.upload("Upload a schedule", AWKWARD)
    visitor.set({"Grid of the file": "8 5", "File format": "biopack"})
    visitor.set({"Download as": "varian", "Order": True})
    same_scores(visitor)
    assert (tmp_path / "sampling.sch").read_bytes() == visitor.download("Download schedule")[1]


def test_the_example_and_a_design_need_no_thread_or_process(data, tmp_path, monkeypatch):
    """A browser's Python has neither."""
    for kind, name in ((threading.Thread, "start"), (subprocess.Popen, "__init__")):
        monkeypatch.setattr(kind, name, lambda *_, **__: pytest.fail("not in a browser"))
    maps, bench = Visitor(RelaxationDashboard(), tmp_path), Visitor(ScheduleWorkbench(), tmp_path)
    maps.find("Try the Berea example").click()
    maps.find("Add error bars").click()
    assert "±" in maps.rows()["Peak 1"][0]
    bench.set({"Grid": "64", "Line width (Hz)": "25", "Schedule": "design"})
    for visitor in (maps, bench):
        assert visitor.download("Save PDF")[1].startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("invert offset.csv --within2 1 2", "--within2 is for a map"),
        ("invert offset.csv --within1 0 2", "numbers above 0"),
        ("invert offset.csv --within1 1e5 1e6", "no point of the grid"),
        ("invert offset.csv --only 2", "from 1 to 1, not 2"),
        ("invert offset.csv --next-delays 4", "recovery delays or b-values"),
        ("invert offset.csv --overhead 1", "go with --next-delays"),
        ("invert offset.csv msec.csv --next-delays 4", "Choose one with --only"),
        ("score list --grid 8 --shuffle", "name it with -o"),
        ("score list --grid 8 -o list --overwrite", "never overwritten"),
        ("schedule --grid 8 --count 4 --compare", "with -o or --json"),
    ],
)
def test_options_that_cannot_apply_are_refused(nmrlib, data, tmp_path, words, cause):
    for name in ("offset.csv", "msec.csv"):
        shutil.copy(data / "typed" / name, tmp_path)
    (tmp_path / "list").write_text("0\n3\n")
    status, _, message = nmrlib(*words.split())
    assert (status, cause in message) == (2, True), message
