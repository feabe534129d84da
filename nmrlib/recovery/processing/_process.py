"""From raw data to a phased, referenced spectrum, in one pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from nmrlib._types import Progress
from nmrlib.decisions import Decided, Decision, collected_warnings, decisions_in, warn
from nmrlib.display import Rows
from nmrlib.options import Option, given_to, switch, takes
from nmrlib.recovery.processing._audit import audit
from nmrlib.recovery.processing._choices import choose_settings, levelled, unanswered
from nmrlib.recovery.processing._cleaning import level_baseline
from nmrlib.recovery.processing._experiment import (
    Apodisation,
    Dimension,
    Experiment,
    Phases,
    Spectrum,
    measured_row,
)
from nmrlib.recovery.processing._noise import height_noise, noise_of_one_value
from nmrlib.recovery.processing._phasing import Phasing, check_phase, choose_phases
from nmrlib.recovery.processing._pipeline import (
    check_size,
    indirect_spectra,
    interferogram,
    lengths_of,
    split_phases,
)
from nmrlib.recovery.processing._settings import AXES, DISPLAYS, Settings, several
from nmrlib.recovery.processing._transforms import direct_apodisation, read_counts
from nmrlib.recovery.processing._validation import Validation, judge_run
from nmrlib.recovery.processing._windows import Window
from nmrlib.recovery.solvers._quality import held_out_error
from nmrlib.recovery.solvers._reconstruction import METHODS, delays_of, reconstruct
from nmrlib.sampling import Schedule


@dataclass(frozen=True, eq=False)
class Processed(Decided):
    """A finished spectrum, with how it was made, from `process`.

    Attributes
    ----------
    spectrum : Spectrum
        Phased and referenced.
    phases : Phases
        Those that were used.
    held_out_error : float or None
        The relative error on measured points that were hidden, if `validate` asked for it.
    notes : tuple of str
        What was decided or noticed; see `decisions`.
    concerns : tuple of str
        The `warnings`: why the spectrum may be wrong.
    settings : Settings
        Those that were used.
    schedule : Schedule or None
        The points that were measured.
    given : tuple of Decision
        The options that the reader and `process` were given.
    validation : Validation or None
        Whether the run can stop, if `validate` asked for it.
    """

    spectrum: Spectrum
    phases: Phases
    held_out_error: float | None
    notes: tuple[str, ...]
    concerns: tuple[str, ...] = ()
    settings: Settings = field(default_factory=Settings)
    schedule: Schedule | None = None
    given: tuple[Decision, ...] = ()
    validation: Validation | None = None

    @property
    def options(self) -> dict[str, Any]:
        """The phases and settings that were used, as keywords of `process` to adjust."""
        phases, settings = self.phases, self.settings
        used: dict[str, Any] = {}
        if settings.display == "phased":
            used["phase"] = (phases.p0, phases.p1)
        if settings.display != "magnitude":
            used |= {"indirect_phase": phases.indirect, "delay": phases.delays}
        return used | {
            "predict": tuple(float(f"{factor:g}") for factor in settings.predict or (1,)),
            "solvent": float(f"{settings.solvent or 0:g}"),
            "windows": tuple(str(settings.window(j)) for j in range(self.spectrum.data.ndim)),
            "display": settings.display,
        }

    def tables(self) -> list[Rows]:
        rows = [measured_row(self.schedule)] if self.schedule else []
        rows += self.spectrum.tables()[0]
        if self.held_out_error is not None:
            rows.append(["Held-out error", f"{self.held_out_error:.3f} (zero-filling scores 1)"])
        if self.validation:
            rows += self.validation.tables()[0]
        return [rows, [[keyword, repr(value)] for keyword, value in self.options.items()]]


def _reconstructed(
    experiment: Experiment,
    phasing: Phasing,
    settings: Settings,
    method: str,
    region: tuple[float, float] | None,
    validate: bool,
    progress: Progress | None,
) -> tuple[Spectrum, float | None, Validation | None]:
    """The spectrum, and any held-out error and verdict."""
    phases, schedule, d = phasing.phases, experiment.schedule, len(experiment.indirect)
    shown = delays_of(None if settings.display == "magnitude" else phases.delays, d)
    # The reconstruction gains from a known phase, but must not lean on a doubtful one.
    trusted = [None if AXES[j] in phasing.doubtful else each for j, each in enumerate(shown, 1)]
    if experiment.measured is not None:
        quarter_turns, rest, schedule, trusted = split_phases(phases.indirect, schedule, trusted)
    # A modulus needs the direct dimension's imaginary part too, which is a quarter turn away.
    turns = [0] if settings.display == "phased" or experiment.magnitude else [0, 90]
    error, validation, parts = None, None, []
    for turn in turns:
        fid, axis = interferogram(
            experiment, replace(phases, p0=phases.p0 + turn), region, settings
        )
        if experiment.measured is not None:
            fid = fid @ quarter_turns.T
        if validate and not turn:
            error = held_out_error(fid, schedule, method=method, delay=trusted)
            # Repeats of a point have been averaged, which lowers its noise.
            repeats = read_counts(experiment)
            scatter = (
                noise_of_one_value(experiment, settings) * np.mean(1 / repeats[repeats > 0]) ** 0.5
            )
            validation = judge_run(
                fid, schedule, experiment.points, float(scatter), method, trusted
            )
        fid = reconstruct(fid, schedule, method=method, delay=trusted, progress=progress).fid
        if experiment.measured is not None:
            fid = fid @ rest.T
        widths = [each.width for each in experiment.indirect]
        parts.append(indirect_spectra(fid, shown, settings, widths))
    data = np.hypot(parts[0], parts[1], out=parts[0]) if parts[1:] else parts[0]
    if settings.baseline:
        level_baseline(data, axis.width / experiment.direct.width)
    axes = (*map(Dimension.resized, experiment.indirect[::-1], data.shape), axis)
    noise = height_noise(experiment, settings, phases)
    known = _apodisations(experiment, settings) if settings.display == "phased" else ()
    return Spectrum(data, axes, noise, schedule.coverage < 1, known), error, validation


def _apodisations(experiment: Experiment, settings: Settings) -> tuple[Apodisation | None, ...]:
    lengths = lengths_of([a.size for a in experiment.indirect], settings)
    indirect = [
        Apodisation(settings.window(j + 1), lengths[j][0], axis.width)
        for j, axis in enumerate(experiment.indirect)
    ]
    return (*indirect[::-1], direct_apodisation(experiment, settings))


@takes(
    Option("method", "--method", "Method", "How the skipped points are filled in.",
           choices=METHODS),
    Option("region", "--region", "Keep", "The range of the direct dimension to keep.",
           float, 2, "ppm", "PPM"),
    switch("validate", "--validate", "Held-out check",
           "Also measure the error on points that are held out, and say whether the run can stop. "
           "It takes several times as long.",
           ("Off", "On (slower)")),
    Option("stored_phases", "--stored-phase", "Stored phases",
           "Stored phases are kept unless the peaks contradict them, or forced, or ignored.",
           choices={"check": "Check them", "force": "Use unchecked", "ignore": "Ignore them"},
           switches={"force": "--stored-phase", "ignore": "--auto-phase"}),
    Option("phase", "--phase", "Direct p0 and p1",
           "The direct dimension's phase at the centre, and how much more it is at the left edge "
           "than at the right.", float, 2, "degrees", ("P0", "P1")),
    Option("indirect_phase", "--indirect-phase", "Phase in t₁ or t₂",
           "The zero-order phase of each indirect dimension.", float, "+", "degrees", "Q"),
    Option("delay", "--delay", "t₁ or t₂ delay",
           "Each indirect dimension's first evolution time; 0.5 is a first-order phase of −180°.",
           float, "+", "dwells"),
    Option("windows", "--window", "Window",
           "One for all dimensions, or one each with the direct first: none, cos, cos2, "
           "sine[:DEGREES], sine2[:DEGREES], exp:HZ or gauss:HZ, or a product such as "
           "exp:-5+gauss:10.", count="+", metavar="WINDOW"),
    Option("predict", "--predict", "Predict",
           "The factor by which linear prediction lengthens the indirect FIDs; 1 for none.",
           float, "+", metavar="FACTOR"),
    Option("zero_fill", "--zero-fill", "Zero-fill",
           "Spectral points for each complex point of the FID; 2 unless given.",
           int, metavar="FACTOR"),
    Option("solvent", "--solvent", "Solvent", "Remove signal this near the carrier; 0 for none.",
           float, unit="ppm"),
    switch("baseline", "--baseline", "Baseline", "Level the baseline along the direct dimension.",
           ("Leave it", "Level it", "As stored")),
    Option("display", "--display", "Display", "What is shown. Giving a phase implies phased.",
           choices=DISPLAYS),
    Option("mirror", "--mirror", "Mirror", "The axes to reflect about the carrier.",
           count="+", choices={axis: axis for axis in AXES}),
    switch("dc_offset", "--dc-offset", "Receiver offset",
           "Subtract from each FID the constant on which it ends.",
           ("Leave it", "Remove it", "As stored or found")),
)  # fmt: skip
def process(
    experiment: Experiment,
    *,
    method: str = "neighbour",
    region: tuple[float, float] | None = None,
    validate: bool = False,
    stored_phases: Literal["check", "force", "ignore"] = "check",
    phase: Sequence[float] | None = None,
    indirect_phase: float | Sequence[float] | None = None,
    delay: float | Sequence[float] | None = None,
    windows: str | Window | Sequence[str | Window | None] | None = None,
    predict: float | Sequence[float] | None = None,
    zero_fill: int | None = None,
    solvent: float | None = None,
    baseline: bool | None = None,
    display: str | None = None,
    mirror: str | Sequence[str] = (),
    phases: Phases | Phasing | None = None,
    settings: Settings | None = None,
    progress: Progress | None = None,
    dc_offset: bool | None = None,
) -> Processed:
    """Turn raw 2D or 3D data into a phased, referenced spectrum, as `nmrlib reconstruct` does.

    It removes the solvent, phases, fills in the points that were skipped, and transforms. What you
    leave open is done as stored with the data. The finished spectrum is then audited for signs of
    a wrong reading. Each of the result's `warnings` is given as a Python warning too.

    Parameters
    ----------
    experiment : Experiment
        From `nmrlib.io.read_experiment`.
    {options}
    phases : Phases or Phasing, optional
        All the phases at once, such as another result's, in place of the four keywords for them.
    settings : Settings, optional
        The keywords from `windows` to `dc_offset` at once. A keyword that is given outranks them.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    Processed

    Examples
    --------
    >>> import nmrlib
    >>> examples = nmrlib.io.write_examples("demo")
    >>> result = process(nmrlib.io.read_experiment("demo/hsqc-nus"), region=(6.2, 10.5))
    >>> [axis.label for axis in result.spectrum.axes]
    ['15N', '1H']
    """
    if not isinstance(experiment, Experiment):
        raise TypeError(
            f"process takes an Experiment, not a {type(experiment).__name__}. Read one with "
            "nmrlib.io.read_experiment, or give an array and its schedule to reconstruct. A "
            "PlaneSeries goes to process_series."
        )
    (result,) = process_alike([experiment], experiment, dict(locals()))
    warn(*result.concerns)
    return result


def _asked(experiment: Experiment, values: Mapping[str, Any]) -> Settings:
    """The settings that the arguments of `process` ask for."""
    phase, turns = values["phase"], several(values["indirect_phase"])
    check_phase(phase)
    single = phase is not None or turns or several(values["delay"])
    if values["phases"] and (single or values["stored_phases"] != "check"):
        raise ValueError("Give either `phases` or the keywords for single phases, not both.")
    asked = Settings(**{name: values[name] for name in vars(Settings())})
    asked = asked.over(values["settings"] or Settings(), len(experiment.indirect))
    indirect_alone = phase is None and experiment.settings.display == "direct-magnitude"
    if (phase is not None or turns) and not (
        asked.display or experiment.magnitude or indirect_alone
    ):
        return replace(asked, display="phased")
    return asked


def _share_of(progress: Progress | None, index: int, count: int) -> Progress | None:
    """One of several like tasks' progress, as part of the whole."""
    if progress is None:
        return None
    return lambda done, total: progress(index * total + done, count * total)


