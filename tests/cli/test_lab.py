from pathlib import Path

import nbformat
from support.browser.hosts import CHAPTERS


def test_lab_copies_the_notebooks_and_overwrites_nothing(nmrlib):
    Path("mine").mkdir()
    edited = Path("mine", CHAPTERS[0] + ".ipynb")
    edited.write_text("my work")
    assert nmrlib("lab", "mine", "--copy-only")[0] == 0
    assert {path.stem for path in Path("mine").iterdir()} > {*CHAPTERS, "index"}
    assert edited.read_text() == "my work"


def test_a_copy_for_students_has_the_exercises_but_not_the_solutions(nmrlib):
    nmrlib("lab", "teacher", "--copy-only")
    nmrlib("lab", "class", "--copy-only", "--no-solutions")
    for chapter in CHAPTERS:
        whole, bare = (nbformat.read(f"{to}/{chapter}.ipynb", 4) for to in ("teacher", "class"))
        nbformat.validate(bare)
        assert "".join(cell.source for cell in whole.cells).count(">Solution<") >= 4
        assert any("nmrlib_slides" in cell.metadata for cell in whole.cells)
        assert all(cell.metadata.keys() <= {"tags"} for cell in bare.cells)
        for full, cut in zip(whole.cells, bare.cells, strict=True):
            first, *folds = full.source.split("<details>")
            hidden = ("\n<summary>Solution<", "\n<summary>Answers<")
            kept = (
                f.split("</details>")[1] if f.startswith(hidden) else "<details>" + f for f in folds
            )
            assert cut.source.split() == (first + "".join(kept)).split()
    assert "any solutions" in nmrlib("lab", "teacher", "--copy-only", "--no-solutions")[2]


def test_the_labs_are_handed_out_blank_with_their_solutions_apart(nmrlib):
    nmrlib("lab", "teacher", "--copy-only")
    nmrlib("lab", "class", "--copy-only", "--no-solutions")
    for folder, solved in (("class/labs", 0), ("teacher/labs", 0), ("teacher/lab-solutions", 9)):
        texts = [path.read_text("utf-8") for path in Path(folder).iterdir()]
        assert len(texts) == 9
        assert sum("BEGIN SOLUTION" in text for text in texts) == solved
    assert not Path("class/lab-solutions").exists()
