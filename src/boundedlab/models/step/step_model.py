"""`boundedlab.model`."""

import contextlib
import copy
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Self

import cloudpickle
import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.errors import ConfigError, ModelError, suggestion
from boundedlab.interface.model import PARTICLES, Model, Moments, Parameters
from boundedlab.models.step import replay, shock_map, surplus
from boundedlab.models.step.compilation import Compiled, SharedCode
from boundedlab.models.step.declaration import Declaration, Step, declare, place
from boundedlab.models.step.source_checks import check_source
from boundedlab.seeds import stream

_TRIAL_PERIODS, _TRIAL_POINTS, _CHECKED_STATES = 50, 8, 200
_SEARCHED_PERIODS = 5000


def model(
    *,
    parameters: Mapping[str, float | tuple[float, float]],
    variables: Mapping[str, float],
    shocks: Sequence[str],
    observed: Sequence[str],
    priors: Mapping[str, Any] | None = None,
    moments: Moments | None = None,
    always_filter: bool = False,
) -> "Callable[[Step], StepModel]":
    """Make a model of a function `(p, last, shock, now)` that sets every variable of `now`.

    A parameter is a pair of bounds, and then estimated, or a fixed number. `variables` gives `last`
    for the first observation. Shocks are independent standard normal. A prior is a SciPy
    distribution or `(family, mean, SD)`, and is cut off at the bounds. `moments` takes a DataFrame
    of the observed series to the numbers that the method "moments" matches. With more shocks than
    series, `always_filter` uses a particle filter even if the data seem to reveal the state.
    """

    def decorate(step: Step) -> StepModel:
        declared = declare(step, parameters, variables, shocks, observed)
        check_source(step, declared.names)
        for name in priors or ():
            if name not in declared.bounds:
                hint = suggestion(str(name), declared.bounds)
                raise ConfigError(f"{place(step)}: '{name}' has a prior, but no bounds. {hint}")
        return StepModel(step, declared, dict(priors or {}), moments, always_filter)

    return decorate


class _PastTheEndError(ModelError):
    pass


