"""Every study by name, and the results that come with the package."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import MappingProxyType

from nmrlib.studies._study import Results, Study

STORE = Path(__file__).with_name("results")
_EXPERIMENTS = (
    *("coherence_tables", "scaling", "transition", "recovery_cases", "alpha_rules", "completion"),
    *("bounds", "intervals", "design", "delays", "error_bars", "fitted_rates"),
)

STUDIES: Mapping[str, Study] = MappingProxyType(
    {
        study.name: study
        for module in _EXPERIMENTS
        for study in import_module(f"nmrlib.studies.experiments.{module}").STUDIES
    }
)
"""Every study, by name."""


def find(name: str) -> list[Study]:
    """Return the study of this name, or all whose names hold it.

    Parameters
    ----------
    name : str
        A key of `STUDIES`, or a part of one between hyphens, such as "monajemi" or "table1".

    Returns
    -------
    list of Study
        One or more.

    Raises
    ------
    ValueError
        If none matches.
    """
    name = name.lower()
    if name in STUDIES:
        return [STUDIES[name]]
    if found := [study for study in STUDIES.values() if f"-{name}-" in f"-{study.name}-"]:
        return found
    raise ValueError(f"There is no study {name!r}; choose from {', '.join(STUDIES)}.")


def stored(name: str) -> Results:
    """Return the results of a study as they come with nmrlib, computed with seed 0.

    Parameters
    ----------
    name : str
        A key of `STUDIES`.

    Returns
    -------
    Results
        Every run. The study's `report` turns them into tables.

    Examples
    --------
    >>> from nmrlib.studies import find
    >>> study = find("table1")[0]
    >>> tables = study.report(stored(study.name))
    >>> tables[0].rows[0].agrees
    True
    """
    if name not in STUDIES:
        raise ValueError(f"There is no study {name!r}; choose from {', '.join(STUDIES)}.")
    return Results.load(STORE / f"{name}.json")
