"""The paper's main conclusions, each put to a test on this run."""

import math

import pandas as pd

from boundedlab.report import statistics
from boundedlab.report.exhibit import Claim, Finding
from boundedlab.report.statistics import Z_95
from boundedlab.report.text import tex
from boundedlab.report.verdicts import STANDARD_ERRORS
from boundedlab.studies.heuristic_switching.exhibits.common import Run, fits
from boundedlab.studies.heuristic_switching.exhibits.extras import PAPER, bias_experiments
from boundedlab.studies.heuristic_switching.exhibits.us_estimates import all_columns


def gamma_is_recovered(run: Run) -> Finding:
    draws, cell = fits(run, "baseline")[PAPER]["gamma"], run.settings.baseline.cells[PAPER]
    truth, (low, high) = cell.values["gamma"], draws.quantile([0.025, 0.975])
    text = (
        f"With a true value of {truth:g} and {cell.periods} quarters, the median estimate is "
        f"{draws.median():.2f} and 95% lie between {low:.2f} and {high:.2f}."
    )
    return Finding.from_runs(not _is_biased(draws, truth) and low > 0, text, [draws.count()])


def tau_bias_is_structural(run: Run) -> Finding:
    cells, draws = bias_experiments(run)
    truth = cells[PAPER].values["tau"]
    diagonal, full, exact = (draws[name]["tau"] for name in (PAPER, "full", "exact"))
    text = (
        f"With a true value of {truth:g}, the median estimate is {diagonal.median():.2f} with the "
        f"paper's diagonal kernel, {full.median():.2f} with a full bandwidth matrix and "
        f"{exact.median():.2f} with the exact likelihood."
    )
    return Finding.from_runs(_is_biased(exact, truth), text, [exact.count()])


def beats_moments(run: Run) -> Finding:
    likelihood, moments = fits(run, "baseline")[PAPER], fits(run, "moments")["moments_500"]
    cell = run.settings.baseline.cells[PAPER]
    errors = {
        name: [(draws[name] - cell.values[name]).abs().median() for draws in (likelihood, moments)]
        for name in cell.bounds
    }
    wins = sum(ours < theirs for ours, theirs in errors.values())
    text = tex(
        f"Simulated ML has the smaller median absolute error for {wins} of {len(errors)} "
        f"parameters; for $\\gamma$, {errors['gamma'][0]:.2f} against {errors['gamma'][1]:.2f}."
    )
    runs = likelihood["gamma"].count(), moments["gamma"].count()
    return Finding.from_runs(wins > len(errors) / 2, text, runs)


def memory_ruins_estimates(run: Run) -> Finding:
    without, strong = fits(run, "baseline")[PAPER], fits(run, "memory")["memory_high"]
    cell = run.settings.memory.cells["memory_high"]
    others = [name for name in cell.bounds if name not in ("phi_y", "phi_pi")]
    ratios = [_spread(strong[name]) / _spread(without[name]) for name in others]
    text = tex(
        f"With $\\rho = {cell.values['rho']:g}$ in the likelihood, their interquartile "
        f"ranges are {min(ratios):.1f} to {max(ratios):.1f} times those without memory. We would "
        "call a threefold range ruin."
    )
    runs = without["gamma"].count(), strong["gamma"].count()
    return Finding.from_runs(min(ratios) >= 3, text, runs)


def us_gamma(run: Run) -> Finding:
    _, draws = all_columns(run)
    reruns, exact = draws["switching_all"]["gamma"], draws["switching_free_shocks"].iloc[0]
    error = exact.get("gamma_sandwich_se", math.nan)
    text = (
        f"Reruns of the paper's estimator on the same data have a median of {reruns.median():.2f} "
        f"and range from {reruns.min():.2f} to {reruns.max():.2f}. The exact likelihood, with free "
        f"shock SDs, gives {exact['gamma']:.2f} with a standard error of {error:.2f}."
    )
    # 1.45 is the middle of the range that the claim states.
    covered = abs(exact["gamma"] - 1.45) < Z_95 * error < exact["gamma"]
    return Finding(None if math.isnan(error) else covered, text)


def us_taylor_principle(run: Run) -> Finding:
    _, draws = all_columns(run)
    simulated, exact = draws["switching_all"]["phi_pi"].median(), draws["switching_exact"].iloc[0]
    error = exact.get("phi_pi_sandwich_se", math.nan)
    text = (
        f"The paper's estimator gives {simulated:.2f}; the same model's exact likelihood gives "
        f"{exact['phi_pi']:.2f} with a standard error of {error:.2f}."
    )
    return Finding(min(simulated, exact["phi_pi"]) > 1, text)


def _is_biased(draws: pd.Series, truth: float) -> bool:
    middle = statistics.median(draws)
    return abs(middle.value - truth) > STANDARD_ERRORS * middle.standard_error


def _spread(draws: pd.Series) -> float:
    return float(draws.quantile(0.75) - draws.quantile(0.25))


CLAIMS = [
    Claim("Simulated ML recovers the intensity of choice without bias.", gamma_is_recovered),
    Claim(
        tex(r"The bias in $\tau$ comes from the model's weak identification."),
        tau_bias_is_structural,
    ),
    Claim("Simulated ML is more accurate than simulated moments.", beats_moments),
    Claim("Strong memory ruins all estimates but the Taylor rule's.", memory_ruins_estimates),
    Claim("The US intensity of choice is significant, and about 1.4 to 1.5.", us_gamma),
    Claim(tex(r"In the switching model, US policy has $\phi_\pi$ above one."), us_taylor_principle),
]