def process_alike(
    planes: Sequence[Experiment], experiment: Experiment, values: Mapping[str, Any]
) -> list[Processed]:
    """Process every plane as is decided for `experiment`, which is one of them and is audited.

    `values` holds every argument of `process`.
    """
    given = (*experiment.given, *given_to(process, values))
    asked, phases, phase = _asked(experiment, values), values["phases"], values["phase"]
    turns, delays = several(values["indirect_phase"]) or None, several(values["delay"]) or None
    with collected_warnings() as from_solver:
        settings, remarks = choose_settings(experiment, asked)
        check_size(experiment, values["region"], settings)
        phasing = phases or choose_phases(
            levelled(experiment, settings), stored=values["stored_phases"], direct=phase,
            indirect=turns, delays=delays, display=settings.display,
        )  # fmt: skip
        phasing = Phasing(phasing) if isinstance(phasing, Phases) else phasing
        how = phasing, settings, values["method"], values["region"], values["validate"]
        made = [
            _reconstructed(plane, *how, _share_of(values["progress"], k, len(planes)))
            for k, plane in enumerate(planes)
        ]
    phased_by_hand = isinstance(phases, Phases) or phase is not None or turns is not None
    spectrum = made[planes.index(experiment)][0]
    found = audit(experiment, spectrum, settings, phasing, asked, phased_by_hand)
    notes = unanswered((*experiment.notes, *phasing.notes, *remarks.notes), asked)
    said = {(each.what, each.value) for each in decisions_in((*notes, *experiment.concerns))}
    notes += tuple(
        text
        for text in found.notes
        if said.isdisjoint((each.what, each.value) for each in decisions_in([text]))
    )
    doubts = (*experiment.concerns, *remarks.concerns, *phasing.concerns, *from_solver)
    concerns = found.among(unanswered(doubts, asked))
    return [
        Processed(
            spectrum, phasing.phases, error, notes, concerns, settings, plane.schedule, given, check
        )
        for plane, (spectrum, error, check) in zip(planes, made, strict=True)
    ]
