"""Measurements that have no peer: single kernels, cores, and ten times the usual size."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np

from benchmarks.fits import market_problem, switching_problem
from benchmarks.timing import Reading, timed
from boundedlab.core.densities.kernel_density import trivariate_kernel_means
from boundedlab.data.inputs import load
from boundedlab.data.sources import Located, Source
from boundedlab.pipeline.config import load_study, shipped_sources
from boundedlab.pipeline.context import Context
from boundedlab.studies.lower_bound import estimation, sample
from boundedlab.studies.lower_bound.settings import Filter, NumericalVariant

USUAL = {
    "heuristic_switching": (switching_problem, {"periods": 500, "draws": 1000, "runs": 5}),
    "brock_hommes": (market_problem, {"periods": 5000, "draws": 1000, "runs": 100}),
}


def kernel_terms() -> Iterator[Reading]:
    generator = np.random.default_rng(1)
    draws = generator.standard_normal((500, 3, 1000), dtype=np.float32)
    points, precisions = generator.standard_normal((500, 3)), np.tile(7 * np.eye(3), (500, 1, 1))
    exponents, results = -50 * generator.random(500_000), np.empty(500_000)
    calls = {
        "trivariate kernel term": partial(
            trivariate_kernel_means, draws, points, precisions, False
        ),
        "trivariate kernel term with gradient": partial(
            trivariate_kernel_means, draws, points, precisions, True
        ),
        "NumPy's bare exp": partial(np.exp, exponents, out=results),
    }
    for name, call in calls.items():
        yield Reading(name, timed(call, 50)[1] / 500_000 * 1e9, "ns")


def lower_bound() -> Iterator[Reading]:
    """At the published bounded-notional mean, on bundled series, with the paper-scale filter."""
    settings = load_study("lower_bound", "paper").settings
    spec, span, sources = settings.specification, settings.sample, shipped_sources()
    series = {
        name: load(name, Located(Source(**sources[name]), None))[0]
        for name in (span.output, span.prices, span.rate)
    }
    data = sample.build(span, Context(seed=1, series=series, stand_in=True))["sample"].to_numpy()
    data = np.resize(data, (148, 3))
    solve = partial(
        estimation.solve_model,
        spec,
        "bounded_notional",
        settings.published_means["bounded_notional"],
    )
    choice = Filter(
        method=settings.filter, particles=dict(settings.filter_particles)[settings.filter]
    )
    solution, solve_seconds = timed(solve, 20)

    def likelihood(seed: int = 0) -> None:
        estimation.run_filter(spec, solution, data, choice, np.random.default_rng(seed))

    def on_threads(count: int) -> None:
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(lambda seed: (solve(), likelihood(seed)), range(200)))

    yield Reading("lower-bound solve", 1e3 * solve_seconds, "ms")
    ours = partial(solve.func, NumericalVariant.of(spec, splines=settings.splines), *solve.args[1:])
    yield Reading("lower-bound solve, with splines", 1e3 * timed(ours, 20)[1], "ms")
    yield Reading("lower-bound likelihood, 148 quarters", 1e3 * timed(likelihood, 20)[1], "ms")
    one, two = (timed(partial(on_threads, count), 2, time.perf_counter)[1] for count in (1, 2))
    yield Reading("lower-bound particles, gain from a second core", one / two, "x")


def second_core() -> Iterator[Reading]:
    """Monte Carlo chunks are separate processes, so two of them run at once."""
    job = partial(_monte_carlo, switching_problem, periods=500, draws=1000, runs=30)
    with _fresh_processes(2) as pool:
        alone = pool.submit(job, clock=time.perf_counter).result()[0]
        pair = [pool.submit(job, clock=time.perf_counter) for _ in range(2)]
        together = max(future.result()[0] for future in pair)
    yield Reading("Monte Carlo chunks, gain from a second core", 2 * alone / together, "x")


def tenfold() -> Iterator[Reading]:
    for study, (problem, usual) in USUAL.items():
        sizes = {"usual": usual} | {f"10x {key}": usual | {key: 10 * usual[key]} for key in usual}
        for name, size in sizes.items():
            with _fresh_processes(1) as pool:
                seconds, megabytes = pool.submit(_monte_carlo, problem, **size).result()
            yield Reading(f"{study}, {name}: time for {size['runs']} runs", seconds, "s")
            yield Reading(f"{study}, {name}: peak memory", megabytes, "MB")


def _fresh_processes(count: int) -> ProcessPoolExecutor:
    # A forked process would inherit this one's peak memory.
    return ProcessPoolExecutor(count, multiprocessing.get_context("forkserver"))


def _monte_carlo(
    problem: Callable,
    periods: int,
    draws: int,
    runs: int,
    clock: Callable[[], float] = time.process_time,
) -> tuple[float, float]:
    """Seconds to simulate and fit `runs` times, and the process's peak memory in MB."""
    problem(50, 50)[-1]()
    _, seconds = timed(lambda: [problem(periods, draws)[-1]() for _ in range(runs)], 1, clock)
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte
