"""What nmrlib decides for the user, and on what grounds.

Each unit, kernel, column, sign, phase and axis that is chosen is one `Decision`. Its basis says
how it is shown: what a file states or a test settles is a note, and what is only assumed is listed
beside the result. A doubt that is likely to change the result is a warning as well.
"""

import re
import sys
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from html import escape
from typing import Any, Literal, TypeAlias

from nmrlib.display import Shown, brief

__all__ = ["Decision"]

Basis: TypeAlias = Literal["given", "stated", "tested", "assumed"]

# A number, unless it is part of a name such as T2, axis 1, limits[0] or run-3.csv.
_FIGURE = re.compile(
    r"(?<![\w.\[/-])(?<![Aa]xis )(-?\d+(?:\.\d+)?(?:e[-+]?\d+| × 10[⁻⁰¹²³⁴-⁹]+)?)(?![\w/]|\.\w)"
)
_MOST_NAMES, _LONGEST_VALUE = 4, 60


@dataclass(frozen=True)
class Decision:
    """One choice that was made about the data.

    Attributes
    ----------
    what : str
        What was decided, such as "unit of the axis".
    value : object
        What it was taken to be: words, or for a given option its value.
    option : str
        The keyword that overrides it, in the reader or in the function that made the result.
        It is empty for the few that have none.
    basis : {"given", "stated", "tested", "assumed"}
        The user said so; a header, a parameter file or a list says so; the data passed a test that
        every rival value fails; or anything else, such as a habit or a test that came out close.
    reason : str
        The same in a sentence, with the evidence.
    """

    what: str
    value: Any
    option: str
    basis: Basis
    reason: str = ""

    def __str__(self) -> str:
        text = f"{self.what[:1].upper()}{self.what[1:]}: {self.value}"
        return f"{text} (`{self.option}`)" if self.option else text


class Sentence(str):
    """A decision's reason. It carries the record through a result's `notes` and `concerns`."""

    decision: Decision


def sentence(what: str, value: Any, option: str, basis: Basis, reason: str) -> str:
    """Make a decision, in the form in which a result keeps it."""
    made = Sentence(reason)
    made.decision = Decision(what, value, option, basis, reason)
    return made


def decisions_in(sentences: Iterable[str]) -> tuple[Decision, ...]:
    """The records that these notes or warnings carry."""
    return tuple(each.decision for each in sentences if isinstance(each, Sentence))


@dataclass
class Remarks:
    """Gathers a result's notes and warnings while it is being made.

    A decision is recorded through the method that is named for its basis. What is merely noticed
    is appended to `notes` or `concerns` as it is.
    """

    notes: list[str] = field(default_factory=list)
    concerns: list[str] = field(default_factory=list)

    def decide(self, basis: Basis, what: str, value: Any, option: str, reason: str) -> None:
        """Record a decision that needs no warning."""
        self.notes.append(sentence(what, value, option, basis, reason))

    def stated(self, what: str, value: Any, option: str, reason: str) -> None:
        """A header, a parameter file or a list says so."""
        self.decide("stated", what, value, option, reason)

    def tested(self, what: str, value: Any, option: str, reason: str) -> None:
        """The data passed a test that every rival value fails."""
        self.decide("tested", what, value, option, reason)

    def assumed(self, what: str, value: Any, option: str, reason: str) -> None:
        """A habit, a likelihood, or a test that came out close."""
        self.decide("assumed", what, value, option, reason)

    def doubted(self, what: str, value: Any, option: str, reason: str) -> None:
        """An assumption that may well be wrong, and so is a warning too."""
        self.concerns.append(sentence(what, value, option, "assumed", reason))

    def settle(self, what: str, value: Any, reason: str) -> None:
        """A later test has answered every assumption whose `what` begins so."""
        for texts in self.notes, self.concerns:
            for each in decisions_in(texts):
                if each.basis == "assumed" and each.what.startswith(what):
                    texts.remove(each.reason)
                    self.tested(each.what, value, each.option, reason)

    def copy(self) -> "Remarks":
        """For one of several results, which adds remarks of its own."""
        return Remarks(list(self.notes), list(self.concerns))


