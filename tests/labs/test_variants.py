"""A lab for each student: the class list, the problems and the key."""

import json
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.course.coursework import cell, working
from support.course.labwork import NUMBERS, run_cell, solved, step_cells

from nmrlib import labs
from nmrlib.labs.class_list import read_names
from nmrlib.labs.variants import make_variants, read_key

SECRET = "a phrase for the tests"
CLASS = [f"Student {number}" for number in range(20)]


@pytest.mark.parametrize("number", NUMBERS)
def test_the_keys_answers_follow_from_the_words_and_differ_between_students(number):
    key, files = make_variants(number, CLASS, SECRET)
    assert len(key.functions) == len(step_cells(number))
    for student, text in zip(key.students, files.values(), strict=True):
        notebook, scope = json.loads(text), dict(vars(solved(number).names))
        run_cell(f"{cell(notebook, 'given')['source']}\n{working(number, notebook)}", scope)
        assert [scope["answer_1"], scope["answer_2"]] == pytest.approx(student.answers, rel=1e-6)
    answers = np.array([student.answers for student in key.students])
    assert answers.min() > 1e-9
    copies = np.isclose(answers[:, None], answers, rtol=1e-3, atol=0).all(axis=-1)
    assert copies.sum() == len(CLASS)


@pytest.mark.parametrize("number", NUMBERS)
def test_a_variant_is_a_valid_notebook_that_gives_nothing_away(number):
    key, files = make_variants(number, CLASS[:1], SECRET)
    (text,) = files.values()
    nbformat.validate(json.loads(text))
    for secret in SECRET, "SOLUTION", str(key.seed), *map(repr, key.students[0].answers):
        assert secret not in text


def test_a_variant_depends_on_the_seed_and_not_on_the_rest_of_the_class():
    whole, late = make_variants(1, CLASS, SECRET), make_variants(1, CLASS[7:8], SECRET)
    assert late[1].items() <= whole[1].items()
    assert late[0].students == whole[0].students[7:8]
    assert make_variants(1, CLASS[7:8], SECRET + "!")[0].students[0].answers != (
        late[0].students[0].answers
    )


@given(st.text(st.characters(exclude_categories=["Cc", "Cs", "Zl", "Zp"]), min_size=1))
def test_any_name_gives_a_plain_file_name_and_stays_in_a_comment(name):
    ((file, text),) = make_variants(1, [name], SECRET)[1].items()
    assert re.fullmatch(r"lab1-[\w-]{13,53}\.ipynb", file)
    label = cell(json.loads(text), "variant")["source"]
    assert f"For: {name}\n" in label
    assert all(line.startswith("#") for line in label.splitlines())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Étudiante, A\nStudent B", "utf-8"),
        ("E\u0301tudiante, A\n\n  Student\u00a0B \n", "utf-8-sig"),
        ('Name;;\r\n"Étudiante, A";;\r\nStudent B;;\r\n;;\r\n', "cp1252"),
        ("Étudiante,\tA\r\nStudent\tB\r\n", "utf-16"),
        ("Class of 2027\n\nStudent\nÉtudiante, A\nStudent B", "utf-8"),
        ('Group,First name,Surname\n1,"Étudiante,",A\n2,"Student\nB"', "utf-8"),
        ("sep=;\nName;Email\nÉtudiante, A;a@example.org\nStudent B;b@example.org", "utf-8"),
    ],
)
def test_a_class_list_is_read_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "class.txt").write_bytes(text.encode(encoding))
    assert read_names(tmp_path / "class.txt")[0] == ["Étudiante, A", "Student B"]


def variants(nmrlib, names, *options):
    Path("class.txt").write_text(names, "utf-8")
    return nmrlib("variants", "class.txt", "--lab", 1, "--seed", SECRET, "-o", "out", *options)


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        ("A\nB\nA ", [], "'A' more than once"),
        ("Name\n\n", [], "holds no names"),
        ("A\x1b[2J", [], "cannot read"),
        ('"A\nB', [], "is not closed"),
        ("A", ["--lab", 99], "no lab 99"),
        ("A", ["--key", "out/key.json"], "must not go into out"),
        ("A", ["--key", "class.txt", "--overwrite"], "part of the input"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(nmrlib, names, options, message):
    status, _, messages = variants(nmrlib, names, *options)
    assert (status, message in messages) == (2, True), messages
    assert [path.name for path in Path().iterdir()] == ["class.txt"]


def test_a_late_student_is_added_and_no_notebook_is_replaced(nmrlib):
    assert "The names are Names, below line 1." in variants(nmrlib, "Names\nA")[2]
    (first,) = Path("out").iterdir()
    first.write_text("begun")
    assert "already exists" in variants(nmrlib, "A\nB")[2]
    assert "Wrote 1 notebooks" in variants(nmrlib, "A\nB", "--overwrite")[2]
    assert first.read_text() == "begun"
    assert read_key(Path("out-key.json")) == make_variants(1, ["A", "B"], SECRET)[0]
    messages = variants(nmrlib, "A", "--overwrite", "--seed", "1234")[2]
    assert "could guess" in messages
    assert "2 other notebooks" in messages


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "nmrlib-map"}, "its format"),
        ({"version": 2}, "needs a newer nmrlib"),
        ({"functions": {"1.1": "make_mask); print(1"}}, "function's name"),
        ({"functions": {"1.99": "make_mask"}}, "no step '1.99'"),
        ({"students": [{"name": "A", "code": "", "answers": [1]}]}, "student's code"),
        ({"students": [{"name": "A"}]}, "lacks 'code'"),
        ({"students": []}, "answers are missing"),
    ],
)
def test_a_damaged_key_is_refused(nmrlib, change, message):
    variants(nmrlib, "A")
    path = Path("out-key.json")
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | change))
    with pytest.raises(ValueError, match=message):
        read_key(path)


def test_python_writes_what_the_command_does_from_a_plain_list(nmrlib):
    variants(nmrlib, "Étudiante A\nB")
    made = labs.write_variants([" E\u0301tudiante\nA", "", "B"], "mine", lab=1, seed=SECRET)
    assert list(made.notebooks) == ["Étudiante A", "B"]
    assert made.written == tuple(made.notebooks.values())
    assert made.key.read_bytes() == Path("out-key.json").read_bytes()
    for name, path in made.notebooks.items():
        assert f"For: {name}" in path.read_text("utf-8")
        assert path.read_bytes() == Path("out", path.name).read_bytes()
    assert "2, from 'Étudiante A' to 'B'" in repr(made)


def test_python_is_warned_and_refused_as_the_command_is(tmp_path):
    with pytest.raises(ValueError, match="`class_list` has 'A' more than once"):
        labs.write_variants(["A", "A "], tmp_path / "out", lab=1, seed=SECRET)
    with pytest.raises(ValueError, match="`seed` must be text"):
        labs.write_variants(["A"], tmp_path / "out", lab=1, seed=0)
    assert not list(tmp_path.iterdir())
    with pytest.warns(UserWarning, match="could guess"):
        made = labs.write_variants(["A"], tmp_path / "out", lab=1, seed="1234")
    assert "Warning: A student could guess" in str(made)
