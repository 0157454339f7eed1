"""Whether the race finds a winner: `python -m benchmarks.race [REPLICATIONS]`.

Each entrant in turn makes the data, at its estimate on the bundled US series. It should be in the
90% confidence set about that often, and a model that is clearly wrong should not.
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata

from boundedlab.catalogue.entrants import entrant
from boundedlab.catalogue.lookup import entry_of
from boundedlab.data.observables import known_at_the_time
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.league import League, confidence_set
from boundedlab.experiments.race.names import MACRO, MACRO_SERIES
from boundedlab.experiments.race.race import Race, RaceData
from boundedlab.seeds import stream
from boundedlab.settings import QuarterSpan

# The set needs 80 forecasts at the longest horizon.
QUARTERS, ORIGINS, BURN_IN = 200, 88, 100
DESIGN = RaceDesign(refit_every=20, starts=4, draws=200, evidence_draws=0)
CLEARLY_WRONG = 0.5
"""In log score a quarter behind the true model, on average over all replications."""
ENTRANTS = [entrant(name, entry_of(name), MACRO_SERIES, {"lags": DESIGN.lags}) for name in MACRO]


def us_series() -> pd.DataFrame:
    table = macrodata.load_pandas().data
    table.index = pd.period_range("1959Q1", periods=len(table), freq="Q")
    span = QuarterSpan(start="1959Q4", end="2009Q3")
    return known_at_the_time(table["realgdp"], table["cpi"], table["tbilrate"], span)


def race_on(table: pd.DataFrame, seed: int) -> Race:
    return Race(ENTRANTS, RaceData(table, centred=True), QUARTERS - ORIGINS - 1, DESIGN, seed)


def simulated_losses(replications: int) -> Iterator[pd.DataFrame]:
    """Minus the joint log scores of each race, with a column for each model."""
    window, _ = race_on(us_series(), 0).window(slice(0, QUARTERS))
    truths = [
        one.values(one.fit(window, 20, None, stream(0, one.name)).parameters) for one in ENTRANTS
    ]
    for run in range(replications):
        for truth, values in zip(ENTRANTS, truths, strict=True):
            shocks = stream(run, truth.name, "data").standard_normal((BURN_IN + QUARTERS, 3))
            path = truth.model.observed_path(values, shocks)[BURN_IN:] / np.array(truth.scale or 1)
            race = race_on(pd.DataFrame(path, columns=MACRO_SERIES), run)
            tables = race.tables(race.run(batch) for batch in race.batches() if batch.origins)
            league = League(**tables, level=DESIGN.level, seed=run)
            failed = league.forecasts["failure"].ne("").sum()
            for horizon in DESIGN.horizons:
                losses = league.losses("log_score", horizon)
                yield losses.assign(truth=truth.name, run=run, horizon=horizon, failed=failed)


def report(losses: pd.DataFrame) -> None:
    rows = []
    for (truth, run, horizon), one in losses.groupby(["truth", "run", "horizon"]):
        own = one[list(MACRO)]
        kept = confidence_set(own, horizon, stream(run, "set")) > round(1 - DESIGN.level, 9)
        behind = own.mean() - own[truth].mean()
        rows += [(truth, horizon, name, kept[name], behind[name]) for name in MACRO]
    found = pd.DataFrame(rows, columns=["truth", "horizon", "model", "kept", "behind"])
    found["behind"] = found.groupby(["truth", "horizon", "model"])["behind"].transform("mean")
    right, wrong = found.query("truth == model"), found[found["behind"] > CLEARLY_WRONG]
    shares = right.pivot_table("kept", "truth", "horizon", margins=True, margins_name="all")
    print(f"The true model is in the set, of {losses['run'].nunique()} races each:")
    print(shares.drop(columns="all").round(3))
    print("A clearly wrong model is in the set:")
    print(wrong.groupby("horizon")["kept"].agg(["mean", "size"]).round(3))
    races = losses.drop_duplicates(["truth", "run"])
    print(f"Races with a failed forecast: {(races['failed'] > 0).sum()} of {len(races)}")


if __name__ == "__main__":
    report(pd.concat(simulated_losses(int(sys.argv[1]) if sys.argv[1:] else 12)))
