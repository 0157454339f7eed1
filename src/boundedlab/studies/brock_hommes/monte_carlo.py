"""Experiments on simulated series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from boundedlab.core.densities.noise_laws import draw_noise
from boundedlab.core.densities.tabulated_density import DensityTable, tabulate
from boundedlab.core.simd.lanes import LANES
from boundedlab.errors import ModelError
from boundedlab.fitting.problem import Problem
from boundedlab.fitting.simulated_likelihood import RepeatedLikelihood
from boundedlab.interface.fit import Fit
from boundedlab.models.brock_hommes.likelihood import NOISE, MarketLikelihood
from boundedlab.models.brock_hommes.market import DIVERGES, LAGS, Market
from boundedlab.models.brock_hommes.model import BrockHommes
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.brock_hommes.estimation import market_problem, search_of
from boundedlab.studies.brock_hommes.settings import Cell, CellGrid, MonteCarlo

STUDY = "brock_hommes"
Sample = tuple[MarketLikelihood, DensityTable] | None
Posed = tuple[Problem, DensityTable] | None


@dataclass(frozen=True)
class CellExperiment:
    """A cell, and the names from which its random streams derive."""

    grid: str
    panel: str
    row: str
    cell: Cell
    runs: int
    seed: int

    def generator(self, run: int) -> np.random.Generator:
        return stream(self.seed, STUDY, self.grid, self.panel, self.row, run)

    def sample(self, generator: np.random.Generator) -> tuple[MarketLikelihood, DensityTable]:
        """One series' likelihood at the true values. Raises ModelError if the series diverges."""
        if (found := next(self._together([generator]))) is None:
            raise ModelError(DIVERGES)
        return search_of(found[0]).likelihood, found[1]

    def samples(self, runs: range) -> Iterator[tuple[int, np.random.Generator, Sample]]:
        """Each run with its generator and its `sample`, or None. This is several times faster."""
        for run, generator, found in self.problems(runs):
            yield run, generator, found and (search_of(found[0]).likelihood, found[1])

    def problems(self, runs: range) -> Iterator[tuple[int, np.random.Generator, Posed]]:
        for first in range(0, len(runs), LANES):
            batch = runs[first : first + LANES]
            generators = [self.generator(run) for run in batch]
            yield from zip(batch, generators, self._together(generators), strict=True)

    def _together(self, generators: list[np.random.Generator]) -> Iterator[Posed]:
        cell, truths, shocks = self.cell, [], []
        market = Market(cell.types, cell.gross_rate)
        for generator in generators:
            source = stream(self.seed, STUDY, self.grid) if cell.fixed_beliefs else generator
            truths.append({"beta": cell.beta, NOISE: cell.scale} | _beliefs(cell, source))
            shocks.append(draw_noise(generator, cell.law, cell.burn_in + cell.periods))
        paths, model, box = (
            market.simulate_together(truths, shocks),
            BrockHommes(market),
            search_box(cell),
        )
        bounded = box.keys() - {"beta"} if cell.unbounded_starts else box
        for generator, truth, path in zip(generators, truths, paths, strict=True):
            if path is None:
                yield None
                continue
            assumed = truth | {NOISE: cell.assumed_scale or cell.scale}
            table = tabulate(draw_noise(generator, cell.assumed_law or cell.law, cell.draws))
            problem = market_problem(
                model, path[cell.burn_in - LAGS :, None], box, bounded, assumed
            )
            # Its likelihood is also drawn and probed around the truth.
            search_of(problem).likelihood = search_of(problem).likelihood.holding(assumed)
            yield problem, table


def experiments(grids: dict[str, CellGrid], runs: int, seed: int) -> list[CellExperiment]:
    return [
        CellExperiment(name, panel, row, cell, min(runs, grid.most_runs or runs), seed)
        for name, grid in grids.items()
        for (panel, row), cell in grid.cells().items()
    ]


def estimates(settings: MonteCarlo, context: Context) -> Outputs:
    return by_grid(settings.grids, settings.runs, lambda one: pd.DataFrame(_runs(one)), context)


def by_grid(
    grids: dict[str, CellGrid],
    runs: int,
    fits: Callable[[CellExperiment], pd.DataFrame],
    context: Context,
) -> Outputs:
    """A table for each grid, with a row for each run, whether or not it gave an estimate."""
    tables: dict[str, list[pd.DataFrame]] = {}
    for one in context.progress(context.share(experiments(grids, runs, context.seed)), "cells"):
        tables.setdefault(one.grid, []).append(fits(one).assign(panel=one.panel, row=one.row))
    return {grid: pd.concat(parts, ignore_index=True) for grid, parts in tables.items()}


def search_box(cell: Cell) -> dict[str, tuple[float, float]]:
    """The estimated parameters, with the range of their starts."""
    low, high = cell.beta_bounds
    around_truth = (low * cell.beta, high * cell.beta) if cell.beta else cell.zero_beta_bounds
    box = {"beta": cell.unbounded_starts or around_truth}
    if cell.beliefs != "known":
        for name, truth in given_beliefs(cell).items():
            far = cell.belief_reach * truth
            near = 0.0 if cell.beliefs == "signed" else -far
            box[name] = min(near, far), max(near, far)
    return box


def given_beliefs(cell: Cell) -> dict[str, float]:
    trends = {f"g{h}": value for h, value in enumerate(cell.trends or [], start=2)}
    return trends | {f"b{h}": value for h, value in enumerate(cell.biases or [], start=2)}


def _beliefs(cell: Cell, generator: np.random.Generator) -> dict[str, float]:
    drawn = {}
    for h, (trend, bias) in enumerate(generator.standard_normal((cell.types - 1, 2)).tolist(), 2):
        drawn[f"g{h}"], drawn[f"b{h}"] = cell.trend_sd * trend, cell.bias_sd * bias
    return drawn | given_beliefs(cell)


def _runs(experiment: CellExperiment) -> Iterator[dict[str, object]]:
    cell, estimator = experiment.cell, RepeatedLikelihood(starts=1)
    for run, generator, posed in experiment.problems(range(experiment.runs)):
        outcome: dict[str, object] = {"run": run, "diverged": False, "underflow": False}
        if cell.test_switching:
            outcome["static_objective"] = np.nan
        if posed is None:
            yield outcome | {"diverged": True} | Fit.failed(search_box(cell), DIVERGES).row()
            continue
        problem, table = posed
        search = search_of(problem)
        problem.guesses = [start := search.space.box.draw(generator)]
        # Plain code must get through the simulation, at the truth, and its first evaluation.
        breaks = partial(search.likelihood.breaks_plain_arithmetic, table)
        outcome["underflow"] = breaks(start) or breaks({})
        if cell.test_switching:
            static = replace(problem, model=problem.model.replace(fix={"beta": 0.0}))
            outcome["static_objective"] = estimator.run(static, table, generator).objective
        yield outcome | estimator.run(problem, table, generator).row()
