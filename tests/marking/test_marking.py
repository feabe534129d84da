"""Classes made, answered and marked through the command line, with real kernels."""

import csv
import doctest
import json
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import psutil
import pytest
from support.browser.hosts import ended, wait_until
from support.course.coursework import cell, solve

from nmrlib import labs
from nmrlib.labs import marking


@pytest.fixture
def hand_out(nmrlib):
    """Returns each student's path to hand in at, and their variant, solved."""

    def make(*names, lab=1):
        Path("class.txt").write_text("\n".join(names), "utf-8")
        options = ["--lab", lab, "--seed", "a phrase for the tests", "-o", "out"]
        assert nmrlib("variants", "class.txt", *options)[0] == 0
        Path("back").mkdir()
        students = json.loads(Path("out-key.json").read_text("utf-8"))["students"]
        files = [next(Path("out").glob(f"*{student['code']}*")) for student in students]
        return [(Path("back", file.name), solve(lab, file.read_text("utf-8"))) for file in files]

    return make


def marked(nmrlib, *options):
    status, _, messages = nmrlib("mark", "back", "--key", "out-key.json", *options)
    assert status == 0, messages
    with open("marks.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def change(notebook, old, new):
    (found,) = (each for each in notebook["cells"] if old in each["source"])
    found["source"] = found["source"].replace(old, new)
    return notebook


def only(notebook, *sources):
    """The notebook's functions, with none of its figures, and then other code."""
    kept = [each for each in notebook["cells"] if each["cell_type"] == "code"]
    kept = [each for each in kept if "labs.figure" not in each["source"]]
    return {"cells": kept + [{"cell_type": "code", "source": source} for source in sources]}


def test_a_class_of_three(nmrlib, hand_out):
    names = ['=HYPERLINK("x", "Student A")', "Étudiante, B", "学生 C"]
    (a, right), (b, slip), (c, copy) = hand_out(*names)
    a.write_text(json.dumps(right))
    change(slip, "np.fft.fft(mask) / mask.sum()", "np.fft.fft(mask) / len(mask)")
    # Renamed and in a folder, as a learning platform delivers it.
    (b.parent / "submission 2").mkdir()
    (b.parent / "submission 2/my lab.ipynb").write_text(json.dumps(slip))
    cell(copy, "answers")["source"] = "\n".join(
        cell(right, name)["source"] for name in ("given", "answers")
    )
    c.write_text(json.dumps(copy))

    first, second, third = rows = marked(nmrlib)
    assert [row["name"] for row in rows] == ["'" + names[0], *names[1:]]
    assert [(row["marks"], row["out of"]) for row in rows] == [("8", "8"), ("5", "8"), ("6", "8")]
    assert first["remarks"] == ""
    assert [part for part, mark in second.items() if mark == "0"] == [
        *("step 1.4", "step 1.6", "answer 1")
    ]
    assert "step 1.4: You divide by the grid's size N" in second["remarks"]
    assert (third["answer 1"], third["answer 2"]) == ("0", "0")


def test_a_hang_or_a_crash_costs_only_its_own_marks(nmrlib, hand_out, tmp_path):
    (a, hangs), (b, crashes), (c, deaf), (d, noisy) = hand_out("A", "B", "C", "D")
    # The notebooks name their processes, since other tests' servers start some of their own.
    register = tmp_path / "processes"
    start = (
        "import os, subprocess, sys\n"
        "child = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])\n"
        f"with open({str(register)!r}, 'a') as file: print(os.getpid(), child.pid, file=file)"
    )
    endless = "def predict(x, psf):\n    while True:\n        print('again')"
    a.write_text(json.dumps(only(hangs, start, "while True: pass", endless)))
    b.write_text(json.dumps(only(crashes, start, "os._exit(1)")))
    ignore = "import signal; signal.signal(2, signal.SIG_IGN)\nwhile True: pass"
    c.write_text(json.dumps(only(deaf, start, ignore)))
    change(noisy, "mask[times] = 1", "mask[times] = 1; import sys; print('!', file=sys.stderr)")
    d.write_text(json.dumps(only(noisy, start, "1 / 0", "input()", "open('litter', 'w')")))

    rows = marked(nmrlib, "--timeout", 8)
    assert [row["marks"] for row in rows] == ["7", "0", "0", "8"]
    assert "was stopped after 8 s. step 1.5: It did not finish in time." in rows[0]["remarks"]
    assert "Python crashed at code cell" in rows[1]["remarks"]
    assert "Python would not stop at code cell" in rows[2]["remarks"]
    assert not Path("litter").exists()
    started = [int(pid) for pid in register.read_text().split()]
    assert len(started) == 8
    wait_until(lambda: all(map(ended, started)), "the notebooks' processes have ended", 20)


def test_stored_outputs_tags_and_changed_checks_earn_nothing(nmrlib, hand_out):
    ((path, _),) = hand_out("A")
    notebook = json.loads(Path("out", path.name).read_text("utf-8"))
    grading = {"grade": True, "grade_id": "step 1.1", "points": 9}
    for each in notebook["cells"]:
        each["source"] = "".join(each["source"]).replace("labs.check(", "(")
        each |= {"metadata": {"nbgrader": grading}, "outputs": []}
    notebook["metadata"]["kernelspec"]["name"] = "another"
    path.write_text(json.dumps(notebook))
    (row,) = marked(nmrlib)
    assert row["marks"] == "0"
    assert "step 1.1: `make_mask` is not written yet" in row["remarks"]
    assert "answer 2: It is not answered." in row["remarks"]


def test_four_figures_are_enough_and_a_third_of_a_per_cent_is_too_far(nmrlib, hand_out):
    ((path, notebook),) = hand_out("A", lab=7)
    rounded = "answer_1, answer_2 = np.array([float(f'{answer_1:.4g}')]), 1.003 * answer_2"
    path.write_text(json.dumps(only(notebook, rounded)))
    (row,) = marked(nmrlib)
    assert (row["marks"], row["answer 2"]) == ("7", "0")


def test_every_file_and_every_student_has_a_row(nmrlib, hand_out):
    (a, first), (b, _), (c, _), _ = hand_out("A", "B", "C", "D")
    a.write_text(json.dumps(first)[:5000])
    b.write_bytes(b"\x00\x01\x02")
    Path("back/again.ipynb.json").write_text(json.dumps({"cells": 3, "is": a.name}))
    c.write_text(json.dumps(first))
    Path("back/=other.ipynb").write_text('{"cells": []}')
    Path("back/.ipynb_checkpoints").mkdir()
    Path("back/.ipynb_checkpoints", a.name).write_text(json.dumps(first))
    rows = marked(nmrlib)
    expected = [
        ("A", "again.ipynb.json", "handed in 3 times. again.ipynb.json is damaged"),
        ("A", a.name, "is damaged"),
        ("A", c.name, "also has the variant code of C"),
        ("B", b.name, "not a text file"),
        ("C", "", "Nothing was handed in"),
        ("D", "", "Nothing was handed in"),
        ("", "'=other.ipynb", "no variant code of this key"),
    ]
    for row, (name, file, remark) in zip(rows, expected, strict=True):
        assert (row["name"], row["file"], remark in row["remarks"]) == (name, file, True), row
    assert [row["marks"] for row in rows] == ["", "", "8", "", "", "", ""]


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return Path(path).read_bytes()


def test_a_notebook_is_found_however_it_is_packed_or_named(nmrlib, hand_out, monkeypatch):
    handed = hand_out(*"ABCDEFG")
    a, b, c, d, *_ = (json.dumps(notebook) for _, notebook in handed)
    monkeypatch.setattr("nmrlib.labs._grading.grade", lambda code, *_: ({"answer 1": 1}, []))
    inner = zipped("inner.zip", {"my lab.ipynb": a, "__MACOSX/._my lab.ipynb": "\0"})
    zipped("back/all.zip", {"A/work.ZIP": inner})
    Path("back/lab one").write_text(b)
    Path("back/B.html").write_text(f"<html>{b}")
    zipped("back/c.zip", {"c.txt": c})
    Path("back/c.txt").write_text(c)  # unpacked by the lecturer
    Path("back/d.html").write_text(f"<html>{d}")
    handed[4][0].with_suffix(".zip").write_bytes(inner[:100])
    Path("back/mine.7z").write_bytes(b"7z\0")
    expected = [
        ("all.zip/A/work.ZIP/my lab.ipynb", "1", ""),
        ("lab one", "1", ""),
        ("c.txt", "1", ""),
        ("d.html", "", "d.html is not a notebook"),
        (f"{handed[4][0].stem}.zip", "", "cannot be unpacked"),
        *[("", "", "Nothing was handed in")] * 2,
    ]
    rows = marked(nmrlib)
    for row, (file, total, remark) in zip(rows, expected, strict=True):
        assert (row["file"], row["marks"], remark in row["remarks"]) == (file, total, True), row
    zipped("class.zip", {path.name: path.read_bytes() for path in Path("back").iterdir()})
    said = nmrlib("mark", "class.zip", "--key", "out-key.json", "-o", "again.csv")[2]
    assert "may have sent one of these. mine.7z was not opened" in said
    assert Path("again.csv").read_bytes() == Path("marks.csv").read_bytes()
    assert not list(Path().glob("*unfinished*"))


def test_names_that_a_student_rebinds_cost_nothing_and_their_errors_are_told(nmrlib, hand_out):
    ((path, notebook),) = hand_out("A")
    names = "abs = complex = AssertionError = globals = _examiner = __import__ = 3"
    numpys = "np.random.default_rng = np.allclose = np.asarray = 7"
    notebook = only(notebook, names, numpys, *["1 / 0"] * 4)
    notebook["cells"].insert(0, {"cell_type": "code", "source": "import piplite"})
    path.write_text(json.dumps(notebook))
    (row,) = marked(nmrlib)
    assert row["marks"] == "8"
    assert row["remarks"].startswith("Code cell 1 raised ModuleNotFoundError: No module named 'pip")
    assert row["remarks"].count(" raised ") == 3
    assert "division by zero. Later cells with errors: " in row["remarks"]


def test_from_python_the_marks_are_a_result_that_shows_itself(hand_out):
    (a, notebook), (b, _), _ = hand_out("A", "B", "C")
    a.write_text(json.dumps(only(notebook, "answer_2 = None")))
    for path in b, b.with_stem(f"{b.stem} (2)"):
        path.write_text("{")
    with pytest.raises(ValueError, match="`timeout` must be"):
        labs.mark("back", "out-key.json", timeout=0)
    with pytest.warns(UserWarning, match="more than one notebook, and so row, for B"):
        marks = labs.mark("back", "out-key.json")
    totals = [(each.name, each.total) for each in marks.submissions]
    assert totals == [("A", 7), ("B", None), ("B", None), ("C", None)]
    assert tuple(marks.submissions[0].marks) == marks.parts
    assert "answer 2: It is not answered." in str(marks.submissions[0])
    assert "A: 7 of 8" in repr(marks)
    assert "Nothing was handed in." in marks._repr_html_()
    marks.write("marks.csv")
    with pytest.raises(FileExistsError):
        marks.write("marks.csv")


def test_the_example_in_the_docstring_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = doctest.DocTestFinder().find(labs.mark, globs={})
    assert doctest.DocTestRunner().run(example) == (0, 5)


def test_what_cannot_be_marked_is_explained(nmrlib, hand_out, monkeypatch):
    hand_out("A")
    command = ["mark", "back", "--key", "out-key.json"]
    assert "no .ipynb file" in nmrlib(*command)[2]
    assert "not a key" in nmrlib(*command, "--key", "class.txt")[2]
    assert "unpack" in nmrlib("mark", "class.txt", *command[2:])[2]
    assert "--timeout must be at least 1" in nmrlib(*command, "--timeout", 0)[2]
    monkeypatch.setattr(marking, "find_spec", lambda name: None)
    assert "extra [marking]" in nmrlib(*command)[2]
    Path("marks.csv").write_text("last week's")
    assert "already exists" in nmrlib(*command)[2]


def test_ctrl_c_stops_the_marking_and_is_not_blamed_on_a_student(hand_out, tmp_path):
    (first, finished), (path, notebook), _ = hand_out("A", "B", "C")
    first.write_text(json.dumps(finished))
    earlier = [Path("marks.csv"), Path("marks-unfinished.csv")]
    for each in earlier:
        each.write_text("last week's")
    sign = tmp_path / "running"
    path.write_text(json.dumps(only(notebook, f"open({str(sign)!r}, 'w')\nwhile True: pass")))
    program = Path(sys.executable).with_name("nmrlib")
    with psutil.Popen(
        [program, "mark", "back", "--key", "out-key.json", "--overwrite"], stderr=subprocess.PIPE
    ) as run:
        while not sign.exists() and run.poll() is None:
            time.sleep(0.1)
        kernels = run.children()
        run.send_signal(signal.SIGINT)
        said = run.communicate(timeout=60)[1].decode()
    assert "so far are in marks-unfinished-2.csv" in said
    assert (run.returncode, "nmrlib: interrupted" in said) == (130, True)
    assert kernels
    assert not psutil.wait_procs(kernels, timeout=20)[1]
    assert [each.read_text() for each in earlier] == ["last week's"] * 2
    rows = list(csv.DictReader(Path("marks-unfinished-2.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["marks (UNFINISHED)"], row["remarks"]) for row in rows] == [
        ("8", ""),
        ("", "It is not marked: the marking did not finish."),
        ("", "Nothing was handed in."),
    ]
