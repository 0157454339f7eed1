"""A mistake in a model file or its data gets one message that points at it."""

import io
import json
import os
import subprocess
import sys
import textwrap

import numpy as np
import pandas as pd
import pytest

import boundedlab as bl
from boundedlab.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")

HEAD = """import math, numpy as np
import boundedlab as bl
@bl.model(parameters={{"rho": (0, 1)}}, variables={{"x": 1.0, "y": 0.0}}, shocks={}, observed={})
def mine(p, last, shock, now):
"""
SOUND = "now.x = p.rho * last.x + shock.e\nnow.y = now.x"
GARCH = "mu=0,omega=0.1,alpha=0.1,beta=0.8"


@pytest.fixture
def written(tmp_path):
    """The body begins in line 5."""

    def write(body, shocks=("e",), observed=("x",), after=""):
        head = HEAD.format(list(shocks), list(observed))
        (path := tmp_path / "my model.py").write_text(
            f"{head}{textwrap.indent(body, '    ')}\n{after}"
        )
        return path

    return write


def refusal(capsys, *words):
    with pytest.raises(SystemExit) as stopped:
        main(list(map(str, words)))
    assert stopped.value.code == 1
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("now.x = p.roh\nnow.y = 0", r"line 5: p.roh is not a declared parameter. .* 'rho'"),
        ("now.x = 0\nnow.y = p.x", r"line 6: p.x is not .* Did you mean last.x or now.x\?"),
        ("now.x = shock.e", "line 4: now.y is never set"),
        ("now.x = shock.e\nif now.x > 9:\n  now.y = 0", "now.y is not set on every path"),
        ("now.x = shock.e\nif now.x > 9:\n  return\nnow.y = 0", "line 7: now.y is not set on"),
        ("now.x = now.y\nnow.y = 0", r"line 5: now.y is read before it is set. .* last.y\?"),
        ("now.y = 0\nnow.x += 1", "line 6: now.x is read before"),
        ("last.x = 0", "line 5: last.x cannot be set"),
        ("now.x = (1", "line 5: SyntaxError"),
    ],
)
def test_a_mistake_in_the_source_is_found_on_loading(written, body, message):
    with pytest.raises(bl.BoundedLabError, match=message):
        bl.get_model(written(body))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameters": {"a": (1, 0)}}, "lower bound of 'a'"),
        ({"parameters": {"a": (0, np.inf)}}, "pair of finite bounds"),
        ({"parameters": {"lambda": 1}}, "cannot be a name in Python"),
        ({"variables": ["x"]}, "'variables' must be a dict"),
        ({"shocks": [f"e{n}" for n in range(1001)]}, "1,001 names, and the limit is"),
        ({"shocks": "e"}, "'shocks' must be a list"),
        ({"observed": ["xx"]}, "'xx' is observed, but .* Did you mean 'x'\\?$"),
        ({"priors": {"b": ("normal", 0, 1)}}, "'b' has a prior, but no bounds"),
    ],
)
def test_a_wrong_declaration_is_named(change, message):
    def step(p, last, shock, now):
        now.x = shock.e

    sound = {"parameters": {"a": (0, 1)}, "variables": {"x": 0}, "shocks": ["e"], "observed": ["x"]}
    with pytest.raises(bl.BoundedLabError, match=message):
        bl.model(**sound | change)(step)


@pytest.mark.parametrize(
    ("body", "after", "message"),
    [
        ("now.x = 10 * last.x\nnow.y = 0", "", r"line 5: now.x explodes in period 3[01]\."),
        ("now.x = last.x - 0.4\nnow.y = math.log(now.x)", "", "line 6: .* domain in period 3"),
        (
            "fill(now)",
            "def fill(now):\n  now.x = now.y\n  now.y = 0",
            "line 7: now.y is read before",
        ),
        ("now.y = 0\nnow.x = open('x').read()", "", "line 6: numba cannot compile .* 'open'"),
        ("now.y = now.x = f(p)", "def f(p):\n  return p.roh", "line 7: p.roh is not declared"),
    ],
)
def test_a_simulation_that_goes_wrong_names_the_line(written, body, after, message):
    with pytest.raises(bl.BoundedLabError, match=message) as refused:
        bl.get_model(written(body, after=after)).simulate({"rho": 0.5})
    assert "\n" not in str(refused.value)


