"""Many folders at once, their pdata, and the records from which results are repeated."""

import hashlib
import json
import shutil
import weakref
from pathlib import Path

import numpy as np
import pytest
from support.simulations import series as sim
from support.simulations import simulated

from nmrlib import __version__
from nmrlib.cli import _reconstruct
from nmrlib.io import process_path, process_paths, read_record, read_spectrum, repeat_record
from nmrlib.io.runs import _job
from nmrlib.plots.results import picture
from nmrlib.recovery import Settings, Window

POINTS = np.array([0, 1, 2, 3, 5, 6, 8, 9, 11, 12, 14, 15])[:, None]
pytestmark = pytest.mark.filterwarnings("ignore:Do not take rates")


@pytest.fixture(autouse=True)
def quick_figures(monkeypatch, tmp_path):
    monkeypatch.setattr(_reconstruct, "_picture", lambda result: b"\x89PNG")
    monkeypatch.chdir(tmp_path)


def bruker(name, grid=(16,)):
    Path(name).parent.mkdir(exist_ok=True)
    points = POINTS if grid == (16,) else None
    return simulated.write_bruker(Path(name), grid, ["states"] * len(grid), points)


def series(name):
    fids = sim.bruker_planes([np.arange(sim.GRID)] * 3, heights=[0.5, 1, 0.25])
    return sim.write_pseudo_3d(Path(name), sim.in_order(fids, "inner"))


def contents(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def test_one_failure_loses_no_others(nmrlib):
    folders = bruker("a/1"), bruker("a/2"), "a/none", bruker("b/1", (10, 8)), series("b/2")
    Path("a/2/ser").write_bytes(b"")
    status, output, messages = nmrlib("reconstruct", "-o", "out", *folders)
    assert (status, messages.splitlines()[-1]) == (
        2, f"nmrlib: 2 of 5 data sets failed: {Path('a/2')}, {Path('a/none')}.",
    )  # fmt: skip
    assert ["FAILED" in line for line in output.splitlines()[1:]] == [0, 1, 1, 0, 0]
    assert "too short" in output
    names = ["a-1.ft2", "b-1.ft3", "b-2_001.ft2", "b-2_002.ft2", "b-2_003.ft2"]
    assert sorted(file.name for file in Path("out").glob("*.ft?")) == names
    assert nmrlib("reconstruct", "-o", "alone.ft2", "a/1")[0] == 0
    assert np.array_equal(read_spectrum("alone.ft2").data, read_spectrum("out/a-1.ft2").data)


def test_json_has_each_result_with_its_record(nmrlib):
    words = "reconstruct", bruker("1"), "2", "-o", "{name}/a.ucsf", "--peaks", "{name}.list"
    figures = json.loads(nmrlib(*words, "--json")[1])
    good, bad = figures["results"]
    assert (figures["failed"], good["error"], list(bad)) == (["2"], None, ["path", "error"])
    assert good["record"] == json.loads(Path("1/a.ucsf.record.json").read_text())
    assert good["peaks"] == len(Path("1.list").read_text().splitlines()) - 2
    assert "--overwrite" in json.loads(nmrlib(*words, "--json")[1])["results"][0]["error"]


def test_a_pattern_that_matches_one_folder_names_it_in_the_same_way(nmrlib):
    assert nmrlib("reconstruct", bruker("1") / "ser", "-o", "out/")[0] == 0
    assert Path("out/1.ft2").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("1 2 -o a.ft2", "cannot all be a.ft2"),
        ("1 2 -o {name}.jdx", "JCAMP-DX"),
        ("1 2 --peaks a.csv", "--peaks needs {name}"),
        ("1 2 --pdata-folder p", "--pdata-folder needs {name}"),
        ("1 2 --peaks {name}.csv --peak-threshold nan", "between 0 and 1"),
        ("1 --peak-threshold 0.1", "name its file with --peaks"),
        ("--repeat a.json --solvent 0", "leave out --solvent"),
        ("", "Name the data"),
    ],
)
def test_a_slip_is_refused_before_anything_is_read(nmrlib, words, cause):
    status, _, message = nmrlib("reconstruct", *words.split())
    assert (status, cause in message, list(Path().iterdir())) == (2, True, []), message


def test_no_run_replaces_anothers_data_or_result():
    theirs = simulated.write_pipe(Path("2"), (16,))
    shutil.move(theirs / "test.fid", theirs / "1.ft2")
    before = contents("2")
    first, _ = process_paths([bruker("1"), theirs], "2", overwrite=True)
    assert "never overwritten" in first.error
    assert before.items() <= contents("2").items()
    runs = process_paths([series("s"), bruker("s_001")], overwrite=True)
    assert "just been written" in runs[1].error


def test_memory_does_not_pile_up_and_no_kind_of_failure_stops_the_rest(monkeypatch):
    held, alive, process = [], [], _job.process

    def watched(data, **options):
        alive.append(sum(each() is not None for each in held))
        held.append(weakref.ref(data))
        if len(alive) == 2:
            raise MemoryError("Unable to allocate")
        held.append(weakref.ref((result := process(data, **options)).spectrum.data))
        return result

    monkeypatch.setattr(_job, "process", watched)
    runs = process_paths([bruker(name) for name in "123"], draw=picture)
    assert [run.error for run in runs] == [None, "MemoryError: Unable to allocate", None]
    assert (alive, [each() for each in held]) == ([0, 0, 0], [None] * 5)


