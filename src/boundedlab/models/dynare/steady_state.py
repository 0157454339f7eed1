"""The steady state: given by formulas or by the caller, and checked; or found from a guess."""

from collections.abc import Callable, Mapping
from numbers import Real

import numpy as np
import scipy

from boundedlab.arrays import Floats
from boundedlab.errors import BoundedLabError, ConfigError, ModelError, suggestion
from boundedlab.models.dynare.equations import Equations
from boundedlab.models.dynare.mod_file import ModFile

SteadyStateFunction = Callable[[dict[str, float]], Mapping[str, float]]
"""From the parameters to the steady state of the variables, and to any parameters that it sets."""
# Dynare accepts a given steady state at about the first of these residuals.
_ACCEPTED, _SOLVED, _EXACT = 1e-5, 1e-9, 1e-13
_NEWTON_STEPS, _LISTED = 60, 3


class SteadyStateSolver:
    def __init__(
        self, file: ModFile, equations: Equations, function: SteadyStateFunction | None
    ) -> None:
        self._file, self._equations, self._function = file, equations, function
        self._is_checked = file.checks_steady_state
        formulas = {
            name: node
            for name, node in (file.steady_state_model or {}).items()
            if name in file.kinds
        }
        self.is_given = file.steady_state_model is not None or function is not None
        self._places = np.array([equations.places[name] for name in formulas], np.int64)
        self._formulas = equations.tape(list(formulas.values()))

    def sets(self, name: str) -> bool:
        """Whether a variable needs no guess."""
        return self._function is not None or name in (self._file.steady_state_model or {})

    def parameters_read_and_set(self) -> tuple[tuple[str, ...], frozenset[str]]:
        """Those whose values the model needs, and those that come with the steady state."""
        file, equations = self._file, self._equations
        formulas = {n: one for n, one in (file.steady_state_model or {}).items() if n in file.kinds}
        inputs = {one.name for one in file.graph.symbols_in(formulas.values())}
        outputs = set(formulas) - inputs
        if self._function:
            known = file.calibration.parameters | {
                n: row.start
                for n, row in file.estimated.items()
                if n not in file.calibration.parameters
            }
            values = [known.get(name) for name in equations.parameters]
            point = np.zeros(len(equations.places))
            point[: len(values)] = [one if isinstance(one, float) else np.nan for one in values]
            before = point.copy()
            # A function may hand back the parameters that it was given.
            returned = self._call(self._function, point)
            outputs = {
                n for n in returned if point[equations.places[n]] != before[equations.places[n]]
            }
            inputs = {n for n in file.estimated if n not in outputs}
        roots = [one.residual for one in (*equations.dynamic, *equations.static)]
        used = {
            one.name for one in file.graph.symbols_in([*roots, *file.observation_trends.values()])
        }
        wanted = (used - outputs) | inputs
        needed = tuple(name for name in equations.parameters if name in wanted)
        return needed, frozenset(outputs.intersection(equations.parameters))

    def at(self, point: Floats, nearby: Floats | None = None) -> Floats:
        """`point` with its steady state filled in. A search starts from the guess that it holds,
        after trying `nearby`, the steady state at other parameters."""
        point = point.copy()
        if self._function:
            self._call(self._function, point)
        point[self._places] = self._formulas(point)
        residuals = self._equations.residuals(point)
        worst = np.abs(residuals).max()
        if worst <= (_ACCEPTED if self.is_given else _EXACT):
            return point
        with np.errstate(all="ignore"):
            if not self._is_checked and np.isfinite(point[self._equations.unknowns]).all():
                return point
            if not self.is_given:
                return self._search(point, nearby)
            if self._misfits(point).max() <= _ACCEPTED:
                return point
            raise ModelError(f"the given steady state is wrong: {self._culprits(point)}")

    def _call(self, function: SteadyStateFunction, point: Floats) -> list[str]:
        equations = self._equations
        values = dict(zip(equations.parameters, point.tolist(), strict=False))
        try:
            found = dict(function({name: one for name, one in values.items() if one == one}))
        except BoundedLabError:
            raise
        except (ArithmeticError, ValueError, RuntimeError) as error:
            raise ModelError(f"the function for the steady state fails: {error!r}") from None
        except Exception as error:  # The user's code may raise anything.
            raise ConfigError(f"The function for the steady state fails: {error!r}.") from None
        for name, value in found.items():
            if name not in equations.places:
                hint = suggestion(str(name), equations.places)
                raise ConfigError(f"The steady state names '{name}', which is not declared. {hint}")
            if not isinstance(value, Real):
                raise ModelError(f"the steady state of '{name}' is {value!r}, not a real number")
            point[equations.places[name]] = value
        return list(found)

    def _search(self, point: Floats, nearby: Floats | None) -> Floats:
        unknowns = self._equations.unknowns
        guess = point[unknowns].copy()

        def moved(values: Floats) -> Floats:
            other = point.copy()
            other[unknowns] = values
            return other

        def residuals(values: Floats) -> Floats:
            return self._equations.residuals(moved(values))

        def jacobian(values: Floats) -> Floats:
            return np.nan_to_num(self._equations.static_jacobian(moved(values)), posinf=0, neginf=0)

        # A variable without a guess is zero, where logs and ratios fail.
        starts = [guess, *(np.where(guess == 0, other, guess) for other in (1.0, 0.3))]
        starts = starts[: 1 if guess.all() else 3]
        ends = [point]
        for start in starts if nearby is None else [nearby[unknowns], guess]:
            if not np.isfinite(residuals(start)).all():
                continue
            for method in (_newton, _dogleg, _least_squares):
                ends.append(moved(method(residuals, jacobian, start)))
                if self._misfits(ends[-1]).max() <= _SOLVED:
                    return ends[-1]
        if self._misfits(point).max() <= _ACCEPTED:
            return point
        best = min(ends, key=lambda one: self._misfits(one).max())
        raise ModelError(
            f"no steady state was found: {self._culprits(best)}. Improve the guesses in initval, "
            "or give a steady_state_model"
        )

    def _misfits(self, point: Floats) -> Floats:
        """The residuals, relative to the size of each equation's terms if that is above 1."""
        equations = self._equations
        terms = np.abs(equations.static_jacobian(point) * point[equations.unknowns])
        sizes = np.nan_to_num(terms, posinf=0).max(axis=1).clip(1)
        return np.nan_to_num(np.abs(equations.residuals(point)) / sizes, nan=np.inf, posinf=np.inf)

    def _culprits(self, point: Floats) -> str:
        equations, misfits = self._equations, self._misfits(point)
        values = point[equations.unknowns]
        for name, value in zip(equations.variables, values, strict=False):
            if not np.isfinite(value):
                return f"{name} is not a finite real number"
        residuals = equations.residuals(point)
        order = np.argsort(-misfits, kind="stable")
        rows = order[misfits[order] > min(_ACCEPTED, misfits.max() / 2)]
        words = [
            f"{equations.static[row]} "
            + (f"is off by {residuals[row]:.3g}" if np.isfinite(residuals[row]) else "has no value")
            for row in rows[:_LISTED]
        ]
        more = f", and {len(rows) - _LISTED} more fail" if len(rows) > _LISTED else ""
        return ", ".join(words) + more


