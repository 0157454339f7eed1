"""Particle filters on the small model of Herbst and Schorfheide."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import Race, require_agreement, timed
from boundedlab.arrays import Floats
from boundedlab.core.linear.kalman import StateSpace, kalman_filter
from boundedlab.core.particles.markov_model import from_linear
from boundedlab.core.particles.particle_filter import Method, particle_filter
from boundedlab.legacy import herbst_schorfheide

BOOTSTRAP_PARTICLES, GUIDED_PARTICLES, RUNS = 40_000, 400, 40
PEER = "particles, bootstrap"


def filter_races(peer_python: Path, data_folder: Path | None) -> list[Race]:
    space = herbst_schorfheide.state_space(herbst_schorfheide.THETA_M)
    model, generator = from_linear(space), np.random.default_rng(1)
    if data_folder:
        data = np.loadtxt(data_folder / "reference" / "herbst_schorfheide_us.txt")
    else:
        data = _simulate(space, generator)

    def ours(method: Method, count: int) -> tuple[Floats, float]:
        runs = [
            timed(
                lambda: particle_filter(model, data, generator, method=method, particles=count), 1
            )
            for _ in range(RUNS)
        ]
        return np.array([one.log_likelihood for one, _ in runs]), min(time for _, time in runs)

    with tempfile.TemporaryDirectory() as scratch:
        file, script = Path(scratch) / "model.npz", Path(__file__).with_name("particles_peer.py")
        np.savez(file, data=data, start_factor=model.start_factor, **space._asdict())
        command = [peer_python, script, file, str(BOOTSTRAP_PARTICLES), str(RUNS)]
        peer = json.loads(subprocess.check_output(command))
    theirs, peer_seconds = np.array(peer["estimates"]), min(peer["seconds"])
    bootstrap, bootstrap_seconds = ours("bootstrap", BOOTSTRAP_PARTICLES)
    guided, guided_seconds = ours("guided", GUIDED_PARTICLES)

    noise = np.sqrt((bootstrap.var() + theirs.var()) / RUNS)
    require_agreement("bootstrap_filter", bootstrap.mean(), theirs.mean(), 4 * noise)
    # The log of an unbiased estimate lies low by about half its variance.
    exact, centre = (
        kalman_filter(space, data).log_likelihoods.sum(),
        guided.mean() + guided.var() / 2,
    )
    require_agreement("best_filter", centre, exact, 4 * guided.std() / np.sqrt(RUNS))
    return [
        Race("bootstrap_filter", bootstrap_seconds, PEER, peer_seconds),
        # Seconds times variance: the time that it takes to reach a variance of one.
        Race(
            "best_filter",
            guided_seconds * guided.var(ddof=1),
            PEER,
            peer_seconds * theirs.var(ddof=1),
        ),
    ]


def _simulate(space: StateSpace, generator: np.random.Generator) -> Floats:
    state, rows = np.zeros(len(space.transition)), []
    for _ in range(280):
        state = space.transition @ state + space.impact @ generator.standard_normal(3)
        rows.append(
            space.intercept + space.loading @ state + space.error_sd * generator.standard_normal(3)
        )
    return np.array(rows[-80:])
