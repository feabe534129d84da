"""The labs' form, in both versions, and that they run."""

import re

import nbformat
import pytest
from support.browser.hosts import ROOT
from support.course.labwork import NUMBERS, run, solved, sources, step_cells

from nmrlib import labs
from nmrlib.explorers import examples
from nmrlib.labs._checking import find_step


@pytest.mark.parametrize("number", NUMBERS)
def test_a_lab_has_its_anatomy(number):
    cells = sources(number, "markdown")
    text, steps = "\n".join(cells), step_cells(number)
    assert text.startswith(f"# Lab {number}. ")
    assert 2 <= text.count("<li>") <= 4
    assert 5 <= len(steps) <= 7
    for i, (part, cell) in enumerate(zip(text.split("## Step ")[1:], steps, strict=True), 1):
        assert re.match(rf"{i}\. .*\$.*\*\*By hand.*>Result<.*>Hint<", part, re.DOTALL)
        assert f'labs.check("{number}.{i}"' in cell
        assert "nmrlib" not in cell
    with pytest.raises(ValueError, match="no step"):
        find_step(f"{number}.{len(steps) + 1}")
    assert "## The library's version" in text
    asked, answered = text.split("## To think about")[1].split("<summary>Answers</summary>")
    assert re.findall(r"^\d\. ", asked, re.M) == re.findall(r"^\d\. ", answered, re.M) != []
    for link in re.findall(r"\]\((.*?\.ipynb)\)", text):
        assert (ROOT / "notebooks/labs" / link).is_file()


@pytest.mark.parametrize("number", NUMBERS)
def test_the_students_version_differs_only_by_its_blanks(number):
    for solutions in (True, False):
        notebook = nbformat.reads(labs.notebook(labs.names()[number - 1], solutions=solutions), 4)
        nbformat.validate(notebook)
        assert not any(cell.get("outputs") for cell in notebook.cells)
    for whole, blank in zip(sources(number), sources(number, solutions=False), strict=True):
        if "labs.check(" in whole:
            signature, docstring, body, *rest = blank.splitlines()
            assert whole.startswith(f"{signature}\n{docstring}\n")
            assert body.startswith("    raise labs.Blank")
            assert rest == ["", "", whole.splitlines()[-1]]
        else:
            assert blank == whole
    whole, blank = ("".join(sources(number, "markdown", flag)) for flag in (True, False))
    assert blank == whole.split("\n\n<details>\n<summary>Answers")[0]


@pytest.mark.examples
@pytest.mark.parametrize("number", NUMBERS)
def test_the_teachers_version_runs_and_passes(number):
    lab = solved(number)
    assert [verdict.passed for verdict in lab.verdicts] == [True] * len(step_cells(number))
    assert len(lab.pictures) >= 3
    assert all(picture.alt for picture in lab.pictures)


def test_without_the_measured_spectrum_lab_4_says_that_it_is_simulated(monkeypatch):
    monkeypatch.setattr(examples, "measured", lambda name: None)
    monkeypatch.setattr(examples, "ubiquitin", examples.ubiquitin.__wrapped__)
    lab = run(sources(4))
    assert lab.printed.count("SIMULATED") == 2
    assert lab.names.errors["Your IST"] < lab.names.errors["Zero-filled"] / 2


def test_an_unknown_lab_is_refused():
    with pytest.raises(ValueError, match="lab1-point-spread"):
        labs.notebook("../index")