@pytest.mark.parametrize(
    ("body", "shocks", "observed", "message"),
    [
        (SOUND, "e", "xy", "needs a shock for each observed series"),
        (SOUND, "eu", "xy", "the shock u does not move the data"),
        (SOUND, "eu", "x", "the shock u does not move the observed series"),
        ("now.x = last.y\nnow.y = shock.e", "e", "x", "no shock moves x"),
        ("now.x = abs(shock.e)\nnow.y = 0", "e", "x", "one to one"),
        ("now.x = max(0.0, 1 + shock.e)\nnow.y = 0", "e", "x", "one to one"),
        ("now.x = math.tanh(shock.e / 4)\nnow.y = 0", "e", "x", "no shocks give .* in period 3"),
    ],
)
def test_a_model_without_a_likelihood_says_why(written, body, shocks, observed, message):
    model = bl.get_model(written(body, shocks, observed))
    data = pd.DataFrame({"x": [0.3, 0.6, 1.4], "y": [0.2, 0.5, 0.9]})
    with pytest.raises(bl.BoundedLabError, match=message):
        model.log_likelihood({"rho": 0.5}, data)


def test_an_edit_to_a_helper_or_a_constant_is_compiled_afresh(written, tmp_path):
    def last_value(helper, constant):
        after = f"SIZE = {constant}\ndef helper(x):\n    return {helper}"
        model = bl.get_model(written("now.x = now.y = helper(last.x)", after=after))
        return model.simulate({"rho": 0}, 3)["x"].iloc[-1]

    found = [last_value("x + SIZE", 1), last_value("x + SIZE", 2), last_value("x * SIZE", 2)]
    assert found == [4, 7, 8]


def test_a_second_process_compiles_nothing(written, tmp_path):
    (tmp_path / "helpers.py").write_text("def half(x):\n    return x / 2\n")
    path = written("now.x = now.y = helpers.half(last.x)", after="import helpers")
    command = [
        sys.executable,
        "-m",
        "boundedlab",
        "simulate",
        path,
        "--set",
        "rho=0",
        "--periods=2",
    ]
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
    first, second = (subprocess.check_output(command, env=settings, text=True) for _ in range(2))
    assert "data saved" in first
    assert "data saved" not in second
    assert second.endswith("x,y\n0.5,0.5\n0.25,0.25\n")


@pytest.fixture
def returns(examples, capsys, tmp_path):
    assert main(["simulate", str(examples / "garch.py"), "--set", GARCH, "--periods", "400"]) == 0
    (path := tmp_path / "returns.csv").write_text(capsys.readouterr().out)
    return path


