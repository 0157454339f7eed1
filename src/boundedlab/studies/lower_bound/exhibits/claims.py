"""The paper's main conclusions, and the test of each."""

from functools import partial

from boundedlab.report.claims import Primary
from boundedlab.report.exhibit import Claim
from boundedlab.report.text import tex
from boundedlab.studies.lower_bound.exhibits import fit_findings, policy_findings
from boundedlab.studies.lower_bound.exhibits.fit_findings import DISCOUNT, GRID_ERROR
from boundedlab.studies.lower_bound.exhibits.judging import PAPERS_GRID, STANDARD_ERRORS
from boundedlab.studies.lower_bound.exhibits.policy_findings import SPELL_RATIO, WIDER_BY
from boundedlab.studies.lower_bound.exhibits.posteriors import PRINTED
from boundedlab.studies.lower_bound.settings import MODELS

_BEYOND_ERROR = f"by more than {STANDARD_ERRORS} standard errors, plus {GRID_ERROR:g} for the grid"
_IN_INTERVAL = f"Holds if the 90% interval of the bounded notional-rate model contains {DISCOUNT}."
_WIDER = f"at least {100 * WIDER_BY:g} points more of the plane of Figure 4"
_ON_AVERAGE = f"That is on average over the posterior, and by {STANDARD_ERRORS} standard errors."
_BOTH_SMALLER = "Holds if the impacts on output and on inflation are both smaller"
_MOSTLY = (
    "That must be so at more than half of the posterior draws with a solution, by "
    f"{STANDARD_ERRORS} standard errors."
)

_ESTIMATED = Primary(
    PRINTED,
    "Section 3.3 gives the data, Table 1 the priors, and section 3.4 the measurement errors as "
    "shares of the series' variances. We compute that model's posterior until it has converged.",
)
_SIMULATED = Primary(
    PRINTED, "Footnote 10 simulates the spells at draws from the posterior of sections 3.3 and 3.4."
)
_SOLVED = Primary(
    PAPERS_GRID,
    "Section 4.2.1 applies the solver and the three conditions of appendix B.1 to estimates that "
    "were made with that solver. The paper gives no bounds for its grid, so those are ours.",
)
_NEWS = Primary(
    PRINTED,
    "Section 4.2.2 gives the news and its three dates, in the model as estimated. The shock enters "
    "equation (16), whose rates are quarterly.",
)
_MARGIN = f"The margin of {GRID_ERROR:g} for the grid was set after we had seen the estimates."
_OVER_DRAWS = (
    "The paper uses the posterior mean. We turned to the whole posterior after seeing that "
    "verdicts at the mean changed with the seed."
)

CLAIMS = [
    Claim(
        "Bounded rationality fits US data better than rational expectations.",
        partial(
            fit_findings.fits_better,
            list(zip(MODELS[:2], MODELS[2:], strict=True)),
            "Log Bayes factor, bounded against rational, under the notional and the nominal rule.",
        ),
        "Abstract; section 4.1",
        f"Holds if the log Bayes factor is positive under both rules, {_BEYOND_ERROR}.",
        primary=_ESTIMATED,
        main=True,
        post_hoc=_MARGIN,
    ),
    Claim(
        "With bounded rationality, the notional-rate rule fits better than the nominal-rate rule.",
        partial(
            fit_findings.fits_better,
            [(MODELS[0], MODELS[1])],
            "Log Bayes factor, notional against nominal.",
        ),
        "Section 4.1",
        f"Holds if the log Bayes factor is positive, {_BEYOND_ERROR}.",
        primary=_ESTIMATED,
        post_hoc=_MARGIN,
    ),
    Claim(
        "With rational expectations, the nominal-rate rule fits better than the notional-rate one.",
        partial(
            fit_findings.fits_better,
            [(MODELS[3], MODELS[2])],
            "Log Bayes factor, nominal against notional.",
        ),
        "Section 4.1",
        f"Holds if the log Bayes factor is positive, {_BEYOND_ERROR}.",
        primary=_ESTIMATED,
        post_hoc=_MARGIN,
    ),
    Claim(
        "Under the notional-rate rule, the bounded model predicts the years at the bound better.",
        fit_findings.better_at_the_bound,
        "Sections 1 and 4.1",
        f"Holds if the log Bayes factor rises over those years, {_BEYOND_ERROR}.",
        primary=_ESTIMATED,
        post_hoc=_MARGIN,
    ),
    Claim(
        tex(f"Households' cognitive discount factor $M$ is close to {DISCOUNT}."),
        partial(fit_findings.discount, "m"),
        "Sections 1 and 4.1",
        _IN_INTERVAL,
        primary=_ESTIMATED,
    ),
    Claim(
        tex(f"Firms' cognitive discount factor $M^f$ is close to {DISCOUNT}."),
        partial(fit_findings.discount, "m_f"),
        "Sections 1 and 4.1",
        _IN_INTERVAL,
        primary=_ESTIMATED,
    ),
    Claim(
        "Spells at the bound last about twice as long in the bounded model as in the rational one.",
        policy_findings.spells,
        "Section 4.1",
        f"Holds if the median spell is at least {SPELL_RATIO:g} times as long, by more than "
        f"{STANDARD_ERRORS} Monte Carlo standard errors.",
        primary=_SIMULATED,
    ),
    Claim(
        "Bounded rationality considerably widens the region in which the solver converges.",
        partial(
            policy_findings.regions,
            "both",
            "neither",
            "The share of Figure 4 that is solved, as estimated and with $M = M^f = 1$.",
        ),
        "Abstract; section 4.2.1",
        f"Holds if it converges in {_WIDER} than with both discount factors at one. {_ON_AVERAGE}",
        primary=_SOLVED,
        post_hoc=_OVER_DRAWS,
    ),
    Claim(
        "Firms' discounting does more to widen that region than households'.",
        partial(
            policy_findings.regions,
            "firms",
            "households",
            "The share of Figure 4 that is solved with $M = 1$, and with $M^f = 1$.",
        ),
        "Sections 1 and 4.2.1",
        f"Holds if firms' discounting alone solves {_WIDER} than households' alone. {_ON_AVERAGE}",
        primary=_SOLVED,
        post_hoc=_OVER_DRAWS,
    ),
    Claim(
        "Bounded rationality weakens forward guidance.",
        policy_findings.guidance,
        "Abstract; section 4.2.2",
        f"{_BOTH_SMALLER} than with both discount factors at one, on average over the dates. "
        f"{_MOSTLY}",
        primary=_NEWS,
        post_hoc=_OVER_DRAWS,
    ),
    Claim(
        "Forward guidance is weaker still when the rate is at the bound.",
        policy_findings.guidance_at_the_bound,
        "Sections 1 and 4.2.2",
        f"{_BOTH_SMALLER} at the dates at the bound, on average, than at the others. {_MOSTLY}",
        primary=_NEWS,
        post_hoc=_OVER_DRAWS,
    ),
]
