"""The API reference: every public name under its task, with an index at the top.

A name is listed under its module's task unless `TASKS` names it. So a new name needs no entry here.
The file is also a Sphinx extension, which links the names that docstrings mention.
"""

import ast
import importlib
import inspect
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import nmrlib
from nmrlib.decisions import Decided
from nmrlib.display import Shown


@dataclass(frozen=True)
class Task:
    """A part of the reference."""

    title: str
    names: str
    """The names that come first, in order, as "module.name" with spaces between."""
    modules: str = ""
    """The modules whose other names follow: functions, then classes, then constants."""


TASKS = (
    Task(
        "Make a schedule",
        """sampling.new_schedule sampling.nus sampling.pcs sampling.rpd sampling.make_schedule
        sampling.Schedule io.write_schedule io.format_schedule io.read_schedule
        io.read_schedule_list io.ScheduleList io.SCHEDULE_FORMATS io.MAX_SCHEDULE_BYTES""",
        "sampling",
    ),
    Task(
        "Judge a schedule",
        """coherence.score coherence.Score coherence.rival_schedules coherence.coherence
        coherence.sensitivity coherence.Sensitivity coherence.point_spread""",
        "coherence",
    ),
    Task(
        "Design a schedule for known peaks",
        """precision.plan_schedule precision.Plan io.read_peaks precision.Peaks
        precision.design_schedule precision.expected_modes precision.draw_prior
        precision.relative_variance io.MAX_PEAK_BYTES""",
    ),
    Task(
        "Reconstruct a spectrum",
        """io.read_experiment recovery.process recovery.Settings recovery.Processed
        recovery.list_peaks io.write_spectrum io.read_spectrum io.write_peaks
        recovery.process_series recovery.reconstruct io.process_path io.process_paths io.Run
        recovery.Validation
        io.write_pdata io.repeat_record io.read_record io.Record""",
        "recovery",
    ),
    Task(
        "Find how few points will do",
        "recovery.rehearse recovery.Rehearsal recovery.Trial recovery.SAMPLINGS",
    ),
    Task(
        "Fit peaks and bound their errors",
        """precision.fit_peaks precision.PeakFit precision.FittedPeak io.write_fit
        precision.estimate_modes precision.fit_modes precision.crlb precision.Modes
        io.read_series io.read_assignments recovery.PlaneSeries
        recovery.complex_signal""",
        "precision",
    ),
    Task(
        "Plan a relaxation series",
        """precision.plan_series precision.SeriesPlan io.write_plan io.format_plan
        precision.forecast_run precision.Forecast""",
    ),
    Task(
        "Invert relaxation or diffusion data",
        """io.read_relaxation io.read_curves relaxometry.analyse relaxometry.analyse_all
        relaxometry.Series relaxometry.Inversion relaxometry.summarise relaxometry.resample
        relaxometry.fit_exponentials io.write_map io.read_map io.write_summary io.write_cumulative
        io.UNITS io.B_UNITS relaxometry.invert relaxometry.Kernel""",
        "relaxometry",
    ),
    Task(
        "Choose delays or b-values",
        """relaxometry.plan_delays relaxometry.DelayPlan relaxometry.next_delays
        relaxometry.b_values relaxometry.choose_delays io.write_delays io.format_delays
        io.DELAY_FORMATS""",
    ),
    Task("Draw a result", "plots.plot", "plots"),
    Task("See what was decided", "", "decisions"),
    Task("Get example data and other files", "io.write_examples", "io explorers.examples"),
    Task("Calculate with hypercomplex numbers", "", "hypercomplex"),
    Task("Reproduce the papers", "studies.find studies.stored studies.run", "studies"),
    Task("Show explorers and dashboards", "explorers.show", "explorers dashboards server"),
    Task("Teach with the labs", "labs.check", "labs"),
)
MODULES = [module for task in TASKS for module in task.modules.split()]
SHARED = {
    name: member
    for base in (Shown, Decided)
    for name, member in vars(base).items()
    if not name.startswith("_")
}
"""The members that results inherit, which are described once."""
_MENTION = re.compile(r"(?<![`:\w])`(\w+)(\(\))?`(?!`)")
_RETURNED = re.compile(r"^(:returns:.*\n(?: .*\n)*)(:rtype:.*\n)", re.MULTILINE)
_AFTER_NAPOLEON = 600
"""Sphinx calls its listeners in rising order, and Napoleon's is at 500."""
_PACKAGE = Path(nmrlib.__file__).parent


