"""Which column is output, which prices and so on: by name, never by position."""

import re
from collections.abc import Mapping, Sequence

from boundedlab.data.reading.cells import listed
from boundedlab.data.reading.words import fold, without_unit
from boundedlab.errors import ConfigError, DataError, suggestion

LEVELS = ("output", "prices", "rate")
_USUAL_NAMES = {
    "output": "output real_output gdp real_gdp rgdp gdp_per_capita GDPC1 A939RX0Q048SBEA YER",
    "prices": "prices price_level price_index cpi hicp deflator gdp_deflator CPIAUCSL GDPDEF "
    "GDPCTPI PCEPI YED",
    "rate": "rate r i interest interest_rate policy_rate short_rate nominal_rate rate_gap ffr "
    "fed_funds fed_funds_rate federal_funds_rate tbilrate TB3MS DFF STN",
    "output_gap": "output_gap gap y_gap y x",
    "output_growth": "output_growth growth gdp_growth dy",
    "inflation": "inflation inflation_rate inflation_gap infl pi π",
}


def assign_roles(
    names: Sequence[str], chosen: Mapping[str, str], ready: Sequence[str], optional: Sequence[str]
) -> dict[str, str]:
    """The columns for either `LEVELS`, with any `optional` ones that are chosen, or `ready`."""
    known = [*LEVELS, *optional, *ready]
    for role in chosen:
        if role not in known:
            raise ConfigError(f"No role is named '{role}'. {suggestion(role, set(known))}")
    forms = [
        form
        for form in (ready, LEVELS)
        if set(chosen) <= {*form, *(optional if form is LEVELS else ())}
    ]
    if not forms:
        raise ConfigError(
            f"Levels and ready series cannot be mixed. Give either {', '.join(LEVELS)} or "
            f"{', '.join(ready)}."
        )
    others = [name for name in names if name not in chosen.values()]
    found = {
        role: [chosen[role]] if role in chosen else _candidates(role, others)
        for role in (*LEVELS, *ready)
    }
    complete = [form for form in forms if all(found[role] for role in form)]
    examples = " or ".join("--columns " + ",".join(f"{r}=NAME" for r in form) for form in forms)
    if len(complete) != 1:
        lacking = min(([role for role in form if not found[role]] for form in forms), key=len)
        problem = f"do not say which is {' or '.join(lacking)}"
        if complete:
            problem = "fit both levels and ready series"
        raise DataError(
            f"The columns {listed(names)} {problem}. Name three levels or three ready series: "
            f"{examples} ('columns' in Python)."
        )
    for role in complete[0]:
        if len(found[role]) > 1:
            needs = "The model needs real output, not nominal. " if role == "output" else ""
            raise DataError(
                f"Several columns could be {role}: {listed(found[role])}. {needs}"
                f"Choose with --columns {role}=NAME ('columns' in Python)."
            )
    return {role: found[role][0] for role in complete[0]} | dict(chosen)


def _candidates(role: str, names: Sequence[str]) -> list[str]:
    # ALFRED adds the vintage to a name.
    plain = {name: fold(re.sub(r"_\d{8}$", "", without_unit(name))) for name in names}
    usual = set(map(fold, _USUAL_NAMES[role].split()))
    exact = [name for name in names if plain[name] == fold(role)]
    return exact or [name for name in names if plain[name] in usual]
