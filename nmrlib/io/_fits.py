"""The table of a fit's peaks."""

from nmrlib.io.files import PathLike
from nmrlib.io.spreadsheet import Cell, write_rows
from nmrlib.precision import FittedPeak, PeakFit


def _columns(fit: PeakFit) -> list[tuple[str, str, int | None]]:
    """Each quantity's title, its attribute, and its place in that."""
    found: list[tuple[str, str, int | None]] = []
    if fit.model != "none":
        found.append(
            ("ratio", "ratio", None) if fit.model == "ratio" else ("rate (1/s)", "rate", None)
        )
    for j, axis in enumerate(fit.axes):
        found.append((f"{axis.label} width (Hz)", "width", j))
    for p in range(len(fit.series.planes)):
        delay = "" if fit.times is None else f" at {fit.times[p]:.6g} s"
        found.append((f"amplitude {p + 1}{delay}", "amplitudes", p))
    return found


def _value(peak: FittedPeak, name: str, place: int | None) -> Cell:
    value = getattr(peak, name)
    return None if value is None else float(value if place is None else value[place])


def write_fit(path: PathLike, fit: PeakFit, *, overwrite: bool = False) -> None:
    """Write a fit as CSV: a row for each peak, and then for each unlisted line.

    Each quantity is followed by its error. A cell is empty where there is no value, and the row's
    reason says why. A peak that was not fitted keeps the shifts that were listed, with no errors.

    Parameters
    ----------
    path : path
        The file to write.
    fit : PeakFit
        From `nmrlib.precision.fit_peaks`.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    """
    columns = _columns(fit)
    heading: list[Cell] = ["peak"]
    for j, axis in enumerate(fit.axes, 1):
        heading += [f"w{j} {axis.label} (ppm)", f"error of w{j}"]
    for title, _, _ in columns:
        heading += [title, f"error of {title}"]
    rows = [[*heading, "S/N", "kind", "flags", "reason"]]
    for kind, peaks in ("peak", fit.peaks), ("unlisted", fit.unlisted):
        for peak in peaks:
            row: list[Cell] = [peak.name]
            for j, shift in enumerate(peak.start if peak.position is None else peak.position):
                row += [shift, _value(peak, "position_error", j)]
            for _, name, place in columns:
                row += [_value(peak, name, place), _value(peak, f"{name}_error", place)]
            rows.append([*row, peak.signal_to_noise, kind, " ".join(peak.flags), peak.reason])
    write_rows(path, rows, overwrite, figures=8)
