"""Standard output and error that cannot stop the work, whatever is at their other end."""

import os
import re
import unicodedata
from contextlib import suppress
from typing import Any, TextIO

_POWER = re.compile(r" × 10([⁻⁰¹²³⁴-⁹]+)")


class Forgiving:
    """A stream whose reader may go away, as `head` does, or may not know δ and ⁻⁹."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        encoding = getattr(self._stream, "encoding", None) or "utf-8"
        try:
            text.encode(encoding)
        except UnicodeError:  # a pipe on Windows, where an exponent must not turn into ??
            text = _POWER.sub(lambda m: "e" + _plain(m[1]), text)
            text = text.encode(encoding, "replace").decode(encoding)
        try:
            return self._stream.write(text)
        except BrokenPipeError:
            self._silence()
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except BrokenPipeError:
            self._silence()

    def _silence(self) -> None:
        """Or Python's own flush, as it exits, would fail too."""
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


def _plain(power: str) -> str:
    return unicodedata.normalize("NFKC", power).replace("−", "-")