Function = Callable[[Floats], Floats]


def _newton(residuals: Function, jacobian: Function, start: Floats) -> Floats:
    """Damped. With a unit root there are many steady states, and it takes the shortest step."""
    values, found = start, residuals(start)
    for _ in range(_NEWTON_STEPS):
        slopes = jacobian(values)
        units = np.abs(values).clip(1)
        sizes = np.abs(slopes * units).max(axis=1)
        sizes[sizes == 0] = 1.0
        scaled, misfit = slopes * units / sizes[:, None], np.linalg.norm(found / sizes)
        if not _EXACT / 100 < misfit < np.inf:
            break
        step = units * scipy.linalg.lstsq(scaled, found / sizes, 1e-12, lapack_driver="gelsy")[0]
        for share in 0.5 ** np.arange(25 if misfit > _EXACT else 1):
            trial = residuals(values - share * step)
            if np.linalg.norm(trial / sizes) < (1 - 1e-4 * share) * misfit:
                values, found = values - share * step, trial
                break
        else:
            break
    return values


def _dogleg(residuals: Function, jacobian: Function, start: Floats) -> Floats:
    def finite(values: Floats) -> Floats:
        return np.nan_to_num(residuals(values), nan=1e10, posinf=1e10, neginf=-1e10)

    found = scipy.optimize.root(finite, start, jac=jacobian, options={"maxfev": 1000, "factor": 1})
    return _newton(residuals, jacobian, found.x)


def _least_squares(residuals: Function, jacobian: Function, start: Floats) -> Floats:
    try:
        found = scipy.optimize.least_squares(residuals, start, jacobian, max_nfev=200)
    except (ValueError, np.linalg.LinAlgError):
        return start
    return _newton(residuals, jacobian, found.x)
