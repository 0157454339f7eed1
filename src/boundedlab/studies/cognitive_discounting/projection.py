"""LM sets for the paper's six groups of parameters, projected on single parameters."""

from collections.abc import Sequence

from boundedlab.arrays import Floats
from boundedlab.estimators.confidence.projected_sets import ParameterGroup as ParameterGroup
from boundedlab.estimators.confidence.projected_sets import ProjectedSet, Row
from boundedlab.interface.fit import Parameters
from boundedlab.seeds import stream
from boundedlab.studies.cognitive_discounting.likelihood import MODEL, Bounds
from boundedlab.studies.cognitive_discounting.settings import ESTIMATED, ScoreSets

COMMON = ("m_bar", "gamma", "phi_pi", "phi_x", "rho_i")
ADDED = ("rho_d", "rho_m", "sigma_d", "sigma_s", "sigma_m")
RULE = ("phi_pi", "phi_x")


GROUPS = [
    ParameterGroup("1", COMMON, COMMON),
    *(ParameterGroup(str(n), (*COMMON, added), (added,)) for n, added in enumerate(ADDED, start=2)),
]
# Ours. The paper's groups hold the other parameters at values that real data do not reveal.
EVERYTHING = ParameterGroup("all", ESTIMATED, ESTIMATED)


class ScoreSet(ProjectedSet):
    """The LM set of one group on a (T, 3) sample, with the other parameters held at `centre`."""

    def __init__(
        self,
        data: Floats,
        group: ParameterGroup,
        bounds: Bounds,
        centre: Parameters,
        settings: ScoreSets,
    ) -> None:
        super().__init__(MODEL, data, group, bounds, centre, **dict(settings))


class ShortRunSet(ScoreSet):
    """The first group's set, with the rule's coefficients read as (1 - ρ_i)φ_π and (1 - ρ_i)φ_x."""

    def __init__(
        self, data: Floats, bounds: Bounds, centre: Parameters, settings: ScoreSets
    ) -> None:
        short_run = _scale_rule(centre, 1 - centre["rho_i"])
        super().__init__(data, ParameterGroup("1", COMMON, RULE), bounds, short_run, settings)

    def statistic(self, point: Parameters) -> float:
        return super().statistic(_scale_rule(point, 1 / (1 - point["rho_i"])))


def _scale_rule(point: Parameters, factor: float) -> dict[str, float]:
    return {**point, **{name: factor * point[name] for name in RULE}}


def project(
    data: Floats,
    bounds: Bounds,
    centre: Parameters,
    settings: ScoreSets,
    seed: int,
    peaks: Sequence[Parameters] = (),
) -> tuple[list[Row], list[Row]]:
    """Every group's ends by uniform draws and by search, and by search those of all ten at once.

    `peaks` are other local maxima of the likelihood, around which the set has further pieces.
    """
    by_draws: list[Row] = []
    by_search: list[Row] = []
    candidates = list(peaks)
    for group in GROUPS:
        found = ScoreSet(data, group, bounds, centre, settings)
        rows, ranked = found.draw(stream(seed, "cognitive_discounting", "draws", group.name))
        by_draws += rows
        by_search += found.search(ranked[: settings.starts])
        candidates += [{**centre, **point} for point in found.members]
    whole = ScoreSet(data, EVERYTHING, bounds, centre, settings)
    whole.members += filter(whole.holds, candidates)
    return by_draws, by_search + whole.search(peaks)
