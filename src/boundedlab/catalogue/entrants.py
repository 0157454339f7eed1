"""The entrants that go by a name."""

from collections.abc import Sequence
from functools import partial

from boundedlab.arrays import Floats
from boundedlab.experiments.race.entrants import ModelEntrant, Regressed
from boundedlab.experiments.race.names import BENCHMARKS, TWINS
from boundedlab.interface.fit import Ranges
from boundedlab.models.animal_spirits.model import RATIONAL_BOUNDS, AnimalSpirits
from boundedlab.models.benchmarks.autoregressions import BayesianVar, OwnLags, RandomWalk
from boundedlab.models.benchmarks.garch import Garch
from boundedlab.models.cognitive_discounting.model import RATIONAL, CognitiveDiscounting
from boundedlab.models.heuristic_switching.model import HeuristicSwitching
from boundedlab.models.new_keynesian.model import SHOCKS, Rational

# Jang and Sacht's bounds and intensity of choice are for rates in per cent a year.
_ANNUAL = (1.0, 4.0, 4.0)


def named(name: str, observed: Sequence[str], lags: int, are_changes: bool = False) -> ModelEntrant:
    """A macroeconomic model, its rational twin, or a benchmark for the `observed` series."""
    if name in BENCHMARKS:
        return _benchmark(name, observed, lags, are_changes)
    is_twin = name in TWINS.values()
    if name.startswith(CognitiveDiscounting.name):
        held, nests = (RATIONAL, {}) if is_twin else ({}, RATIONAL)
        return ModelEntrant(name, CognitiveDiscounting(), held=held, nests=nests)
    is_annual = name.startswith(AnimalSpirits.name)
    model = Rational() if is_twin else AnimalSpirits() if is_annual else HeuristicSwitching()
    bounds = RATIONAL_BOUNDS if is_twin and is_annual else model.bounds
    scale = _ANNUAL if is_annual else None
    return ModelEntrant(name, model, partial(_with_room_for_shocks, bounds), scale=scale)


def _benchmark(name: str, observed: Sequence[str], lags: int, are_changes: bool) -> ModelEntrant:
    if name == Garch.name:
        return ModelEntrant(
            name, Garch(observed), lambda data: Garch(observed, data.mean(), data.std()).bounds
        )
    if name == RandomWalk.name:
        return Regressed(name, RandomWalk(observed, are_changes))
    return Regressed(name, (OwnLags if name == OwnLags.name else BayesianVar)(observed, lags))


def _with_room_for_shocks(bounds: Ranges, data: Floats) -> Ranges:
    upper = float(f"{3 * data.std(axis=0, ddof=1).max():.1g}")
    return {**bounds, **dict.fromkeys(SHOCKS, (upper / 1000, upper))}
