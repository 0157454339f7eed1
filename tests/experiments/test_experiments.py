"""Experiments on a model and an estimator whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab.errors import DataError, ModelError
from boundedlab.experiments.monte_carlo import Design
from boundedlab.experiments.robustness import grid
from boundedlab.experiments.rolling import rolling
from boundedlab.interface.model import Model
from boundedlab.pipeline.context import Context
from boundedlab.seeds import stream


class Noise(Model):
    name, variables, observed, shocks = "noise", ("period", "x"), ("x",), ("e",)

    def path(self, values, shocks):
        if shocks[0, 0] > values["limit"]:
            raise ModelError("too large")
        return np.column_stack([np.arange(len(shocks)), values["mean"] + shocks[:, 0]])


def means(design, runs, context):
    def one(cell, run):
        return design.recover(lambda data: {"mean": data.mean()}, ["mean"], stream(0, cell, run))

    return grid(runs, one, context)


def test_a_sample_mean_has_its_textbook_spread_and_lost_samples_are_counted():
    design = Design(Noise(), {"mean": 3, "limit": 1.2816}, periods=25, burn_in=5)
    fits = means(design, {"only": 2000}, Context(0))
    assert (len(fits), fits["mean"].mean()) == (2000, pytest.approx(3, abs=0.015))
    assert fits["mean"].std() == pytest.approx(0.2, rel=0.06)
    assert (fits["message"] == "no sample: too large").mean() == pytest.approx(0.1, abs=0.02)


@given(st.lists(st.integers(1, 4), min_size=1, max_size=4), st.integers(1, 7))
def test_chunks_together_give_each_run_once_and_the_same_numbers(counts, chunks):
    design, runs = (
        Design(Noise(), {"mean": 0, "limit": 9}, 5),
        dict(zip("abcd", counts, strict=False)),
    )
    whole = means(design, runs, Context(0))
    parts = [means(design, runs, Context(0, chunk=n, chunks=chunks)) for n in range(chunks)]
    assert whole["cell"].value_counts().to_dict() == runs
    pd.testing.assert_frame_equal(pd.concat(filter(len, parts), ignore_index=True), whole)


@given(st.integers(1, 30), st.integers(1, 9))
def test_windows_are_those_of_pandas(length, step):
    series = pd.Series(stream(0).normal(size=30), pd.date_range("2001-01-01", periods=30))
    found = rolling(series, length, step, lambda window, end: {"mean": window.mean()}, Context(0))
    expected = series.rolling(length).mean().iloc[length - 1 :: step]
    assert list(found["date"]) == list(expected.index)
    np.testing.assert_allclose(found["mean"], expected, atol=1e-12)


def test_a_window_longer_than_the_sample_is_refused():
    with pytest.raises(DataError, match="3 observations, fewer than one rolling window of 4"):
        rolling(pd.Series([1, 2, 3]), 4, 1, dict, Context(0))