class StepModel(Model):
    def __init__(
        self,
        step: Step,
        declared: Declaration,
        priors: Mapping[str, Any],
        moments: Moments | None,
        always_filter: bool = False,
    ) -> None:
        self.step, self.name, self.description = step, step.__name__, step.__doc__ or ""
        self._names, self.bounds, self.fixed, self._start = declared
        _, self.variables, self.shocks, self.observed = self._names
        self.start = dict(zip(self.variables, self._start, strict=True))
        self.priors, self.moments = priors, moments
        self._code = SharedCode(step, self._names)
        self._frozen: Compiled | None = None
        self._revealed: dict[object, bool] = {}
        self._all_shocks = np.arange(len(self.shocks))
        self._in_doubt, self._always_filter = True, always_filter
        self._has_surplus = len(self.shocks) > len(self.observed)
        self._observed = [self.variables.index(name) for name in self.observed]

    @property
    def compiled(self) -> Compiled:
        """Made at first use, so that helpers may be defined below the step."""
        return self._frozen or self._code.current()

    def frozen(self) -> Self:
        other = copy.copy(self)
        other._frozen = self.compiled
        other.step = other._frozen.snapshot.step
        return other

    def starting_from(self, state: Floats) -> Self:
        other = copy.copy(self)
        other._start = tuple(state.tolist())
        other.start = dict(zip(self.variables, other._start, strict=True))
        return other

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self), _in_doubt=True)
        return other

    def __getstate__(self) -> bytes:
        """The step goes by value: its name means the model, and its file may not be importable."""
        state = vars(self) | {"_code": None, "_frozen": self._frozen is not None}
        return bytes(cloudpickle.dumps(state | {"step": self.compiled.snapshot.step}))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(cloudpickle.loads(state))
        self._code = SharedCode(self.step, self._names)
        self._frozen = self._code.current() if self._frozen else None

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        vector, path = self._vector(values), self._new_path(len(shocks))
        shocks = np.ascontiguousarray(shocks, dtype=float)
        if shocks.shape != (len(shocks), len(self.shocks)):
            raise ConfigError(f"Each period needs one value for each of {', '.join(self.shocks)}.")
        done = self._run("simulate", vector, shocks, path)
        if done < len(shocks):
            raise self._failure(vector, path[done], shocks[done], done, "a variable is not finite")
        return path[1:]

    def is_filtered(self) -> bool:
        return self._has_surplus and (self._always_filter or not self._seems_revealed())

    def _seems_revealed(self) -> bool:
        key = self.compiled.key, *self.bounds.items(), *self.fixed.items()
        if (found := self._revealed.get(key)) is None:
            found = self._revealed[key] = self._reveals_across_box()
        return found

    def _reveals_across_box(self) -> bool:
        """Tried across the box, near the fixed values, and in states larger than the usual."""
        generator, verdicts = stream(0, "trial points"), []
        near = {
            name: (value, value + 0.01 * (abs(value) or 1)) for name, value in self.fixed.items()
        }
        for _ in range(_TRIAL_POINTS):
            point = {
                name: generator.uniform(*ends) for name, ends in {**self.bounds, **near}.items()
            }
            with contextlib.suppress(ModelError):
                states = self._trial_states(vector := self._vector(point))
                verdicts.append(self._reveals(vector, np.vstack([states, 4 * states])))
        return True in verdicts and False not in verdicts

    def _reveals(self, vector: Floats, states: Floats) -> bool | None:
        def advance(states: Floats, shocks: Floats) -> Floats:
            try:
                return self._advance(vector, states, shocks)
            except _PastTheEndError:
                # A trial state may count a period that the user's array does not have.
                if len(states) == 1:
                    return np.full((*shocks.shape[:2], len(self.variables)), np.nan)
                return np.vstack(list(map(advance, states[:, None], shocks[:, None])))

        return surplus.reveals(advance, states, len(self.shocks), self._observed)

    def log_densities(
        self,
        values: Parameters,
        data: Floats,
        generator: np.random.Generator | None,
        particles: int,
    ) -> Floats:
        if not self.is_filtered():
            return self._invert(self._vector(values), data)[1]
        return self._filter(self._vector(values), data, generator, particles)[0]

    def dynamics(self, values: Parameters) -> Dynamics:
        return _StepDynamics(self, self._vector(values))

    def _filter(
        self,
        vector: Floats,
        data: Floats,
        generator: np.random.Generator | None,
        particles: int,
        kept: Floats | None = None,
    ) -> tuple[Floats, Floats, Integers]:
        """The log densities, the last particles, and equally likely choices among those."""
        densities = np.empty(len(data))
        solved = self._shocks_to_solve(vector, self._trial_states(vector))
        drawn, states = (
            np.setdiff1d(self._all_shocks, solved),
            np.tile(self._start, (2, particles, 1)),
        )
        room = self._work(), np.empty((len(drawn) + 2, particles)), np.arange(particles)
        given = vector, data, solved, drawn, states, generator
        done = self._run("filter_particles", *given, densities, *room, kept)
        if done < len(data):
            last, still = states[done % 2, room[-1][0]], np.zeros(len(self.shocks))
            self._check_growth(last, data, done)
            raise self._failure(vector, last, still, done, "no particle can give the observation")
        return densities, states[done % 2], room[-1]

    def check_likelihood(self, values: Parameters, data: Floats) -> None:
        """Once that has passed, only a likelihood that met a nonlinear shock needs it again."""
        if self._has_surplus and not self.is_filtered():
            states = self._invert(vector := self._vector(values), data)[0][:-1]
            extremes = [*states.argmin(axis=0), *states.argmax(axis=0)]
            spread = range(0, len(states), 1 + len(states) // _CHECKED_STATES)
            if not self._reveals(vector, states[[*extremes, *spread]]):
                raise ModelError(
                    f"{place(self.step)}: in most states the data reveal all variables, but not in "
                    "some that these data reach. Add always_filter=True to @model."
                )
        if not self._in_doubt:
            return
        vector = self._vector(values)
        if not self._has_surplus:
            self._shocks_to_solve(vector, self._invert(vector, data)[0][:-1])
        self._check_that_shocks_matter(vector)
        self._in_doubt = False

    def forecast_draws(self, values: Parameters, data: Floats, shocks: Floats) -> Floats:
        if self.is_filtered():
            raise ConfigError(
                f"With more shocks than series, the past does not reveal the state of {self.name}, "
                "which a simulated likelihood needs. Use the method 'exact'."
            )
        vector = self._vector(values)
        return self._draw_ahead(vector, self._invert(vector, data)[0], shocks)

    def _invert(
        self, vector: Floats, data: Floats, kept: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The variables, from before the first observation, and the log densities."""
        if len(self.shocks) < len(self.observed):
            raise ConfigError(
                f"{place(self.step)}: a likelihood needs a shock for each observed series, but "
                f"{', '.join(self.observed)} have only {', '.join(self.shocks)}. Add a shock, such "
                "as a measurement error, or observe fewer series."
            )
        path, densities = self._new_path(len(data)), np.empty(len(data))
        if self._has_surplus:
            kept = np.zeros((len(data), len(self.shocks))) if kept is None else kept
            work = np.zeros((2 * len(self.observed), len(self.shocks) + 1))
            if (done := self._run("project", vector, data, path, densities, work, kept)) < len(
                data
            ):
                shocks = np.nan_to_num(kept[done], posinf=0, neginf=0)
                self._check_growth(path[done], data, done)
                raise self._failure(
                    vector, path[done], shocks, done, "no shocks give the observation"
                )
            return path, densities
        work = self._work()
        done, linear = self._run("invert", vector, data, path, densities, work, kept)
        self._in_doubt |= not linear
        if done == len(data):
            return path, densities
        found = work[-1, : len(self.shocks)] if np.isfinite(path[done + 1]).all() else 0 * work[-1]
        shocks = np.nan_to_num(found)
        if not self._fault(vector, path[done], shocks):
            self._check_growth(path[done], data, done)
            self._shocks_to_solve(vector, path[: done + 1])
        raise self._failure(vector, path[done], shocks, done, "no shocks give the observation")

    def _shocks_to_solve(self, vector: Floats, states: Floats) -> Integers:
        slopes = shock_map.jacobians(partial(self._draw_ahead, vector), states, len(self.shocks))
        if not np.isfinite(slopes).any():
            still = np.zeros(len(self.shocks))
            raise self._failure(vector, states[0], still, 0, "the observed series are not finite")
        try:
            return np.array(shock_map.shocks_to_solve(slopes, self._names))
        except ModelError as error:
            raise ModelError(f"{place(self.step)}: {error}.") from None

    def _check_that_shocks_matter(self, vector: Floats) -> None:
        usual = self._trial_states(vector)[:, self._observed]
        for at, name in enumerate(self.shocks):
            other = self._trial_states(vector, without=at)[:, self._observed]
            if len(usual) > _TRIAL_PERIODS and np.array_equal(usual, other):
                raise ModelError(
                    f"{place(self.step)}: the shock {name} does not move the observed series."
                )

    def _trial_states(self, vector: Floats, without: int | None = None) -> Floats:
        """A short simulation, as far as it is sound."""
        shocks = stream(0, "trial").standard_normal((_TRIAL_PERIODS, len(self.shocks)))
        shocks *= self._all_shocks != without
        path = self._new_path(_TRIAL_PERIODS)
        try:
            return path[: 1 + self._run("simulate", vector, shocks, path)]
        except _PastTheEndError:
            # The user's array may be as short as the sample.
            if len(states := self._until_past_the_end(vector, shocks)) < 2:
                raise
            return states[:-1]

    def _until_past_the_end(self, vector: Floats, shocks: Floats) -> Floats:
        """The states of a simulation, of which the last is the one that cannot go on."""
        path = self._new_path(len(shocks))
        path[1:] = np.nan
        with contextlib.suppress(IndexError):
            self.compiled.run("simulate", vector, shocks, path)
        return path[np.isfinite(path).all(axis=1)]

    def _draw_ahead(self, vector: Floats, states: Floats, shocks: Floats) -> Floats:
        draws = np.empty((len(shocks), len(self.observed), shocks.shape[1]))
        self._run("draw_ahead", vector, states, shocks, draws)
        return draws

    def _run_ahead(self, vector: Floats, states: Floats, shocks: Floats) -> Floats:
        paths = np.full((*shocks.shape[:2], len(self.variables)), np.nan)
        given = (np.array(one, dtype=float, order="C") for one in (states, shocks))
        self._run("run_ahead", vector, *given, paths)
        return paths

    def _advance(self, vector: Floats, states: Floats, shocks: Floats) -> Floats:
        starts, each = (
            np.repeat(states, shocks.shape[1], axis=0),
            shocks.reshape(-1, 1, shocks.shape[2]),
        )
        return self._run_ahead(vector, starts, each).reshape(*shocks.shape[:2], -1)

    def _run(self, loop: str, *arguments: Any) -> Any:
        if not (compiled := self.compiled).is_tried:
            # numba would keep an array's first number without a word.
            found = self._fault(arguments[0], np.array(self._start), np.zeros(len(self.shocks)))
            if found and found[1].endswith(replay.SEVERAL_NUMBERS):
                raise ConfigError("{}: {}.".format(*found))
            compiled.is_tried = True
        try:
            return compiled.run(loop, *arguments)
        except IndexError:
            still = np.zeros((_SEARCHED_PERIODS, len(self.shocks)))
            states = self._until_past_the_end(arguments[0], still)
            where, cause = self._fault(arguments[0], states[-1], still[0]) or ("", "")
            if "index" not in cause:
                message = f"{place(self.step)}: an index is past the end of its array."
                raise _PastTheEndError(message) from None
            raise _PastTheEndError(f"{where}: {cause} in period {len(states)}.") from None
        except (ArithmeticError, AssertionError, LookupError, ValueError) as error:
            found = self._fault(arguments[0], np.array(self._start), np.zeros(len(self.shocks)))
            where, cause = found or (place(self.step), f"the step raises {error!r}")
            # That is how numba refuses an undeclared name, whatever the parameters.
            kind = ConfigError if isinstance(error, KeyError) else ModelError
            raise kind(f"{where}: {cause.removesuffix('.')}.".replace("?.", "?")) from None

    def _fault(self, vector: Floats, last: Floats, shocks: Floats) -> tuple[str, str] | None:
        compiled = self.compiled
        step = compiled.snapshot.step
        return replay.fault(step, self._names, compiled.files, vector, last, shocks)

    def _check_growth(self, last: Floats, data: Floats, done: int) -> None:
        replay.check_growth(self.step, self.start, last, data, done + 1)

    def _failure(
        self, vector: Floats, last: Floats, shocks: Floats, done: int, otherwise: str
    ) -> ModelError:
        where, cause = self._fault(vector, last, shocks) or (place(self.step), otherwise)
        return ModelError(f"{where}: {cause} in period {done + 1}.")

    def _vector(self, values: Parameters) -> Floats:
        return np.array([values[name] for name in self._names.parameters], dtype=float)

    def _new_path(self, periods: int) -> Floats:
        path = np.empty((periods + 1, len(self._start)))
        path[0] = self._start
        return path

    def _work(self) -> Floats:
        return np.zeros((len(self.observed) + 2, len(self.shocks) + 1))


class _StepDynamics(Dynamics):
    """The state is the variables."""

    def __init__(self, model: StepModel, vector: Floats) -> None:
        self._model, self._vector = model, vector
        self.rest, self.is_filtered = np.array(model._start, dtype=float), model._has_surplus

    def run(self, states: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        paths = self._model._run_ahead(self._vector, states, shocks)
        return paths, paths[:, -1]

    def latest(self, data: Floats, generator: np.random.Generator, count: int) -> Floats:
        if not self._model.is_filtered():
            return np.tile(self._model._invert(self._vector, data)[0][-1], (count, 1))
        _, states, chosen = self._model._filter(self._vector, data, generator, PARTICLES)
        return states[generator.choice(chosen, count)]

    def history(self, data: Floats, generator: np.random.Generator) -> History:
        """For a filtered model, the line of descent of one particle."""
        model, shocks = self._model, np.zeros((len(data), len(self._model.shocks)))
        if model.is_filtered():
            kept = np.empty((len(data), PARTICLES, shocks.shape[1] + 1))
            chosen = self._model._filter(self._vector, data, generator, PARTICLES, kept)[2]
            particle = generator.choice(chosen)
            for t in reversed(range(len(data))):
                shocks[t], particle = kept[t, particle, :-1], int(kept[t, particle, -1])
            states = np.vstack([self.rest, self.from_rest(shocks[None])[0][0]])
        else:
            states = self._model._invert(self._vector, data, shocks)[0]
            if model._has_surplus:
                # The data say nothing about the shocks that cancel each other.
                advance, count = partial(model._advance, self._vector), shocks.shape[1]
                effects = surplus.loadings(advance, states[:-1], count, model._observed)[:, 1:]
                shocks += surplus.unseen(effects, generator.standard_normal((len(data), 1, count)))[
                    :, 0
                ]
        return History(states, shocks, states[1:], {}, {})
