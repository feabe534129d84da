"""No input is replaced, no work is thrown away, and no file's name misleads."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.browser.hosts import run_in_shell
from support.simulations.simulated import write_bruker

from nmrlib.cli._streams import Forgiving
from nmrlib.io.runs import _job
from nmrlib.relaxometry.analysis import _series


@pytest.fixture
def sample(tmp_path):
    (folder := tmp_path / "sample").mkdir()
    times = np.arange(1, 201)
    signal = np.exp(-times / 30) + np.random.default_rng(0).normal(0, 0.002, 200)
    np.savetxt(folder / "data.csv", np.c_[times, signal], delimiter=",", header="time (ms),signal")
    (folder / "acqu.par").write_text('experiment = "CPMG"\n')
    write_bruker(tmp_path / "raw", (16,), ["states-tppi"], np.arange(12)[:, None])
    (tmp_path / "link.csv").symlink_to(folder / "data.csv")
    return folder


@pytest.mark.parametrize(
    "words",
    [
        "invert sample -o sample/data.csv",
        "invert sample --summary link.csv",
        "invert sample/acqu.par --cumulative sample/data.csv",
        "invert sample/data.csv -o sample/acqu.par",
        "reconstruct raw/ser -o raw/acqu2s",
        "reconstruct raw/ser --peaks raw/nuslist",
    ],
)
def test_no_file_that_was_read_is_written(nmrlib, sample, words):
    def files():
        return {file: file.read_bytes() for file in sample.parent.rglob("*") if file.is_file()}

    before = files()
    status, _, message = nmrlib(*words.split(), "--overwrite")
    assert (status, "never overwritten" in message) == (2, True), message
    assert files() == before


@pytest.mark.parametrize(
    "words",
    [
        "invert sample -o sample/map.csv --summary sample/all.csv --cumulative sample/sums.csv",
        "reconstruct raw -o raw/a.ft2 --peaks raw/a.csv",
        "reconstruct raw -o raw/a.ucsf --peaks raw/a.list",
    ],
)
def test_results_beside_their_data_can_be_made_again(nmrlib, sample, words):
    first, again = (nmrlib(*words.split(), "--overwrite") for _ in range(2))
    assert first[0] == 0
    assert again == first


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("reconstruct raw -o a.jdx", "JCAMP-DX"),
        ("reconstruct raw --peaks a.nef", "NEF"),
        ("reconstruct raw --peaks a.csv --peak-threshold 5", "between 0 and 1"),
        ("reconstruct raw --pdata-folder sample --overwrite", "never replaced"),
        ("invert sample -o a.xlsx", "workbook"),
        ("invert sample --maps link.csv", "takes a folder"),
        ("invert sample --maps maps", "already exists"),
        ("invert sample --maps no/such", "does not exist"),
        ("reconstruct raw -o /proc/a.ft2", "Nothing can be written|does not exist"),
    ],
)
def test_an_output_is_refused_before_the_work(nmrlib, sample, monkeypatch, words, cause):
    assert nmrlib("invert", "sample", "--maps", "maps")[0] == 0
    for module, job in ((_series, "analyse"), (_job, "process")):
        monkeypatch.setattr(module, job, lambda *_, **__: pytest.fail("the work was begun"))
    status, _, message = nmrlib(*words.split())
    assert status == 2
    assert any(each in message for each in cause.split("|")), message


def test_a_reader_that_leaves_does_not_stop_the_writing(sample):
    run_in_shell("nmrlib reconstruct raw -o a.ft2 2>&1 | true", sample.parent)
    assert {"a.ft2", "a.png"} <= {file.name for file in sample.parent.iterdir()}
    command = [sys.executable, "-m", "nmrlib", "invert", "sample", "-o", "b.csv"]
    with subprocess.Popen(command, cwd=sample.parent, stdout=-1, stderr=-1) as process:
        process.stdout.close()
        process.stderr.close()
        assert process.wait() == 0
    assert Path(sample.parent, "b.csv").exists()


def test_an_exponent_survives_a_stream_that_has_no_superscripts():
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    Forgiving(stream).write("(2.91 ± 0.03) × 10⁻⁹")
    assert stream.buffer.getvalue().decode("cp1252") == "(2.91 ± 0.03)e-9"
