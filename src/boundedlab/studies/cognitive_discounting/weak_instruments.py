"""The two-step procedure where the truth is known: y = θx + u with θ = 0, and x = Zπ + v."""

import math

import numpy as np
import pandas as pd

from boundedlab.estimators.confidence.robust_sets import GridInference, infer_on_grid
from boundedlab.interface.moment_conditions import from_instruments
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.cognitive_discounting.settings import WeakInstruments

GRID = np.linspace(-3, 3, 1201)
TRUTH = len(GRID) // 2
TOLERATED_DISTORTION = 0.10
ILLUSTRATED_CONCENTRATION = 30.0


def one_sample(
    settings: WeakInstruments, concentration: float, generator: np.random.Generator
) -> GridInference:
    """`concentration` is T π'π, the first stage's non-centrality."""
    size, count, correlation = settings.observations, settings.instruments, settings.endogeneity
    instruments = generator.standard_normal((size, count))
    error, noise = generator.standard_normal((2, size))
    regressor = instruments.sum(axis=1) * math.sqrt(concentration / (size * count))
    regressor += correlation * error + math.sqrt(1 - correlation**2) * noise
    series = np.column_stack([error, regressor])
    conditions = from_instruments(instruments, series, lambda points: (1, -points["theta"]), lags=0)
    return infer_on_grid(conditions, {"theta": GRID})


def coverage(settings: WeakInstruments, context: Context) -> Outputs:
    rows = []
    for run in context.progress(range(settings.runs), "runs"):
        for concentration in settings.concentrations:
            generator = stream(context.seed, "cognitive_discounting", "instruments", run)
            inference = one_sample(settings, concentration, generator)
            found = inference.sets()
            chosen = found.wald if found.cutoff <= TOLERATED_DISTORTION else found.robust
            kinds = {"wald": found.wald, "s": found.s, "k": found.k, "robust": found.robust}
            covers = {kind: one.accepted[TRUTH] for kind, one in kinds.items()}
            covers["two_step"] = chosen.accepted[TRUTH]
            outcome = {"cutoff": found.cutoff, "converged": inference.fit.converged}
            rows.append({"concentration": concentration, "run": run} | covers | outcome)
    generator = stream(context.seed, "cognitive_discounting", "illustration")
    inference = one_sample(settings, ILLUSTRATED_CONCENTRATION, generator)
    return {
        "coverage": pd.DataFrame(rows),
        "illustration": _illustration(inference),
        "tolerated_distortion": TOLERATED_DISTORTION,
    }


def _illustration(inference: GridInference) -> dict[str, object]:
    found = inference.sets()
    distortions = np.linspace(0.05, min(found.cutoff + 0.15, 0.94), 40).tolist()
    return {
        "concentration": ILLUSTRATED_CONCENTRATION,
        "cutoff": found.cutoff,
        "robust": found.robust.intervals("theta"),
        "wald": found.wald.intervals("theta"),
        "preliminary": [
            (one, inference.preliminary(one).intervals("theta")) for one in distortions
        ],
    }
