from dataclasses import replace

import numpy as np
import pytest
from support.simulations.multiplets import KINDS, likeness, simulate, trial

from nmrlib.recovery import (
    Phases,
    Settings,
    choose_phases,
    find_phases,
    interferogram,
    process,
    reconstruct,
    to_spectrum,
)


@pytest.mark.parametrize("stored", ["none", "right", "stale"])
def test_unseen_multiplets_are_phased_or_get_a_warning(stored):
    right, warned = np.transpose([trial(k, seed, stored) for k in KINDS for seed in (200, 201)])
    assert right.mean() >= 0.8
    assert (right | warned).all()


@pytest.mark.parametrize("seed", range(200, 212))
def test_any_first_delay_is_found(seed):
    experiment, right = simulate("edited-hsqc", seed)
    chosen = choose_phases(experiment)
    assert chosen.phases.delays == pytest.approx(right.delays, abs=0.05)
    assert not chosen.concerns


def test_stored_phases_can_be_forced_or_ignored():
    experiment, right = simulate("tocsy", 200)
    near = Phases(round(right.p0) + 4, round(right.p1), (round(right.indirect[0]),), (0.0,))
    near = replace(near, delays=(round(right.delays[0], 2),))
    stale = replace(near, p0=(near.p0 + 220) % 360 - 180)

    def chosen(phases, stored):
        return choose_phases(replace(experiment, phases=phases), stored=stored).phases

    assert chosen(near, "check") == near
    assert chosen(near, "ignore") == chosen(None, "check") != near
    assert chosen(stale, "force") == stale
    assert likeness(experiment, chosen(stale, "check"), right) > 0.99
    with pytest.raises(ValueError, match="No phases are stored"):
        chosen(None, "force")


@pytest.fixture
def noise():
    experiment, _ = simulate("tocsy", 200)
    reads = np.random.default_rng(0).normal(size=(*experiment.reads.shape, 2)) @ (1, 1j)
    return replace(experiment, reads=reads)


@pytest.mark.parametrize("stored", [None, Phases(90, 0, (0,), (0,))])
def test_phases_that_nothing_supports_get_a_warning_that_names_the_option(noise, stored):
    with pytest.warns(UserWarning, match="may be wrong") as caught:
        find_phases(replace(noise, phases=stored))
    assert "`indirect_phase`" in str(caught[1].message)
    assert "`phase`" in str(caught[0].message)
    assert not choose_phases(noise, direct=(0, 0), indirect=(0,), delays=(0,)).concerns
    assert len(choose_phases(noise, direct=(0, 0)).concerns) == 1


def test_a_doubtful_phase_is_not_leant_on():
    seed = next(s for s in range(200, 250) if simulate("dqf-cosy", s)[0].schedule.coverage < 1)
    experiment, right = simulate("dqf-cosy", seed)
    chosen = choose_phases(replace(experiment, phases=right), stored="check")
    assert "t1" in chosen.doubtful
    region, phases = (1, 3), chosen.phases
    fid = interferogram(experiment, phases, region)[0]
    expected = to_spectrum(reconstruct(fid, experiment.schedule).fid, phases.delays)
    ours = process(
        experiment, phases=replace(chosen, concerns=()), region=region, settings=Settings(solvent=0)
    )
    assert ours.spectrum.data == pytest.approx(expected)
