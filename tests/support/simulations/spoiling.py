"""Spoil a spectrum that is right, do as the warnings say, and see whether it is right again."""

import ast
import re
import warnings
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from nmrlib.io import read_experiment
from nmrlib.options import options_of
from nmrlib.recovery import Experiment, Phases, Spectrum, process
from support.simulations.converting import FORMATS, Copy, cut_down

# The audit's thresholds were set on the first group, and on simulations.
DEVELOPMENT = (
    "ubiquitin", "hdac", "cyclosporin", "spectra/noesy", "spectra/magnitude-cosy",
    "spectra/carbon-hsqc", "spectra/pipe-mirrored", "spectra/hnco-planes", "spectra/dqf-cosy",
    "spectra/nitrogen-hmqc",
)  # fmt: skip
HELD_OUT = (
    "azithromycin", "nus-hsqc", "spectra/edited-hsqc", "spectra/nus-edited-hsqc",
    "spectra/nus-hmbc", "spectra/varian-tocsy", "spectra/protein-stale-phases",
    "spectra/cosy-shown-as-magnitude", "series/protein-l/planes/plane1.ft1", "spoilt/dc-offset",
)  # fmt: skip
ECHOES = ("hsqc", "cosy-shown", "cyclosporin", "azithromycin")
"""Sets that were measured as echo-antiecho pairs, and are written so for Bruker and Varian."""
RIGHT = 0.9
"""The least correlation with the unspoilt spectrum, on the same shifts."""
ROUNDS = 4
_READING = options_of(read_experiment)


@dataclass(frozen=True)
class Source:
    name: str
    experiment: Experiment
    phases: Phases
    spectrum: Spectrum


def _process(experiment, **options):
    """Large grids are only zero-filled, to save time."""
    method = "zero-fill" if experiment.indirect[0].size > 256 else "neighbour"
    return process(experiment, method=method, **options)


