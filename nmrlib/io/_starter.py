"""A folder of data to try nmrlib on: measured where they can be had, and otherwise simulated."""

import re
import shutil
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from nmrlib.io._examples import EXAMPLES, example
from nmrlib.io._schedules import write_schedule
from nmrlib.io.files import SIMULATED, PathLike
from nmrlib.io.rate_series import write_rate_series
from nmrlib.relaxometry import Kernel, log_grid, model, simulate
from nmrlib.sampling import new_schedule

_INCREMENTS, _DIRECT_POINTS, _PEAKS = 64, 512, 70
_AXES = {"acqus": ("1H", 600.1, 4.7, 14.0), "acqu2s": ("15N", 60.8, 118.0, 28.0)}
"""The simulated spectrum's nuclei, with their MHz, carriers and widths in ppm."""


def _simulate_hsqc(folder: Path) -> None:
    """An amide region, as a fully sampled Bruker experiment in States-TPPI mode."""
    rng, t1, t2 = np.random.default_rng(0), np.arange(_INCREMENTS), np.arange(_DIRECT_POINTS)
    shifts = rng.normal(8.3, 0.6, _PEAKS), rng.uniform(107, 129, _PEAKS)
    direct, indirect = (
        np.exp(np.outer(times, 2j * np.pi * (ppm - carrier) / width - damping))
        for times, ppm, (*_, carrier, width), damping in zip(
            (t2, t1), shifts, _AXES.values(), (0.008, 0.025), strict=True
        )
    )
    pairs = np.stack([indirect.real, indirect.imag], axis=1) * (-1) ** t1[:, None, None]
    fids = (pairs * rng.uniform(0.3, 1, _PEAKS)) @ direct.T
    values = np.ascontiguousarray(fids).view(float)
    (1e6 * (values + rng.normal(0, 0.2, values.shape))).astype("<i4").tofile(folder / "ser")
    own = {"TD": 2 * _DIRECT_POINTS, "BYTORDA": 0}, {"TD": 2 * _INCREMENTS, "FnMODE": 5}
    for (name, (nucleus, megahertz, carrier, width)), more in zip(_AXES.items(), own, strict=True):
        stated = {"NUC1": f"<{nucleus}>", "BF1": megahertz, "SW": width, "FnTYPE": 0}
        stated |= more | {"SFO1": megahertz * (1 + carrier / 1e6), "NusTD": 2 * _INCREMENTS}
        (folder / name).write_text(
            "".join(f"##${k}= {v}\n" for k, v in stated.items()) + "##END=\n"
        )


def _simulate_t1_t2(folder: Path) -> None:
    """A ridge of T1 and T2, as a Spinsolve export."""
    first = Kernel.inversion_recovery(np.geomspace(1e-3, 3, 16), log_grid(3e-3, 3, 64), beta=1.75)
    second = Kernel.decay(2e-4 * np.arange(1, 1025), log_grid(1e-3, 0.3, 64))
    data = simulate(5e4 * model(2), first, second, snr=45, rng=0)
    np.savetxt(folder / "T1IRT2.dat", data.astype(complex).view(float), "%.6g", ",")
    stated = {"experiment": "T1IRT2", "minTau": 1, "maxTau": 3000, "tauSteps": 16}
    stated |= {"logspace": "yes", "echoTime": 200, "nrEchoes": 1024}
    (folder / "acqu.par").write_text("".join(f"{k} = {v}\n" for k, v in stated.items()))


def _fill(folder: Path, name: str, stand_in: Callable[[Path], None]) -> str:
    """Put a data set in a new folder, and say where it came from."""
    folder.mkdir()
    try:
        source = example(name)
    except OSError:
        stand_in(folder)
        label = f"SIMULATED (the measured {name} data could not be fetched)"
        (folder / SIMULATED).write_text(f"{label}.\n")
        return label
    for file in EXAMPLES[name].files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / file, folder / file)
    return f"{name.capitalize()}, measured by {EXAMPLES[name].credit}"


def _halve(full: Path, folder: Path) -> None:
    """The same Bruker experiment as if only half of its increments had been measured."""
    shutil.copytree(full, folder)
    schedule = new_schedule(_INCREMENTS, 0.5, rng=0)
    write_schedule(folder / "nuslist", schedule)
    increments = np.fromfile(full / "ser", np.uint8).reshape(_INCREMENTS, -1)
    increments[schedule.points[:, 0]].tofile(folder / "ser")
    for name, key, value in (("acqus", b"FnTYPE", 2), ("acqu2s", b"TD", _INCREMENTS)):
        text = (folder / name).read_bytes()
        (folder / name).write_bytes(re.sub(rb"(##\$%b= )\d+" % key, rb"\g<1>%d" % value, text))


def write_examples(folder: PathLike) -> dict[str, str]:
    """Put example data in a folder, as `nmrlib example` does.

    The measured sets are downloaded once. Where that fails they are simulated, and every result
    from them says so. Whatever is in the folder already is left as it is.

    ===========  ============================================================================
    hsqc         A fully sampled ¹H-¹⁵N correlation spectrum, as a Bruker folder
    hsqc-nus     The same with half of its 64 increments dropped, and their nuslist
    t1-t2        An inversion recovery with trains of echoes, as a Spinsolve folder
    rate-series  A ¹⁵N relaxation series with 16 of its 80 increments, as NMRPipe planes
    ===========  ============================================================================

    Parameters
    ----------
    folder : path
        It is made if it does not exist.

    Returns
    -------
    dict
        For each name, where its data come from. Each set's README.txt says the same.

    Examples
    --------
    >>> list(write_examples("demo"))
    ['hsqc', 'hsqc-nus', 't1-t2', 'rate-series']
    """
    (folder := Path(folder)).mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".nmrlib-", dir=folder) as name:
        scratch = Path(name)
        origins = {"hsqc": _fill(scratch / "hsqc", "ubiquitin", _simulate_hsqc)}
        _halve(scratch / "hsqc", scratch / "hsqc-nus")
        origins["hsqc-nus"] = f"{origins['hsqc']}, with half of the increments dropped"
        origins["t1-t2"] = _fill(scratch / "t1-t2", "berea", _simulate_t1_t2)
        origins["rate-series"] = write_rate_series(scratch / "rate-series")
        for each, origin in origins.items():
            if (folder / each).exists():
                origins[each] = "There already, and left as it is"
            else:
                (scratch / each / "README.txt").write_text(f"{origin}.\n", "utf-8")
                (scratch / each).rename(folder / each)
    return origins
