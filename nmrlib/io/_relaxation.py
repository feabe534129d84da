"""Reading relaxation and diffusion data, from an instrument, a workbook or a plain table."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from nmrlib.io._archives import opened
from nmrlib.io._units import B_UNITS, UNITS
from nmrlib.io.files import PathLike, explain, find_file, simulated
from nmrlib.io.relaxometers import ROLES, Options, parts, sources
from nmrlib.options import Option, comma_separated, given_to, takes
from nmrlib.relaxometry import Measurement
from nmrlib.relaxometry.steps import ALL_KINDS

_Failed: TypeAlias = Callable[[str, str], None]
_SIMPLE = (".txt", ".dps", ".csv", ".npy", ".dat")


_READING = (
    Option("axis1", "--axis1", "Axis 1 file",
           "A file with a plain matrix's delays or b-values, one for each of its rows.",
           metavar="FILE"),
    Option("axis2", "--axis2", "Axis 2 file", "The same for each of its columns.", metavar="FILE"),
    Option("kernels", "--kernels", "Kernel",
           f"The experiment along each axis, such as ir,t2: {', '.join(ALL_KINDS)}, or auto "
           "to leave it to the file.", count=","),
    Option("unit", "--unit", "Unit of times", "The unit of the times in a table.",
           choices={unit: unit.replace("us", "µs") for unit in UNITS}),
    Option("b_unit", "--b-unit", "Unit of b", "The unit of the b-values in a table.",
           choices={unit: unit for unit in B_UNITS}),
    Option("columns", "--columns", "Columns",
           f"What each column of a table holds: {', '.join(ROLES)}.", count=","),
    Option("sheet", "--sheet", "Sheet", "One sheet of a workbook, in place of all.",
           metavar="NAME"),
    Option("region", "--region", "Region",
           "The range to integrate in a series of spectra, in place of a curve for each peak.",
           float, 2, "ppm", "PPM"),
    Option("gradients", "--gradients", "Gradients", "How a Spinsolve spaced its gradients.",
           choices={"linear": "Linear", "squared": "Squared"}),
)  # fmt: skip


def _options(given: Mapping[str, Any]) -> Options:
    """The reading options among a call's arguments."""
    if given["axis2"] and not given["axis1"]:
        raise ValueError("A second axis was given without a first.")
    files = tuple(Path(given[axis]) for axis in ("axis1", "axis2") if given[axis])
    kernels, columns = (
        comma_separated(names) if isinstance(names, str) else names or ()
        for names in (given["kernels"], given["columns"])
    )
    kinds = tuple(None if kind == "auto" else kind for kind in kernels)
    roles = tuple(role.strip().lower() for role in columns)
    rest = {name: given[name] for name in ("unit", "b_unit", "sheet", "region", "gradients")}
    return Options(files, kinds if any(kinds) else (), columns=roles, **rest)


def _named(root: Path, options: Options) -> dict[Path, str]:
    """The data sets under a path. An experiment is known by its folder, not by "data.2d"."""
    if not (found := sources(root, options)):
        raise ValueError(f"{root.resolve().name} holds no relaxation data.")
    neighbours, names = Counter(source.parent for source in found), {}
    for source in found:
        alone = neighbours[source.parent] == 1 and find_file(source.parent, "acqu.par")
        place = source.parent if alone and source != root and source.is_file() else source
        below = root in place.parents
        names[source] = place.relative_to(root).as_posix() if below else place.resolve().name
    return names


def _read(found: dict[Path, str], options: Options, failed: _Failed | None) -> list[Measurement]:
    curves: list[Measurement] = []
    errors: list[tuple[str, Exception]] = []

    @contextmanager
    def attempt(name: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, OSError) as error:
            if failed is None:
                raise
            errors.append((name, error))

    for source, title in found.items():
        with attempt(title):
            for name, read in parts(source, title, options):
                with attempt(name):
                    curve = read()
                    curves.append(replace(curve, notes=(*simulated(source), *curve.notes)))
    if len(errors) == 1 and not curves:  # not one among several
        raise errors[0][1]
    for name, error in errors:
        if failed:
            failed(name, str(error))
    seen: Counter[str] = Counter()
    for i, curve in enumerate(curves):
        seen[curve.name] += 1
        if seen[curve.name] > 1:
            curves[i] = replace(curve, name=f"{curve.name} ({seen[curve.name]})")
    return curves


