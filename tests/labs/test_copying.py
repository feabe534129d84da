"""The labs' jobs from Python. The command's own tests check what the copies hold."""

import doctest
import subprocess
import sys

import pytest

from nmrlib import labs


def test_a_copy_says_what_it_wrote_and_what_it_kept(tmp_path):
    first = labs.copy_notebooks(tmp_path)
    assert (set(first.written), first.kept) == (set(tmp_path.rglob("*.ipynb")), ())
    (tmp_path / "index.ipynb").unlink()
    with pytest.warns(UserWarning, match="with any solutions"):
        second = labs.copy_notebooks(tmp_path, solutions=False)
    assert second.written == (tmp_path / "index.ipynb",)
    assert tmp_path / "labs/lab1-point-spread.ipynb" in second.kept
    assert "Notebooks copied  1\n" in str(second)


@pytest.mark.parametrize("job", [labs.copy_notebooks, labs.write_variants])
def test_the_example_in_the_docstring_runs(job, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = doctest.DocTestFinder().find(job, globs={})
    assert doctest.DocTestRunner().run(example) == (0, 3)


def test_importing_the_labs_loads_nothing_that_a_browser_lacks():
    script = "import sys, nmrlib.labs; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "nmrlib.labs.marking" in loaded
    lacking = {"nbgrader", "nbclient", "voila", "psutil", "pooch", "tqdm", "nmrlib.server"}
    assert not loaded & lacking
