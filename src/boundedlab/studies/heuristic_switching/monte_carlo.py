"""Experiments on simulated samples."""

import numpy as np
import pandas as pd

from boundedlab.experiments.monte_carlo import Design
from boundedlab.experiments.robustness import cases, grid
from boundedlab.experiments.schedule import Row
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.heuristic_switching import estimation
from boundedlab.studies.heuristic_switching.settings import Cell, MonteCarlo, ProfileExperiment

STUDY = "heuristic_switching"


def estimates(settings: MonteCarlo, context: Context) -> Outputs:
    def recover(name: str, run: int) -> Row:
        cell = settings.cells[name]
        believed = cell.model_copy(update={"values": cell.values | cell.assumed})
        generator = stream(context.seed, STUDY, name, run, "estimator")
        return _design(cell).recover(
            lambda data: estimation.fit(believed, data, settings.draws, generator).row(),
            cell.bounds,
            stream(context.seed, STUDY, cell.sample or name, run, "sample"),
        )

    return {"fits": grid(_runs(settings), recover, context)}


def profiles(settings: ProfileExperiment, context: Context) -> Outputs:
    """The mean log likelihood along each parameter, with the others at their true values."""

    def heights(name: str, run: int) -> list[tuple[str, float, float]]:
        cell, generator = settings.cells[name], stream(context.seed, STUDY, name, run, "estimator")
        data = _design(cell).sample(stream(context.seed, STUDY, cell.sample or name, run, "sample"))
        places = [
            (str(parameter), value)
            for parameter, ends in cell.bounds.items()
            for value in np.linspace(*ends, settings.points).tolist()
        ]
        points = [{parameter: value} for parameter, value in places]
        levels = estimation.heights(cell, data, settings.draws, generator, points)
        return [(*place, level) for place, level in zip(places, levels.tolist(), strict=True)]

    mine = context.progress(context.share(cases(_runs(settings))), "samples")
    rows = [(*case, *point) for case in mine for point in heights(*case)]
    return {"profiles": pd.DataFrame(rows, columns=["cell", "run", "parameter", "value", "height"])}


def _runs(settings: MonteCarlo) -> dict[str, int]:
    return {name: settings.runs.at(cell.periods) for name, cell in settings.cells.items()}


def _design(cell: Cell) -> Design:
    model, truth = estimation.model_for(cell), estimation.values_of(cell)
    return Design(model, truth, cell.periods, estimation.BURN_IN)
