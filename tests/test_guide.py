"""The README and the guide run as they are pasted, with the measured examples or without them."""

import os
import re
import subprocess
import sys

import pytest
from support.browser.hosts import ROOT, run_in_shell

pytestmark = pytest.mark.examples


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def run_python(code, folder):
    command = [sys.executable, "-W", "error::UserWarning:__main__", "-c", code]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"MPLBACKEND": "agg"}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_readme(tmp_path):
    (commands,) = (block for block in blocks("README.md", "sh") if block.startswith("nmrlib"))
    out = run_in_shell(f"set -e\n{{\n{commands}}} 2>&1", tmp_path)
    assert "Warning" not in out
    assert out.count("These data are simulated") == 3 * ("SIMULATED" in out)
    assert "Log mean T2" in run_python("".join(blocks("README.md", "python")), tmp_path)
    made = {"spectrum.ft2", "spectrum.png", "map.csv", "map.png", "figure.png"}
    assert made <= {file.name for file in tmp_path.iterdir()}


def test_the_recipes(tmp_path):
    out = run_python("".join(blocks("book/manual/python.md", "python")), tmp_path)
    assert re.search(r"\d% ± [\d.]+% of the signal lies below", out)
    assert "The unit of the axis is s, unless you give unit." in out
    assert len((tmp_path / "vdlist").read_text().split()) == 6


def test_the_version_needs_no_scipy(tmp_path):
    code = "import sys, nmrlib.cli\ntry: nmrlib.cli.main(['--version'])\nexcept SystemExit: print(*sys.modules)"  # noqa: E501
    loaded = run_python(code, tmp_path).split()
    assert "nmrlib.cli" in loaded
    assert not {"scipy", "numpy"} & set(loaded)


def test_every_figure_of_a_notebook_is_shown_once(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    drawn = "nmrlib.plots.plot(nmrlib.sampling.new_schedule(64, 0.5, rng=0))"
    codes = f"import nmrlib\nfigure = {drawn}", drawn, f"figure = {drawn}"
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, codes)])
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    pictures = [["image/png" in each.data for each in cell.outputs] for cell in notebook.cells]
    assert pictures == [[True]] * 3
