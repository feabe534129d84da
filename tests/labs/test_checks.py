"""Right answers pass however they are written, and each mistake gets its own message."""

import re
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg
from support.course.labwork import NUMBERS, run_cell, step_cells

from nmrlib import labs
from nmrlib.labs._checking import find_step

STEPS = {f"{n}.{i}": cell for n in NUMBERS for i, cell in enumerate(step_cells(n), 1)}
SLIPS = [
    [part.strip() for part in line.split("|")]
    for line in Path(__file__).with_name("slips.txt").read_text("utf-8").splitlines()
    if not line.startswith("#")
]


@cache
def definitions(lab):
    scope = {"np": np, "labs": labs}
    for cell in step_cells(int(lab)):
        run_cell(cell.split("labs.check")[0], scope)
    return scope


def written(step, old="", new=""):
    """The notebook's solution to a step, after an edit."""
    source, scope = STEPS[step].split("labs.check")[0], dict(definitions(step[0]))
    head, body = source.split("# BEGIN SOLUTION")
    assert old in body
    run_cell(head + body.replace(old, new), scope)
    return scope[re.match(r"def (\w+)", source)[1]]


@pytest.mark.parametrize("step", STEPS)
def test_the_solution_passes_on_any_inputs_and_a_learnt_answer_does_not(step):
    assert all(labs.check(step, written(step), seed=seed) for seed in range(5))
    answers = []
    labs.check(step, lambda *given: answers.append(written(step)(*given)) or answers[-1])
    assert "Use its arguments" in (fixed := labs.check(step, lambda *given: answers[0])).message
    assert not fixed


@pytest.mark.parametrize("step", STEPS)
def test_each_named_mistake_gets_its_own_message(step):
    told = []
    for _, old, new, words in (slip for slip in SLIPS if slip[0] == step):
        verdict = labs.check(step, written(step, old, new))
        assert not verdict, new
        assert words in verdict.message, new
        told.append(verdict.message)
    assert sorted(told) == sorted(find_step(step).mistakes)


@pytest.mark.parametrize("lab", NUMBERS)
def test_the_blanks_are_still_to_do(lab):
    scope = {"np": np, "labs": labs}
    for cell in step_cells(lab, solutions=False):
        verdict = run_cell(cell, scope)
        assert not verdict
        assert f"`{re.match(r'def ([a-z_]+)', cell)[1]}` is not written yet" in verdict.message


@pytest.mark.parametrize(
    ("step", "function"),
    [
        ("1.1", lambda times, size: [t in times for t in range(size)]),
        ("1.2", partial(np.fft.ifft, norm="ortho")),
        ("1.2", lambda x: np.fft.ifft(x, norm="ortho").astype(np.complex64)),
        ("1.5", lambda x, psf: linalg.circulant(psf) @ x),
        ("2.2", lambda z: (z[0], -z[1], -z[2], z[3])),
        ("3.6", lambda mu: max(s for s in range(99) if (2 * s - 1) * mu < 1)),
        ("4.3", lambda u, level: np.maximum(abs(u) - level, 0) * np.exp(1j * np.angle(u))),
        ("4.3", lambda u, level: np.where(abs(u) > level, u * (1 - level / abs(u)), 0)),
        ("5.3", lambda K, r: -np.linalg.eigh(K @ K.T)[1][:, : -r - 1 : -1]),
        ("6.1", lambda X: np.trace(linalg.sqrtm(X.T @ X)) + 0j),
        ("8.4", lambda chosen, out, into: sorted({*chosen, into} - {out})),
    ],
)
def test_other_right_answers_pass(step, function):
    assert labs.check(step, function)


def in_place(fid, mask):
    fid *= mask
    return np.fft.fft(fid, norm="ortho") / mask.mean()


def misspelt(x):
    return np.fft.ifft(xx)  # noqa: F821


def branching(u, threshold):
    return u - threshold if abs(u) > threshold else 0


def leaving(x):
    raise SystemExit


@pytest.mark.parametrize(
    ("step", "function", "words"),
    [
        ("1.2", lambda x: None, "returned `None`"),
        ("1.2", lambda x: ..., "not one number or array"),
        ("1.2", lambda x: [x, 1], "not one number or array"),
        ("1.2", lambda x, extra: x, "its 1 argument"),
        ("1.2", np.zeros(3), "the function itself"),
        ("1.2", misspelt, "at `return np.fft.ifft(xx)"),
        ("1.2", leaving, "SystemExit"),
        ("1.2", lambda x: x + np.ones(128), "shapes do not fit"),
        ("1.2", lambda x: x[:, None], "of shape (5, 1), but should be of shape (5,)"),
        ("1.2", lambda x: -np.fft.ifft(x, norm="ortho"), "wrong sign"),
        ("1.2", lambda x: np.fft.ifft(x, norm="ortho").real, "imaginary part is lost"),
        ("1.2", lambda x: np.fft.ifft(x, norm="ortho").conj(), "conjugate"),
        ("1.2", lambda x: 3 * np.fft.ifft(x, norm="ortho"), "3 times the right one"),
        ("1.2", lambda x: x, "not in a way that this check knows"),
        ("1.3", in_place, "changed its argument number 1"),
        ("4.3", branching, "`np.where`"),
        ("4.3", lambda u, level: u / abs(u) * np.maximum(abs(u) - level, 0), "division by zero"),
        ("5.4", lambda M, U1, U2: U2.T @ M.T @ U1, "transpose"),
    ],
)
def test_slips_that_any_step_can_have(step, function, words):
    verdict = labs.check(step, function)
    assert not verdict
    assert words in verdict.message


WAVE = "x[k] * np.exp(2j * np.pi * k * np.arange(n) / n) / n**0.5"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("k = np.arange(N); f = np.exp(2j * np.pi * np.outer(k, k) / N) @ x", "notebook's `N`"),
        ("f = np.fft.ifft(x) * np.sqrt(N)", "notebook's `N`"),
        (f"f = sum({WAVE.replace('/ n', '/ N')} for k in range(n))", "notebook's `N`"),
        (f"f = sum({WAVE.replace('np.arange(n)', 't')} for k in range(n))", "notebook's `t`"),
        ("N = n; f = np.fft.ifft(x) * N", "1/√N in front"),
        ("f = np.fft.ifft(x, norm='ortho') + 0 * N", "It passed"),
        (f"for k in range(n): f += {WAVE}", "dtype=complex"),
        (f"for k in range(n): f[:] = f + {WAVE}", "dtype=complex"),
        ("for k in range(n): f[k] += complex(np.fft.ifft(x, norm='ortho')[k])", "dtype=complex"),
        ("for k in range(n): f[k] = complex(x[k])", "dtype=complex"),
    ],
)
def test_the_notebooks_size_and_a_real_sum_are_named(body, words):
    scope = {"np": np, "N": 128, "t": np.arange(128)}
    run_cell(f"def make_fid(x):\n n = len(x)\n f = np.zeros(n)\n {body}\n return f", scope)
    assert words in labs.check("1.2", scope["make_fid"]).message


def test_a_students_text_stays_text():
    def shouting(x):
        raise ValueError("<script>alert(1)</script>")

    assert "<script>" not in labs.check("1.2", shouting)._repr_html_()


@pytest.mark.parametrize("step", ["1.0", "1.99", "99.1", "one", "1.-1", ""])
def test_an_unknown_step_is_refused(step):
    with pytest.raises(ValueError, match="no step"):
        labs.check(step, abs)