def _main(found: list[Path]) -> Path | None:
    """The one Spinsolve export or the one table, whatever else lies beside it."""
    if len(found) == 1:
        return None if found[0].is_dir() or ".xls" in found[0].suffix.lower() else found[0]
    tables = [file for file in found if file.suffix.lower() in _SIMPLE]
    exports = [f for f in tables if f.suffix.lower() == ".dat" and find_file(f.parent, "acqu.par")]
    return (exports or tables)[0] if len(exports or tables) == 1 else None


def _read_several(
    paths: Sequence[PathLike], options: Options, failed: _Failed | None
) -> list[Measurement]:
    found: list[tuple[PathLike, Measurement]] = []
    for path in paths:
        try:
            with opened(path) as root:
                found += [(path, curve) for curve in _read(_named(root, options), options, failed)]
        except (ValueError, OSError) as error:
            if failed is None or len(paths) == 1:
                raise
            failed(str(path), explain(error))
    # Instruments give every file the same name, and then only the folder tells them apart.
    alike = len({curve.name for _, curve in found}) < len(found)
    return [replace(c, name=f"{path}: {c.name}") if alike else c for path, c in found]


@takes(*_READING)
def read_curves(
    path: PathLike | Sequence[PathLike],
    *,
    axis1: PathLike | None = None,
    axis2: PathLike | None = None,
    kernels: str | Sequence[str | None] | None = None,
    unit: str | None = None,
    b_unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    sheet: str | None = None,
    region: tuple[float, float] | None = None,
    gradients: str | None = None,
    failed: Callable[[str, str], None] | None = None,
) -> list[Measurement]:
    """Read every relaxation or diffusion curve or map in some files, folders or zips.

    Workbooks, tables, .npy arrays and Spinsolve, Kea, Bruker, GeoSpec and minispec data are read.
    A plain matrix needs a file for each axis, and its `kernels`. For other data the options
    override what the files state or suggest.

    Parameters
    ----------
    path : path or sequence of paths
        Where the data are.
    {options}
    failed : callable, optional
        Gets the name and the message of each bad file, sheet or column among several, and the rest
        are returned. Without it, or if there is nothing else to read, the error is raised.

    Returns
    -------
    list of Measurement
        In SI units, each with a name of its own and the decisions that reading it took.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("two.csv").write_text("time (ms),oil,water\\n10,61,95\\n20,37,90\\n40,14,82\\n")
    >>> [curve.name for curve in read_curves("two.csv")]
    ['two.csv: oil', 'two.csv: water']
    """
    options, given = _options(locals()), given_to(read_curves, locals())
    paths = [path] if isinstance(path, str | os.PathLike) else path
    return [replace(curve, given=given) for curve in _read_several(paths, options, failed)]


@takes(*_READING)
def read_relaxation(
    path: PathLike,
    *,
    axis1: PathLike | None = None,
    axis2: PathLike | None = None,
    kernels: str | Sequence[str | None] | None = None,
    unit: str | None = None,
    b_unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    sheet: str | None = None,
    region: tuple[float, float] | None = None,
    gradients: str | None = None,
) -> Measurement:
    """Read a path that holds one relaxation or diffusion curve or map.

    A table of two samples gives the first, with a warning. Any other path with several is refused:
    `read_curves` reads those.

    Parameters
    ----------
    path : path
        A file, a folder or a zip, in any format that `read_curves` takes.
    {options}

    Returns
    -------
    Measurement
        In SI units, ready for `nmrlib.relaxometry.analyse`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("cpmg.txt").write_text("10 61\\n20 37\\n40 14\\n")
    >>> read_relaxation("cpmg.txt", unit="ms").axes[0].tolist()
    [0.01, 0.02, 0.04]
    """
    options, given = _options(locals()), given_to(read_relaxation, locals())
    with opened(path) as root:
        found = _named(root, options)
        main = _main(list(found))
        others = [name for source, name in found.items() if main and source != main]
        curves = _read({main: found[main]} if main else found, options, None)
    if len(curves) > (2 if main else 1):
        names = ", ".join(curve.name for curve in curves[:6])
        raise ValueError(
            f"{Path(path).name} holds {len(curves)} data sets ({names}). Read them all with "
            "read_curves, or give just one (`sheet`, `columns`, `region`)."
        )
    if others := [*(curve.name for curve in curves[1:]), *others]:
        concern = (
            f"Only {curves[0].name} was read, and not {', '.join(others[:6])}. read_curves reads "
            "them all."
        )
        return replace(curves[0], concerns=(*curves[0].concerns, concern), given=given)
    return replace(curves[0], given=given)
