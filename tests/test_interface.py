"""One interface: numbers, records of decisions, declared options, and natural first guesses."""

import ast
import json
import pickle
import re
import unicodedata
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.browser.hosts import ROOT
from support.simulations.simulated import write_bruker

import nmrlib as library
from nmrlib import options
from nmrlib.decisions import gathered
from nmrlib.display import number, with_error
from nmrlib.io import read_experiment, read_relaxation, write_examples
from nmrlib.recovery import Settings, Window, process, reconstruct
from nmrlib.relaxometry import Measurement, analyse, analyse_all, invert, summarise

TIMES = np.arange(1, 301) * 1e-3


def decay(t2, offset=0.0, seed=0):
    return np.exp(-TIMES / t2) + offset + np.random.default_rng(seed).normal(0, 1e-3, TIMES.size)


def read_back(text):
    return float(unicodedata.normalize("NFKC", text.replace(" × 10", "e")).replace("−", "-"))


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (4.964e4, 2e2, "49640 ± 200"),
        (0.033127, 0.00042, "0.03313 ± 0.00042"),
        (2.912e-9, 3.1e-11, "(2.912 ± 0.031) × 10⁻⁹"),
        (1.0, 0.0996, "1.00 ± 0.10"),
        (0.08, np.nan, "0.08"),
    ],
)
def test_a_value_is_rounded_to_its_error(value, error, text):
    assert with_error(value, error) == text


@given(st.floats(1e-15, 1e15), st.sampled_from([1, -1]), st.integers(2, 5))
def test_a_number_keeps_its_figures(size, sign, figures):
    text = number(sign * size, figures)
    assert "e" not in text
    assert read_back(text) == pytest.approx(float(f"{sign * size:.{figures}g}"), rel=1e-9, abs=0)


@pytest.fixture
def bare(tmp_path):
    np.savetxt(tmp_path / "bare.txt", np.c_[1e3 * TIMES, decay(0.04)])
    return tmp_path / "bare.txt"


def test_the_basis_of_a_unit_follows_what_the_file_and_the_user_say(bare):
    def unit(**given):
        (found,) = (d for d in read_relaxation(bare, **given).decisions if d.option == "unit")
        return found.value, found.basis

    assert (unit(), unit(unit="ms")) == (("s", "assumed"), ("ms", "given"))
    bare.write_text("time (ms)  signal\n" + bare.read_text())
    assert unit() == ("ms", "stated")


def test_records_outlast_analysis_copies_and_pickles(bare):
    with pytest.warns(UserWarning, match="`unit`") as caught:
        result = analyse(read_relaxation(bare), skip=1)
    assert caught[0].filename == __file__
    copy = pickle.loads(pickle.dumps(replace(result, notes=(*result.notes, "My own note."))))
    assert copy.decisions == result.decisions == summarise(result).decisions
    assert {each.option for each in copy.assumed} == {"unit", "kernels"}
    assert ("skip", 1, "given") in [(d.option, d.value, d.basis) for d in copy.decisions]


def test_each_host_names_an_option_in_its_own_way(bare, nmrlib):
    status, out, err = nmrlib("invert", bare, "--json")
    figures = json.loads(out)
    assert {"what": "unit of the axis", "value": "s", "option": "--unit"} in figures["assumed"]
    assert "--kernels d" in figures["warnings"][0]
    assert (status, "`" in out + err) == (0, False)
    headings = [line.split(":")[0] for line in err.splitlines()]
    assert list(dict.fromkeys(headings)) == ["Warning", "Assumed", "Note"]
    known = options.options_of(analyse, process).values()
    text = "`limits[0]`, `offset=False`, `mirror='t1'`, `other`"
    assert options.reword(text, known, options.as_flag) == (
        "--range1, --no-offset, --mirror t1, `other`"
    )
    assert options.reword(text, known, options.as_label) == (
        "“Grid range 1”, “Offset: None”, “Mirror: t1”, `other`"
    )


