"""The four-type market of Dyer, Cannon, Farmer and Schmon (2024): its posterior, and black-it."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import boundedlab as bl
from benchmarks.own_models import VALUES
from benchmarks.timing import Reading, require_agreement, timed
from boundedlab.api.estimation import fit_model
from boundedlab.estimators.posterior.inference_data import equal_weights
from boundedlab.files import workflow_root

# Between two exact samples of 1,000 draws.
SAMPLING_FLOOR = 0.009
# The peer may stop this far below the maximum, which we reach.
SLACK = 2.0
SEEDS, MOST_SECONDS = 3, 20


def four_types(peer: Path, folder: Path | None) -> Iterator[Reading]:
    """Without a data folder the sample is simulated, and there is no reference posterior."""
    model = bl.get_model(workflow_root() / "examples" / "four_types.py")
    data = model.simulate(VALUES["four_types"], periods=97)["x"]
    if folder:
        data = pd.read_csv(folder / "reference/dyer_beta120_observed.csv").iloc[:, -1]
    posterior, seconds = timed(partial(fit_model, model, data, {"method": "smc"}, False), 2)
    yield Reading("four_types: posterior", seconds, "s")
    if folder:
        names, draws = list(model.bounds), posterior.draws
        reference = pd.read_csv(folder / "reference/dyer_beta120_posterior.csv")
        chosen = draws.iloc[equal_weights(draws["weight"].to_numpy(), len(reference))]
        costs = cdist(chosen[names], reference[names])
        distance = costs[linear_sum_assignment(costs)].mean()
        yield Reading(
            "four_types: Wasserstein distance over its floor", distance / SAMPLING_FLOOR, "x"
        )
    fit, ours = timed(partial(fit_model, model, data, {}, False))
    yield Reading("four_types: maximum likelihood", ours, "s")
    for loss in ("moments", "likelihood"):
        runs = pd.DataFrame(
            [_black_it(peer, data, fit.objective - SLACK, loss, n) for n in range(SEEDS)]
        )
        there = model.log_likelihood(dict(zip(model.bounds, runs["point"][0], strict=True)), data)
        require_agreement("four_types", there, runs["height"][0], 1e-6)
        gaps = fit.objective - runs["height"]
        yield Reading(
            f"black-it, {loss}: runs that get there, of {SEEDS}", (gaps <= SLACK).sum(), ""
        )
        yield Reading(f"black-it, {loss}: median log points short", gaps.median(), "")
        yield Reading(
            f"black-it, {loss}: median time over ours", runs["seconds"].median() / ours, "x"
        )


def _black_it(peer: Path, data: pd.Series, height: float, loss: str, seed: int) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder, "data.npy"), data.to_numpy())
        script = Path(__file__).with_name("black_it_peer.py")
        command = [peer, script, file, *map(str, (height, loss, seed, MOST_SECONDS))]
        one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
        done = subprocess.run(command, env=one_thread, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)
