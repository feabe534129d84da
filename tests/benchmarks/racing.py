"""Print the seconds that each copy of nmrlib takes on ubiquitin: racing.py DATA FOLDER..."""

import importlib
import sys
from pathlib import Path

import numpy as np
from support.measuring import seconds
from support.references import nus_benchmark


def runner(folder, fid, delay, points):
    """Import a fresh copy of the package from a folder, and return its reconstruction, ready."""
    for name in [name for name in sys.modules if name.split(".")[0] == "nmrlib"]:
        del sys.modules[name]
    sys.path.insert(0, folder)
    recovery, sampling = map(importlib.import_module, ("nmrlib.recovery", "nmrlib.sampling"))
    assert Path(recovery.__file__).is_relative_to(folder)
    schedule = sampling.Schedule.from_points(points, fid.shape[1])
    return lambda: recovery.reconstruct(fid, schedule, delay=delay)


if __name__ == "__main__":
    fid, delay, lists = nus_benchmark.load(Path(sys.argv[1]), "ubiquitin")
    runners = [runner(folder, fid, delay, lists[0]) for folder in sys.argv[2:]]
    # They take turns, so that both meet the same load.
    print(*np.min([[seconds(run, 1) for run in runners] for _ in range(30)], axis=0))
