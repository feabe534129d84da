"""Measured curves and maps, saved in other formats with one mishap each, and how they come out.

An outcome is one of OUTCOMES. "flagged" needs a warning or a refusal that names an option, and a
right result once that option is given. "assumed" needs the same of an assumption.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl

from nmrlib.io import read_curves
from nmrlib.options import options_of
from nmrlib.relaxometry import Measurement, analyse, estimate_beta
from nmrlib.relaxometry.steps import phased
from support.simulations.relaxometers import bruker, diff_xml, prospa

OUTCOMES = ("right", "flagged", "assumed", "misnamed", "silent")
TOLERANCE = 0.1
"""On each log mean, against that of the unspoilt set."""

# Each set's path, which of its curves, and the options that it needs.
TUNING = {
    "mouse": ("decays/mouse-cpmg", 0, {}),
    "field": ("decays/field-cpmg", 0, {}),
    "workbook T2": ("decays/workbooks/sample_01_T2.xlsx", 1, {}),
    "workbook T1": ("decays/workbooks/sample_02_T1.xls", 0, {}),
    "Spinsolve T2": ("decays/spinsolve-t2", 0, {}),
    "water": ("decays/bare-csv/PFG_water.csv", 0, {}),
    "solid": ("decays/solid-t1", 0, {}),
    "sandstone IR": ("decays/bare-csv/IR_sandstone.csv", 0, {}),
    "Berea": ("berea", 0, {}),
}
HELD_OUT = {
    "Bunter T2": ("bunter/CPMG_bunter.txt", 0, {}),
    "Bunter T1": ("bunter/IR_bunter.txt", 0, {}),
    "minispec": ("minispec", 0, {}),
    "cement": ("decays/cement-series", 0, {}),
    "graphene": ("decays/bare-csv/CPMG_graphene.csv", 0, {}),
    "table T1": ("decays/tables", 0, {}),
    "Bruker T1": ("decays/bruker-t1", 2, {}),
    "Bruker D": ("decays/bruker-diffusion", 0, {}),
    "PGSTE": ("decays/spinsolve-pgste", 0, {}),
    "DOSY": ("decays/dosy-table", 0, {"b_unit": "1e10s/m2"}),
    "D-T2": ("diffusion-t2", 0, {"gradients": "linear"}),
}
LONG = ("Bunter T2", "minispec")


@dataclass(frozen=True)
class Case:
    """What is about to be saved: axes in SI units, and a signal whose largest value is 1."""

    axes: tuple
    signal: np.ndarray
    kinds: tuple
    unit: str = ""
    """The one that a table's axis is in, if its label is to leave that out."""
    edit: Callable = lambda columns: columns
    """From a table's columns, by label, to those that are saved."""
    labelled: bool = True
    mend: dict = field(default_factory=dict)
    """The options that put the mishap right."""

    @property
    def kind(self):
        return self.kinds[0] if len(self.kinds) == 1 else "map"

    @property
    def noise(self):
        return np.median(np.abs(np.diff(self.signal, 2))) / 1.65


def load(data, entry):
    path, index, options = entry
    found = read_curves(data / path, **options)[index]
    signal = phased(found)
    return Case(found.axes, signal / np.abs(signal).max(), found.kinds)


_SIZES = {"s": 1, "ms": 1e-3, "us": 1e-6, "s/m2": 1, "s/mm2": 1e6, "1e9s/m2": 1e9, "1e10s/m2": 1e10}
_SYMBOLS = {"t2": "time", "ir": "TI", "sr": "delay", "d": "b"}


def _columns(case):
    unit = case.unit or ("s/mm2" if case.kind == "d" else "ms")
    label = _SYMBOLS[case.kind] + f" ({unit})" * (not case.unit)
    columns = {label: case.axes[0] / _SIZES[unit], "signal": case.signal.real}
    return case.edit(columns | ({"imag": case.signal.imag} if np.iscomplexobj(case.signal) else {}))


def _rows(case):
    columns = _columns(case)
    body = zip(*(np.asarray(each).tolist() for each in columns.values()), strict=True)
    return [[*columns]] * case.labelled + [list(row) for row in body]


