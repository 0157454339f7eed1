"""The hybrid New Keynesian model under rational expectations."""

from collections.abc import Mapping, Sequence

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.conditional_law import ConditionalLaw, structural_law
from boundedlab.core.linear_expectations import LinearSolution, solve_linear
from boundedlab.errors import ModelError
from boundedlab.jit import kernel
from boundedlab.models.new_keynesian import Block, block, block_jacobian, check_names, structure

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
    matrices, solution = _solve(parameters)
    slopes, transition = block_jacobian(structure(parameters), free), solution.transition
    # With E X_{t+1} = Ω X_t, the equations read  effective X_t - lag X_{t-1} = scale z_t.
    effective = matrices.current - matrices.lead @ transition
    direct = slopes.current - slopes.lead @ transition
    # Differentiating effective Ω = lag gives  effective dΩ - lead dΩ Ω = dlag - direct Ω.
    system = np.einsum("ik,jl->ijkl", effective, np.eye(3))
    system -= np.einsum("ik,lj->ijkl", matrices.lead, transition)
    right_side = (slopes.lag - direct @ transition).reshape(len(free), 9)
    transition_slopes = np.linalg.solve(system.reshape(9, 9), right_side.T).T.reshape(-1, 3, 3)
    return structural_law(
        np.hstack([data[skip:], data[skip - 1 : -1]]),
        np.hstack([effective, -matrices.lag]),
        np.concatenate([direct - matrices.lead @ transition_slopes, -slopes.lag], axis=2),
        matrices.scale,
        slopes.scale,
    )


def _solve(parameters: Mapping[str, float]) -> tuple[Block, LinearSolution]:
    check_names(parameters)
    matrices = block(structure(parameters))
    solution = solve_linear(matrices.current, matrices.lead, matrices.lag)
    if solution.failure:
        raise ModelError(solution.failure)
    return matrices, solution


@kernel
def _accumulate(transition: Floats, innovations: Floats) -> Floats:
    path = innovations.copy()
    for t in range(1, len(path)):
        for i in range(3):
            for j in range(3):
                path[t, i] += transition[i, j] * path[t - 1, j]
    return path
