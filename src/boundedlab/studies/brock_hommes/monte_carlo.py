"""Experiments on simulated series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from boundedlab.core.densities.noise_laws import draw_noise
from boundedlab.core.densities.tabulated_density import DensityTable, tabulate
from boundedlab.core.simd.lanes import LANES
from boundedlab.errors import ModelError
from boundedlab.interface.fit import Fit
from boundedlab.models.brock_hommes.likelihood import NOISE, MarketLikelihood, Space
from boundedlab.models.brock_hommes.market import DIVERGES, LAGS, Market
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.brock_hommes.settings import Cell, CellGrid, MonteCarlo

STUDY = "brock_hommes"
Sample = tuple[MarketLikelihood, DensityTable] | None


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
        return found

    def samples(self, runs: range) -> Iterator[tuple[int, np.random.Generator, Sample]]:
        """Each run with its generator and its `sample`, or None. This is several times faster."""
        for first in range(0, len(runs), LANES):
            batch = runs[first : first + LANES]
            generators = [self.generator(run) for run in batch]
            yield from zip(batch, generators, self._together(generators), strict=True)

    def _together(self, generators: list[np.random.Generator]) -> Iterator[Sample]:
        cell, truths, shocks = self.cell, [], []
        market = Market(cell.types, cell.gross_rate)
        for generator in generators:
            source = stream(self.seed, STUDY, self.grid) if cell.fixed_beliefs else generator
            truths.append({"beta": cell.beta, NOISE: cell.scale} | _beliefs(cell, source))
            shocks.append(draw_noise(generator, cell.law, cell.burn_in + cell.periods))
        paths = market.simulate_together(truths, shocks)
        for generator, truth, path in zip(generators, truths, paths, strict=True):
            if path is None:
                yield None
                continue
            assumed = truth | {NOISE: cell.assumed_scale or cell.scale}
            table = tabulate(draw_noise(generator, cell.assumed_law or cell.law, cell.draws))
            yield MarketLikelihood(market, path[cell.burn_in - LAGS :], assumed), table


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
    cell, box = experiment.cell, search_box(experiment.cell)
    beliefs = {name: ends for name, ends in box.items() if name != "beta"}
    space = Space(box, beliefs if cell.unbounded_starts else box)
    static = Space(beliefs, beliefs) if cell.test_switching else None
    for run, generator, sample in experiment.samples(range(experiment.runs)):
        outcome: dict[str, object] = {"run": run, "diverged": False, "underflow": False}
        if static:
            outcome["static_objective"] = np.nan
        if sample is None:
            yield outcome | {"diverged": True} | Fit.failed(space.names, DIVERGES).row()
            continue
        likelihood, table = sample
        start = space.draw(generator)
        # Plain code must get through the simulation, at the truth, and its first evaluation.
        points: list[dict[str, float]] = [space.box.named(start[0]), {}]
        outcome["underflow"] = any(likelihood.breaks_plain_arithmetic(table, at) for at in points)
        if static:
            # β comes first in a start.
            restricted = likelihood.holding({"beta": 0.0}).maximise(table, static, start[:, 1:])
            outcome["static_objective"] = restricted.objective
        yield outcome | likelihood.maximise(table, space, start).row()