def _text(separator, decimal):
    def save(case, folder):
        if case.kind != "map":
            lines = (separator.join(map(str, row)).replace(".", decimal) for row in _rows(case))
            (folder / "a.csv").write_text("\n".join(lines))
            return {}

    return save


def _workbook(case, folder):
    if case.kind != "map" and case.signal.size <= 3000:
        book = openpyxl.Workbook()
        for row in _rows(case):
            book.active.append(row)
        book.save(folder / "a.xlsx")
        return {}


def _array(case, folder):
    np.save(folder / "a.npy", case.signal)
    options = {"kernels": case.kinds} if case.kind == "map" else {}
    for i, (kind, points) in enumerate(zip(case.kinds, case.axes, strict=True), 1):
        options[f"axis{i}"] = folder / f"axis{i}.txt"
        np.savetxt(options[f"axis{i}"], points, header="b (s/m2)" if kind == "d" else "time (s)")
    return options


def _minispec(case, folder):
    if case.kind in ("t2", "ir", "sr"):
        columns = (
            np.arange(len(case.signal)),
            case.axes[0] * 1e3,
            case.signal.real,
            case.signal.imag,
        )
        np.savetxt(folder / "a.dps", np.transpose(columns[: 3 + np.iscomplexobj(case.signal)]))
        return {}


def _geospec(case, folder):
    if test := {("t2",): 3, ("ir",): 7, ("ir", "t2"): 106}.get(case.kinds):
        x, y = np.meshgrid(case.axes[-1] * 1e3, case.axes[0] * 1e3 if case.kind == "map" else [0])
        head = f"TestType={test}\nDimensions={x.shape[1]},{len(x)}\n[Data]\nX Y Real Imaginary"
        columns = [each.ravel() for each in (x, y, case.signal.real, case.signal.imag)]
        np.savetxt(folder / "a.txt", np.transpose(columns), header=head, comments="")
        return {}


def _spinsolve(case, folder):
    if case.kind != "map" and len(case.signal) <= 1001:
        name = {"t2": "T2", "d": "PGSTE"}.get(case.kind, "T1")
        timing = {"gradMax": 500, "lDelta": 3, "bDelta": 30} if case.kind == "d" else {}
        fids = np.outer(case.signal, np.exp(-np.arange(32) / 10))
        prospa(folder, fids, experiment=name, nrSteps=len(fids), **timing)
        np.savetxt(folder / "delayTimes.txt", case.axes[0])
        return {}


def _bruker(case, folder):
    if case.kind != "map" and len(case.signal) <= 100 and np.isrealobj(case.signal):
        program = {"t2": "t1rho", "ir": "t1ir", "sr": "satrec", "d": "diffSte"}[case.kind]
        lists = {"vdlist": "\n".join(f"{each * 1e3:.8g}m" for each in case.axes[0])}
        lists = {"diff.xml": diff_xml(case.axes[0])} if case.kind == "d" else lists
        bruker(folder, program, [case.signal] * 2, noise=0, **lists)
        return {"region": (6.5, 7.5)}


TABLES = {"CSV": _text(",", "."), "semicolons": _text(";", ","), "workbook": _workbook}
FORMATS = TABLES | {
    "array": _array,
    "minispec": _minispec,
    "GeoSpec": _geospec,
    "Spinsolve": _spinsolve,
    "Bruker": _bruker,
}


def _noise(case, size=1.0):
    return size * case.noise * np.random.default_rng(1).standard_normal(case.signal.shape)


def _signal(change, kinds=("t2", "d", "ir", "sr", "map"), **mend):
    def spoil(case):
        return replace(case, signal=change(case), mend=mend) if case.kind in kinds else None

    return spoil


def _offset(level):
    def spoil(case):
        mend, end = {"offset": True}, case.signal[case.axes[0].argmax()]
        if case.kind == "ir":
            mend = {"beta": estimate_beta(case.axes[0], case.signal) * end / (end + level)}
        return replace(case, signal=case.signal + level, mend=mend) if case.kind != "map" else None

    return spoil


def _first(case, *factors):
    return case.signal * np.r_[factors, np.ones(case.signal.shape[-1] - len(factors))]


