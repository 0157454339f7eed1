"""The hybrid New Keynesian model under rational expectations."""

from collections.abc import Mapping, Sequence

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.conditional_law import ConditionalLaw, compiled_law
from boundedlab.core.linear.rational_expectations import LinearSolution, solve_linear
from boundedlab.core.linear.small_matrices import add_product, inverse, product
from boundedlab.errors import ModelError
from boundedlab.jit import kernel
from boundedlab.models.new_keynesian.equations import (
    CURRENT,
    LAG,
    LEAD,
    SCALE,
    Block,
    block,
    check_names,
    checked_sample,
    structure,
    with_slopes,
)

_LARGEST_VARIANCE = 1e10


def reduced_form(parameters: Mapping[str, float]) -> tuple[Floats, Floats]:
    """Ω and Φ in X_t = Ω X_{t-1} + Φ z_t, with z_t standard normal."""
    matrices, solution = _solve(parameters)
    return solution.transition, solution.impact @ matrices.scale


def simulate(parameters: Mapping[str, float], shocks: Floats) -> Floats:
    """The path of (y, π, r) from the steady state, given (T, 3) standard normal shocks."""
    transition, impact = reduced_form(parameters)
    return _accumulate(transition, shocks @ impact.T)


def autocovariances(parameters: Mapping[str, float], lags: int) -> Floats:
    """Entry (h, i, j) is the stationary covariance of X_{t,i} and X_{t-h,j}."""
    transition, impact = reduced_form(parameters)
    # The Lyapunov equation Γ = ΩΓΩ' + ΦΦ' in nine unknowns, which is quicker than SciPy's solver.
    system = np.eye(9) - (transition[:, None, :, None] * transition[None, :, None, :]).reshape(9, 9)
    covariances = np.empty((lags + 1, 3, 3))
    try:
        covariances[0] = np.linalg.solve(system, (impact @ impact.T).ravel()).reshape(3, 3)
    except np.linalg.LinAlgError:
        covariances[0] = np.nan
    if not 0 <= covariances[0].trace() < _LARGEST_VARIANCE:
        raise ModelError("the solution has a unit root, and so no covariances")
    for lag in range(lags):
        covariances[lag + 1] = transition @ covariances[lag]
    return covariances


def conditional_law(
    parameters: Mapping[str, float], data: Floats, free: Sequence[str] = (), skip: int = 1
) -> ConditionalLaw:
    """The law of each row of `data` but the first `skip`, given the row before it."""
    check_names(parameters)
    matrices = with_slopes(structure(parameters), free)
    transition = _unique(Block(*matrices[0])).transition
    return _law(checked_sample(data, skip), skip, matrices, transition)


@kernel
def _law(data: Floats, skip: int, matrices: Floats, transition: Floats) -> ConditionalLaw:
    # With E X_{t+1} = Ω X_t, the equations read  effective X_t - lag X_{t-1} = scale z_t.
    lead, effective = matrices[0, LEAD], matrices[0, CURRENT].copy()
    add_product(effective, -1.0, lead, transition)
    # Differentiating effective Ω = lag gives  effective dΩ - lead dΩ Ω = dlag - direct Ω.
    system = np.empty((9, 9))
    for row in range(9):
        for column in range(9):
            i, j, k, m = row // 3, row % 3, column // 3, column % 3
            system[row, column] = effective[i, k] * (j == m) - lead[i, k] * transition[m, j]
    solver = inverse(system)
    equations, scales = np.empty((len(matrices), 3, 6)), np.empty((len(matrices), 3, 3))
    for p in range(len(matrices)):
        direct, right_side = matrices[p, CURRENT].copy(), matrices[p, LAG].copy()
        add_product(direct, -1.0, matrices[p, LEAD], transition)
        if p > 0:
            add_product(right_side, -1.0, direct, transition)
            slope = product(solver, right_side.reshape((9, 1))).reshape((3, 3))
            add_product(direct, -1.0, lead, slope)
        for i in range(3):
            for j in range(3):
                equations[p, i, j], equations[p, i, 3 + j] = direct[i, j], -matrices[p, LAG, i, j]
                scales[p, i, j] = matrices[p, SCALE, i, j]
    regressors = np.empty((len(data) - skip, 6))
    for t in range(skip, len(data)):
        for i in range(3):
            regressors[t - skip, i], regressors[t - skip, 3 + i] = data[t, i], data[t - 1, i]
    return compiled_law(regressors, equations[0], equations[1:], scales[0], scales[1:])


def _solve(parameters: Mapping[str, float]) -> tuple[Block, LinearSolution]:
    check_names(parameters)
    matrices = block(structure(parameters))
    return matrices, _unique(matrices)


def _unique(matrices: Block) -> LinearSolution:
    solution = solve_linear(matrices.current, matrices.lead, matrices.lag)
    if solution.failure:
        raise ModelError(solution.failure)
    return solution


@kernel
def _accumulate(transition: Floats, innovations: Floats) -> Floats:
    path = innovations.copy()
    for t in range(1, len(path)):
        for i in range(3):
            for j in range(3):
                path[t, i] += transition[i, j] * path[t - 1, j]
    return path
