"""The paper's main conclusions, each put to a test on this run."""

import pandas as pd

from boundedlab.report import statistics
from boundedlab.report.exhibit import Claim, Finding
from boundedlab.report.statistics import value_of
from boundedlab.report.text import Text, tex
from boundedlab.report.verdicts import STANDARD_ERRORS
from boundedlab.studies.animal_spirits.exhibits import common
from boundedlab.studies.animal_spirits.exhibits.checks import NEGLIGIBLE_MEMORY
from boundedlab.studies.animal_spirits.exhibits.common import LEVEL, Run, fits, title


def neither_is_rejected(run: Run) -> Finding:
    settings, original, samples = run.settings, fits(run, "estimates"), fits(run, "bootstrap")
    pair = settings.rational, settings.bounded
    nominal = [common.nominal_p(run, settings.columns[name], original[name]) for name in pair]
    bootstrap = [common.bootstrap_p(samples[name]) for name in pair]
    text = tex(
        f"The $\\chi^2$ $p$-values are {nominal[0]:.2f} for the rational and {nominal[1]:.2f} for "
        f"the bounded model, but $J$ is not $\\chi^2$ with these weights. The bootstrap, by which "
        f"we judge, gives {bootstrap[0]:.2f} and {bootstrap[1]:.2f}."
    )
    return _finding(min(bootstrap) > LEVEL, text, *(samples[name] for name in pair))


def bounded_fits_as_well(run: Run) -> Finding:
    settings, found = run.settings, fits(run, "estimates")
    rational, bounded = (found[name]["objective"] for name in (settings.rational, settings.bounded))
    text = tex(
        f"$J$ is {rational.mean():.1f} for the rational model and averages {bounded.mean():.1f} "
        "for the bounded one."
    )
    means = pd.Series({name: rows["objective"].mean() for name, rows in found.items()}).dropna()
    if len(means):
        best = title(settings.columns[str(means.idxmin())])
        text += f" The lowest of all, {means.min():.1f}, is in the column " + best + "."
    excess = bounded.mean() - rational.mean()
    holds = excess <= STANDARD_ERRORS * statistics.mean(bounded).standard_error
    return _finding(holds, text, found[settings.bounded])


def lags_are_needed(run: Run) -> Finding:
    settings, found = run.settings, fits(run, "estimates")
    spec, hybrid = settings.columns[settings.bounded], found[settings.bounded]
    if "alpha" not in spec.free:
        return Finding(None, tex(r"$\alpha$ is not estimated."))
    low = value_of(common.interval_end(run, spec, hybrid, "alpha", -1))
    text = tex(f"The bounded model's mean estimate of $\\alpha$ is {hybrid['alpha'].mean():.2f}.")
    for name, other in settings.columns.items():
        if common.kind(other) == "Pure" and other.fixed.get("gamma") == spec.fixed.get("gamma"):
            text += tex(
                f" Mean $J$ is {hybrid['objective'].mean():.1f} with the lags and "
                f"{found[name]['objective'].mean():.1f} without them."
            )
    return _finding(low > 0.5, text, hybrid)


def beliefs_diverge_moderately(run: Run) -> Finding:
    spec, draws = run.settings.columns[run.settings.bounded], fits(run, "estimates")
    rows = draws[run.settings.bounded]
    if "beta" not in spec.free:
        return Finding(None, tex(r"$\beta$ is not estimated."))
    low, high = (value_of(common.interval_end(run, spec, rows, "beta", side)) for side in (-1, 1))
    text = tex(
        f"The mean estimate of $\\beta / 2$ is {rows['beta'].mean() / 2:.2f}%, and its interval "
        f"over seeds is {low / 2:.2f} to {high / 2:.2f}. We ask that the interval hold one per "
        "cent and exclude zero."
    )
    return _finding(0 < low <= 2 <= high, text, rows)


def agents_have_no_memory(run: Run) -> Finding:
    found = fits(run, "memory")
    medians = {name: rows["rho"].median() for name, rows in found.items()}
    text: Text = tex(r"Median estimates of $\rho$: ")
    for n, (name, median) in enumerate(medians.items()):
        text += f"{', ' if n else ''}{median:.2f} at " + common.intensity(
            run.settings.columns[name]
        )
    holds = all(median < NEGLIGIBLE_MEMORY for median in medians.values())
    return _finding(holds, text + ".", *found.values())


def rational_wins_in_the_us(run: Run) -> Finding:
    settings = run.settings
    samples = [fits(run, "us", name) for name in settings.us_samples]
    wins, text = {}, tex(f"Of the {len(samples)} samples, the rational model has the higher $p$ ")
    for n, column in enumerate(settings.us_columns):
        p_values = [
            [
                common.nominal_p(run, settings.columns[c], one[c])
                for c in (settings.rational, column)
            ]
            for one in samples
        ]
        wins[column] = sum(rational > bounded for rational, bounded in p_values)
        text += f"{', and ' if n else ''}in {wins[column]} against the bounded model with "
        text += common.intensity(settings.columns[column])
    # The paper does not name its intensity of choice here, so we take the one that it prefers.
    judged = settings.bounded if settings.bounded in wins else settings.us_columns[0]
    text += ". We judge by " + common.intensity(settings.columns[judged]) + "."
    return _finding(wins[judged] == len(samples), text, *(one[judged] for one in samples))


def _finding(holds: bool, text: Text, *draws: pd.DataFrame) -> Finding:
    return Finding.from_runs(holds, text, (rows["objective"].count() for rows in draws))


CLAIMS = [
    Claim(
        tex("On euro-area data, the $J$ test rejects neither the rational nor the bounded model."),
        neither_is_rejected,
    ),
    Claim(
        tex(r"With $\gamma = 1$, the bounded model fits as well as the rational one."),
        bounded_fits_as_well,
    ),
    Claim(
        "Switching alone gives too little inertia: the bounded model needs almost full indexation.",
        lags_are_needed,
    ),
    Claim(
        "Optimists and pessimists expect an output gap of about plus and minus one per cent.",
        beliefs_diverge_moderately,
    ),
    Claim(
        "Agents have no memory of older forecast errors, whatever the intensity of choice.",
        agents_have_no_memory,
    ),
    Claim("On US data, the rational model fits better in every sample.", rational_wins_in_the_us),
]
