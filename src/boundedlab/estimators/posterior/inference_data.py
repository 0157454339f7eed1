"""Posteriors as netCDF files that ArviZ opens."""

import io
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from boundedlab.arrays import Floats, Integers


def equal_weights(weights: Floats, count: int) -> Integers:
    """Indices of `count` draws that stand for the weighted ones, evenly spaced in probability."""
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative, (np.arange(count) + 0.5) / count * cumulative[-1])


def to_netcdf(
    chains: Sequence[pd.DataFrame], log_marginal_likelihoods: Sequence[float], data: pd.DataFrame
) -> bytes:
    """Each chain is an independent run: equally weighted draws, with a column per parameter."""
    places = {"chain": np.arange(len(chains)), "draw": np.arange(len(chains[0]))}
    draws = {name: (("chain", "draw"), [one[name] for one in chains]) for name in chains[0]}
    evidence = {"log_marginal_likelihood": ("chain", list(log_marginal_likelihoods))}
    observed = {name: ("period", data[name].to_numpy()) for name in data}
    groups = {
        "posterior": xr.Dataset(draws, places, {"inference_library": "boundedlab"}),
        "sample_stats": xr.Dataset(evidence, {"chain": places["chain"]}),
        "observed_data": xr.Dataset(observed, {"period": [str(one) for one in data.index]}),
    }
    file = io.BytesIO()
    xr.DataTree.from_dict(groups).to_netcdf(file, engine="h5netcdf")
    return file.getvalue()