def test_pdata_takes_a_new_number_whatever_overwrite_says(nmrlib):
    (bruker("1") / "pdata/2").mkdir(parents=True)
    assert nmrlib("reconstruct", "1", series("2"), "--pdata")[0] == 0
    before = contents("1") | contents("2")
    assert nmrlib("reconstruct", "1", "2", "--pdata", "--overwrite")[0] == 0
    assert before.items() < (contents("1") | contents("2")).items()
    assert not contents("1/pdata/2")
    assert Path("1/pdata/4/record.json").read_text() == Path("1/pdata/3/record.json").read_text()
    for folder, file in (("1/pdata/4", "1.ft2"), ("2/pdata/7", "2_003.ft2")):
        ours, expected = read_spectrum(folder).data, read_spectrum(file).data
        assert np.abs(ours - expected).max() < 1e-6 * np.abs(expected).max()
    varian = simulated.write_varian(Path("v"), (16,), array="phase")
    assert "--pdata-folder" in nmrlib("reconstruct", varian, "--pdata")[2]
    assert nmrlib("reconstruct", varian, "--pdata-folder", "new/1/pdata/1")[0] == 0
    assert Path("new/1/pdata/1/2rr").exists()


def pipe_with_script(name):
    folder = simulated.write_pipe(Path(name), (16,), POINTS)
    (folder / "ft.com").write_text(
        "nmrPipe -in test.fid | nmrPipe -fn FT | nmrPipe -fn TP | nmrPipe -fn FT -neg -out a.ft2"
    )
    (folder / "night.log").write_text("begun")
    return folder


@pytest.mark.parametrize(
    "write",
    [
        bruker,
        series,
        pipe_with_script,
        lambda name: simulated.write_varian(Path(name), (16,), array="phase"),
    ],
)
def test_the_record_and_the_files_that_it_lists_are_enough(nmrlib, write):
    words = "--window", "exp:12.3456789", "--carrier", "nan", 119, "--zero-fill", 4, "--no-baseline"
    assert nmrlib("reconstruct", write("raw"), "-o", "a.ft2", *words)[0] == 0
    stored = json.loads(Path("a.ft2.record.json").read_text(), parse_constant=pytest.fail)
    assert (stored["version"], stored["software"]["nmrlib"]) == (1, __version__)
    assert "night.log" not in stored["inputs"]
    for name, checksum in stored["inputs"].items():
        content = Path("raw", name).read_bytes()
        assert hashlib.sha256(content).hexdigest() == checksum
        Path("moved", name).parent.mkdir(parents=True, exist_ok=True)
        Path("moved", name).write_bytes(content)
    assert nmrlib("reconstruct", "--repeat", "a.ft2.record.json", "-o", "b.ft2")[0] == 0
    shutil.rmtree("raw")
    assert "no longer at" in nmrlib("reconstruct", "--repeat", "a.ft2.record.json")[2]
    status, _, said = nmrlib("reconstruct", "moved", "--repeat", "a.ft2.record.json", "-o", "c.ft2")
    assert (status, "recorded" in said) == (0, False)
    first, *others = ([*map(read_spectrum, sorted(Path().glob(f"{n}*.ft2")))] for n in "abc")
    assert first
    for other in others:
        assert [each.axes for each in other] == [each.axes for each in first]
        assert np.array_equal([each.data for each in other], [each.data for each in first])


def test_python_repeats_a_zip_and_a_schedule_from_another_folder(monkeypatch):
    Path("lists").mkdir()
    shutil.move(bruker("1") / "nuslist", "lists/mine")
    shutil.make_archive("raw", "zip", "1")
    options = {"schedule": Path("lists/mine"), "windows": Window(1), "region": np.array([5, 9])}
    run = process_path("raw.zip", "a.ft2", **options)
    assert list(run.record.inputs) == ["lists/mine", "raw.zip"]
    assert read_record("a.ft2.record.json") == run.record
    monkeypatch.chdir("lists")
    again = repeat_record("../a.ft2.record.json")
    assert np.array_equal(again.result.spectrum.data, run.result.spectrum.data)
    with pytest.raises(ValueError, match="no option 'settings'"):
        process_path("../raw.zip", settings=Settings())


def test_changed_data_are_refused_and_a_changed_result_is_told(nmrlib):
    nmrlib("reconstruct", bruker("1"), "-o", "a.ft2")
    stored = json.loads(Path("a.ft2.record.json").read_text())

    def repeated(**changes):
        Path("r.json").write_text(json.dumps(stored | changes))
        return nmrlib("reconstruct", "--repeat", "r.json", "--overwrite")[::2]

    status, said = repeated(checksum="0", software=stored["software"] | {"nmrlib": "0.0.1"})
    assert status == 0
    assert "differs from the one that was recorded: it was made with nmrlib 0.0.1" in said
    for changes, cause in (
        ({"version": 2}, "Upgrade nmrlib"),
        ({"format": "other"}, "not a record"),
        ({"inputs": []}, "damaged"),
        ({"options": {"region": [{}, 1]}}, "--region cannot be"),
        ({"options": {"output": "1/ser"}}, "no option 'output'"),
    ):
        status, said = repeated(**changes)
        assert (status, cause in said) == (2, True), said
    np.savetxt("1/nuslist", POINTS[::-1], "%d")
    assert repeated() == (2, "nmrlib: These are not the data of the record: nuslist has changed.\n")


def test_a_record_left_behind_is_no_obstacle_but_another_file_is(nmrlib):
    nmrlib("reconstruct", bruker("1"), "-o", "a.ft2")
    Path("a.ft2").unlink()
    Path("a.png").unlink()
    assert nmrlib("reconstruct", "1", "-o", "a.ft2")[0] == 0
    Path("b.ft2.record.json").write_text("mine")
    assert nmrlib("reconstruct", "1", "-o", "b.ft2")[0] == 2
    assert Path("b.ft2.record.json").read_text() == "mine"
