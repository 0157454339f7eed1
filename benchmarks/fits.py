"""One whole simulated-ML fit of each model, from the same draws and start as its peer."""

import json
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.special import softmax

from benchmarks.timing import Race, require_agreement, timed
from boundedlab.arrays import Floats
from boundedlab.core.densities.observation_density import SimulatedDensity, floored
from boundedlab.core.densities.tabulated_density import tabulate
from boundedlab.estimators.likelihood.maximum import maximise
from boundedlab.interface.fit import Box, Fit
from boundedlab.models.brock_hommes.likelihood import MarketLikelihood, Space
from boundedlab.models.brock_hommes.market import Market
from boundedlab.models.heuristic_switching.switching import SwitchingModel

ECONOMY = {
    "tau": 0.371, "kappa": 0.213, "phi_y": 0.709, "phi_pi": 1.914, "eta": 0.65, "iota": 0.85,
    "mu": 0.5, "gamma": 1.0, "sigma_y": 0.543, "sigma_pi": 0.24, "sigma_r": 0.151,
}  # fmt: skip
ECONOMY_BOUNDS = {
    "tau": (0, 1), "kappa": (0, 1), "phi_y": (0, 1), "phi_pi": (1, 3), "eta": (0, 1),
    "iota": (0, 2), "mu": (0, 1), "gamma": (0, 5),
}  # fmt: skip
TRENDS, BIASES = np.array([0, 0.5, -0.3, 0.2, -0.4]), np.array([0, 0.3, -0.2, -0.4, 0.1])
RATE, BETA_BOUNDS, BETA_START = 1.0001, (-0.5, 1.5), 1.2


def switching_problem(
    periods: int, draws: int
) -> tuple[Floats, SimulatedDensity, Callable[[], Fit]]:
    generator, model, box = np.random.default_rng(1), SwitchingModel(), Box(ECONOMY_BOUNDS)
    data = model.simulate(ECONOMY, generator.standard_normal((1000 + periods, 3)))[1000:]
    simulated = SimulatedDensity(generator, periods - 3, draws)
    density, start = floored(simulated, 1e-32), box.named(box.lower + box.width / 2)
    return (
        data,
        simulated,
        lambda: maximise(
            lambda point: density(model.conditional_law(ECONOMY | dict(point), data, box.names)),
            box,
            [start],
        ),
    )


def heuristic_switching_fit(jax_python: Path | None = None) -> Iterator[Race]:
    data, simulated, fit = switching_problem(500, 1000)
    sizes = np.array([ECONOMY[f"sigma_{name}"] for name in ("y", "pi", "r")])
    shocks, x = sizes[:, None] * simulated.draws, data[:, :2]
    last = np.vstack([np.zeros(2), x[:-1]])
    change = np.diff(last, axis=0, prepend=0)
    mean = last.cumsum(axis=0) / np.maximum(np.arange(len(x)), 1)[:, None]

    def loss(point: Floats) -> float:
        tau, kappa, phi_y, phi_pi, eta, iota, mu, gamma = point
        adaptive = lfilter([eta], [1, eta - 1], last, axis=0)
        rules = np.array([adaptive, last + iota * change, mu * (mean + last) + change])
        shares = softmax(-gamma * (rules[:, 2:-1] - last[3:]) ** 2, axis=0)
        expected = (shares * rules[:, 3:]).sum(axis=0)
        impact = np.linalg.inv([[1, 0, tau], [-kappa, 1, 0], [-phi_y, -phi_pi, 1]])
        errors = data[3:] - expected @ (impact @ [[1, tau], [0, 0.99], [0, 0]]).T
        noise = impact @ shocks
        widths = (4 / 5000) ** (1 / 7) * noise.std(axis=2, ddof=1, keepdims=True)
        distances = (noise - errors[:, :, None]) / widths
        kernels = np.exp(-0.5 * np.einsum("tsi,tsi->ti", distances, distances)).mean(axis=1)
        density = kernels / (widths.prod(axis=1)[:, 0] * (2 * np.pi) ** 1.5)
        return -np.log(np.maximum(density, 1e-32)).mean()

    bounds = list(ECONOMY_BOUNDS.values())
    ours, ours_seconds = timed(fit, 20)
    if jax_python:
        arrays = {"data": data, "last": last, "change": change, "mean": mean, "shocks": shocks}
        arrays |= {"covariances": list(map(np.cov, shocks)), "factor": (4 / 5000) ** (1 / 7)}
        arrays |= {"start": np.mean(bounds, axis=1), "bounds": bounds}
        for peer in _jax(jax_python, "switching", arrays, ours.objective, 497):
            yield Race("heuristic_switching_fit", ours_seconds, *peer)
    theirs, peer_seconds = timed(lambda: minimize(loss, np.mean(bounds, axis=1), bounds=bounds), 1)
    require_agreement("heuristic_switching_fit", ours.objective, -497 * theirs.fun, 0.01)
    yield Race("heuristic_switching_fit", ours_seconds, "NumPy under L-BFGS-B", peer_seconds)


