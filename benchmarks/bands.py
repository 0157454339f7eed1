"""How often the 95% bands of responses and forecasts hold the truth.

    python benchmarks/bands.py [--samples 100] [MODEL ...]

Each sample has 200 quarters from a model at its usual values, and is fitted by the default method.
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd

import boundedlab as bl
from boundedlab.analysis.fitted import Fitted
from boundedlab.analysis.responses import impulse_responses
from boundedlab.errors import BoundedLabError
from boundedlab.seeds import stream

QUARTERS, FUTURES = 200, 1000
RESPONSE_PERIODS, FORECAST_PERIODS = (0, 1, 4, 8), (1, 4, 8)


def hits(name: str, sample: int) -> pd.DataFrame:
    model = bl.get_model(name)
    truth = model.complete({})
    data = model.simulate(truth, QUARTERS, seed=sample)
    fit = bl.estimate(name, data, seed=sample)
    found, series = fit.impulse_responses(9), model.as_array(data)
    true = impulse_responses(Fitted(model, truth, series, data.index), 9, draws=0)["mean"]
    # A response that is zero whatever the parameters has only rounding errors.
    inside = true.between(found["low"] - 1e-12, found["high"] + 1e-12)
    found = found.assign(band="response", held=inside.astype(float))
    tables = [found[found["period"].isin(RESPONSE_PERIODS)]]
    shocks = stream(sample, "futures").standard_normal((FUTURES, 8, len(model.shocks)))
    futures = model.ahead(truth, series, shocks).swapaxes(1, 2).reshape(FUTURES, -1)
    for band, draws in (("forecast", None), ("forecast, draws=0", 0)):
        fan = fit.forecast(8, draws=draws)
        inside = (futures >= fan["low"].to_numpy()) & (futures <= fan["high"].to_numpy())
        fan = fan.assign(band=band, shock="", held=inside.mean(axis=0))
        tables.append(fan[fan["period"].isin(FORECAST_PERIODS)])
    columns = ["band", "shock", "variable", "period", "held"]
    return pd.DataFrame(np.vstack([table[columns] for table in tables]), columns=columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "models", nargs="*", default=["heuristic_switching", "cognitive_discounting"]
    )
    parser.add_argument("--samples", type=int, default=100)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bl.EstimateWarning)
    for name in arguments.models:
        tables, started = [], time.process_time()
        for sample in range(arguments.samples):
            try:
                tables.append(hits(name, sample))
            except BoundedLabError as error:
                print(f"Sample {sample} fails: {error}")
        seconds = time.process_time() - started
        print(f"{name}: {len(tables)} of {arguments.samples} samples, {seconds:.0f} s of CPU")
        every = pd.concat(tables).astype({"held": float})
        cells = 100 * every.groupby(["band", "period", "shock", "variable"])["held"].mean()
        for keys in (["band"], ["band", "period"]):
            print(cells.groupby(keys).agg(["mean", "min", "max"]).round(1), flush=True)
        print("Lowest:", cells.nsmallest(4).round(1).to_dict(), flush=True)


if __name__ == "__main__":
    main()
