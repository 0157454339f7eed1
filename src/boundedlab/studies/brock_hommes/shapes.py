"""The simulated log likelihood per period along one parameter or two, with the others held."""

import math
from functools import partial

import numpy as np
import pandas as pd

from boundedlab.core.densities.noise_laws import draw_noise
from boundedlab.core.densities.tabulated_density import DensityTable, tabulate
from boundedlab.errors import ModelError
from boundedlab.experiments.shapes import Height, profiles, surfaces
from boundedlab.interface.fit import Parameters, Ranges
from boundedlab.models.brock_hommes.likelihood import MarketLikelihood
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.brock_hommes import empirical, monte_carlo
from boundedlab.studies.brock_hommes.estimation import IndexEstimation
from boundedlab.studies.brock_hommes.settings import IndexPictures, Shapes


def simulated(settings: Shapes, context: Context) -> Outputs:
    """`profiles` and `surfaces` about the true values. A diverged series has NaN for a profile."""
    outputs = {}
    for name, grids, resolution, draw in (
        ("profiles", settings.profiles, settings.profile, profiles),
        ("surfaces", settings.surfaces, settings.surface, surfaces),
    ):
        tables = []
        for one in context.progress(monte_carlo.experiments(grids, resolution.runs, context.seed)):
            heights = [_simulated_height(one, run) for run in range(one.runs)]
            table = draw(heights, monte_carlo.search_box(one.cell), resolution.points)
            tables.append(table.assign(grid=one.grid, panel=one.panel, row=one.row))
        outputs[name] = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    return outputs


def observed(settings: IndexPictures, context: Context) -> Outputs:
    """`profiles` and `surfaces` about the median estimates, and the fraction's `ridge`."""
    shapes, estimates = settings.shapes, context.inputs[settings.estimates_task]

    def problem(name: str) -> IndexEstimation:
        spec = settings.specifications[name]
        rows = empirical.sample(settings.index, spec, context)
        return IndexEstimation(spec, rows["deviation"].to_numpy())

    def heights(name: str, runs: int) -> tuple[list[Height], Ranges]:
        own, functions = problem(name), []
        medians = estimates.table(f"fits_{name}")[list(own.space.names)].median()
        held = {str(parameter): value for parameter, value in medians.items()}
        for run in range(runs):
            generator = stream(context.seed, empirical.STUDY, "shapes", name, run)
            table = tabulate(draw_noise(generator, own.spec.law, shapes.draws))
            likelihood = own.draw_likelihood(generator).holding(held)
            functions.append(partial(_height, likelihood, table, math.log(own.scale)))
        return list(functions), {parameter: shapes.ranges[parameter] for parameter in held}

    lines = [
        profiles(*heights(name, shapes.profile.runs), shapes.profile.points).assign(row=name)
        for name in context.progress(shapes.profiles, "profiles")
    ]
    planes = surfaces(*heights(shapes.surface_of, shapes.surface.runs), shapes.surface.points)
    fixed_shares, generator = (
        problem(shapes.ridge_of),
        stream(context.seed, empirical.STUDY, "ridge"),
    )
    ridge = [
        {"fraction": value} | fixed_shares.fit_holding({"fraction": value}, generator, 1).row()
        for value in np.linspace(*shapes.ranges["fraction"], shapes.profile.points)
    ]
    return {"profiles": pd.concat(lines), "surfaces": planes, "ridge": pd.DataFrame(ridge)}


def _simulated_height(experiment: monte_carlo.CellExperiment, run: int) -> Height | None:
    try:
        return partial(_height, *experiment.sample(experiment.generator(run)), 0.0)
    except ModelError:
        return None


def _height(
    likelihood: MarketLikelihood, table: DensityTable, shift: float, point: Parameters
) -> float:
    return likelihood(table, point) / likelihood.periods - shift
