"""A measured experiment, cut down and written again as Bruker, Varian or NMRPipe files."""

from dataclasses import dataclass, field, replace

import numpy as np
from nmrglue.fileio import pipe
from scipy import fft, signal

from nmrlib.recovery import Experiment, Phases, Settings
from support.simulations import simulated

FORMATS = ("bruker", "varian", "pipe")
_RATIOS = {"1H": 1, "13C": 0.2514502, "15N": 0.10132912}


def cut_down(experiment, size):
    """With FIDs of at most `size` points that start at time zero, and nothing else stored."""
    reads, whole = experiment.reads.astype(complex), experiment.direct.size
    if experiment.transformed:
        reads = reads if reads.imag.any() else signal.hilbert(reads.real)
        reads = fft.ifft(np.roll(reads[..., ::-1], whole // 2 + 1 - whole, axis=-1))
        size = min(size, whole // 2)
    elif experiment.group_delay:
        turn = np.exp(2j * np.pi * experiment.group_delay * fft.fftfreq(2 * whole))
        reads = fft.ifft(fft.fft(reads, 2 * whole) * turn)
        size = min(size, whole - int(experiment.group_delay) - 8)
    reads = reads[..., : min(size, whole)]
    if experiment.transformed:
        reads[..., 0] *= 2  # the transform halves it again
    reads = reads * (1e6 / np.abs(reads).max())
    # NMRPipe's frequencies are the carriers', but the other formats need those of 0 ppm.
    proton = experiment.direct.frequency / _RATIOS[_nucleus(experiment.direct)]
    indirect = [replace(a, frequency=proton * _RATIOS[_nucleus(a)]) for a in experiment.indirect]
    return Experiment(
        reads, experiment.points, tuple(indirect), experiment.direct.resized(reads.shape[-1]),
        antiecho=experiment.antiecho, settings=Settings(display=experiment.settings.display),
    )  # fmt: skip


@dataclass
class Copy:
    """What is to be written. A mishap changes some of it."""

    experiment: Experiment
    format: str
    phases: Phases | None
    echoes: bool = False
    """Whether the FIDs of t1 are echo-antiecho pairs."""
    signs: set = field(default_factory=set)
    """The indirect dimensions, from 0, whose FIDs carry States-TPPI signs."""
    offset: complex = 0
    stale: float = 0
    """How far the stored p0 is from the right one."""
    parameters: dict = field(default_factory=dict)
    """By file, those that replace the true ones; None leaves one out."""
    texts: dict = field(default_factory=dict)
    """Other files; None leaves one out."""
    pdata: str = "pdata/1/{}s"

    @property
    def axes(self):
        return (self.experiment.direct, *self.experiment.indirect)

    @property
    def sparse(self):
        return self.experiment.schedule.coverage < 1

    def change(self, reads):
        self.experiment = replace(self.experiment, reads=reads)

    def set(self, file, **values):
        self.parameters.setdefault(file, {}).update(values)

    def fids(self):
        """(points, FIDs, direct), as Bruker's receiver would see them."""
        reads, points = self.experiment.reads.copy(), self.experiment.points
        if self.echoes:
            cosines, sines = reads[:, ::2].copy(), reads[:, 1::2].copy()
            reads[:, ::2], reads[:, 1::2] = (cosines - 1j * sines) / 2, (cosines + 1j * sines) / 2
        for j in self.signs:
            reads[points[:, j] % 2 == 1] *= -1
        return reads + self.offset

    def write(self, folder):
        folder.mkdir()
        {"bruker": _bruker, "varian": _varian, "pipe": _pipe}[self.format](self, folder)
        if self.sparse:
            name = "sampling.sch" if self.format == "varian" else "nuslist"
            lines = "".join(" ".join(map(str, p)) + "\n" for p in self.experiment.points)
            self.texts.setdefault(name, lines)
        for name, text in self.texts.items():
            if text is not None:
                (folder / name).write_text(text)
        return folder


def _nucleus(axis):
    return next(name for name in _RATIOS if name[-1] == axis.label.strip("0123456789")[0])


def _slopes(phases):
    return [
        (phases.p0, phases.p1),
        *zip(phases.indirect, [-360 * d for d in phases.delays], strict=True),
    ]


def _bruker(copy, folder):
    experiment, each = copy.experiment, min(2, copy.experiment.reads.shape[1])
    simulated.write_ser(folder, copy.fids())
    display = experiment.settings.display
    for j, axis in enumerate(copy.axes):
        n, basic = str(j + 1) if j else "", axis.frequency / 1e6
        carrier = basic * (1 + axis.centre / 1e6)
        values = {
            "NUC1": f"<{_nucleus(axis)}>",
            "BF1": basic,
            "SFO1": carrier,
            "SW": axis.width / carrier,
        }
        if j:
            mode = 6 if copy.echoes and j == 1 else 5 if j - 1 in copy.signs else 4
            values |= {
                "TD": each * axis.size,
                "NusTD": each * axis.size,
                "FnMODE": mode if each > 1 else 1,
            }
        else:
            d = len(experiment.indirect)
            values |= {
                "TD": 2 * axis.size,
                "PARMODE": d,
                "BYTORDA": 0,
                "FnTYPE": 2 if copy.sparse else d - 1,
            }
        simulated.set_bruker(folder / f"acqu{n}s", **values | copy.parameters.get(f"acqu{n}s", {}))
        values = {
            "SF": basic,
            "WDW": 4,
            "SSB": 2,
            "PH_mod": 2 if j and display == "magnitude" else 1,
        }
        if copy.phases:
            middle, slope = _slopes(copy.phases)[j]
            values |= {"PHC0": 90 * (copy.echoes and not j) - middle - slope / 2, "PHC1": slope}
        if copy.pdata:
            path = folder / copy.pdata.format(f"proc{n}")
            simulated.set_bruker(path, **values | copy.parameters.get(f"proc{n}s", {}))


def _varian(copy, folder):
    experiment, fids = copy.experiment, copy.fids()
    d = len(experiment.indirect)
    simulated.write_fid(folder, fids.reshape(-1, fids.shape[-1]))
    values = {"array": '""' if experiment.magnitude else ['"phase"', '"phase2,phase"'][d - 1]}
    for j, axis in enumerate(copy.axes):
        n, zero, name = str(j or ""), axis.frequency / 1e6, _nucleus(axis)
        channel, label = (("sfrq", "tn"), ("dfrq", "dn"), ("dfrq2", "dn2"))[j]
        values |= {
            channel: zero * (1 + axis.centre / 1e6), label: f'"{name[-1]}{name[:-1]}"',
            f"sw{n}": axis.width, f"reffrq{n}": zero, f"rfl{n}": axis.width / 2,
            f"rfp{n}": axis.centre * zero,
        }  # fmt: skip
        if j:
            weights = "1 0 1 0 0 1 0 -1" if copy.echoes and j == 1 else "1 0 0 0 0 0 1 0"
            weights = "1 0 0 1" if experiment.magnitude else weights
            values |= {
                ("ni", "ni2")[j - 1]: axis.size,
                f"f{j}coef": f'"{weights}"',
                f"refsource{j}": f'"{channel}"',
            }
        if copy.phases:
            middle, slope = _slopes(copy.phases)[j]
            values |= {f"rp{n}": middle - slope / 2, f"lp{n}": slope}
    if copy.sparse:
        values["sampling"] = '"sparse"'
    if experiment.settings.display == "magnitude":
        values["dmg"] = '"av"'
    values |= copy.parameters.get("procpar", {})
    simulated.set_varian(folder, **{k: v for k, v in values.items() if v is not None})


def _pipe(copy, folder):
    experiment, data = copy.experiment, copy.fids()
    grid, size = [axis.size for axis in experiment.indirect], data.shape[-1]
    if len(grid) == 1:
        data = data.reshape(-1, size)
    elif not copy.sparse:
        data = (
            data.reshape(grid[1], grid[0], 2, 2, size).swapaxes(1, 2).reshape(2 * grid[1], -1, size)
        )
    described = {"ndim": data.ndim}
    for i, axis in enumerate(copy.axes[::-1]):
        megahertz = axis.frequency / 1e6
        described[i] = {
            "size": data.shape[i], "sw": axis.width, "obs": megahertz, "label": _nucleus(axis),
            "car": axis.centre * megahertz, "complex": True, "time": True, "freq": False,
            "encoding": "states",
        }  # fmt: skip
    header = pipe.create_dic(described) | {"FDPIPEFLAG": float(data.ndim == 3)}
    for j, name in enumerate(["FDF1", "FDF3"][: len(grid)]):
        header |= {name + "AQSIGN": 2.0 * (j in copy.signs), name + "CENTER": grid[j] // 2 + 1.0}
    if experiment.magnitude:
        header |= {"FDF1QUADFLAG": 1.0, "FD2DPHASE": 0.0}
    header |= copy.parameters.get("header", {})
    pipe.write_single(str(folder / "test.fid"), header, data.astype(np.complex64))
