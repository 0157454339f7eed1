"""The study's tasks. Each index has its own, so that one missing file holds up no other."""

from functools import partial

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.brock_hommes.settings import (
    Estimates,
    IndexEstimates,
    IndexPictures,
    IndexRolling,
    IndexSimplex,
    MonteCarlo,
    Refits,
    Settings,
)


def tasks(settings: Settings) -> list[Task]:
    chunks, main = settings.chunks, settings.indices[settings.main_index]
    # A few runs have a chaotic series or a flat likelihood.
    simulation = partial(Task, sensitive=True, stage="monte_carlo")
    planned = [
        simulation("beta", "monte_carlo:estimates", settings.beta, chunks=chunks.beta),
        simulation("beliefs", "monte_carlo:estimates", settings.beliefs, chunks=chunks.other),
        simulation("sizes", "monte_carlo:estimates", settings.sizes),
        simulation("early_stopping", "early_stopping:estimates", _refitted(settings)),
        Task("shapes", "shapes:simulated", settings.shapes, stage="monte_carlo"),
    ]
    if (others := _other_panels(settings)).grids and settings.early_stopping.other_runs:
        planned.append(
            simulation(
                "early_stopping_others", "early_stopping:estimates", others, chunks=chunks.other
            )
        )
    if settings.active_set.runs:
        grids = settings.beta.grids | settings.beliefs.grids
        refits = Refits(grids=grids, effort=settings.active_set)
        planned.append(simulation("active_set", "active_set:estimates", refits, chunks=chunks.beta))
    planned += _simplex(settings, "checks", settings.main_index, settings.checks)
    for name, index in settings.indices.items():
        planned += _simplex(settings, name, name, settings.estimates)
        whole = IndexEstimates(index=index, estimates=settings.estimates)
        rolling = IndexRolling(index=index, rolling=settings.rolling)
        series = (index.series,)
        planned += [
            Task(f"estimates_{name}", "empirical:estimates", whole, series=series),
            Task(f"rolling_{name}", "empirical:rolling", rolling, series=series, stage="rolling"),
        ]
    checks = IndexEstimates(index=main, estimates=settings.checks)
    pictures = IndexPictures(
        index=main,
        specifications=settings.estimates.specifications,
        shapes=settings.index_shapes,
        estimates_task=f"estimates_{settings.main_index}",
    )
    return [
        *planned,
        Task("checks", "empirical:estimates", checks, series=(main.series,), stage="robustness"),
        Task(
            "index_shapes",
            "shapes:observed",
            pictures,
            series=(main.series,),
            after=(pictures.estimates_task,),
        ),
    ]


def _simplex(settings: Settings, name: str, index: str, estimates: Estimates) -> list[Task]:
    simplex, given = settings.simplex, settings.simplex.units.get(index, {})
    chosen = {key: spec for key, spec in estimates.specifications.items() if key in given}
    if not (simplex.runs and chosen):
        return []
    own = IndexSimplex(
        index=settings.indices[index],
        estimates=estimates.model_copy(update={"specifications": chosen, "runs": simplex.runs}),
        evaluations=simplex.evaluations,
        units={key: given[key] for key in chosen},
    )
    check = partial(Task, sensitive=True, stage="robustness")
    return [check(f"simplex_{name}", "simplex:estimates", own, series=(own.index.series,))]


def _refitted(settings: Settings) -> MonteCarlo:
    grids, chosen = settings.beta.grids | settings.beliefs.grids, {}
    for name, panels in settings.early_stopping.panels.items():
        kept = {panel: grids[name].panels[panel] for panel in panels}
        chosen[name] = grids[name].model_copy(update={"panels": kept})
    return MonteCarlo(grids=chosen, runs=settings.early_stopping.runs)


def _other_panels(settings: Settings) -> MonteCarlo:
    early, chosen = settings.early_stopping, {}
    for name, grid in (settings.beta.grids | settings.beliefs.grids).items():
        shown = early.panels.get(name, [])
        if kept := {panel: cell for panel, cell in grid.panels.items() if panel not in shown}:
            chosen[name] = grid.model_copy(update={"panels": kept})
    return MonteCarlo(grids=chosen, runs=max(early.other_runs, 1))
