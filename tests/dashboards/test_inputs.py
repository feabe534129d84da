"""What the dashboards make of typed numbers and of uploads, and what their summary holds."""

import csv
import io
import shutil

import pytest
from support.visitor import Visitor

from nmrlib.dashboards import RelaxationDashboard, SpectrumDashboard
from nmrlib.dashboards._shared.parts import numbers, whole_numbers
from nmrlib.explorers.renderers.transfer import Upload


def test_a_comma_is_read_only_where_it_has_one_meaning():
    assert numbers("0,033 2,5 1234,567 1, 200", "X") == [0.033, 2.5, 1234.567, 1, 200]
    assert whole_numbers("48,128", "X", "8") == [48, 128]
    for text in ("2,000", "5 12,500", "−1,250"):
        with pytest.raises(ValueError, match="two ways"):
            numbers(text, "X")
    for text in ("1,024", "1,200", "2 048"):
        with pytest.raises(ValueError, match="thousands"):
            whole_numbers(text, "X", "8")
    with pytest.raises(ValueError, match="a whole number"):
        whole_numbers("2,5", "X", "8", one=True)


def test_an_upload_stays_in_its_folder_and_a_failed_one_spoils_nothing():
    folders = []
    store = Upload("", folders.append, 100, multiple=True)._store
    for name in ("../../a", "/b/./c", "C:\\d\\..\\e"):
        store(None, {"name": name}, [memoryview(b"1")])
    store(None, {"done": True}, [])
    store(None, {"start": True}, [])
    store(None, {"name": "large"}, [memoryview(bytes(101))])
    store(None, {"done": True}, [])
    (folder,) = folders
    files = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    assert files == {"a", "b/c", "d/e"}


@pytest.mark.parametrize(
    ("kind", "label"),
    [(RelaxationDashboard, "Upload data"), (SpectrumDashboard, "Upload an experiment")],
)
def test_a_refusal_names_no_temporary_folder(kind, label, tmp_path):
    for name in ("a.png", "b.png"):
        (tmp_path / name).write_bytes(bytes(9))
    visitor = Visitor(kind(), tmp_path)
    visitor.upload(label, "a.png", "b.png")
    assert ">Your upload holds no " in visitor.dashboard._plot.problem.value


def test_parameters_may_come_before_their_data(data):
    visitor = Visitor(RelaxationDashboard(), data / "berea")
    for name in ("acqu.par", "T1IRT2.dat"):
        visitor.upload("Upload data", name)
    assert "Log mean T2 (s)" in visitor.rows()


def test_a_series_summary_holds_the_region_and_the_chosen_curves_errors(data, tmp_path):
    names = ["msec.csv", "offset.csv"]
    for name in names:
        shutil.copy(data / "typed" / name, tmp_path)
    visitor = Visitor(RelaxationDashboard(), tmp_path)
    visitor.upload("Upload data", *names)
    visitor.set({"Region, axis 1": "0.01 0.08"})
    shown, (printed, _) = visitor.rows(), visitor.run()
    assert "Region" in shown[""]
    assert printed["2: offset.csv"] == shown["2: offset.csv"]
    visitor.set({"Show": 1})
    visitor.find("Add error bars").click()
    text = visitor.download("Download summary")[1].decode("utf-8-sig")
    other, chosen = csv.DictReader(io.StringIO(text))
    share, error = (float(chosen[f"region share{end}"]) for end in ("", " error"))
    assert visitor.rows()["Share"][1] == f"{share:.1%} ± {error:.1%}"
    assert (bool(other["region share"]), other["region share error"]) == (True, "")