def sections(notes: Sequence[str], concerns: Sequence[str]) -> dict[str, list[str]]:
    """Sort remarks under the headings Warning, Assumed and Note, in the order of showing."""
    assumed = [each for each in decisions_in((*concerns, *notes)) if each.basis == "assumed"]
    listed = {each.reason for each in assumed}
    found = {
        "Warning": concerns,
        "Assumed": [str(each) for each in assumed],
        "Note": [note for note in notes if note not in listed],
    }
    return {heading: list(dict.fromkeys(texts)) for heading, texts in found.items()}


def _spanning(sentences: Sequence[str]) -> str:
    """Sentences that differ only in their figures, as one that gives each figure's range."""
    pieces = [_FIGURE.split(each) for each in sentences]
    joined = list(pieces[0])
    for i in range(1, len(joined), 2):
        figures = sorted({each[i] for each in pieces}, key=_size)
        joined[i] = f"[{figures[0]} to {figures[-1]}]" if figures[1:] else figures[0]
    return "".join(joined)


def _size(figure: str) -> float:
    return float(unicodedata.normalize("NFKC", figure.replace(" × 10", "e")).replace("−", "-"))


def gathered(series: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    """Say once what the named results of a series have in common.

    Each sentence is true of every result that it covers. A figure that differs between them is
    given as a range, and a sentence that does not cover them all begins with the names.
    """
    alike: dict[tuple[object, ...], list[tuple[str, str]]] = {}
    for name, sentences in series:
        seen: Counter[tuple[str, ...]] = Counter()
        for text in sentences:
            seen[words := tuple(_FIGURE.split(text)[::2])] += 1
            alike.setdefault((*words, seen[words]), []).append((name, text))
    found = []
    for members in alike.values():
        names, text = [name for name, _ in members], _spanning([text for _, text in members])
        more = f" and {len(names) - _MOST_NAMES} more" if names[_MOST_NAMES:] else ""
        everyone = len(names) == len(series)
        found.append(text if everyone else f"{', '.join(names[:_MOST_NAMES])}{more}: {text}")
    return found


class Decided(Shown):
    """A result that shows its warnings, assumptions and notes below its figures."""

    def _source(self) -> object:
        """What holds the `notes`, the `concerns` and the options `given`."""
        return self

    def _held(self, name: str) -> tuple[Any, ...]:
        return tuple(getattr(self._source(), name, ()))

    def remarks(self) -> dict[str, list[str]]:
        """Return the sentences that go with the figures.

        Returns
        -------
        dict
            A list of them under each of "Warning", "Assumed" and "Note".
        """
        return sections(self._held("notes"), self.warnings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why the result may be wrong. Each names the likely cause, and the keyword to try."""
        return self._held("concerns")

    @property
    def decisions(self) -> tuple[Decision, ...]:
        """Every choice that was made, beginning with the options that were given."""
        return (*self._held("given"), *decisions_in((*self._held("notes"), *self.warnings)))

    @property
    def assumed(self) -> tuple[Decision, ...]:
        """The choices that neither the files nor the data settle."""
        return tuple(each for each in self.decisions if each.basis == "assumed")

    def _sections(self) -> dict[str, list[str]]:
        given = ", ".join(f"`{each.option}={_literal(each.value)}`" for each in self._held("given"))
        return self.remarks() | {"Given": [given] if given else []}

    def __str__(self) -> str:
        lines = [f"{head}: {text}" for head, texts in self._sections().items() for text in texts]
        return "\n\n".join(filter(None, (super().__str__(), "\n".join(lines))))

    def _html(self) -> str:
        page, titles = super()._html(), {"Warning": "Warnings", "Note": "Notes"}
        for heading, texts in self._sections().items():
            if items := "".join(f"<li>{_with_code(text)}</li>" for text in texts):
                page += f"<b>{titles.get(heading, heading)}</b><ul>{items}</ul>"
        return page


def _literal(value: object) -> str:
    return repr(value) if len(repr(value)) <= _LONGEST_VALUE else brief(value)


def _with_code(text: str) -> str:
    """Plain text as HTML, in which what stands between backticks is code."""
    pieces = escape(text).split("`")
    return "".join(f"<code>{each}</code>" if i % 2 else each for i, each in enumerate(pieces))


def warn(*messages: str) -> None:
    """Give each as a warning that points at the caller's own line, however deep we are."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "nmrlib":
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Yield a list that, after the block, holds the warnings meant for the user that it gave."""
    found: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield found
    found += dict.fromkeys(str(each.message) for each in caught if each.category is UserWarning)
