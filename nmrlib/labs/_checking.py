"""Try a student's function on random inputs, and work out what is wrong with it."""

import dis
import inspect
import re
import warnings
from contextlib import suppress
from copy import deepcopy
from importlib import import_module
from traceback import extract_tb
from types import CodeType
from typing import Any

import numpy as np

from nmrlib._types import Array
from nmrlib.labs._step import Function, Step
from nmrlib.labs._verdict import Blank, Verdict

SIZES = (5, 6, 7, 9, 12, 15, 16)
_TOLERANCE = 1e-6  # of the largest entry: far above rounding, and far below any mistake


class _Fault(Exception):
    """A call gave nothing that could be compared. The text is for the student."""


def find_step(name: str) -> Step:
    lab, _, number = str(name).partition(".")
    with suppress(ModuleNotFoundError, KeyError):
        return dict(enumerate(import_module(f"nmrlib.labs._steps.lab{lab}").STEPS, 1))[
            int(number) if number.isdecimal() else 0
        ]
    raise ValueError(f'There is no step {name!r}. The third step of lab 1 is "1.3".')


def _crash(error: BaseException, function: Function) -> str:
    """An exception in one sentence, with the line of the student's own that led to it."""
    frames = extract_tb(error.__traceback__)[1:]
    file = getattr(getattr(function, "__code__", None), "co_filename", None)
    lines = [frame.line for frame in frames if frame.filename == file and frame.line]
    where = f" at `{lines[-1]}`" if lines else ""
    text = f"Your code stopped{where} with {type(error).__name__}: {str(error)[:300].strip()}"
    if isinstance(error, NameError):
        return f"{text}. Check the spelling, and that you have run the cells above."
    if isinstance(error, TypeError) and re.search(r"from dtype\('complex|not 'complex'", text):
        return (
            f"{text.rstrip('.')}. Complex values do not fit in a real array or number. "
            "Start a sum from `np.zeros(..., dtype=complex)`."
        )
    if "broadcast" in text or "mismatch" in text:
        return f"{text}. Two shapes do not fit: print each `.shape`, and check your axes."
    if "truth value of an array" in text:
        return f"{text}. For each entry of an array, use `np.where` or `np.maximum`."
    return text


def _outer_names(code: object) -> set[str]:
    """The names that a function's code takes from the notebook, in its comprehensions too."""
    if not isinstance(code, CodeType):
        return set()
    names = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    return names.union(*map(_outer_names, code.co_consts))


def _call(function: Function, arguments: tuple[Any, ...]) -> Array:
    given = deepcopy(arguments)
    try:
        with warnings.catch_warnings(action="ignore"):
            result = function(*given)
    except Blank:
        raise
    except (Exception, SystemExit) as error:
        raise _Fault(_crash(error, function)) from error
    if result is None:
        raise _Fault("Your function returned `None`. End it with `return`, not `print`.")
    for place, (before, after) in enumerate(zip(arguments, given, strict=True), 1):
        if not np.array_equal(before, after, equal_nan=True):
            raise _Fault(
                f"Your function changed its argument number {place}, which the caller still "
                "needs. Work on a `.copy()`, and beware of `*=` and `+=`."
            )
    with suppress(ValueError, TypeError):
        if (array := np.asarray(result)).dtype.kind in "biufc":
            return array * 1.0
    raise _Fault(f"Your function returned a {type(result).__name__}, not one number or array.")


def _close(got: Array, wanted: Array) -> bool:
    if got.shape != wanted.shape:
        return False
    scale = np.abs(wanted[np.isfinite(wanted)]).max(initial=1e-6)
    return bool(np.allclose(got, wanted, rtol=0, atol=_TOLERANCE * scale, equal_nan=True))


def _agree(step: Step, got: Array, wanted: Array) -> bool:
    return got.shape == wanted.shape and _close(step.essence(got), step.essence(wanted))


