"""The models that go by a name. A row imports its model when asked, since kernels load slowly."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from boundedlab.catalogue.entry import Entry
from boundedlab.fitting.method_of_moments import MatchedCovariances
from boundedlab.fitting.posterior import CostlyPosterior
from boundedlab.fitting.robust_gmm import RobustGmm
from boundedlab.fitting.simulated_likelihood import RepeatedLikelihood

ROWS: dict[str, Callable[[], Entry]] = {}

_PAPERS = {"trusts_likelihood": True}
_MACRO = _PAPERS | {"starts": 20, "draws": 2000}
_KERNEL = dict.fromkeys(("draws", "bandwidth"), "simulated")


def _row(function: Callable[[], Entry]) -> Callable[[], Entry]:
    """The function's name is the model's."""
    ROWS[function.__name__] = cache(lambda: replace(function(), name=function.__name__))
    return ROWS[function.__name__]


@_row
def heuristic_switching() -> Entry:
    from boundedlab.models.heuristic_switching.setup import SWITCHING

    return Entry(SWITCHING, (), _MACRO, _KERNEL, "heuristic_switching")


@_row
def heuristic_switching_inertia() -> Entry:
    from boundedlab.models.heuristic_switching.setup import WITH_INERTIA

    return replace(heuristic_switching(), setup=WITH_INERTIA)


@_row
def heuristic_switching_rational() -> Entry:
    from boundedlab.models.heuristic_switching.setup import RATIONAL

    return replace(heuristic_switching(), setup=RATIONAL)


@_row
def animal_spirits() -> Entry:
    from boundedlab.models.animal_spirits.setup import BOUNDED, INITIAL

    defaults = _MACRO | {"starts": 10, "initial": INITIAL}
    of_moments = ("simulation_size", "lags", "burn_in", "moments", "samples", "block")
    implied = dict.fromkeys(of_moments, "moments") | _KERNEL
    return Entry(BOUNDED, (MatchedCovariances,), defaults, implied, "animal_spirits")


@_row
def animal_spirits_rational() -> Entry:
    from boundedlab.models.animal_spirits.setup import RATIONAL

    return replace(animal_spirits(), setup=RATIONAL)


@_row
def cognitive_discounting() -> Entry:
    from boundedlab.models.cognitive_discounting.setup import DISCOUNTING, GRID, HAC_LAGS

    defaults = _MACRO | {"grid": GRID, "hac_lags": HAC_LAGS}
    return Entry(DISCOUNTING, (RobustGmm,), defaults, {}, "cognitive_discounting")


@_row
def cognitive_discounting_rational() -> Entry:
    from boundedlab.models.cognitive_discounting.setup import RATIONAL

    return replace(cognitive_discounting(), setup=RATIONAL, estimators=())


@_row
def brock_hommes() -> Entry:
    from boundedlab.models.brock_hommes.setup import MARKET

    implied = dict.fromkeys(("draws", "runs"), "simulated")
    return Entry(MARKET, (RepeatedLikelihood,), _PAPERS | {"starts": 8}, implied, "brock_hommes")


@_row
def lower_bound() -> Entry:
    from boundedlab.models.lower_bound.setup import LOWER_BOUND

    return Entry(LOWER_BOUND, (CostlyPosterior,), _PAPERS | {"method": "smc"}, {}, "lower_bound")


@_row
def random_walk() -> Entry:
    from boundedlab.models.benchmarks.setup import RANDOM_WALK

    return Entry(RANDOM_WALK)


@_row
def ar() -> Entry:
    from boundedlab.models.benchmarks.setup import AR

    return Entry(AR)


@_row
def bvar() -> Entry:
    from boundedlab.models.benchmarks.setup import BVAR

    return Entry(BVAR)


@_row
def garch() -> Entry:
    from boundedlab.models.benchmarks.setup import GARCH

    return Entry(GARCH)
