"""Units, kernels and columns of tables and workbooks, against simulated truth."""

import zipfile
from itertools import permutations

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from nmrlib.io import read_curves, read_relaxation
from nmrlib.io.relaxometers import _excel

T = np.arange(1, 101) * 4.0
NOISE = 0.003 * np.random.default_rng(0).standard_normal((3, 100))
DECAY, FAST = np.exp(-T / 80) + NOISE[0], np.exp(-T / 20) + NOISE[1]


def table(path, *columns, header=""):
    np.savetxt(
        path, np.transpose(columns), delimiter=",", header=header, comments="", encoding="utf-8"
    )
    return path


@pytest.mark.parametrize(
    ("header", "size"),
    [
        ("Time (msec),Signal", 1e-3),
        ("t/µs,y", 1e-6),
        ("time_ms,amplitude", 1e-3),
        ("Zeit [Sek],Signal", 1),
        ("Time,Signal\nms,a.u.", 1e-3),
        ("# times are in microseconds", 1e-6),
        ("# repetition time: 5 s\n# unit: ms\ntime,Sample S", 1e-3),
        ("b (s/mm²),I", 1e6),
        ("b [10^9 s/m^2],I", 1e9),
        ("b (ms/µm²),I", 1e9),
        ("b / s cm-2,I", 1e4),
    ],
)
def test_a_heading_settles_the_unit(tmp_path, header, size):
    curve = read_relaxation(table(tmp_path / "a.csv", T, DECAY, header=header))
    assert_allclose(curve.axes[0], T * size)
    assert (curve.kinds, curve.concerns) == (("d" if size > 1 else "t2",), ())


@pytest.mark.parametrize("header", ["", "time,signal", "# echo time = 200 us", "time,Sample S"])
def test_milliseconds_that_would_pass_for_seconds_are_doubted(tmp_path, header):
    file = table(tmp_path / "a.csv", T / 40, DECAY, header=header)
    assert "`unit`" in read_relaxation(file).concerns[0]
    assert not read_relaxation(file, unit="ms").concerns
    assert not read_relaxation(table(file, T / 1000, DECAY, header=header)).concerns


@pytest.mark.parametrize(("top", "size", "doubted"), [(2e9, 1, 0), (2, 1e9, 0), (2e3, 1e6, 1)])
def test_bare_b_values(tmp_path, top, size, doubted):
    curve = read_relaxation(table(tmp_path / "pgse.csv", T / 400 * top, DECAY))
    assert curve.axes[0][-1] == pytest.approx(top * size)
    assert ["`b_unit`" in concern for concern in curve.concerns] == [True] * doubted


@pytest.mark.parametrize(
    ("signal", "kind"),
    [
        (DECAY, "t2"),
        (-DECAY, "t2"),
        (DECAY - 0.05, "t2"),
        (np.abs(FAST), "t2"),
        (1 - DECAY, "sr"),
        (1 - 1.8 * DECAY, "ir"),
        (1.8 * DECAY - 1, "ir"),
        (np.abs(1 - 1.8 * DECAY), "ir"),
    ],
)
def test_the_shape_gives_the_kernel(tmp_path, signal, kind):
    assert read_relaxation(table(tmp_path / "a.csv", T[::-1], signal[::-1])).kinds == (kind,)


@pytest.mark.parametrize(
    ("columns", "signals", "weighted"),
    [
        ([T, DECAY, NOISE[2]], [DECAY + 1j * NOISE[2]], False),
        ([T, 0.6 * DECAY, 0.8 * DECAY + NOISE[2]], [(0.6 + 0.8j) * DECAY + 1j * NOISE[2]], False),
        ([T, DECAY, NOISE[2], np.hypot(DECAY, NOISE[2])], [DECAY + 1j * NOISE[2]], False),
        ([T, DECAY, 0.002 + T / 2e5], [DECAY], True),
        ([T, DECAY, FAST], [DECAY, FAST], False),
        ([T, DECAY, T, FAST], [DECAY, FAST], False),
        ([np.arange(100), T, DECAY], [DECAY], False),
    ],
)
def test_columns_without_labels(tmp_path, columns, signals, weighted):
    curves = read_curves(table(tmp_path / "a.csv", *columns), unit="ms")
    assert_allclose([curve.data for curve in curves], signals)
    for curve in curves:
        assert_allclose(curve.axes[0], T / 1000)
        assert (curve.sigma is not None, curve.concerns) == (weighted, ())


