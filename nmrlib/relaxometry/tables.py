"""The numbers from inversions as rows of text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import isfinite
from typing import TYPE_CHECKING

from nmrlib.display import Rows, number
from nmrlib.relaxometry.analysis._following import followed

if TYPE_CHECKING:
    from nmrlib.relaxometry import DelayPlan, Estimate, Part, Summary

_MOST_PEAKS = 4
"""Those that have a column in the table of a series."""


def percent(share: Estimate) -> str:
    """A share, with its error if it has one."""
    if not isfinite(share.value):
        return "none"
    return f"{share.value:.1%}" + (f" ± {share.error:.1%}" if isfinite(share.error) else "")


def headings(summary: Summary) -> list[str]:
    """What `cells` gives."""
    means = (f"Log mean {k.quantity} ({k.unit})" for k in summary.inversion.kernels)
    return ["Share", "Signal", *means]


def cells(part: Part) -> list[str]:
    """One part's figures."""
    return [percent(part.share), str(part.volume), *map(str, part.log_mean)]


def part_rows(summary: Summary) -> Rows:
    """A heading, and a row for each peak, each band between cut-offs and any region."""
    parts = (*summary.peaks, *summary.bands, *filter(None, [summary.region]))
    return [["", *headings(summary)], *([part.name, *cells(part)] for part in parts)]


def fit_rows(summary: Summary) -> Rows:
    """A row for each exponential fit, with its residual over the distribution's."""
    kernel, rows = summary.inversion.kernels[0], []
    for title, fit in zip(("One exponential", "Two exponentials"), summary.fits, strict=False):
        found = [
            f"{value} {kernel.unit}" + f" ({share:.0%})" * (len(fit.values) > 1)
            for value, share in zip(fit.values, fit.shares, strict=True)
        ]
        ratio = fit.misfit / (summary.inversion.misfit or 1)
        rows.append([title, f"{' and '.join(found)}; residual {ratio:.2f} × the distribution's"])
    return rows


def main_rows(summary: Summary) -> Rows:
    """The inversion's own figures, with any errors, and then the exponential fits."""
    rows, estimates = summary.inversion.tables()[0], (*summary.whole.log_mean, summary.whole.volume)
    for row, estimate in zip(rows, estimates, strict=False):
        row[1] = str(estimate)
    return [*rows, *fit_rows(summary)]


def peak_number(name: str) -> int:
    """The 2 of "Peak 2", or of a heading that begins so."""
    return int(name.split()[1])


def _position(peak: Part) -> str:
    means = ", ".join(number(mean.value) for mean in peak.log_mean)
    return f"{means} ({peak.share.value:.0%})"


def _main_peaks(summaries: Sequence[Summary]) -> list[str]:
    """The names of the peaks that hold most of a series' signal, unless there is only one."""
    shares: Counter[str] = Counter()
    for peak in (peak for summary in summaries for peak in summary.peaks):
        shares[peak.name] += round(100 * peak.share.value)
    names = [name for name, _ in shares.most_common(_MOST_PEAKS)]
    return sorted(names, key=peak_number) if any(each.peaks[1:] for each in summaries) else []


def series_rows(summaries: Sequence[Summary]) -> Rows:
    """A heading, and a row for each curve or map."""
    summaries = followed(summaries)
    rows, main = [], _main_peaks(summaries)
    for place, summary in enumerate(summaries, 1):
        row = {"": f"{place}: {summary.name}"}
        for title, cell in zip(headings(summary)[2:], cells(summary.whole)[2:], strict=True):
            row[title + " again" * (title in row)] = cell
        row |= {part.name: percent(part.share) for part in (*summary.bands, summary.region) if part}
        if summary.fits:
            row["One exponential"] = str(summary.fits[0].values[0])
        row |= {"Signal": str(summary.whole.volume), "Peaks": str(len(summary.peaks))}
        peaks = {peak.name: _position(peak) for peak in summary.peaks}
        row |= {name: peaks.get(name, "none") for name in main}
        rows.append(row | {"Warnings": str(len(summary.warnings))})
    titles = dict.fromkeys(title for row in rows for title in row)
    ordered = sorted(titles, key=lambda title: (title != "", not title.startswith("Log")))
    return [ordered, *([row.get(title, "") for title in ordered] for row in rows)]


def advice(plan: DelayPlan) -> str:
    """What `next_delays` found, in a sentence."""
    return f"For a like sample, keep {', '.join(map(number, plan.points))} {plan.unit}."
