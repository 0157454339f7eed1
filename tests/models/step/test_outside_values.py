"""A step runs the code and the values that the user has now, or says why it cannot."""

# ruff: noqa: NPY002
import copy
import enum
import pickle
import random
import signal
import types
from collections import namedtuple

import numba
import numpy as np
import pytest
from numpy.random import rand

import boundedlab as bl
from boundedlab.models.step.snapshot import Snapshot

declared = bl.model(
    parameters={"s": (0, 9)}, variables={"x": 0.0, "t": -1.0}, shocks=["e"], observed=["x"]
)
WEIGHT = 1.0


def adding(helper):
    def step(p, last, shock, now):
        now.t = last.t + 1
        now.x = helper(now.t) + p.s * shock.e

    return step


def first_value(model):
    return model.simulate({"s": 0}, 1)["x"].iloc[0]


def by_ufunc(size):
    return numba.vectorize(lambda t: size + t)


def by_enum(size):
    calibration = enum.Enum("calibration", {"beta": size})
    return lambda t: calibration.beta.value


def by_default_array(size):
    table = np.zeros(5000)
    table[2500] = size
    return lambda t, table=table: table[2500]


def by_tuple_of_helpers(size):
    helpers = (lambda: size,)
    return lambda t: helpers[0]()


def by_module(size):
    rules = types.ModuleType("rules")
    rules.__file__, rules.pair = "rules.py", namedtuple("pair", "a b")(size, 0.0)
    return lambda t: rules.pair.a


@pytest.mark.parametrize(
    "helper", [by_ufunc, by_enum, by_default_array, by_tuple_of_helpers, by_module]
)
def test_the_key_follows_a_value_wherever_it_lies(helper):
    one, again, other = (Snapshot(adding(helper(size))) for size in (1.0, 1.0, 2.0))
    assert one.key == again.key != other.key
    assert one.is_fully_known


def test_what_cannot_be_read_is_not_cached():
    opaque = numba.cfunc("float64(float64)")(lambda t: t)
    assert not Snapshot(adding(opaque)).is_fully_known


def test_a_change_in_the_session_reaches_the_model_but_not_its_frozen_copy(monkeypatch):
    table = np.array([10.0])
    weighted = numba.vectorize(["float64(float64)"])(lambda t: WEIGHT + t)
    model = declared(adding(lambda t: weighted(t) + table[0]))
    frozen = model.frozen()
    assert copy.copy(model).compiled is frozen.compiled
    monkeypatch.setitem(globals(), "WEIGHT", 2.0)
    assert first_value(model) == 12
    table[0] = 20
    assert (first_value(model), first_value(frozen)) == (22, 11)
    assert first_value(pickle.loads(pickle.dumps(frozen))) == 11


GENERATOR = np.random.default_rng(0)


@pytest.mark.parametrize(
    "helper",
    [
        lambda t: np.random.normal(),
        lambda t: rand(),
        lambda t: random.gauss(0, 1),
        lambda t: GENERATOR.random(),
        lambda t: sum([np.random.rand() for _ in range(2)]),
    ],
)
def test_random_numbers_of_its_own_are_refused(helper):
    with pytest.raises(bl.BoundedLabError, match=r"line \d+: \S+ draws random numbers"):
        first_value(declared(adding(helper)))


def test_a_parameter_may_be_called_random():
    def step(p, last, shock, now):
        now.x = np.exp(p.random)

    assert Snapshot(step).is_fully_known


def test_an_array_serves_to_its_end_and_no_further():
    trend = np.arange(20.0)
    model = declared(adding(lambda t: trend[int(t)]))
    assert model.log_likelihood({"s": 1}, trend) == pytest.approx(-10 * np.log(2 * np.pi))
    with pytest.raises(bl.BoundedLabError, match=r"past the end .* in period 21"):
        model.simulate({"s": 1}, 21)
    fit = bl.estimate(model, trend[:18] + np.sin(trend[:18]))
    assert list(fit.forecast(2, draws=0).query("variable == 'x'")["mean"]) == pytest.approx(
        [18, 19]
    )
    with pytest.raises(bl.BoundedLabError, match="past the end"):
        fit.forecast(3, draws=0)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer's signal")
def test_a_signal_stops_a_long_loop():
    def search(t):
        # Some seconds, so that the test ends even if it fails.
        rounds, x = 0.0, 0.3
        while rounds < 2e9 * t:
            rounds, x = rounds + 1, 3.9 * x * (1 - x)
        return x

    def interrupt(number, frame):
        raise KeyboardInterrupt

    model, path = declared(adding(search)), np.zeros((3, 2))
    first_value(model)
    path[0, 1] = -1
    before = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            model.compiled.run("simulate", np.zeros(1), np.zeros((2, 1)), path)
    finally:
        signal.signal(signal.SIGVTALRM, before)
    assert list(path[1:, 0]) == [0.3, 0]
