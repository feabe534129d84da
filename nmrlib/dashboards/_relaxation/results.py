"""The relaxation dashboard's inversions, with the resamples and the cuts made of them so far."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nmrlib._types import Progress
from nmrlib.explorers.renderers.pointer import Pair
from nmrlib.explorers.renderers.transfer import UPLOAD
from nmrlib.io import read_curves
from nmrlib.io.relaxometers import Options, sources
from nmrlib.options import Words, flag_words
from nmrlib.relaxometry import Summary, Uncertainty, analyse_all, invert, summarise

DRAWS = 30


class Results:
    """Reads and inverts `paths`: the data under "path", and any "axis1" and "axis2"."""

    def __init__(
        self,
        paths: Mapping[str, Path],
        reading: Mapping[str, Any],
        inverting: Mapping[str, Any],
        progress: Progress,
    ) -> None:
        self.failures: list[tuple[str, str]] = []
        self.files = _files(paths)
        """The words of a command that name the same files."""
        self._spreads: dict[int, Uncertainty | None] = {}
        self._cut: dict[int, Summary] = {}

        def failed(name: str, message: str) -> None:
            self.failures.append((name, message))

        arguments: dict[str, Any] = {**paths, **reading}
        if (path := paths["path"]).name == UPLOAD and len(found := sources(path, Options())) == 1:
            arguments["path"] = found[0]  # or a Spinsolve's data would be named after the folder
        curves = read_curves(**arguments, failed=failed)
        self.all: list[Summary] = analyse_all(curves, failed=failed, progress=progress, **inverting)
        if not self.all:
            raise ValueError(" ".join(dict.fromkeys(message for _, message in self.failures)))
        if len(self.all) == 1 and (result := self.all[0].inversion).curve is None:
            # The S-curve still shows where the reader's own α lies.
            curve = invert(result.data, *result.kernels).curve  # type: ignore[arg-type]
            self.all = [replace(self.all[0], inversion=replace(result, curve=curve))]

    def have_errors(self, which: Sequence[int]) -> bool:
        """Whether all of these have been resampled."""
        return all(i in self._spreads for i in which)

    def add_errors(self, which: Sequence[int], progress: Progress) -> None:
        """Resample those that have not been, with the seed that the command uses."""
        wanted = [i for i in which if i not in self._spreads]
        for count, i in enumerate(wanted):

            def advance(done: int, total: int, before: int = count) -> None:
                progress(before * total + done, len(wanted) * total)

            plain = self.all[i]
            full = summarise(plain.inversion, name=plain.name, draws=DRAWS, progress=advance)
            # Any warning about the error bars is now the inversion's.
            self.all[i] = self._cut[i] = replace(plain, inversion=full.inversion)
            self._spreads[i] = full.uncertainty

    def cut(
        self, which: Sequence[int], cutoffs: Sequence[float], region: Sequence[Pair | None]
    ) -> list[Summary]:
        """These results with the cut-offs and the region, with errors if all have them."""
        errors, cuts = self.have_errors(which), tuple(sorted(set(cutoffs)))
        for i in which:
            last, spread = self._cut.get(i, self.all[i]), self._spreads[i] if errors else None
            if last.cutoffs != cuts or last.uncertainty is not spread:
                last = summarise(last.inversion, cuts, spread, last.name)
            self._cut[i] = last
        return [replace(self._cut[i], within=tuple(region)) for i in which]

    def each_cut(self, cutoffs: Sequence[float], region: Sequence[Pair | None]) -> list[Summary]:
        """Every result with any errors that it has, and with the marks if they suit its axes."""
        found = []
        for i, plain in enumerate(self.all):
            marked = partial(summarise, plain.inversion, uncertainty=self._spreads.get(i))
            try:
                found.append(marked(cutoffs, name=plain.name, within=region))
            except ValueError:
                found.append(marked(name=plain.name))
        return found


def _files(paths: Mapping[str, Path]) -> Words:
    path = paths["path"]
    # Of files sent together, some only describe the others, and a Bruker series is its folder.
    loose = path.is_dir() and path.parent.name != UPLOAD
    found = [p.relative_to(path) for p in sources(path, Options())] if loose else None
    axes = (flag_words(f"--{key}", Path(paths[key].name)) for key in sorted(paths) if key != "path")
    return [*(found or [Path(path.name)]), *(word for words in axes for word in words)]
