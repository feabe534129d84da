"""A smoothness penalty whose strength varies over the map, in the spirit of the UPEN method.

One α must be weak enough for the sharpest peak, and is then too weak everywhere else. Here the
curvature at each cell is given a prior variance in proportion to the density nearby,
so tall peaks may bend and empty regions may not. The variances come from the previous pass.

All the large products here go through SciPy, for the reason given in `_newton.solve_shifted`.
"""

import numpy as np
from scipy import ndimage, sparse
from scipy.linalg import blas, cholesky_banded, eigh, lapack

from nmrlib._types import Array, Progress
from nmrlib.relaxometry.solvers._problem import Operator, Target

PASSES = 5
BLUR = 1 / 32
"""What "nearby" means, as a fraction of each axis."""
FLOOR = 1e-3
"""Cells whose surroundings hold less than this fraction of the tallest are left empty."""
KNOTS = 4096
"""About the most unknowns in a pass. A map that fills more cells is smooth over several of them,
and is built from splines."""
SHARP = 0.03
"""If blurring by half a knot changes the map by this fraction, the last pass has closer knots."""
FELT = 1e-2
"""Mixtures of the data whose prior variance is below this, the noise's being 1, barely act."""


def _curvature(shape: tuple[int, int]) -> list[sparse.csr_array]:
    """Second differences along each axis and across both, the map being zero beyond the grid."""
    first = [sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n, n)) for n in shape]
    second = [
        sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(n, n))
        if n > 2
        else sparse.eye_array(n) * (n > 1)
        for n in shape
    ]
    same = [sparse.eye_array(n) for n in shape]
    terms = [sparse.kron(second[0], same[1])]
    if shape[1] > 1:
        terms += [sparse.kron(same[0], second[1]), np.sqrt(2) * sparse.kron(*first)]
    return [sparse.csr_array(term) for term in terms]


def _banded(matrix: sparse.csr_array) -> Array:
    lower = sparse.tril(matrix).tocoo()
    bands = np.zeros((int((lower.row - lower.col).max()) + 1, matrix.shape[0]), order="F")
    bands[lower.row - lower.col, lower.col] = lower.data
    return bands


def _halve(factor: Array, right: Array, transposed: bool = False) -> Array:
    """Solve with a banded Cholesky factor."""
    return lapack.dtbtrs(factor, right, uplo="L", trans="T" if transposed else "N")[0]


def _likeliest(whitened: Array, values: Array) -> tuple[float, Array]:
    """The prior's scale under which the data, which have unit noise, are most probable.

    Also returns the few mixtures of the data that so smooth a map can move: see `FELT`.
    """
    powers, axes = eigh(blas.dsyrk(1.0, whitened, trans=1), lower=False)
    scales = np.geomspace(1e-2, 1e15, 171) / powers[-1]
    variances = np.outer(scales, np.maximum(powers, 0)) + 1
    best = np.sum(np.log(variances) + (values @ axes) ** 2 / variances, axis=1).argmin()
    return float(scales[best]), axes[:, powers >= min(FELT / scales[best], powers[-1])]


