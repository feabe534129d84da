"""What `nmrlib invert` prints."""

from math import isfinite
from typing import Any

from nmrlib.cli._output import flagged, print_json, print_rows, remarks_json
from nmrlib.relaxometry import DelayPlan, Part, Series, Summary
from nmrlib.relaxometry.tables import advice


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
        **({"region": _shared(summary.region)} if summary.region else {}),
        **remarks_json(result),
    }


def report(series: Series, several: bool, json: bool, plan: DelayPlan | None) -> None:
    """Print the figures of a series, or of its one curve or map."""
    if json and several:
        curves = [{"name": summary.name} | _figures(summary) for summary in series]
        failed = [{"name": name, "error": flagged(why)} for name, why in series.failures]
        shared = {"notes": list(map(flagged, series.remarks()["Note"]))}
        print_json({"curves": curves, "failed": failed} | remarks_json(series) | shared)
    elif json:
        print_json(_figures(series[0]) | ({"next_delays": plan.points.tolist()} if plan else {}))
    else:
        for i, rows in enumerate((series if several else series[0]).tables()):
            print(end="\n" if i else "")
            print_rows(rows)
        if plan:
            print(f"\n{advice(plan)}")