def is_code(value: object) -> bool:
    """Whether it is a class or a function, cached or not, and so has a docstring of its own."""
    return inspect.isclass(value) or inspect.isfunction(inspect.unwrap(value))  # type: ignore[arg-type]


@cache
def public() -> dict[str, Any]:
    """Every public object, under a name such as "sampling.nus"."""
    modules = {name: importlib.import_module(f"nmrlib.{name}") for name in MODULES}
    return {
        f"{name}.{key}": getattr(module, key)
        for name, module in modules.items()
        for key in module.__all__
    }


def members(owner: type) -> dict[str, Any]:
    """A class's public methods and properties, but for those in `SHARED`."""
    kinds = (property, cached_property, classmethod, staticmethod)
    shared = {name for base in (Shown, Decided) if issubclass(owner, base) for name in vars(base)}
    return {
        name: member
        for base in reversed(owner.__mro__)
        if base.__module__.startswith("nmrlib.")
        for name, member in vars(base).items()
        if not name.startswith("_") and name not in shared
        if inspect.isfunction(member) or isinstance(member, kinds)
    }


def grouped() -> dict[str, dict[str, Any]]:
    """The public objects under each task's title."""
    left = dict(public())
    groups = {
        task.title: {name: left.pop(name) for name in task.names.split() if name in left}
        for task in TASKS
    }
    for task in TASKS:
        for module in task.modules.split():
            own = [name for name in left if name.rpartition(".")[0] == module]
            own.sort(key=lambda name: (not is_code(left[name]), inspect.isclass(left[name])))
            groups[task.title] |= {name: left[name] for name in own}
    return groups


@cache
def _constant_texts(module: str) -> dict[str, str]:
    """The string that follows each assignment in a module's files. Python itself discards them."""
    path, texts = _PACKAGE.joinpath(*module.split(".")), {}
    for file in sorted(path.rglob("*.py")) or [path.with_suffix(".py")]:
        for pair in pairwise(ast.parse(file.read_text("utf-8")).body):
            match pair:
                case (
                    ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)),
                    ast.Expr(ast.Constant(str(text))),
                ):
                    texts[name] = inspect.cleandoc(text)
    return texts


def description(name: str, value: object) -> str:
    """The docstring of a public object, which may be a constant."""
    if is_code(value):
        return inspect.cleandoc(value.__doc__ or "")
    module, _, key = name.rpartition(".")
    return _constant_texts(module).get(key, "")


def _directive(head: str, *body: str) -> str:
    return f".. {head}\n" + textwrap.indent("\n".join(body), "   ") + "\n"


def _constant(name: str, value: object) -> str:
    if isinstance(value, Mapping):
        items = (
            f"``{key!r}``" + (f" ({each})" if isinstance(each, str) else "")
            for key, each in value.items()
        )
        shown = f":Keys: {', '.join(items)}"
    else:
        shown = f":Value: ``{value!r}``"
    return _directive(
        f"py:data:: {name.rpartition('.')[2]}", "", description(name, value), "", shown
    )


def _property(name: str, member: property | cached_property[Any]) -> str:
    """With its type as the source spells it: autodoc would expand `Array` to a line of NumPy's."""
    getter: Any = member.fget if isinstance(member, property) else member.func
    source: Any = ast.parse(textwrap.dedent(inspect.getsource(getter))).body[0]
    kind = ast.unparse(source.returns).replace("'", "").replace("Array", "ndarray")
    kind = kind.replace("Shape", "tuple[int, ...]")
    return _directive(f"py:property:: {name}", f":type: {kind}", "", inspect.getdoc(getter) or "")