def market_problem(periods: int, draws: int) -> tuple[Floats, Floats, Callable[[], Fit]]:
    generator, market = np.random.default_rng(1), Market(5, RATE)
    truth = {"beta": 0.5} | {f"g{h + 1}": TRENDS[h] for h in range(1, 5)}
    truth |= {f"b{h + 1}": BIASES[h] for h in range(1, 5)}
    x = market.simulate(truth, generator.standard_normal(100 + periods))[97:]
    noise, space = (
        generator.standard_normal(draws),
        Space({"beta": BETA_BOUNDS}, {"beta": BETA_BOUNDS}),
    )
    return (
        x,
        noise,
        lambda: MarketLikelihood(market, x, truth).maximise(
            tabulate(noise), space, np.array([[BETA_START]])
        ),
    )


def brock_hommes_fit(jax_python: Path | None = None) -> Iterator[Race]:
    x, noise, fit = market_problem(5000, 1000)
    cost = RATE * x[1:-2, None]
    profits = (x[2:-1, None] - cost) * (TRENDS * x[:-3, None] + BIASES - cost)
    forecasts = TRENDS * x[2:-1, None] + BIASES
    width = (4 / 3000) ** 0.2 * noise.std(ddof=1)

    def loss(point: Floats) -> float:
        errors = RATE * x[3:] - (softmax(point[0] * profits, axis=1) * forecasts).sum(axis=1)
        kernels = np.exp(-0.5 * (errors[:, None] / width - noise / width) ** 2).mean(axis=1)
        return -np.log(RATE * kernels / (width * np.sqrt(2 * np.pi))).mean()

    ours, ours_seconds = timed(fit, 20)
    if jax_python:
        arrays = {"profits": profits.T, "forecasts": forecasts.T, "target": RATE * x[3:]}
        arrays |= {"noise": noise / width, "width": width, "rate": RATE}
        arrays |= {"start": [BETA_START], "bounds": [BETA_BOUNDS]}
        for peer in _jax(jax_python, "market", arrays, ours.objective, 5000):
            yield Race("brock_hommes_fit", ours_seconds, *peer)
    theirs, peer_seconds = timed(lambda: minimize(loss, [BETA_START], bounds=[BETA_BOUNDS]), 2)
    require_agreement("brock_hommes_fit", ours.objective, -5000 * theirs.fun, 1e-3)
    yield Race("brock_hommes_fit", ours_seconds, "NumPy under L-BFGS-B", peer_seconds)


def _jax(
    python: Path, case: str, arrays: dict[str, ArrayLike], objective: float, periods: int
) -> Iterator[tuple[str, float]]:
    """The name and seconds of each way that reaches our maximum."""
    with tempfile.TemporaryDirectory() as scratch:
        file, script = Path(scratch) / "arrays.npz", Path(__file__).with_name("jax_peer.py")
        np.savez(file, **arrays)
        ways = json.loads(subprocess.check_output([python, script, case, file]))
    require_agreement(case, objective, -periods * ways[0]["loss"], 0.01)
    for one in ways:
        if abs(objective + periods * one["loss"]) <= 0.01:
            yield f"JAX, {one['way']}, after {one['compiling']:.1f} s compiling", one["seconds"]
