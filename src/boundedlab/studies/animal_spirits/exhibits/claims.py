"""The paper's main conclusions, each with its test, under every reading that the run has."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd
from scipy.special import chdtri
from scipy.stats import binomtest

from boundedlab.report import statistics
from boundedlab.report.claims import Finding, Primary, Reason
from boundedlab.report.exhibit import Claim
from boundedlab.report.statistics import FEWEST_RUNS, value_of
from boundedlab.report.text import tex
from boundedlab.report.wording import greek, listed
from boundedlab.studies.animal_spirits.exhibits import cases, common
from boundedlab.studies.animal_spirits.exhibits.cases import Case, Result, finding_from, readings_of
from boundedlab.studies.animal_spirits.exhibits.common import Run
from boundedlab.studies.animal_spirits.exhibits.versions import AS_PRINTED
from boundedlab.studies.animal_spirits.settings import ParameterName, Specification

LEVEL = 0.05
STANDARD_ERRORS = 3
SIMILAR_FIT = 0.05
GAIN_FROM_LAGS = float(chdtri(2, LEVEL))
HIGH_INDEXATION = 0.5
ABOUT_ONE_PER_CENT = 0.5, 2.0
NEGLIGIBLE_MEMORY = 0.05


def rational_is_not_rejected(run: Run) -> Finding:
    return _not_rejected(run, run.settings.rational, cases.of_the_rational_model(run))


def bounded_is_not_rejected(run: Run) -> Finding:
    return _not_rejected(run, run.settings.bounded, cases.of_the_bounded_model(run))


def bounded_fits_as_well(run: Run) -> Finding:
    def test(case: Case) -> Result:
        rational = case.fits[run.settings.rational]["objective"].mean()
        bounded = case.fits[run.settings.bounded]["objective"]
        text = tex(f"$J$ is {bounded.mean():.1f}, against the rational {rational:.1f}.")
        return Result(_is_below(bounded, (1 + SIMILAR_FIT) * rational), text, bounded.count())

    return finding_from(run, readings_of(cases.of_the_bounded_model(run), test))


def strong_switching_is_rejected(run: Run) -> Finding:
    columns = run.settings.columns
    hybrids = [name for name, spec in columns.items() if common.kind(spec) == "Hybrid"]
    strongest = max(hybrids or columns, key=lambda name: columns[name].fixed.get("gamma", 0))

    def test(case: Case) -> Result:
        accepted = _chi_square_test(run, strongest, case)
        return accepted._replace(holds=_opposite(accepted.holds))

    return finding_from(run, readings_of(cases.whole_tables(run), test))


def lags_improve_the_fit(run: Run) -> Finding:
    columns, hybrid = run.settings.columns, run.settings.bounded
    without_lags = columns[hybrid].fixed | {"alpha": 0, "chi": 0}
    pure = [name for name, spec in columns.items() if name != hybrid and spec.fixed == without_lags]
    if not pure:
        return Finding(None, "No column leaves out just the lags.", Reason.OTHER_SETTINGS)

    def test(case: Case) -> Result:
        with_lags, without = (_by_seed(case.fits[name]) for name in (hybrid, pure[0]))
        text = tex(f"$J$ is {with_lags.mean():.1f} with the lags and {without.mean():.1f} without.")
        return Result(_is_below(with_lags - without, -GAIN_FROM_LAGS), text, with_lags.count())

    return finding_from(run, readings_of(cases.whole_tables(run), test))


def rational_indexation_is_high(run: Run) -> Finding:
    return _indexation_is_high(run, run.settings.rational, cases.of_the_rational_model(run))


def bounded_indexation_is_high(run: Run) -> Finding:
    return _indexation_is_high(run, run.settings.bounded, cases.of_the_bounded_model(run))


def beliefs_diverge_moderately(run: Run) -> Finding:
    def decide(_: float, low: float, high: float) -> bool | None:
        least, most = (2 * gap for gap in ABOUT_ONE_PER_CENT)
        if least <= low and high <= most:
            return True
        return False if high < least or low > most else None

    return _on_estimate(run, run.settings.bounded, "beta", cases.of_the_bounded_model(run), decide)


def agents_have_no_memory(run: Run) -> Finding:
    def test(case: Case) -> Result:
        medians = {name: rows["rho"].median() for name, rows in case.further.items()}
        positive = [name for name, median in medians.items() if not median < NEGLIGIBLE_MEMORY]
        changes = [_by_seed(case.further[name]) - _by_seed(case.fits[name]) for name in positive]
        useful = sum(_is_below(change, 0) is True for change in changes)
        text = tex(
            rf"The median $\rho$ is {listed(f'{one:.2f}' for one in medians.values())} as $\gamma$ "
            f"rises; a positive one lowers $J$ in {useful} of these."
        )
        seeds = min(rows["rho"].count() for rows in case.further.values())
        holds = False if useful else None if positive else True
        return Result(holds, text, seeds, Reason.NOT_IDENTIFIED)

    return finding_from(run, readings_of(cases.with_experiment(run, "memory"), test))


def rational_wins_in_the_us(run: Run) -> Finding:
    rational, bounded = (
        run.settings.columns[n] for n in (run.settings.rational, run.settings.bounded)
    )

    def test(case: Case) -> Result:
        losses = [
            _is_below(
                rows["objective"], _j_with(run, bounded, common.nominal_p(run, rational, rival))
            )
            for rows, rival in zip(case.fits.values(), case.further.values(), strict=True)
        ]
        text = (
            f"The rational model is ahead in {losses.count(False)} of {len(losses)} samples and "
            f"behind in {losses.count(True)}."
        )
        holds = False if True in losses else None if None in losses else True
        return Result(holds, text, min(rows["objective"].count() for rows in case.fits.values()))

    return finding_from(run, readings_of(cases.in_the_us(run), test))


def _not_rejected(run: Run, column: str, found: Sequence[Case]) -> Finding:
    def bootstrap(case: Case) -> Result:
        samples = case.further[column]
        excess = (samples["objective"] - samples["observed"]).dropna()
        text = tex(f"The bootstrap $p$ is {common.bootstrap_p(samples):.2f}.")
        if excess.empty:
            return Result(None, text, 0)
        low, high = binomtest(int((excess >= 0).sum()), len(excess)).proportion_ci()
        return Result(True if low > LEVEL else False if high < LEVEL else None, text, len(excess))

    resampled = [
        replace(case, name=f"{case.name}, bootstrap")
        for case in cases.with_experiment(run, "bootstrap")
    ]
    nominal = readings_of(found, lambda case: _chi_square_test(run, column, case))
    return finding_from(run, nominal + readings_of(resampled, bootstrap))


def _chi_square_test(run: Run, column: str, case: Case) -> Result:
    """Holds if it does not reject."""
    spec, rows = run.settings.columns[column], case.fits[column]
    j, limit = rows["objective"], _j_with(run, spec, LEVEL)
    text = tex(rf"$J$ is {j.mean():.1f}, and the $\chi^2$ limit is {limit:.1f}.")
    if spec.expectations == "rational":
        return Result(bool(j.mean() < limit) if j.count() else None, text)
    return Result(_is_below(j, limit), text, j.count())


def _indexation_is_high(run: Run, column: str, found: Sequence[Case]) -> Finding:
    def decide(estimate: float, low: float, high: float) -> bool | None:
        if estimate > HIGH_INDEXATION and low > 0:
            return True
        return False if high < HIGH_INDEXATION else None

    return _on_estimate(run, column, "alpha", found, decide)


def _on_estimate(
    run: Run,
    column: str,
    name: ParameterName,
    found: Sequence[Case],
    decide: Callable[[float, float, float], bool | None],
) -> Finding:
    """`decide` gets the estimate and the ends of its interval, formed as the paper forms them."""
    spec = run.settings.columns[column]
    if name not in spec.free:
        return Finding(None, greek(name) + " is not estimated.", Reason.OTHER_SETTINGS)

    def test(case: Case) -> Result:
        rows = case.fits[column]
        low, high = (value_of(common.interval_end(run, spec, rows, name, side)) for side in (-1, 1))
        estimate = rows[name].mean()
        interval = "" if math.isnan(low + high) else f" ({low:.2f} to {high:.2f})"
        text = greek(name) + f" is {estimate:.2f}{interval}."
        seeds = FEWEST_RUNS if spec.expectations == "rational" else rows[name].count()
        return Result(decide(estimate, low, high), text, seeds, Reason.NOT_IDENTIFIED)

    return finding_from(run, readings_of(found, test))


def _is_below(draws: pd.Series, limit: float) -> bool | None:
    """None if the mean over seeds is within numerical error of the limit."""
    mean = statistics.mean(draws)
    clear = abs(mean.value - limit) > STANDARD_ERRORS * mean.standard_error
    return bool(mean.value < limit) if clear else None


def _opposite(holds: bool | None) -> bool | None:
    return None if holds is None else not holds


def _by_seed(rows: pd.DataFrame) -> pd.Series:
    return rows.set_index("run")["objective"]


def _j_with(run: Run, spec: Specification, p_value: float) -> float:
    return float(chdtri(run.settings.estimator.moments - len(spec.free), p_value))


_MARGIN = f"A mean over seeds must clear its limit by {STANDARD_ERRORS} standard errors."
_NOT_REJECTED = (
    rf"Holds if $p$ exceeds {LEVEL}. The paper takes $J$ to be $\chi^2$, and grants in footnote 15 "
    "that it is not, so our bootstrap counts as a reading; its 95% binomial interval must lie on "
    "one side."
)
_HIGH = tex(
    rf"Holds if $\alpha$ exceeds {HIGH_INDEXATION} and its 95% interval excludes zero; the paper "
    f"counts 0.765 as near one. Fails if the whole interval is below {HIGH_INDEXATION}."
)
_EURO_AREA = Primary(
    AS_PRINTED,
    tex(
        "Section 4.1 names the HICP, and not the GDP deflator; Section 2 gives the rules, and "
        r"Section 3 the $\chi^2$ test and the intervals. The seasonal adjustment and the timing of "
        "the forecast score are our baseline, and we have update 18 of the data in place of 10."
    ),
)
CLAIMS = [
    Claim(
        tex("On euro-area data, the $J$ test does not reject the rational model."),
        rational_is_not_rejected,
        "Section 4.3",
        tex(_NOT_REJECTED),
        _EURO_AREA,
    ),
    Claim(
        tex(
            r"On euro-area data, the $J$ test does not reject the bounded model with $\gamma = 1$."
        ),
        bounded_is_not_rejected,
        "Section 4.3",
        tex(f"{_NOT_REJECTED} {_MARGIN}"),
        _EURO_AREA,
        main=True,
    ),
    Claim(
        tex(r"With $\gamma = 1$, the bounded model fits about as well as the rational one."),
        bounded_fits_as_well,
        "Section 4.3, which makes no formal comparison",
        tex(f"Holds if its $J$ is at most {SIMILAR_FIT:.0%} above the rational one. {_MARGIN}"),
        _EURO_AREA,
    ),
    Claim(
        tex("With strong switching, the $J$ test rejects the bounded model."),
        strong_switching_is_rejected,
        "Section 4.2",
        tex(
            rf"Holds if the $\chi^2$ $p$ of the hybrid model with $\gamma = 100$ is below {LEVEL}. "
            rf"The text also names $\gamma = 10$, where Table 1 has $p = 0.295$. {_MARGIN}"
        ),
        _EURO_AREA,
    ),
    Claim(
        "Switching alone gives too little inertia: lagged output and inflation improve the fit.",
        lags_improve_the_fit,
        "Section 4.2",
        tex(
            rf"Holds if at $\gamma = 1$ they lower $J$ by {GAIN_FROM_LAGS:.1f}, the $\chi^2$ limit "
            f"for two parameters. {_MARGIN}"
        ),
        _EURO_AREA,
    ),
    Claim(
        "Price indexation is near one in the rational model.",
        rational_indexation_is_high,
        "Sections 1 and 4.3",
        _HIGH,
        _EURO_AREA,
    ),
    Claim(
        "Price indexation is near one in the bounded model.",
        bounded_indexation_is_high,
        "Sections 1 and 4.3",
        _HIGH,
        _EURO_AREA,
    ),
    Claim(
        "Optimists and pessimists expect a moderate output gap, roughly one per cent either way.",
        beliefs_diverge_moderately,
        "Abstract and Section 4.3",
        tex(
            r"The paper's measure is $\beta / 2$. Holds if its 95% interval lies within "
            f"{ABOUT_ONE_PER_CENT[0]:g} to {ABOUT_ONE_PER_CENT[1]:g} per cent, as the published "
            "one does, and fails if it lies wholly outside."
        ),
        _EURO_AREA,
    ),
    Claim(
        "Memory is estimated to be zero, whatever the intensity of choice.",
        agents_have_no_memory,
        "Section 4.2 and footnote 18",
        tex(
            rf"Holds if the median $\rho$ is below {NEGLIGIBLE_MEMORY} at every $\gamma$. Fails if "
            f"at one it is higher and lowers $J$ by {STANDARD_ERRORS} standard errors."
        ),
        _EURO_AREA,
    ),
    Claim(
        "On US data, the rational model fits better in each of three samples.",
        rational_wins_in_the_us,
        "Section 4.3",
        tex(rf"Holds if its $\chi^2$ $p$ is the higher in all three. {_MARGIN}"),
        Primary(
            AS_PRINTED,
            tex(
                r"Section 4.3 gives the samples, but names neither the prices nor $\gamma$. We "
                r"take consumer prices and $\gamma = 1$, as it does for the euro area."
            ),
        ),
    ),
]
