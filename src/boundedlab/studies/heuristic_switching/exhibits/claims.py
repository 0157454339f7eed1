"""The paper's main conclusions, each put to a test on this run under each reading."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import pandas as pd

from boundedlab.report import statistics
from boundedlab.report.claims import Finding, Primary, Reading, Reason
from boundedlab.report.exhibit import Claim
from boundedlab.report.frames import where
from boundedlab.report.statistics import FEWEST_RUNS, Z_95
from boundedlab.report.text import tex
from boundedlab.report.verdicts import STANDARD_ERRORS, Verdict
from boundedlab.report.wording import listed
from boundedlab.studies.heuristic_switching.exhibits import readings
from boundedlab.studies.heuristic_switching.exhibits.common import Run, fits
from boundedlab.studies.heuristic_switching.exhibits.extras import PAPER, bias_experiments
from boundedlab.studies.heuristic_switching.settings import ParameterName

# A median is biased if it misses the truth by this share, and by more than Monte Carlo error.
LEAST_BIAS = 0.05
# The paper speaks of a complete loss. A doubled error is a low bar for that, in its favour.
RUIN = 2
GAMMA_RANGE = (1.4, 1.5)
STRONG_RESPONSE = 1
# A search in a barrier never reaches a bound, so zero means zero to the paper's two decimals.
ZERO = 0.005

BEHAVIOURAL: tuple[ParameterName, ...] = ("eta", "iota", "mu", "gamma")
SLOPES: tuple[ParameterName, ...] = ("tau", "kappa")
OURS, THEIRS = "Our search", "Authors' search, 4,000 draws"
COLUMNS = ("switching_all", "switching_b", "switching_c")
RERUNS = {
    OURS: ("us", COLUMNS[0]),
    "Authors' search": ("us_readings", "switching_all_stated"),
    THEIRS: ("us_readings", COLUMNS[0]),
}
"""The task, and its cell for column All."""
EXACT = {
    "Exact likelihood": ("us_checks", "switching_exact"),
    "Exact, free shock SDs": ("us_checks", "switching_free_shocks"),
    "Exact, free SDs, printed (8)": ("us_readings", "exact_printed_score"),
}
# The paper states 2,000 draws where the authors' code has 4,000, and it fixes the shocks' SDs.
AGAINST_TEXT = (THEIRS, *list(EXACT)[1:])


def gamma_is_recovered(run: Run) -> Finding:
    cells = {n: cell for n, cell in run.settings.baseline.cells.items() if "gamma" in cell.bounds}
    draws = {name: fits(run, "baseline")[name]["gamma"] for name in cells}
    biased = any(_is_biased(draws[name], cell.values["gamma"]) for name, cell in cells.items())
    medians = (f"{draws[name].median():.2f} at {cell.periods:,}" for name, cell in cells.items())
    text = (
        f"With a true value of {cells[PAPER].values['gamma']:g}, the median estimate is "
        f"{listed(medians)} quarters."
    )
    return Finding.from_runs(not biased, text, [one.count() for one in draws.values()])


def tau_is_biased(run: Run) -> Finding:
    draws, cell = fits(run, "baseline")[PAPER]["tau"], run.settings.baseline.cells[PAPER]
    truth = cell.values["tau"]
    text = f"With a true value of {truth:g}, the median estimate is {draws.median():.2f}."
    holds = _is_biased(draws, truth) and draws.median() > truth
    return Finding.from_runs(holds, text, [draws.count()])


def tau_bias_is_structural(run: Run) -> Finding:
    cells, draws = bias_experiments(run)
    truth = cells[PAPER].values["tau"]
    diagonal, full, exact = (draws[name]["tau"] for name in (PAPER, "full", "exact"))
    found = [
        Reading.from_runs(name, _is_biased(one, truth), f"{one.median():.2f}.", [one.count()])
        for name, one in {"Exact likelihood": exact, "Full bandwidth matrix": full}.items()
    ]
    text = (
        f"With a true value of {truth:g}, the median estimate is {diagonal.median():.2f} with the "
        f"paper's diagonal kernel, {full.median():.2f} with a full bandwidth matrix and "
        f"{exact.median():.2f} with the exact likelihood. The correlated errors that the paper "
        "points to bias only a kernel that ignores them."
    )
    return Finding.across(found, text)


def beats_moments(run: Run) -> Finding:
    likelihood, cell = fits(run, "baseline")[PAPER], run.settings.baseline.cells[PAPER]
    found, counts = [], []
    for name, task in {OURS: "moments", "Differential evolution": "moment_readings"}.items():
        moments = fits(run, task)["moments_500"]
        errors = (
            [(draws[p] - cell.values[p]).abs().median() for draws in (likelihood, moments)]
            for p in cell.bounds
        )
        counts.append(wins := sum(first < second for first, second in errors))
        runs = likelihood["gamma"].count(), moments["gamma"].count()
        text = f"For {wins} of {len(cell.bounds)} parameters."
        found.append(Reading.from_runs(name, wins > len(cell.bounds) / 2, text, runs))
    text = (
        f"Simulated ML has the smaller error for {counts[0]} of {len(cell.bounds)} parameters, "
        f"and for {counts[1]} if the moments are matched by differential evolution."
    )
    return Finding.across(found, text)


def memory_ruins_estimates(
    run: Run, parameters: Sequence[ParameterName] = (*SLOPES, *BEHAVIOURAL)
) -> Finding:
    without, truth = fits(run, "baseline")[PAPER], run.settings.baseline.cells[PAPER].values
    found, spans = [], []
    for name, cell in {"Memory carried": "memory_high", "Memory left out": "ignored_high"}.items():
        strong, true = fits(run, "memory")[cell], run.settings.memory.cells[cell].values
        ratios = [_error_ratio(strong[p] - true[p], without[p] - truth[p]) for p in parameters]
        holds = _all(_above(ratio, STANDARD_ERRORS * error, RUIN) for ratio, error in ratios)
        spans.append(f"{min(ratios)[0]:.1f} to {max(ratios)[0]:.1f} times")
        runs = without["gamma"].count(), strong["gamma"].count()
        found.append(_reading(name, holds, f"{spans[-1]}.", runs))
    text = (
        f"Their errors are {spans[0]} those without memory if the likelihood carries the memory, "
        f"and {spans[1]} if it leaves it out, as the authors' code does."
    )
    return Finding.across(found, text)


def us_gamma_is_significant(run: Run) -> Finding:
    reruns = []
    for name, draws in _reruns(run).items():
        low = statistics.quantile(draws["gamma"], 0.025)
        holds = _above(low.value, STANDARD_ERRORS * low.standard_error, ZERO)
        zeros = (draws["gamma"] < ZERO).sum()
        text = f"{zeros} of {low.runs} reruns end at zero; their 2.5% quantile is {low.value:.2f}."
        reruns.append(_reading(name, holds, text, [low.runs], low.runs_needed))
    exact = _exact_readings(run, "gamma", lambda value, reach: value > reach)
    caution = " That is the paper's criterion, though reruns measure no sampling error."
    return Finding.across([*reruns, *exact], reruns[0].evidence + caution)


def us_gamma(run: Run) -> Finding:
    found = []
    for name, (task, first) in RERUNS.items():
        cells = [readings.Variant(task, cell, name) for cell in (first, *COLUMNS[1:])]
        medians = [
            readings.compared(run, "table_2", column, cell)["gamma median"]
            for column, cell in zip(COLUMNS, cells, strict=True)
        ]
        firm = all(one.verdict == Verdict.MATCHES and not one.weakness for one in medians)
        differs = any(one.verdict == Verdict.DIFFERS for one in medians)
        holds = False if differs else firm or None
        text = listed(f"{one.reproduced:.2f}" for one in medians)
        runs = [fits(run, task)[one.cell]["gamma"].count() for one in cells]
        found.append(_reading(name, holds, f"Columns All, B and C have medians of {text}.", runs))

    def reaches_the_range(value: float, reach: float) -> bool | None:
        if value + reach < GAMMA_RANGE[0] or value - reach > GAMMA_RANGE[1]:
            return False
        return reach < value / 2 or None

    found += _exact_readings(run, "gamma", reaches_the_range)
    return Finding.across(found, found[0].evidence)


def us_taylor_principle(run: Run) -> Finding:
    found = _rerun_readings(run, lambda draws: draws["phi_pi"], STRONG_RESPONSE)
    found += _exact_readings(run, "phi_pi", partial(_above, threshold=STRONG_RESPONSE))
    exact = "{:.2f}, with a standard error of {:.2f}".format(
        *_exact(run, "Exact likelihood", "phi_pi")
    )
    return Finding.across(found, found[0].evidence + f" The exact likelihood gives {exact}.")


def us_inflation_comes_first(run: Run) -> Finding:
    found = _rerun_readings(run, lambda draws: draws["phi_pi"] - draws["phi_y"], 0)
    for name in EXACT:
        inflation, output = (_interval(run, name, p) for p in ("phi_pi", "phi_y"))
        # Intervals that do not overlap decide it, whatever the correlation.
        holds = True if inflation[0] > output[1] else False if inflation[1] < output[0] else None
        spans = "The intervals are {:.2f} to {:.2f}, and {:.2f} to {:.2f}."
        found.append(_exact_reading(name, holds, spans.format(*inflation, *output)))
    return Finding.across(found, tex(r"We take $\phi_\pi - \phi_y$. ") + found[0].evidence)


def simulated_is_near_exact(run: Run) -> Finding:
    spec, draws = run.settings.us.columns["rational_exact"], fits(run, "us")
    simulated, exact = draws["rational_all"], draws["rational_exact"].iloc[0]
    gaps = {p: abs(simulated[p].median() - exact[p]) for p in spec.bounds}
    # An estimate on a bound has no standard error, and must agree to the printed digits.
    reach = {p: Z_95 * exact.get(f"{p}_hessian_se", math.nan) for p in gaps}
    near = sum(gap <= (ZERO if math.isnan(reach[p]) else reach[p]) for p, gap in gaps.items())
    text = f"That is so for {near} of {len(gaps)}; the largest gap is {max(gaps.values()):.2f}."
    return Finding.from_runs(near == len(gaps), text, [simulated["objective"].count()])


def _reading(
    name: str, holds: bool | None, text: str, runs: Iterable[int], needed: int = FEWEST_RUNS
) -> Reading:
    reason, departs = Reason.NUMERICAL_ERROR, name in AGAINST_TEXT
    return Reading.from_runs(name, holds, text, runs, needed, reason=reason, against_text=departs)


def _exact_reading(name: str, holds: bool | None, text: str) -> Reading:
    return Reading(name, holds, text, Reason.NOT_IDENTIFIED, against_text=name in AGAINST_TEXT)


def _above(value: float, reach: float, threshold: float) -> bool | None:
    """None if the threshold is within reach of the value, or either is NaN."""
    return bool(value > threshold) if abs(value - threshold) > reach else None


def _all(outcomes: Iterable[bool | None]) -> bool | None:
    seen = set(outcomes)
    return False if False in seen else None if None in seen else True


def _is_biased(draws: pd.Series, truth: float) -> bool:
    middle = statistics.median(draws)
    allowed = max(STANDARD_ERRORS * middle.standard_error, LEAST_BIAS * truth)
    return bool(abs(middle.value - truth) > allowed)


def _error_ratio(errors: pd.Series, benchmark: pd.Series) -> tuple[float, float]:
    """The ratio of root mean squared errors, and its standard error by the delta method."""
    top, bottom = statistics.mean(errors**2), statistics.mean(benchmark**2)
    ratio = math.sqrt(top.value / bottom.value)
    shares = (one.standard_error / one.value for one in (top, bottom))
    return ratio, ratio * math.hypot(*shares) / 2


def _reruns(run: Run) -> dict[str, pd.DataFrame]:
    return {name: fits(run, task)[cell] for name, (task, cell) in RERUNS.items()}


def _rerun_readings(
    run: Run, quantity: Callable[[pd.DataFrame], pd.Series], threshold: float
) -> list[Reading]:
    found = []
    for name, draws in _reruns(run).items():
        middle = statistics.median(quantity(draws))
        holds = _above(middle.value, STANDARD_ERRORS * middle.standard_error, threshold)
        found.append(_reading(name, holds, f"The median is {middle.value:.2f}.", [middle.runs]))
    return found


def _exact(run: Run, reading: str, parameter: str) -> tuple[float, float]:
    task, column = EXACT[reading]
    fit = fits(run, task)[column].iloc[0]
    return fit[parameter], fit.get(f"{parameter}_sandwich_se", math.nan)


def _interval(run: Run, reading: str, parameter: str) -> tuple[float, float]:
    """At 95%. An estimate on a bound has no standard error, so its profile gives the ends."""
    ends = where(run["us_intervals"].table("ends"), cell=EXACT[reading][1], parameter=parameter)
    value, error = _exact(run, reading, parameter)
    if len(ends):
        return ends["low"].iloc[0], ends["high"].iloc[0]
    return value - Z_95 * error, value + Z_95 * error


def _exact_readings(
    run: Run, parameter: str, test: Callable[[float, float], bool | None]
) -> list[Reading]:
    """`test` gets the estimate and the reach of its 95% interval."""
    found = []
    for name in EXACT:
        value, error = _exact(run, name, parameter)
        holds = None if math.isnan(error) else test(float(value), Z_95 * float(error))
        text = f"{value:.2f}, with a standard error of {error:.2f}."
        found.append(_exact_reading(name, holds, text))
    return found


_BIAS = (
    f"misses the truth by more than {LEAST_BIAS:.0%} and {STANDARD_ERRORS} Monte Carlo standard "
    "errors"
)
_RUIN = tex(
    rf"Holds if $\rho = 0.7$ multiplies the root mean squared error of each by {RUIN} or more."
)
_ERRATA = "Equations (4), (6) and (8) are corrected as in the authors' code."
_SIMULATION = Primary(OURS, f"Sections 5.1 and 5.2 give the design and the kernel. {_ERRATA}")
_MEMORY = Primary("Memory carried", "Section 5.3.5 fixes the memory in (8) at its true value.")
_MEMORY_TEST = "We rewrote the test to follow the paper's wording."
_US = Primary(
    OURS,
    "Sections 6.1 and 6.2 give the data and 2,000 kernel draws, and footnote 4 a BFGS search for a "
    f"local maximum within bounds. Ours runs until it converges. {_ERRATA}",
)
CLAIMS = [
    Claim(
        "Simulated ML recovers the intensity of choice without bias.",
        gamma_is_recovered,
        "Section 5.3.1",
        f"Holds unless, at some sample length, the median {_BIAS}.",
        _SIMULATION,
    ),
    Claim(
        tex(r"Simulated ML overestimates $\tau$."),
        tau_is_biased,
        "Section 5.3.1",
        f"Holds if the median at 500 quarters is too high, and {_BIAS}.",
        _SIMULATION,
    ),
    Claim(
        tex(r"The bias in $\tau$ arises because the model identifies it poorly."),
        tau_bias_is_structural,
        "Section 5.3.1",
        f"Holds if, without the diagonal kernel, the median still {_BIAS}.",
        Primary(
            "Exact likelihood",
            "The paper explains the bias by the model's structure, and makes no test. Our baseline "
            "is the model's own likelihood.",
        ),
    ),
    Claim(
        "In this model, simulated ML is more accurate than simulated moments.",
        beats_moments,
        "Footnote 6",
        "Holds if its median absolute error at 500 quarters is the smaller for most parameters.",
        Primary(OURS, "Online Appendix C names no search for the moments, so it is ours."),
    ),
    Claim(
        "Strong memory ruins the estimates of the behavioural parameters.",
        partial(memory_ruins_estimates, parameters=BEHAVIOURAL),
        "Section 5.3.5",
        _RUIN,
        _MEMORY,
        post_hoc=_MEMORY_TEST,
    ),
    Claim(
        tex(r"Strong memory ruins the estimates of $\tau$ and $\kappa$."),
        partial(memory_ruins_estimates, parameters=SLOPES),
        "Section 5.3.5",
        _RUIN,
        _MEMORY,
        post_hoc=_MEMORY_TEST,
    ),
    Claim(
        "The US intensity of choice is statistically significant.",
        us_gamma_is_significant,
        "Section 6.3",
        "Holds if the 95% interval excludes zero: the paper's over reruns, or a Wald interval.",
        _US,
        main=True,
    ),
    Claim(
        "The US intensity of choice is about {:g} to {:g}.".format(*GAMMA_RANGE),
        us_gamma,
        "Sections 1 and 7",
        "Holds if the three medians match Table 2 on the scoreboard's rule, or the exact 95% "
        "interval reaches the range. Agreement within half the value or more does not decide it.",
        _US,
        post_hoc="We first judged the medians by the spread of reruns, under which they matched.",
    ),
    Claim(
        "In the switching model, US policy weighs inflation more than output.",
        us_inflation_comes_first,
        "Section 6.3",
        tex(r"Holds if $\phi_\pi$ exceeds $\phi_y$ by more than Monte Carlo or sampling error."),
        _US,
    ),
    Claim(
        "In the switching model, US policy reacts strongly to inflation.",
        us_taylor_principle,
        "Section 6.3",
        tex(
            rf"Holds if $\phi_\pi$ exceeds {STRONG_RESPONSE} by more than Monte Carlo or sampling "
            "error. The threshold is ours; the intervals in Table 2 lie above it."
        ),
        _US,
    ),
    Claim(
        "For the rational model on US data, simulated ML comes close to exact ML.",
        simulated_is_near_exact,
        "Section 6.3.1",
        "Holds if each median lies in the exact estimate's 95% interval, or on the same bound.",
        _US,
    ),
]
