"""The chapters: their form, their code, and the solutions folded into their text."""

import re

import nbformat
import pytest
from support.browser.hosts import CHAPTERS, ROOT

from nmrlib import explorers

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def cells(name, kind):
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_are_stored_clean_and_link_to_each_other(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    text = "\n".join(cells(path.stem, "markdown"))
    assert "```{" not in text, "MyST directives show as raw text under Voilà"
    linked = set(re.findall(r"[\w-]+(?=\.ipynb)", text))
    others = {other.stem for other in NOTEBOOKS} - {"index"}
    assert linked == others if path.stem == "index" else linked <= others


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_has_its_anatomy(chapter):
    text = "\n".join(cells(chapter, "markdown"))
    for part in ("Explore", "In code", "Where it breaks down", "Summary", "Exercises", "Further"):
        assert f"\n## {part}" in f"\n{text}"
    assert "**How to read it.**" in text
    assert "\n### By hand" in f"\n{text}"
    lists = text.split("**Things to try**")[1:]
    assert lists
    for rest in lists:
        asked, answered = rest.split("</details>")[0].split("<summary>Answers</summary>")
        numbers = [re.findall(r"^\d+\. ", part, re.MULTILINE) for part in (asked, answered)]
        assert numbers[0] == numbers[1] != []
    assert 2 <= text.split("</ul>")[0].count("<li>") <= 4
    exercises = re.findall(r"^\*\*\d\. ", text, re.MULTILINE)
    assert len(exercises) == text.count("<summary>Solution</summary>") >= 4


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_code_and_every_coded_solution_run(chapter, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(explorers, "show", explorers.load)
    solutions = re.findall(r"```python\n(.*?)```", "\n".join(cells(chapter, "markdown")), re.DOTALL)
    assert solutions
    assert all("assert " in solution for solution in solutions)
    scope = {}
    for source in cells(chapter, "code"):
        exec(compile(source, chapter, "exec"), scope)
    for source in solutions:
        exec(compile(source, f"{chapter}, solution", "exec"), dict(scope))


def test_the_results_page_names_sections_that_exist():
    page = (ROOT / "book/results.md").read_text("utf-8")
    places = re.findall(r"\]\(([\w-]+)\.ipynb\)([^[|]*)", page)
    sections = {(name, title) for name, rest in places for title in re.findall('"(.*?)"', rest)}
    assert len(sections) > 30
    for name, title in sections:
        assert f"# {title}" in "\n".join(cells(name, "markdown")), name


def test_every_explorer_is_in_a_chapter():
    code = "\n".join(source for chapter in CHAPTERS for source in cells(chapter, "code"))
    assert set(re.findall(r'show\("(.*?)"\)', code)) == set(explorers.names())
