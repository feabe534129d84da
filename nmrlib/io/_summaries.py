"""Tables of the numbers from several curves or maps, for a spreadsheet."""

from collections.abc import Callable, Sequence
from math import isfinite

from nmrlib.io.files import PathLike
from nmrlib.io.spreadsheet import Cell, write_rows
from nmrlib.relaxometry import Estimate, Summary
from nmrlib.relaxometry.steps import followed
from nmrlib.relaxometry.tables import peak_number


def _axes(summary: Summary) -> list[str]:
    names = [f"{kernel.quantity} ({kernel.unit})" for kernel in summary.inversion.kernels]
    return [f"second {name}" if name in names[:i] else name for i, name in enumerate(names)]


def _columns(summary: Summary) -> dict[str, Cell]:
    axes, whole = _axes(summary), summary.whole
    numbers: dict[str, Estimate] = {
        **{f"log mean {axis}": mean for axis, mean in zip(axes, whole.log_mean, strict=True)},
        "signal": whole.volume,
        **{f"share {band.name.lower()}": band.share for band in summary.bands},
    }
    if region := summary.region:
        numbers["region share"] = region.share
        numbers |= {f"region {axis}": x for axis, x in zip(axes, region.log_mean, strict=True)}
    for fit in summary.fits[:1]:
        numbers[f"one exponential {axes[0]}"] = fit.values[0]
    for fit in summary.fits[1:]:
        for i, (value, share) in enumerate(zip(fit.values, fit.shares, strict=True), 1):
            numbers[f"exponential {i} of 2 {axes[0]}"] = value
            numbers[f"exponential {i} of 2 share"] = Estimate(share, float("nan"))
    for peak in summary.peaks:
        title = peak.name.lower()
        numbers |= {f"{title} {axis}": mean for axis, mean in zip(axes, peak.log_mean, strict=True)}
        numbers[f"{title} share"] = peak.share
    columns: dict[str, Cell] = {}
    for name, estimate in numbers.items():
        columns[name] = estimate.value
        if isfinite(estimate.error):
            columns[f"{name} error"] = estimate.error
    return columns


def write_summary(
    path: PathLike,
    summaries: Sequence[Summary] | Summary,
    *,
    overwrite: bool = False,
    reword: Callable[[str], str] = str,
) -> None:
    """Write a CSV file with a row for each curve or map, in SI units, and its warnings.

    Parameters
    ----------
    path : path
        The file to write.
    summaries : sequence of Summary, or one
        From `nmrlib.relaxometry.analyse_all` or `summarise`.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    reword : callable, optional
        Applied to each row's warnings. The command line names its flags through it.
    """
    summaries = [summaries] if isinstance(summaries, Summary) else summaries
    rows = [_columns(summary) for summary in followed(summaries)]
    names = sorted(
        dict.fromkeys(name for row in rows for name in row),
        key=lambda name: (
            not name.startswith("log mean"),
            name.startswith("peak") and peak_number(name),
        ),
    )
    body = (
        [s.name, *map(row.get, names), s.inversion.alpha, reword(" ".join(s.warnings))]
        for s, row in zip(summaries, rows, strict=True)
    )
    write_rows(path, [["name", *names, "alpha", "warnings"], *body], overwrite)


def write_cumulative(
    path: PathLike, summaries: Sequence[Summary] | Summary, *, overwrite: bool = False
) -> None:
    """Write a CSV file with each axis's distribution and its running sum, a row a grid value.

    Parameters
    ----------
    path : path
        The file to write.
    summaries : sequence of Summary, or one
        From `nmrlib.relaxometry.analyse_all` or `summarise`.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    """
    summaries = [summaries] if isinstance(summaries, Summary) else summaries
    rows: list[Sequence[Cell]] = [("name", "axis", "value", "share", "cumulative")]
    for summary in summaries:
        for i, (axis, kernel) in enumerate(
            zip(_axes(summary), summary.inversion.kernels, strict=True)
        ):
            columns = zip(kernel.grid, summary.marginal(i), summary.cumulative(i), strict=True)
            rows += [(summary.name, axis, *values) for values in columns]
    write_rows(path, rows, overwrite)
