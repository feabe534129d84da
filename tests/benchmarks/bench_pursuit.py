"""Basis pursuit against spgl1, both driven to the same error with the same FFT operator."""

import numpy as np
import pytest
import spgl1
from scipy.sparse.linalg import LinearOperator
from support.measuring import seconds

from nmrlib.hypercomplex import to_time
from nmrlib.recovery import basis_pursuit
from nmrlib.sampling import Acquisition, make_schedule

ERROR = 1e-6


def group_sizes(x):
    return np.sqrt(np.einsum("ij,ij->i", x.reshape(-1, 4), x.reshape(-1, 4)))


def project(x, weights, radius):
    sizes = group_sizes(x)
    kept = spgl1.oneprojector(sizes, weights, radius) / np.maximum(sizes, 1e-300)
    return (x.reshape(-1, 4) * kept[:, None]).ravel()


def with_spgl1(schedule, fid, tolerance):
    a = Acquisition(schedule)
    operator = LinearOperator(
        a.shape,
        lambda x: a.forward(x.reshape(fid.shape)),
        lambda y: a.adjoint(y).ravel(),
        dtype=float,
    )
    return spgl1.spgl1(
        operator,
        fid[schedule.mask],
        project=project,
        primal_norm=lambda x, weights: group_sizes(x).sum(),
        dual_norm=lambda x, weights: group_sizes(x).max(),
        iter_lim=5000,
        **dict.fromkeys(["opt_tol", "bp_tol", "ls_tol"], tolerance),
    )[0].reshape(fid.shape)


def with_nmrlib(schedule, fid, tolerance):
    return basis_pursuit(fid, schedule, tolerance=tolerance).spectrum


def problem(kind, peaks, seed):
    rng = np.random.default_rng(seed)
    truth = np.zeros((64 * 64, 4))
    truth[rng.choice(len(truth), peaks, replace=False)] = rng.standard_normal((peaks, 4))
    return make_schedule(kind, (64, 64), 0.25, rng=rng), truth.reshape(64, 64, 4)


def time_to_accuracy(solve, schedule, truth):
    """Each solver gets the loosest tolerance that reaches the error."""
    fid = to_time(truth)
    for tolerance in 10 ** -np.arange(3, 12, 0.5):
        if np.linalg.norm(solve(schedule, fid, tolerance) - truth) <= ERROR * np.linalg.norm(truth):
            return seconds(lambda tolerance=tolerance: solve(schedule, fid, tolerance), 5)
    pytest.fail(f"{solve.__name__} never reached the error")


@pytest.mark.parametrize("peaks", [30, 150, 300])
def test_against_spgl1(peaks):
    problems = [problem(kind, peaks, seed) for seed, kind in enumerate(["nus", "pcs", "rpd"])]
    ours, theirs = (
        sum(time_to_accuracy(solve, *each) for each in problems) / 3
        for solve in (with_nmrlib, with_spgl1)
    )
    print(
        f"\n{peaks} peaks: {ours * 1e3:.0f} ms against {theirs * 1e3:.0f} ms, {theirs / ours:.1f}×"
    )
    assert theirs / ours >= 3
