"""The two passes of .ci/run leave no test out, and repeat only those that lacked something."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SUITE = {
    "pytest.ini": "[pytest]\nmarkers = examples",
    "test_a.py": """
import os, pytest

@pytest.fixture
def data():
    if not os.environ["DATA"]:
        pytest.skip("no data")

@pytest.mark.parametrize("name", ["examples"])
def test_plain(name): pass

@pytest.mark.parametrize("name", ["δ 1"])
def test_measured(data, name): pass

@pytest.mark.examples
def test_with_a_stand_in(): pass
""",
    "test_b.py": """
import os, pytest

if not os.environ["DATA"]:
    pytest.skip("no data", allow_module_level=True)

def test_in_a_skipped_module(): pass
""",
}


@pytest.fixture(params=["one process", "two workers"])
def run(request, tmp_path):
    command = [sys.executable, "-m", "pytest", "-rA", "-p", "support.second_pass"]
    if request.param == "two workers":
        command += ["-p", pytest.importorskip("xdist.plugin").__name__, "--numprocesses", "2"]
    for name, text in SUITE.items():
        (tmp_path / name).write_text(text, "utf-8")
    settings = {"PYTHONPATH": str(Path(__file__).parent), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}

    def run(option, data="there"):
        env = os.environ | settings | {"DATA": data}
        done = subprocess.run(
            [*command, option], cwd=tmp_path, env=env, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr

    return run


def test_the_second_pass_runs_what_the_first_could_not(run):
    status, output = run("--record-pending=record", data="")
    assert (status, "2 passed, 2 skipped" in output) == (0, True), output
    status, output = run("--only-pending=record")
    assert (status, "3 passed" in output, "test_plain" in output) == (0, True, False), output


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (None, "missing or empty"),
        ("\n", "missing or empty"),
        ("test_b.py\ntest_a.py::test_renamed\n", "not collected: test_a.py::test_renamed"),
    ],
)
def test_a_record_that_cannot_be_followed_is_a_failure(run, tmp_path, record, message):
    if record:
        (tmp_path / "record").write_text(record)
    status, output = run("--only-pending=record")
    assert (status != 0, message in output) == (True, True), output