def _reordered(order):
    def spoil(case):
        rows = order(len(case.signal))
        return replace(case, axes=(case.axes[0][rows], *case.axes[1:]), signal=case.signal[rows])

    return spoil


def _overloaded(case):
    if case.kind == "t2" and (limit := case.signal[min(6, len(case.signal) // 5)]) < 0.8:
        count = np.flatnonzero(case.signal >= limit).max() + 1
        return replace(case, signal=np.minimum(case.signal, limit), mend={"skip": count})


def _stopped(case):
    kept = len(case.signal) - max(2, len(case.signal) // 10)
    if abs(case.signal[kept - 1]).max() > 0.02:
        return replace(case, signal=(case.signal.T * (np.arange(len(case.signal)) < kept)).T)


def _difference(case):
    """As Kea saves a recovery, if this one was complete."""
    late = case.signal[np.searchsorted(case.axes[0], case.axes[0][-1] / 2) - 1]
    if case.kinds[0] in ("ir", "sr") and abs(case.signal[-1] - late).max() < 0.05:
        mend = {"kernels": ("t1", *case.kinds[1:])}
        return replace(case, signal=case.signal[-1] - case.signal, mend=mend)


def _drifting(case):
    return case.signal * np.exp(2.5j * (1 - case.signal)) + 1j * _noise(case)


_DECAYS = ("t2", "d")
SIGNAL_MISHAPS = {
    "none": lambda case: case,
    "negated": _signal(lambda case: -case.signal),
    "not phased": _signal(lambda case: (case.signal + 1j * _noise(case)) * np.exp(2j)),
    "signal in the imaginary channel": _signal(lambda case: _noise(case) + 1j * case.signal),
    "drifting phase": _signal(_drifting, _DECAYS, magnitude=True, offset=False),
    "modulus": _signal(
        lambda case: np.hypot(case.signal, _noise(case)),
        ("t2", "d", "ir", "sr"),
        magnitude=True,
        offset=False,
    ),
    "offset of 5%": _offset(0.05),
    "offset of -5%": _offset(-0.05),
    "offset of 25%": _offset(0.25),
    "first echo doubled": _signal(lambda case: _first(case, 2), ("t2", "map"), skip=1),
    "first echo lost": _signal(lambda case: _first(case, 0.1), ("t2", "map"), skip=1),
    "ringing": _signal(lambda case: _first(case, 1.5, 0.6, 1.2), ("t2", "map"), skip=3),
    "overload": _overloaded,
    "stopped early": _stopped,
    "equilibrium less the signal": _difference,
    "reversed": _reordered(lambda count: np.arange(count)[::-1]),
    "shuffled": _reordered(lambda count: np.random.default_rng(1).permutation(count)),
}


def _bare(unit, b_unit):
    def spoil(case):
        if case.kind == "d":
            return replace(case, unit=b_unit, mend={"b_unit": b_unit})
        return replace(case, unit=unit, mend={"unit": unit})

    return spoil


def _headless(case):
    case = _bare("ms", "s/mm2")(case)
    return replace(case, labelled=False, mend=case.mend | {"kernels": case.kinds})


def _table(edit, labelled=True, columns=None):
    def spoil(case):
        case = case if labelled else _bare("s", "s/m2")(case)
        mend = case.mend | ({"columns": columns, "kernels": case.kinds} if columns else {})
        return replace(case, edit=lambda table: edit(table, case), labelled=labelled, mend=mend)

    return spoil


def _count(case):
    return np.arange(1, len(case.signal) + 1)


def _with_baseline(table, case):
    (label, axis), level = next(iter(table.items())), np.full(len(case.signal), 0.3)
    extra = {"peak": case.signal + level, "baseline": level, "amplitude": case.signal}
    return {label: axis, **extra, "sigma": level / 30}


def _with_infinity(table, case):
    rows = {"n": _count(case)} | table
    ends = len(case.signal) + 1, "inf", case.signal[-1]
    return {label: [*rows[label].tolist(), end] for label, end in zip(rows, ends, strict=True)}


TABLE_MISHAPS = {
    "no unit, s": _bare("s", "s/m2"),
    "no unit, ms": _bare("ms", "1e9s/m2"),
    "no unit, µs": _bare("us", "1e10s/m2"),
    "no heading": _headless,
    "index": _table(lambda table, case: {"no": _count(case)} | table),
    "index, no heading": _table(
        lambda table, case: {"": _count(case)} | table, False, "index,time,signal"
    ),
    "sigma, no heading": _table(
        lambda table, case: table | {"": case.noise + 0 * case.signal}, False, "time,signal,sigma"
    ),
    "repeat, no heading": _table(
        lambda table, case: table | {"": case.signal + _noise(case, 0.1)},
        False,
        "time,signal,signal",
    ),
    "signal first": _table(lambda table, case: dict(reversed(table.items()))),
    "column of text": _table(lambda table, case: {"sample": ["core A"] * len(case.signal)} | table),
    "temperature": _table(lambda table, case: table | {"temp": 25 + _noise(case)}),
    "peak and baseline": _table(_with_baseline),
    "infinite delay": _table(_with_infinity),
}


def _trials(case):
    """Each mishap that a case can have: its name, the spoilt case, and the formats to try."""
    for mishaps, formats in ((SIGNAL_MISHAPS, FORMATS), (TABLE_MISHAPS, TABLES)):
        for mishap, spoil in mishaps.items():
            if (mishaps is SIGNAL_MISHAPS or case.kind != "map") and (spoilt := spoil(case)):
                yield mishap, spoilt, list(formats)


def _results(folder, options):
    reading = {key: value for key, value in options.items() if key in options_of(read_curves)}
    rest = {key: value for key, value in options.items() if key not in reading}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return [analyse(curve, **rest) for curve in read_curves(folder, **reading)]


class Judge:
    """Tells the outcomes of one set's trials."""

    def __init__(self, case):
        self.case, self._references = case, {}

    def _reference(self, **options):
        if (key := repr(options)) not in self._references:
            unspoilt = Measurement(self.case.signal, self.case.axes, self.case.kinds)
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                self._references[key] = analyse(unspoilt, **options)
        return self._references[key]

    def _right(self, results, mend):
        # Dropping echoes or freeing a constant moves the unspoilt set's own result too.
        moving = {key: mend[key] for key in ("skip", "offset") if key in mend}
        return all(
            any(
                [k.quantity for k in result.kernels] == [k.quantity for k in reference.kernels]
                and np.allclose(result.log_mean, reference.log_mean, rtol=TOLERANCE, atol=0)
                for reference in (self._reference(), self._reference(**moving))
            )
            for result in results
        )

    def outcome(self, spoilt, format, folder):
        """One of the OUTCOMES and the warnings, or None if the format cannot hold this case."""
        if (options := FORMATS[format](spoilt, folder)) is None:
            return None
        outcome, first = "right", None
        while True:  # do as the messages say, for as long as they name a mend that is left
            try:
                results = _results(folder, options)
                said = [warning for result in results for warning in result.warnings]
            except ValueError as refusal:
                results, said = [], [str(refusal)]
            first = said if first is None else first
            if results and self._right(results, spoilt.mend):
                return outcome, first
            left = {key: value for key, value in spoilt.mend.items() if options.get(key) != value}
            named = {key: value for key, value in left.items() if f"`{key}" in " ".join(said)}
            assumed = {each.option for result in results for each in result.assumed} & set(left)
            if not (named or assumed):
                return "misnamed" if first else "silent", first
            outcome = "flagged" if named and outcome != "assumed" else "assumed"
            options |= named or {key: left[key] for key in assumed}


def sweep(case, scratch, turn=None):
    """Yield each trial's mishap, format, outcome and warnings.

    With a `turn`, each mishap is tried in one format: they take turns, beginning with that one.
    """
    judge = Judge(case)
    for i, (mishap, spoilt, formats) in enumerate(_trials(case)):
        start = 0 if turn is None else (i + turn) % len(formats)
        for format in formats[start:] + formats[:start]:
            with TemporaryDirectory(dir=scratch) as folder:
                found = judge.outcome(spoilt, format, Path(folder))
            if found:
                yield mishap, format, *found
                if turn is not None:
                    break