@cache
def source(data, name, size=512):
    with warnings.catch_warnings(action="ignore"):
        whole = read_experiment(data / name)
        if "pipe-mirrored" in name:
            whole = replace(whole, reads=whole.reads * [[1], [-1]])
        first = process(whole, method="zero-fill", predict=1)
        experiment = cut_down(whole, size // (1 + (whole.indirect[0].size > 256)))
        if first.settings.dc_offset:
            reads = experiment.reads
            experiment = replace(experiment, reads=reads - reads.mean(axis=(0, 1, 2)))
        return Source(
            name, experiment, first.phases, _process(experiment, phases=first.phases).spectrum
        )


MISHAPS = {}


def mishap(*formats, when=lambda copy: True):
    def register(spoil):
        MISHAPS[spoil.__name__] = (formats or FORMATS, when, spoil)

    return register


def paired(copy):
    return not copy.experiment.magnitude


def phased(copy):
    return paired(copy) and copy.experiment.settings.display != "magnitude"


def protons(copy):
    return "H" in copy.axes[0].label and abs(copy.axes[0].centre - 4.7) < 1.5


def _mirror(copy, j=0):
    reads = copy.experiment.reads
    copy.change(reads * np.where(np.arange(reads.shape[1]) >> j & 1, -1, 1)[:, None])
    turns = [-q if i == j else q for i, q in enumerate(copy.phases.indirect)]
    copy.phases = replace(copy.phases, indirect=tuple(turns))


def _unsaid_signs(copy, j):
    copy.signs.add(j)
    if copy.format == "bruker" and not (copy.echoes and j == 0):
        copy.set(f"acqu{j + 2}s", FnMODE=4)
    copy.set("header", **{("FDF1AQSIGN", "FDF3AQSIGN")[j]: 0.0})


def _water(copy):
    """A hundred times the signal, not modulated, and a little different in every scan."""
    reads, axis = copy.experiment.reads, copy.axes[0]
    wander = 1 + 0.1 * np.random.default_rng(0).normal(size=(*reads.shape[:2], 1))
    line = np.exp((2j * np.pi * 3 - 30) * np.arange(axis.size) / axis.width)
    copy.offset = 100 * np.sqrt(np.mean(np.abs(reads[..., :16]) ** 2)) * wander * line


@mishap()
def nothing(copy):
    pass


@mishap(when=paired)
def signs_unsaid(copy):
    _unsaid_signs(copy, 0)


@mishap(when=lambda copy: len(copy.axes) == 3)
def signs_unsaid_in_t2_alone(copy):
    _unsaid_signs(copy, 1)


@mishap("bruker", "pipe", when=lambda copy: paired(copy) and not copy.echoes)
def signs_claimed(copy):
    copy.signs.discard(0)
    copy.set("acqu2s", FnMODE=5)
    copy.set("header", FDF1AQSIGN=2.0)


@mishap(when=paired)
def mirrored(copy):
    _mirror(copy)


@mishap("pipe", when=lambda copy: len(copy.axes) == 3)
def mirrored_in_t2(copy):
    _mirror(copy, 1)


@mishap("pipe", when=paired)
def mirrored_with_signs_unsaid(copy):
    _mirror(copy)
    _unsaid_signs(copy, 0)


@mishap("pipe", when=paired)
def script_has_the_signs(copy):
    phases = copy.phases
    _mirror(copy)
    _unsaid_signs(copy, 0)
    copy.phases = phases
    copy.texts["proc.com"] = (
        "#!/bin/csh\nnmrPipe -in test.fid \\\n| nmrPipe -fn FT \\\n| nmrPipe -fn TP \\\n"
        "| nmrPipe -fn FT -alt -neg \\\n -out test.ft2 -ov\n"
    )


@mishap("pipe", when=lambda copy: paired(copy) and protons(copy))
def receiver_turns_the_other_way(copy):
    copy.change(copy.experiment.reads.conj())
    copy.phases = replace(copy.phases, p0=-copy.phases.p0)


@mishap(when=paired)
def echoes_unsaid(copy):
    copy.echoes = True
    copy.signs.discard(0)
    copy.set("acqu2s", FnMODE=4)
    copy.set("procpar", f1coef='""')


@mishap("bruker", "varian", when=paired)
def echoes_claimed(copy):
    copy.echoes = False
    copy.signs.discard(0)
    copy.set("acqu2s", FnMODE=6)
    copy.set("procpar", f1coef='"1 0 1 0 0 1 0 -1"')


@mishap("bruker", "varian")
def reference_far_off(copy):
    axis = copy.axes[0]
    copy.set("procs", SF=axis.frequency / 1e6 * (1 - 400e-6))
    copy.set("procpar", rfp=-400 * axis.frequency / 1e6)


@mishap("bruker", "varian")
def indirect_reference_a_little_off(copy):
    axis = copy.axes[1]
    ppm = 2 if "H" in axis.label else 12
    copy.set("proc2s", SF=axis.frequency / 1e6 * (1 - ppm / 1e6))
    copy.set("procpar", rfp1=(axis.centre + ppm) * axis.frequency / 1e6)


@mishap()
def frequency_of_another_magnet(copy):
    megahertz = copy.axes[1].frequency / 1e6 * 0.4
    copy.set("proc2s", SF=megahertz)
    copy.set("procpar", reffrq1=megahertz)
    copy.set("header", FDF1OBS=megahertz)


@mishap("pipe")
def placeholder_header(copy):
    for name, label in (("FDF2", "X"), ("FDF1", "Y"), ("FDF3", "Z")):
        values = {"SW": 999.99, "OBS": 999.99, "CAR": 1.0, "LABEL": label}
        copy.set("header", **{name + key: value for key, value in values.items()})


@mishap("pipe")
def carrier_in_hertz(copy):
    copy.set("header", FDF1CAR=copy.axes[1].centre * copy.axes[1].frequency / 1e6)


@mishap("pipe")
def width_in_ppm(copy):
    copy.set("header", FDF1SW=copy.axes[1].width / copy.axes[1].frequency * 1e6)


@mishap("bruker")
def stale_tdeff(copy):
    copy.set("proc2s", TDeff=copy.axes[1].size // 4)


@mishap("bruker")
def stale_direct_tdeff(copy):
    copy.set("procs", TDeff=copy.axes[0].size // 5)


@mishap("bruker")
def no_pdata(copy):
    copy.pdata = ""


@mishap("bruker")
def only_proc_beside_ser(copy):
    copy.pdata = "{}"


@mishap("bruker", "varian", when=phased)
def stale_phases(copy):
    copy.change(copy.experiment.reads * np.exp(1j * np.radians(60)))
    copy.stale = 60


@mishap("bruker", "varian", when=phased)
def upside_down(copy):
    copy.change(-copy.experiment.reads)
    copy.stale = 180


@mishap(when=protons)
def dominant_solvent(copy):
    _water(copy)


@mishap("pipe", when=lambda copy: protons(copy) and paired(copy))
def solvent_at_the_edge(copy):
    _water(copy)
    copy.offset = copy.offset * (-1.0) ** copy.experiment.points[:, :1, None]


@mishap()
def receiver_offset(copy):
    copy.offset = (2 + 1j) * np.sqrt(np.mean(np.abs(copy.experiment.reads) ** 2))


@mishap("pipe", when=lambda copy: copy.sparse)
def schedule_missing(copy):
    copy.texts["nuslist"] = None


@mishap()
def blank(copy):
    noise = np.random.default_rng(0).normal(0, 1e4, (*copy.experiment.reads.shape, 2))
    copy.change(noise @ (1, 1j))


def copy_of(origin, format):
    """As such an experiment would usually be stored in that format."""
    copy = Copy(origin.experiment, format, origin.phases)
    if paired(copy) and format != "pipe":
        copy.echoes = any(word in origin.name for word in ECHOES)
    if paired(copy) and format == "bruker":
        copy.signs = set(range(copy.echoes, len(copy.axes) - 1))
    return copy


def cases(origin):
    return [
        (format, name)
        for name, (formats, when, _) in MISHAPS.items()
        for format in formats
        if when(copy_of(origin, format))
    ]


def correlation(origin, spectrum):
    """With the unspoilt spectrum, on its shifts and away from the solvent."""
    right = origin.spectrum
    dry = np.abs(right.axes[-1].ppm - right.axes[-1].centre) > 0.6
    data = spectrum.data
    for i, (ours, theirs) in enumerate(zip(spectrum.axes, right.axes, strict=True)):
        along = RegularGridInterpolator(
            [ours.ppm], np.moveaxis(data, i, 0).astype(float), "linear", False, 0
        )
        data = np.moveaxis(along(theirs.ppm[:, None]), 0, i)
    a, b = data[..., dry].ravel(), right.data[..., dry].ravel()
    return np.corrcoef(a, b)[0, 1] if a.any() else 0.0


def _known(copy, folder):
    """What the user could look up, for a keyword that a message names with no value."""
    axes, phases = copy.axes, copy.phases
    return {
        "nuclei": [axis.label for axis in axes],
        "carrier": [axis.centre for axis in axes],
        "spectral_width": [axis.width for axis in axes],
        "frequency": [axis.frequency / 1e6 for axis in axes],
        "phase": (phases.p0 - copy.stale, phases.p1),
        "indirect_phase": phases.indirect,
        "delay": phases.delays,
        "schedule": folder.with_suffix(".list"),
    }


def _advice(text, known):
    """What a message says to do, and then what it says to try otherwise."""
    choices = []
    for part in re.split(r", or | If known|; if they", text[max(0, text.find("`") - 3) :]):
        found = {"mirror": ()} if "no `mirror`" in part else {}
        for keyword, value in re.findall(r"`(\w+)(?:=([^`]+))?`", part):
            if value or keyword in known:
                found[keyword] = ast.literal_eval(value) if value else known[keyword]
        if {"alternate", "alternate_in"} & {*found}:  # each replaces the other
            found = {"alternate": None, "alternate_in": ()} | found
        if "indirect_phase" in found:  # which has the other sign along a mirrored axis
            choices.append(found | {"indirect_phase": [-q for q in found["indirect_phase"]]})
        choices.insert(len(choices) - ("indirect_phase" in found), found)
    return [each for each in choices if each and "display" not in each]


def _run(folder, options):
    reading = {key: value for key, value in options.items() if key in _READING}
    with warnings.catch_warnings(action="ignore"):
        experiment = read_experiment(folder, **reading)
        return _process(experiment, **{k: v for k, v in options.items() if k not in reading})


def outcome(origin, format, name, folder):
    """Returns one of these words, and the messages.

    right, alarm (right, but with a warning), mended (by what the warnings said, in up to ROUNDS
    rounds), assumed (by an option in the list of assumptions), misled, silent.
    """
    copy = copy_of(origin, format)
    MISHAPS[name][2](copy)
    copy.write(folder)
    np.savetxt(folder.with_suffix(".list"), origin.experiment.points, "%d")
    known, options, said = _known(copy, folder), {}, []
    if origin.experiment.settings.display == "magnitude" and (format == "pipe" or not copy.pdata):
        options["display"] = "magnitude"  # which is a matter of taste that these files cannot hold

    def is_right(result):
        score = correlation(origin, result.spectrum)
        said.append(f"[{score:.2f}]")
        # With peaks of both signs, which way is up is a convention.
        both = origin.spectrum.data.min() < -0.1 * origin.spectrum.data.max()
        return (abs(score) if both else score) >= RIGHT

    try:
        result = _run(folder, options)
    except ValueError as error:
        return "misled", [str(error)]
    if name == "blank":
        named = result.warnings and "Nothing stands above the noise" in result.warnings[0]
        return "mended" if named else "misled" if result.warnings else "silent", result.warnings
    if is_right(result):
        return "alarm" if result.warnings else "right", result.warnings

    reached = [(options, result)]

    def follow(options, result, rounds):
        """Take the advice of the first warning, and of the one that is first after that."""
        for advice in _advice(result.warnings[0], known) if result.warnings and rounds else ():
            said.append(result.warnings[0])
            if options | advice != options:
                after = _run(folder, options | advice)
                reached.append((options | advice, after))
                if is_right(after) or follow(options | advice, after, rounds - 1):
                    return True
        return False

    if follow(options, result, ROUNDS):
        return "mended", said
    for tried, found in reached[:2]:  # at first, and once the first warning has been followed
        for decision in found.assumed:
            for advice in _advice(decision.reason, known) or _advice(f"`{decision.option}`", known):
                after = _run(folder, tried | advice)
                if is_right(after) or follow(tried | advice, after, 2):
                    return "assumed", [*said, str(decision)]
    return "misled" if result.warnings else "silent", said
