"""What `nmrlib invert` prints."""

from collections.abc import Sequence
from math import isfinite
from typing import Any

from nmrlib.cli._output import note, print_json, print_rows
from nmrlib.relaxometry import Part, Summary, wording
from nmrlib.relaxometry.planning._next import Advice


def _part(part: Part) -> dict[str, Any]:
    errors = [mean.error for mean in part.log_mean]
    return {
        "log_mean": [mean.value for mean in part.log_mean],
        "log_mean_error": errors if any(map(isfinite, errors)) else None,
        "volume": part.volume.value,
        "volume_error": part.volume.error,
    }


def _shared(part: Part) -> dict[str, Any]:
    return {"name": part.name, "share": part.share.value, "share_error": part.share.error} | _part(
        part
    )


def _figures(summary: Summary) -> dict[str, Any]:
    result = summary.inversion
    return {
        "alpha": result.alpha,
        "rule": result.rule,
        "quantities": [kernel.quantity for kernel in result.kernels],
        **_part(summary.whole),
        "noise": result.noise,
        "residual": result.misfit,
        "offset": result.offset,
        "peaks": [_shared(peak) for peak in summary.peaks],
        "cutoffs": [_shared(band) for band in summary.bands],
        "exponentials": [
            {
                "values": [each.value for each in fit.values],
                "errors": [each.error for each in fit.values],
                "shares": fit.shares,
                "residual": fit.misfit,
            }
            for fit in summary.fits
        ],
        "notes": result.notes,
        "warnings": result.concerns,
    }


def _print_one(summary: Summary, region: Part | None, advice: Advice | None) -> None:
    result, means = summary.inversion, map(wording.text, summary.whole.log_mean)
    print_rows(
        [
            *zip(wording.headings(summary)[2:], means, strict=True),
            ("Total signal", wording.text(summary.whole.volume)),
            ("Alpha", f"{result.alpha:.3g} ({result.rule})"),
            ("Noise", f"{result.noise:.3g}"),
            ("Residual", f"{result.misfit:.3g}"),
            *wording.fit_rows(summary),
        ]
    )
    rows = wording.part_rows(summary)
    if region:
        rows.append([region.name, *wording.cells(region)])
    if rows[1:]:
        print()
        print_rows(rows)
    if advice:
        print(f"\n{advice}")


def report(
    summaries: Sequence[Summary],
    failures: Sequence[tuple[str, str]],
    several: bool,
    json: bool,
    region: Part | None,
    advice: Advice | None,
) -> None:
    """Give the notes and warnings, and then the figures."""
    notes, concerns = wording.remarks(summaries, failures)
    for kind, texts in (("Note", notes), ("Warning", concerns)):
        for text in texts:
            note(f"{kind}: {text}")
    if json and several:
        curves = [{"name": summary.name} | _figures(summary) for summary in summaries]
        failed = [{"name": name, "error": message} for name, message in failures]
        print_json({"curves": curves, "failed": failed, "warnings": concerns})
    elif json:
        figures = _figures(summaries[0])
        if region:
            figures["region"] = _shared(region)
        if advice:
            figures["next_delays"] = advice.points.tolist()
        print_json(figures)
    elif several:
        print_rows(wording.series_rows(summaries))
    else:
        _print_one(summaries[0], region, advice)