def messages():
    """Each string of the library below the command line that is no docstring and no declaration."""
    for folder in ("io", "recovery", "relaxometry", "sampling", "precision", "coherence"):
        for file in (ROOT / "nmrlib" / folder).rglob("*.py"):
            tree = ast.parse(file.read_text("utf-8"))
            apart = [
                node
                for node in ast.walk(tree)
                if (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))
                or getattr(getattr(node, "func", None), "id", "") in ("Option", "switch")
            ]
            skipped = {id(each) for node in apart for each in ast.walk(node)}
            for node in ast.walk(tree):
                if isinstance(getattr(node, "value", 0), str) and id(node) not in skipped:
                    yield file.name, node.value


def test_messages_name_real_keywords_and_no_flags():
    modules = [getattr(library, name) for name in ("io", "recovery", "relaxometry", "precision")]
    functions = {name for module in modules for name in module.__all__}
    known = {key for declared in options._DECLARED.values() for key in declared}
    texts = list(messages())
    assert [each for each in texts if re.search(r"(?<![\w-])--[a-z]", each[1])] == []
    named = {m for _, text in texts for m in re.findall(r"`(\w+(?:\[\d\])?)[`=]", text)}
    assert "unit" in named
    assert named - known - functions <= {"overwrite", "phases"}


def test_what_a_series_is_told_is_true_of_every_curve():
    offsets = {"a": 0.02, "b": 0.05, "c": 0.03, "none": 0}
    curves = [Measurement(decay(0.02, x), (TIMES,), ("t2",), name=n) for n, x in offsets.items()]
    (line,) = (text for text in analyse_all(curves).remarks()["Assumed"] if "offset" in text)
    names, low, high = re.match(r"(.*?): .*\[(.*) to (.*)\]%", line).groups()
    assert names == "a, b, c"
    assert (float(low), float(high)) == pytest.approx((2 / 0.97, 5), abs=0.15)


def test_numbers_in_names_are_no_figures():
    series = [(name, [f"T{n} on axis {n} of run-{n}.csv"]) for n, name in enumerate("ab", 1)]
    assert gathered(series) == ["a: T1 on axis 1 of run-1.csv", "b: T2 on axis 2 of run-2.csv"]
    assert gathered([("a", ["At 2 × 10⁻⁹ s."]), ("b", ["At 0.5 s."])]) == [
        "At [2 × 10⁻⁹ to 0.5] s."
    ]


def test_first_guesses_work_or_say_what_to_call(tmp_path):
    curve = Measurement(decay(0.04), (TIMES,), ("t2",))
    assert np.array_equal(invert(curve).density, analyse(curve).density)
    assert Settings(windows=("cos2",)) == Settings(windows="cos2") == Settings((Window(),))
    experiment = read_experiment(write_bruker(tmp_path, (16,), ["states-tppi"]))
    for call, advice in (
        (lambda: reconstruct(experiment), "process"),
        (lambda: reconstruct(experiment, experiment.schedule), "process"),
        (lambda: process(tmp_path), "read_experiment"),
        (lambda: analyse([curve]), "analyse_all"),
        (lambda: invert(curve.data), "Kernel"),
        (lambda: summarise(curve), "analyse"),
        (lambda: library.coherence.score("nuslist"), "read_schedule"),
    ):
        with pytest.raises(TypeError, match=advice):
            call()


def test_a_results_options_repeat_it(tmp_path):
    experiment = read_experiment(write_bruker(tmp_path, (24,), ["states-tppi"], phases=(20, 0, 50)))
    result = process(experiment, windows="exp:30")
    assert np.array_equal(process(experiment, **result.options).spectrum.data, result.spectrum.data)


def test_the_examples_never_replace_anything(tmp_path):
    (tmp_path / "hsqc").mkdir()
    (tmp_path / "hsqc/ser").write_text("mine")
    assert "left as it is" in write_examples(tmp_path)["hsqc"]
    assert (tmp_path / "hsqc/ser").read_text() == "mine"
    names = sorted(each.name for each in tmp_path.iterdir())
    assert names == ["hsqc", "hsqc-nus", "rate-series", "t1-t2"]


def test_users_text_stays_text_in_a_notebook():
    curve = Measurement(decay(0.04), (TIMES,), ("t2",), ("<i>",), name="<script>")
    for result in (curve, analyse_all([curve, curve])):
        assert not re.search("<script>|<i>", result._repr_html_())