def test_the_commands_agree_with_the_library(example, examples, returns, capsys):
    values = {"mu": 0, "omega": 0.1, "alpha": 0.1, "beta": 0.8}
    simulated = example("garch").simulate(values, 400)
    np.testing.assert_allclose(pd.read_csv(io.StringIO(returns.read_text())), simulated)
    returns.write_text(returns.read_text().replace("r,", "My return,", 1))
    options = ["--columns", "r=My return", "--fix", "mu=0", "--json"]
    assert main(["estimate", f"{examples / 'garch.py'}:garch", str(returns), *options]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["model"] == "garch"
    assert printed["sample"]["observations"] == 400
    expected = bl.estimate(example("garch"), simulated, fix={"mu": 0}).parameters
    assert printed["parameters"] == pytest.approx(expected, abs=1e-4)


def test_bad_calls_end_in_one_message(examples, returns, written, capsys):
    garch = examples / "garch.py"
    assert "needs a value for omega, alpha, beta" in refusal(
        capsys, "simulate", garch, "--set=mu=0"
    )
    assert "takes numbers" in refusal(capsys, "simulate", garch, "--set=mu=a")
    assert "1,000,000" in refusal(capsys, "simulate", garch, "--set", GARCH, "--periods", 10**9)
    assert "cannot be read" in refusal(capsys, "estimate", "absent.py", returns)
    assert "Did you mean 'garch'" in refusal(capsys, "estimate", f"{garch}:garh", returns)
    assert "--columns x=NAME" in refusal(capsys, "estimate", written(SOUND), returns)
    assert "--method smc" in refusal(capsys, "estimate", garch, returns, "--posterior", "out.nc")
    assert "no dates" in refusal(capsys, "estimate", garch, returns, "--start", 1990)


def test_only_a_file_in_the_models_place_is_run(tmp_path, capsys):
    (script := tmp_path / "data.py").write_text("raise SystemExit(7)")
    assert "Did you mean 'brock_hommes'" in refusal(capsys, "estimate", "brock_homes", script)
    assert "cannot be read" in refusal(capsys, "estimate", "--sheet", script, "absent.py", script)


@pytest.mark.parametrize(
    ("index", "place"), [(pd.date_range("2001-01-01", periods=20), "2001-01-08"), (None, "row 8")]
)
def test_a_missing_value_is_named_by_its_period(example, index, place):
    data = pd.DataFrame({"r": np.sin(np.arange(20)), "other": 1.5}, index)
    data.iloc[7, 0] = np.nan
    with pytest.raises(bl.BoundedLabError, match=f"r is missing for {place}"):
        bl.estimate(example("garch"), data)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("p.rho^2", r"\^ is not a power"),
        ("10^-3", r"\^ is not a power"),
        ("p.rho^last.x", r"\^ is not a power"),
        ("last.x[-2]", "a variable is one number"),
        ("last[-2].x", "a variable is one number"),
        ("last.x(-2)", "a number is called like a function"),
        ("rho * last.x", "'rho' is not defined"),
        ("1.0 if last.x > 0 & last.y > 0 else 0.0", "&, . and ~ bind"),
        ("np.max([last.x, 1.0])", "max takes no list"),
    ],
)
def test_a_habit_from_another_language_is_explained(written, value, message):
    with pytest.raises(bl.BoundedLabError, match=f"line 6: {message}"):
        bl.get_model(written(f"now.y = 0\nnow.x = {value}")).simulate({"rho": 0.5})


def test_one_number_can_be_clipped(written):
    body = "now.x = np.clip(last.x - 0.5, -0.25, 0.75)\nnow.y = np.clip(now.x, 0, None)"
    path = bl.get_model(written(body)).simulate({"rho": 0}, 3)
    assert path.to_dict("list") == {"x": [0.5, 0, -0.25], "y": [0.5, 0, 0]}


def test_the_variants_of_a_greek_letter_are_one_name(tmp_path):
    phi, other_phi, mu = "\u03d5", "\u03c6", "\u00b5"
    text = HEAD.format(["e"], [mu]).replace("rho", phi).replace('"y"', f'"{mu}"')
    path = tmp_path / "greek.py"
    path.write_text(f"{text}    now.x = now.{mu} = p.{phi} * last.x", encoding="utf-8")
    assert list(bl.get_model(path).simulate({phi: 0.5}, 2)[mu]) == [0.5, 0.25]
    path.write_text(path.read_text("utf-8").replace("(0, 1)", f'0, "{other_phi}": 0'), "utf-8")
    with pytest.raises(bl.BoundedLabError, match="twice, since Python reads it as"):
        bl.get_model(path)


def test_a_variable_that_is_given_an_array_is_named(written):
    model = bl.get_model(written("now.x = p.rho * last.x + shock.e\nnow.y = np.array([1.0, 2.0])"))
    with pytest.raises(bl.BoundedLabError, match=r"line 6: now\.y is given several numbers"):
        model.simulate({"rho": 0.5})
