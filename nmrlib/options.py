"""Each job's options, declared once for Python, the command line and the dashboards.

A job is a function under `takes`. Its signature holds the defaults, and its `Option`s the flags,
labels, units and help. Messages name an option as Python would, between backticks, as in
`mirror="t1"`; `reword` turns that into a flag or into a control's label.
"""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, Literal, TypeVar

import numpy as np

from nmrlib.decisions import Decision

Job = TypeVar("Job", bound=Callable[..., Any])
Words = Sequence[str | PurePath]
"""A command or a part of one. Files are paths, so that none is taken for an option."""

_MENTION = re.compile(r"`([a-z]\w*(?:\[\d\])?)(?:=([^`]{1,80}))?`")
_PLACEHOLDER = re.compile(r"^( *)\{options\}\n", re.MULTILINE)
_DOCSTRING_WIDTH = 92
_NO_VALUE = object()


@dataclass(frozen=True)
class Option:
    """One thing that a job can be told."""

    keyword: str
    """The function's parameter, or as in "limits[0]" one item of it."""
    flag: str
    label: str
    """The name of its control in a dashboard."""
    help: str
    kind: Callable[[str], Any] = str
    """Reads one value from a word."""
    count: int | Literal["+", ","] | None = None
    """How many values: one (None), so many, one or more, or several in a word with commas."""
    unit: str = ""
    metavar: str | tuple[str, ...] | None = None
    choices: Mapping[Any, str] = field(default_factory=dict)
    """The values allowed, with their titles."""
    switches: Mapping[Any, str] = field(default_factory=dict)
    """For an option whose flags take no value: the flag that stands for each choice."""
    default: Any = None
    """Filled in by `takes`, from the signature."""

    @property
    def required(self) -> bool:
        """Whether the job has no default for it."""
        return self.default is inspect.Parameter.empty

    @property
    def title(self) -> str:
        """The label, with the unit if it has just one."""
        return (
            f"{self.label} ({self.unit})" if self.unit and " or " not in self.unit else self.label
        )

    @property
    def description(self) -> str:
        """The help, with the unit."""
        return self.help + f" In {self.unit}." * bool(self.unit)

    def words(self, value: Any) -> Words:
        """The words of a command that give this value."""
        if self.switches:
            return [self.switches[value]] if value in self.switches else []
        if self.count == "," and isinstance(value, list | tuple):
            value = ",".join(each or "auto" for each in value) if any(value) else None
        return flag_words(self.flag, value)


def _word(value: object) -> str | PurePath:
    if isinstance(value, float) and value < 0:
        return np.format_float_positional(value, trim="-")  # argparse takes -1e-05 for an option
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")  # every digit, or the result would differ
    return value if isinstance(value, PurePath) else str(value)


def flag_words(flag: str, value: object) -> Words:
    """A flag with its value or values; alone for True; and nothing for None, False or no values."""
    if isinstance(value, bool) or value is None:
        return [flag] if value else []
    if isinstance(value, list | tuple):
        return [flag, *map(_word, value)] if value else []
    word = _word(value)
    return [f"{flag}={word}"] if isinstance(word, str) and word.startswith("-") else [flag, word]


def comma_separated(text: str) -> list[str]:
    """The names in a text such as "ir,t2"."""
    return re.findall(r"[^\s,;]+", text.lower())


def switch(keyword: str, flag: str, label: str, help: str, titles: tuple[str, ...]) -> Option:
    """An option that is on or off. `titles` name off and on, and then any "left to nmrlib"."""
    choices = dict(zip((False, True, None), titles, strict=False))
    switches = {True: flag} | ({False: f"--no-{flag[2:]}"} if None in choices else {})
    return Option(keyword, flag, label, help, bool, choices=choices, switches=switches)


_DECLARED: dict[Callable[..., Any], dict[str, Option]] = {}


def _entry(option: Option) -> str:
    """An option as an entry of a NumPy-style docstring."""
    if option.choices:
        kind = "{" + ", ".join(map(repr, option.choices)) + "}"
    else:
        kind = option.kind.__name__ if isinstance(option.kind, type) else "str"
    if option.count:
        kind = f"{'pair' if option.count == 2 else 'sequence'} of {kind}"
    if not option.required:
        kind += ", optional" if option.default in (None, ()) else f", default {option.default!r}"
    text = textwrap.indent(textwrap.fill(option.description, _DOCSTRING_WIDTH), "    ")
    return f"{option.keyword} : {kind}\n{text}\n"


def takes(*options: Option) -> Callable[[Job], Job]:
    """Declare a function's options, and describe them where its docstring says {options}."""

    def declare(job: Job) -> Job:
        parameters, declared = inspect.signature(job).parameters, {}
        for option in options:
            name, indexed, _ = option.keyword.partition("[")
            default = None if indexed else parameters[name].default
            declared[option.keyword] = replace(option, default=default)
        _DECLARED[job] = declared
        entries = "".join(_entry(each) for key, each in declared.items() if key in parameters)
        job.__doc__ = _PLACEHOLDER.sub(lambda m: textwrap.indent(entries, m[1]), job.__doc__ or "")
        return job

    return declare


def options_of(*jobs: Callable[..., Any]) -> dict[str, Option]:
    """The options of these jobs, by keyword."""
    return {keyword: option for job in jobs for keyword, option in _DECLARED[job].items()}


def arguments(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by their options' keywords as arguments of a call: items such as limits[1] joined."""
    joined: dict[str, Any] = {}
    for keyword, value in values.items():
        name, indexed, _ = keyword.partition("[")
        joined[name] = [*joined.get(name, ()), value] if indexed else value
    return joined


def is_default(option: Option, value: Any) -> bool:
    """Whether a value leaves the option as it would be anyway."""
    if isinstance(value, list | tuple | np.ndarray):
        return all(each is None for each in value)
    return value is None or bool(value == option.default)


def given_to(job: Callable[..., Any], values: Mapping[str, Any]) -> tuple[Decision, ...]:
    """A record of each of a job's options that these arguments move from its default."""
    found = []
    for keyword, option in _DECLARED[job].items():
        name, _, index = keyword.rstrip("]").partition("[")
        value = values.get(name)
        if index and value is not None:
            value = value[int(index)] if int(index) < len(value) else None
        if not is_default(option, value):
            what = option.label[0].lower() + option.label[1:]
            found.append(Decision(what, value, keyword, "given"))
    return tuple(found)


def as_flag(option: Option, value: Any = _NO_VALUE) -> str:
    """How the command line names an option, or one value of it."""
    words = [] if value is _NO_VALUE else option.words(value)
    return " ".join(map(str, words)) or option.flag


def as_label(option: Option, value: Any = _NO_VALUE) -> str:
    """How a dashboard names an option, or one value of it."""
    if value is _NO_VALUE:
        return f"“{option.title}”"
    values = value if isinstance(value, list | tuple) else [value]
    return f"“{option.label}: {' '.join(str(option.choices.get(v, v)) for v in values)}”"


def reword(text: str, options: Iterable[Option], name: Callable[..., str]) -> str:
    """Replace each mention of one of these options by its `name`: `as_flag` or `as_label`."""
    known = {option.keyword: option for option in options}

    def renamed(mention: re.Match[str]) -> str:
        if option := known.get(mention[1]):
            with suppress(ValueError, SyntaxError, TypeError):  # a user's own text, by chance
                return name(option, ast.literal_eval(mention[2])) if mention[2] else name(option)
        return mention[0]

    return _MENTION.sub(renamed, text)
