"""The numbers from inversions as rows of text, for the dashboard and the command line."""

import re
from collections.abc import Sequence
from math import isfinite

from nmrlib.relaxometry.analysis._summary import Part, Summary
from nmrlib.relaxometry.analysis._uncertainty import Estimate

Rows = list[list[str]]


def text(estimate: Estimate, percent: bool = False) -> str:
    """A value, with its error if it has one."""
    if not isfinite(estimate.value):
        return "none"
    value, error = (".1%", ".1%") if percent else (".4g", ".2g")
    spread = f" ± {estimate.error:{error}}" if isfinite(estimate.error) else ""
    return f"{estimate.value:{value}}{spread}"


def headings(summary: Summary) -> list[str]:
    """What `cells` gives."""
    means = (f"Log mean {k.quantity} ({k.unit})" for k in summary.inversion.kernels)
    return ["Share", "Signal", *means]


def cells(part: Part) -> list[str]:
    """One part's figures."""
    return [text(part.share, True), text(part.volume), *map(text, part.log_mean)]


def part_rows(summary: Summary) -> Rows:
    """A heading, and a row for each peak and each band between cut-offs."""
    parts = (*summary.peaks, *summary.bands)
    return [["", *headings(summary)], *([part.name, *cells(part)] for part in parts)]


def fit_rows(summary: Summary) -> Rows:
    """A row for each exponential fit, with its residual over the distribution's."""
    kernel, rows = summary.inversion.kernels[0], []
    for title, fit in zip(("One exponential", "Two exponentials"), summary.fits, strict=False):
        found = [
            f"{text(value)} {kernel.unit}" + f" ({share:.0%})" * (len(fit.values) > 1)
            for value, share in zip(fit.values, fit.shares, strict=True)
        ]
        ratio = fit.misfit / (summary.inversion.misfit or 1)
        rows.append([title, f"{' and '.join(found)}; residual {ratio:.2f} × the distribution's"])
    return rows


def series_rows(summaries: Sequence[Summary]) -> Rows:
    """A heading, and a row for each curve or map."""
    rows = []
    for number, summary in enumerate(summaries, 1):
        row = {"": f"{number}: {summary.name}"}
        for title, cell in zip(headings(summary)[2:], cells(summary.whole)[2:], strict=True):
            row[title + " again" * (title in row)] = cell
        row |= {band.name: text(band.share, True) for band in summary.bands}
        if summary.fits:
            row["One exponential"] = text(summary.fits[0].values[0])
        row |= {"Signal": text(summary.whole.volume), "Peaks": str(len(summary.peaks))}
        rows.append(row | {"Warnings": str(len(summary.inversion.concerns))})
    titles = dict.fromkeys(title for row in rows for title in row)
    ordered = sorted(titles, key=lambda title: (title != "", not title.startswith("Log")))
    return [ordered, *([row.get(title, "") for title in ordered] for row in rows)]


def _gathered(summaries: Sequence[Summary], sentences: Sequence[Sequence[str]]) -> list[str]:
    """Say once what many curves have in common, with the first one's figures where those differ."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for summary, own in zip(summaries, sentences, strict=True):
        for sentence in own:
            kind = re.sub(r"(?<![\w-])-?\d[\d.e+-]*", "", sentence) if summaries[1:] else sentence
            kinds.setdefault(kind, []).append((summary.name, sentence))
    gathered = []
    for (name, first), *rest in kinds.values():
        names = list(dict.fromkeys([name, *(other for other, _ in rest)]))
        if len(names) == len(summaries) and all(sentence == first for _, sentence in rest):
            gathered.append(first)
        else:
            others = f" (likewise {len(names) - 1} more)" * bool(names[1:])
            gathered.append(f"{name}{others}: {first}")
    return gathered


def remarks(
    summaries: Sequence[Summary], failures: Sequence[tuple[str, str]] = ()
) -> tuple[list[str], list[str]]:
    """The notes and the warnings. What does not hold for every curve begins with a curve's name."""
    results = [summary.inversion for summary in summaries]
    lost = [f"{name} was left out. {message}" for name, message in failures]
    notes, concerns = [r.notes for r in results], [r.concerns for r in results]
    return _gathered(summaries, notes), lost + _gathered(summaries, concerns)