def _entry(name: str, value: Any) -> str:
    module, _, key = name.rpartition(".")
    if inspect.isclass(value):
        parts = [
            _property(each, member)
            if isinstance(member, property | cached_property)
            else _directive(f"automethod:: {each}")
            for each, member in members(value).items()
        ]
        kind = "autoexception" if issubclass(value, BaseException) else "autoclass"
        text = _directive(f"{kind}:: {key}", "", *parts)
    else:
        text = _directive(f"autofunction:: {key}") if is_code(value) else _constant(name, value)
    return f".. py:currentmodule:: nmrlib.{module}\n\n{text}"


def _shared() -> str:
    """The members in `SHARED`, as they are called on any result."""
    parts = [".. py:currentmodule:: None\n"]
    for name, member in SHARED.items():
        if isinstance(member, property):
            parts.append(_property(f"result.{name}", member))
        else:
            summary, _, returned = inspect.cleandoc(member.__doc__).partition("\n\nReturns\n")
            _, kind, *lines = returned.splitlines()
            fields = f":rtype: {kind}", f":returns: {' '.join(map(str.strip, lines))}"
            parts.append(_directive(f"py:method:: result.{name}()", "", summary, "", *fields))
    return "\n".join(parts)


def _index(objects: Mapping[str, Any]) -> str:
    rows = []
    for name, value in objects.items():
        summary = " ".join(description(name, value).partition("\n\n")[0].split())
        rows.append(f"* - :py:obj:`{name} <nmrlib.{name}>`\n  - {summary}")
    return _directive("list-table::", ":class: nmr-index", "", *rows)


def _rst(text: str) -> str:
    return f"```{{eval-rst}}\n{text}```\n"


def api() -> str:
    """The index, the entries task by task, and what all results share."""
    groups, page = grouped(), []
    for title, objects in groups.items():
        page += [f"## {title}\n", _rst(_index(objects))]
    page.append("## Every name in full\n")
    for title, objects in groups.items():
        page += [f"### {title}\n", *(_rst(_entry(*item)) for item in objects.items())]
    page += [
        "## What results share\n",
        "A result prints as tables, and shows them in Jupyter. Where nmrlib had to decide "
        "something, the result also has `remarks`, `warnings`, `decisions` and `assumed`.\n",
        _rst(_shared()),
    ]
    return "\n".join(page)


def link_mentions(owner: str, lines: list[str]) -> list[str]:
    """Link each public name that stands between backticks in the docstring of `owner`.

    A name in the owner's own module comes first. One that is ambiguous, or is also the name of a
    parameter or a field here, is left as it is.
    """
    own = set(re.findall(r"^:(?:param|ivar) (\w+):", "\n".join(lines), flags=re.MULTILINE))

    def link(mention: re.Match[str]) -> str:
        found = [name for name in public() if name.rpartition(".")[2] == mention[1]]
        near = [name for name in found if owner.startswith(f"nmrlib.{name.rpartition('.')[0]}.")]
        if mention[1] in own or len(found := near or found) != 1:
            return mention[0]
        return f":py:obj:`{mention[0].strip('`')} <nmrlib.{found[0]}>`"

    parts = "\n".join(lines).partition(".. rubric:: Example")
    return (_MENTION.sub(link, parts[0]) + parts[1] + parts[2]).split("\n")


def setup(app: Any) -> dict[str, bool]:
    """Called by Sphinx. Nothing else here needs it to be installed."""
    python_domain = importlib.import_module("sphinx.domains.python")

    def process(app: Any, what: str, name: str, value: Any, _: Any, lines: list[str]) -> None:
        # A result's description reads on from its type, as in the docstring.
        text = _RETURNED.sub(r"\2\1", "\n".join([*lines, ""]))
        lines[:] = link_mentions(name, text.split("\n"))

    app.connect("autodoc-process-docstring", process, priority=_AFTER_NAPOLEON)
    for field in python_domain.PyObject.doc_field_types:
        if field.name == "variable":
            field.label = "Attributes"  # as in help(), where Sphinx would say "Variables"
    return {"parallel_read_safe": True}