def _splines(size: int, stride: int) -> sparse.csr_array:
    """A column for each knot, holding its quadratic B-spline; or the cells themselves."""
    if stride == 1:
        return sparse.eye_array(size, format="csr")
    knots = np.arange((size - 1) % stride // 2, size, stride)
    away = np.abs(np.arange(size)[:, None] - knots) / stride
    return sparse.csr_array(
        np.where(away < 0.5, 0.75 - away**2, np.maximum(1.5 - away, 0) ** 2 / 2)
    )


def _interior_point(
    columns: Array, values: Array, penalty: sparse.csr_array, start: Array, felt: Array
) -> tuple[Array, bool]:
    """Minimise ‖values − columns f‖² + fᵀ penalty f over f ≥ 0, by Mehrotra's method.

    The steps take the data's curvature from the `felt` mixtures alone, which saves most of the
    work. The gradient is exact, so the minimum is the same.
    """
    bands, f = _banded(penalty), start
    strong = blas.dgemm(1.0, columns.T, felt)
    force = max(1.0, float(f @ (penalty @ f)) / len(f)) / f
    for _ in range(60):
        misfit, bend = blas.dgemv(1.0, columns.T, f, trans=1) - values, penalty @ f
        gradient = blas.dgemv(1.0, columns.T, misfit) + bend
        if f @ force + np.abs(f * (gradient - force)).sum() < 1e-4 * (
            1 + misfit @ misfit + f @ bend
        ):
            return f, True
        shifted = bands.copy(order="F")
        shifted[0] += force / f
        factor = cholesky_banded(shifted, overwrite_ab=True, lower=True, check_finite=False)
        whitened = _halve(factor, strong)
        gram, aim = blas.dsyrk(1.0, whitened, trans=1) + np.eye(felt.shape[1]), np.zeros_like(f)
        for predictor in (True, False):
            # Woodbury's identity: the data add a matrix of low rank to the banded penalty.
            half = _halve(factor, (aim / f - gradient)[:, None])
            inner = lapack.dsysv(gram, blas.dgemm(1.0, whitened, half, trans_a=1))[2]
            step = _halve(factor, half - blas.dgemm(1.0, whitened, inner), True)[:, 0]
            push = (aim - force * step) / f - force
            length = 1 / max(1.0, (-step / f).max() / 0.99, (-push / force).max() / 0.99)
            if predictor:
                left = (f + length * step) @ (force + length * push) / (f @ force)
                aim = left**3 * (f @ force) / len(f) - length * step * push
        f, force = f + length * step, force + length * push
    return f, False


def _pass(
    operator: Operator, values: Array, noise: float, density: Array, last: bool
) -> tuple[Array, bool]:
    """Solve once, with the variances that the previous density suggests."""
    envelope = ndimage.gaussian_filter(density, np.multiply(operator.shape, BLUR), mode="constant")
    stride = int(np.ceil(np.sqrt(np.sum(envelope > FLOOR * envelope.max()) / KNOTS)))
    detail = density - ndimage.gaussian_filter(density, stride / 2)
    if last and np.sum(detail**2) > SHARP**2 * np.sum(density**2):
        stride = (stride + 1) // 2
    across, up = (_splines(size, stride) for size in operator.shape)
    heights = (across.T @ envelope @ up).ravel() / stride**2
    inside = np.flatnonzero(heights > FLOOR * heights.max())
    weights = sparse.diags_array(1 / np.maximum(heights / heights.max(), FLOOR))
    terms = _curvature((across.shape[1], up.shape[1]))
    penalty = sum(term[:, inside].T @ weights @ term[:, inside] for term in terms)
    # The splines are nowhere negative, so neither is a map with positive amounts of them.
    basis = sparse.kron(across, up, format="csc")[:, inside].tocsr()
    cells = basis.sum(axis=1) > 0
    columns = np.ascontiguousarray(
        operator.columns(cells.reshape(operator.shape)) @ basis[cells] / noise
    )
    factor, values = cholesky_banded(_banded(penalty), lower=True), values / noise
    scale, felt = _likeliest(_halve(factor, columns.T), values)
    found, converged = _interior_point(columns, values, penalty / scale, heights[inside], felt)
    return (basis @ found).reshape(operator.shape), converged


def refine(
    operator: Operator, target: Target, density: Array, progress: Progress | None = None
) -> tuple[Array, bool]:
    """Improve a plain solution; also return whether the last pass converged."""
    if not density.any():
        return density, True
    # What the plain solution cannot fit is treated as noise, even if it is a fault of the model.
    misfit = np.linalg.norm(operator.forward(density) - target.values) / np.sqrt(operator.size)
    noise = max(target.noise, float(misfit), 1e-6 * float(np.abs(target.values).max()))
    converged = True
    for done in range(1, PASSES + 1):
        density, converged = _pass(operator, target.values, noise, density, done == PASSES)
        if progress:
            progress(done, PASSES)
    return density, converged
