"""Measuring less in multidimensional NMR.

Each module loads when it is first used, so `import nmrlib` is enough. The main jobs are:

=============================  ==================================================================
Get data to try                `nmrlib.io.write_examples`
Make and score a schedule      `nmrlib.sampling.new_schedule`, `nmrlib.coherence.score`
Design one for known peaks     `nmrlib.precision.plan_schedule`
Reconstruct a spectrum         `nmrlib.io.read_experiment`, then `nmrlib.recovery.process`
Fit peaks, and their rates     `nmrlib.io.read_series`, then `nmrlib.precision.fit_peaks`
Invert a decay or a recovery   `nmrlib.io.read_relaxation`, then `nmrlib.relaxometry.analyse`
Choose delays or b-values      `nmrlib.relaxometry.plan_delays`
Draw any result                `nmrlib.plots.plot`
=============================  ==================================================================
"""

from importlib import import_module
from types import ModuleType

__all__ = ["__version__"]
__version__ = "0.1.0"

_MODULES = (
    *("decisions", "hypercomplex", "sampling", "coherence", "recovery", "relaxometry", "precision"),
    *("io", "studies", "plots", "explorers", "dashboards", "server", "labs", "cli"),
)


def __getattr__(name: str) -> ModuleType:
    if name not in _MODULES:
        raise AttributeError(
            f"nmrlib has no {name!r}. Its functions are in modules; see help(nmrlib)."
        )
    return import_module(f"{__name__}.{name}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]