def test_named_columns_override_labels(tmp_path):
    file = table(tmp_path / "a.csv", FAST, DECAY, T, header="time,imag,x")
    curve = read_relaxation(file, columns=["skip", "signal", "time"], unit="us")
    assert_allclose([curve.axes[0], curve.data], [T / 1e6, DECAY])
    with pytest.raises(ValueError, match="3 columns, but `columns` names 2"):
        read_curves(file, columns=["time", "signal"])


@pytest.mark.parametrize("order", list(permutations(range(4))))
def test_labelled_columns_in_any_order(tmp_path, order):
    labels, columns = (
        np.array(["index", "t (ms)", "signal", "sd"]),
        np.c_[T / 4, T, DECAY, T / 1e4].T,
    )
    file = table(tmp_path / "a.csv", *columns[list(order)], header=",".join(labels[list(order)]))
    curve = read_relaxation(file)
    assert_allclose([curve.axes[0], curve.data, curve.sigma], [T / 1000, DECAY, T / 1e4])


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 4.0", "4 ms", "(4.0)"])
def test_a_spoilt_first_row_of_a_workbook_is_no_heading(tmp_path, cell):
    book = openpyxl.Workbook()
    for row in [("t", "y"), (cell, 1), *zip(T, DECAY, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ValueError, match=r"row 2, column 1: .* is not a number"):
        read_curves(tmp_path)


def test_gradients_are_not_taken_for_b_values(tmp_path):
    with pytest.raises(ValueError, match="gradient strengths"):
        read_curves(table(tmp_path / "dosy.csv", T, DECAY, header="G (G/cm),I"))


def test_one_curve_is_asked_of_several(tmp_path):
    curve = read_relaxation(table(tmp_path / "a.csv", T, DECAY, FAST, header="t (ms),A,B"))
    assert_allclose(curve.data, DECAY)
    assert "read_curves" in curve.concerns[0]
    table(tmp_path / "b.csv", T, DECAY)
    with pytest.raises(ValueError, match=r"3 data sets .* read_curves"):
        read_relaxation(tmp_path)


def test_a_bad_file_in_a_zip_does_not_lose_the_rest(tmp_path):
    good, failures = table(tmp_path / "a.csv", T, DECAY), {}
    with zipfile.ZipFile(path := tmp_path / "all.zip", "w") as archive:
        archive.write(good, "x/a.csv")
        archive.writestr("x/b.csv", "1,2\n3,oops\n")
        archive.writestr("README.txt", "Two samples.")
        archive.write(good, "y/a.csv")
    assert [c.name for c in read_curves(path, failed=failures.__setitem__)] == [
        "x/a.csv",
        "y/a.csv",
    ]
    assert list(failures) == ["x/b.csv"]
    with pytest.raises(ValueError, match="line 2"):
        read_curves(path)


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Measured on Tuesday at", 25, "°C"])
    good, formulas = book.create_sheet("cores"), book.create_sheet("sums")
    good.append(["Two cores"])
    good.append([None, "Time (ms)", "A", "Time (s)", "B", None, "mass", 3.2])
    for i, (t, a, b) in enumerate(zip(T, DECAY, FAST, strict=True)):
        good.append([None, *([t, a] if i < 60 else [None, None]), t / 1000, str(b)])
        formulas.append([t, f"=EXP(-A{i + 1}/80)"])
    book.save(path := tmp_path / "book.xlsx")
    return path


def test_a_workbook_as_people_lay_it_out(workbook):
    failures = {}
    a, b = read_curves(workbook, failed=failures.__setitem__)
    assert (a.name, b.name) == ("book.xlsx: cores: A", "book.xlsx: cores: B")
    assert_allclose([a.axes[0], a.data], [T[:60] / 1000, DECAY[:60]])
    assert_allclose([b.axes[0], b.data], [T / 1000, FAST])
    assert "B1 has no saved value" in failures.pop("book.xlsx: sums")
    assert not failures
    assert len(read_curves(workbook, sheet="Cores")) == 2
    with pytest.raises(ValueError, match=r"no sheet 'x'.*'cores'"):
        read_curves(workbook, sheet="x")


def test_a_workbooks_limits(workbook, monkeypatch):
    monkeypatch.setattr(_excel, "MAX_CELLS", 300)
    with pytest.raises(ValueError, match="limit of 300 cells"):
        read_curves(workbook)
    monkeypatch.setattr(_excel, "MAX_WORKBOOK_BYTES", workbook.stat().st_size + 1)
    with pytest.raises(ValueError, match="bytes unpacked"):
        read_curves(workbook)
    workbook.write_bytes(workbook.read_bytes()[:2000])
    with pytest.raises(ValueError, match="damaged"):
        read_curves(workbook)


def written(folder, heading, row):
    lines = [row.format(i=i, t=T[i], y=DECAY[i], z=FAST[i]) for i in range(len(T))]
    (folder / "a.csv").write_text("\n".join([heading, *lines]))
    return folder / "a.csv"


@pytest.mark.parametrize(
    ("heading", "row", "signals"),
    [
        ("time (ms),25,40", "{t},{y},{z}", [DECAY, FAST]),
        ("# in ms: time (ms)\n,25,40", "{t},{y},{z}", [DECAY, FAST]),
        ("name,time (ms),signal,when", "core A,{t},{y},2024-01-02 12:30", [DECAY]),
        ("name t(ms) signal", "core {t} {y}", [DECAY]),
        ("no,time,signal\n-,ms,a.u.", "{i},{t},{y}", [DECAY]),
        ("time,signal\nms,V\n,core A", "{t},{y}", [DECAY]),
        ("time (ms),signal", "({t}+0j),({y}{z:+}j)", [DECAY + 1j * FAST]),
        ("time (ms);signal", "{t};{y}{z:+}i", [DECAY + 1j * FAST]),
        ("time (ms),peak,baseline,amplitude,sigma", "{t},{z},0.1,{y},0.01", [DECAY]),
        ("# time (ms)", "{t},{y},{y}1", [DECAY, DECAY]),
    ],
)
def test_tables_as_people_write_them(tmp_path, heading, row, signals):
    curves = read_curves(written(tmp_path, heading, row))
    assert_allclose([curve.data for curve in curves], signals, atol=1e-4)
    assert_allclose(curves[-1].axes[0], T / 1000)
    assert not curves[-1].warnings


def test_a_weak_sample_with_a_name_is_no_imaginary_part(tmp_path):
    assert len(read_curves(table(tmp_path / "a.csv", T, DECAY, DECAY / 9, header="t/ms,A,B"))) == 2


def test_a_column_of_text_divides_samples(tmp_path):
    samples = {"oil": FAST, "brine": DECAY}
    rows = [f"{y[i]},{name},{T[i]}" for name, y in samples.items() for i in range(len(T))]
    (tmp_path / "a.csv").write_text("\n".join(["signal,sample,time (ms)", *rows]))
    oil, brine = read_curves(tmp_path)
    assert (oil.name, brine.name) == ("a.csv: oil", "a.csv: brine")
    assert_allclose([oil.data, brine.data], [FAST, DECAY])


def test_an_infinite_delay_does_not_make_the_index_the_axis(tmp_path):
    file = table(tmp_path / "a.csv", np.arange(101), np.r_[T, np.inf], np.r_[1 - DECAY, 1])
    assert_allclose(read_relaxation(file, unit="ms").axes[0], T / 1000)


@pytest.mark.parametrize("label", ["Gz Level", "gzlvl1", "GPZ6 (%)", "Field gradient"])
def test_other_names_for_gradients(tmp_path, label):
    with pytest.raises(ValueError, match="gradient strengths"):
        read_curves(table(tmp_path / "dosy.csv", T, DECAY, header=f"{label},I"))


@pytest.mark.parametrize(
    ("label", "signal", "kind", "doubted"),
    [
        ("TI", 2 * np.exp(-T / 700) - 1 + NOISE[0], "ir", False),
        ("TI", DECAY, "t1", True),
        ("T1 delay", DECAY, "t1", True),
        ("TE", 1 - DECAY, "sr", True),
        ("TR", 1 - DECAY, "sr", False),
    ],
)
def test_a_label_is_weighed_against_the_shape(tmp_path, label, signal, kind, doubted):
    curve = read_relaxation(table(tmp_path / "a.csv", T, signal, header=f"{label} (ms),y"))
    assert (curve.kinds, bool(curve.warnings)) == ((kind,), doubted)


def test_an_xls_that_ends_in_a_zipped_theme(data, tmp_path):
    file = tmp_path / "a.xls"
    file.write_bytes((data / "decays/workbooks/sample_02_T1.xls").read_bytes())
    with zipfile.ZipFile(file, "a") as theme:
        theme.writestr("theme/theme1.xml", "<theme/>")
    assert zipfile.is_zipfile(file)
    assert len(read_curves(file)) == 2