def _difference(got: Array, wanted: Array) -> str:
    """What can be said of a wrong result that is none of the step's known mistakes."""
    if got.shape != wanted.shape:
        if got.ndim == 2 and _close(got.T, wanted):
            return "Your result is the transpose of the right one: exchange rows and columns."
        has, needs = (f"of shape {a.shape}" if a.ndim else "one number" for a in (got, wanted))
        return f"Your result is {has}, but should be {needs}. Check which axis you work along."
    if not np.isfinite(got).all():
        return "Your result holds NaN or infinity. Look for a division by zero."
    if _close(got, -wanted):
        return "Your result has the wrong sign throughout."
    if np.iscomplexobj(wanted) and _close(got, wanted.real):
        return (
            "The imaginary part is lost. An array from `np.zeros` is real, unless you ask for "
            "`dtype=complex`."
        )
    if np.iscomplexobj(wanted) and _close(got, wanted.conj()):
        return "Your result is the conjugate of the right one. Check the sign of each `1j`."
    factor = np.vdot(wanted, got).real / np.vdot(wanted, wanted).real
    if wanted.size > 1 and factor and _close(got, factor * wanted):
        return f"Your result is {factor:.4g} times the right one. Check the normalisation."
    return (
        "The values are not right, and not in a way that this check knows. Try the example by "
        "hand, and if you call an earlier step, see that it passes."
    )


def _example(step: Step, arguments: tuple[Any, ...], got: Array | None = None) -> str:
    rows = [(f"argument {place}", value) for place, value in enumerate(arguments, 1)]
    rows += [("right result", step.right(*deepcopy(arguments))), ("your result", got)]
    with np.printoptions(precision=4, suppress=True, threshold=60, edgeitems=2):
        return "\n".join(
            f"{label:14}" + np.array2string(np.asarray(value), prefix=" " * 14)
            for label, value in rows
            if value is not None
        )


def _fault(step: Step, function: Function, seed: int) -> tuple[str, str] | None:
    """A message and an example, unless the function is right."""
    rng = np.random.default_rng(seed)
    cases = [step.draw(rng, size) for size in SIZES]
    with suppress(ValueError):  # a built-in may not say what it takes
        try:
            inspect.signature(function).bind(*cases[0])
        except TypeError:
            return f"Give the check the function itself, with its {len(cases[0])} argument(s).", ""
    results = []
    for case in cases:
        try:
            results.append(_call(function, case))
        except _Fault as fault:
            return str(fault), _example(step, case)

    def misses(other: Function) -> list[int]:
        pairs = zip(results, (_call(other, case) for case in cases), strict=True)
        return [i for i, pair in enumerate(pairs) if not _agree(step, *pair)]

    if not (wrong := misses(step.right)):
        return None
    case, got = cases[wrong[0]], results[wrong[0]]
    for message, mistake in step.mistakes.items():
        with suppress(_Fault):
            if not misses(mistake):
                return message, _example(step, case, got)
    if all(np.array_equal(result, got) for result in results):
        message = "Your function returns the same whatever it is given. Use its arguments."
    else:
        message = _difference(got, _call(step.right, case))
    return message, _example(step, case, got)


def check(step: str, function: Function, *, seed: int = 0) -> Verdict:
    """Judge a function as the answer to a step of a lab.

    Only its results count, on random inputs of several sizes. If they are those of a common
    mistake, the verdict names it. Whatever the function raises is reported, not raised.

    Parameters
    ----------
    step : str
        Such as "1.3", for the third step of lab 1.
    function : callable
        The student's function itself, not its result.
    seed : int, default 0
        The seed of the random inputs.

    Returns
    -------
    Verdict
        True if the function is right.

    Raises
    ------
    ValueError
        If there is no such step.

    Examples
    --------
    >>> check("1.1", lambda *arguments: None).message
    'Your function returned `None`. End it with `return`, not `print`.'
    """
    declared = find_step(step)
    try:
        with np.errstate(all="ignore"):
            fault = _fault(declared, function, seed)
    except Blank as blank:
        return Verdict(False, f"Step {step}, still to do", str(blank))
    if fault:
        message, example = fault
        if names := _outer_names(getattr(function, "__code__", None)) & set(declared.borrowed):
            message = declared.borrowed[min(names)]
        return Verdict(False, f"Step {step}, not yet", message, example)
    return Verdict(True, f"Step {step} is right", f"It passed on {len(SIZES)} random inputs.")
