"""How the commands print: the result to standard output, and then the remarks to standard error."""

import json
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from math import isfinite
from pathlib import Path
from typing import Any

from tqdm import tqdm

from nmrlib._types import Progress
from nmrlib.decisions import Decided
from nmrlib.display import text_table
from nmrlib.io.files import atomic
from nmrlib.io.files import check_outputs as check_outputs  # every command checks its outputs
from nmrlib.options import Option, as_flag, reword, switch

_OVERWRITE = switch("overwrite", "--overwrite", "Overwrite", "", ("No", "Yes"))
_in_use: dict[str, Option] = {}


def name_flags(options: Iterable[Option]) -> None:
    """From now on, call these options by their flags in every message."""
    _in_use.clear()
    _in_use.update({option.keyword: option for option in (_OVERWRITE, *options)})


def flagged(text: str) -> str:
    """A message with flags in place of Python's keywords."""
    return reword(text, _in_use.values(), as_flag)


def _harmless(text: str) -> str:
    """A file's name or content must not be able to steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def note(text: str) -> None:
    """Tell the user something, after whatever has been printed."""
    sys.stdout.flush()
    print(_harmless(flagged(text)), file=sys.stderr)


def quietly() -> AbstractContextManager[None]:
    """For a job whose result holds its warnings, which `print_remarks` gives after the figures."""
    return warnings.catch_warnings(action="ignore", category=UserWarning)


def print_remarks(result: Decided) -> None:
    """Give the warnings, then what was assumed, and then the notes."""
    for heading, texts in result.remarks().items():
        for text in texts:
            note(f"{heading}: {text}")


def remarks_json(result: Decided | None) -> dict[str, Any]:
    """The same for --json. Its notes hold the reasons for the assumptions too."""
    return {
        "notes": [flagged(text) for text in getattr(result, "notes", ())],
        "warnings": [flagged(text) for text in result.warnings] if result is not None else [],
        "assumed": [
            {"what": each.what, "value": each.value, "option": flagged(f"`{each.option}`")}
            for each in (result.assumed if result is not None else ())
        ],
    }


def wrote(paths: Sequence[str | Path]) -> None:
    """Name the files that were written, if any were."""
    if paths:
        *others, last = map(str, paths)
        note(f"Wrote {', '.join(others)}{' and ' * bool(others)}{last}.")


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def print_json(figures: Mapping[str, Any]) -> None:
    """Print strict JSON, which has null where a figure is infinite."""
    print(json.dumps(_finite(figures), indent=2))


def print_rows(rows: Sequence[Sequence[str]]) -> None:
    """Print rows with their columns lined up."""
    if rows:
        print(text_table([[_harmless(cell) for cell in row] for row in rows]))


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Yield a progress callback whose bar appears once the work has taken a second or two."""
    shape = "{l_bar}{bar}| {elapsed}<{remaining}"
    pause = 0.1 if sys.stderr.isatty() else 10
    with tqdm(desc=label, delay=1.5, leave=False, bar_format=shape, mininterval=pause) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance


def save_figure(path: Path, result: object, overwrite: bool) -> None:
    """Draw a result into a PNG file."""
    from nmrlib.plots.results import picture

    with atomic(path, overwrite) as scratch:
        scratch.write_bytes(picture(result))
