"""A loaded fit is the saved one, and a file can neither run code nor end in a traceback."""

import copy
import dataclasses
import json
import math
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from api.display.conftest import AWKWARD, MODEL, quietly, us_levels
from arch.data import sp500
from hypothesis import given
from hypothesis import strategies as st

import boundedlab as bl
from boundedlab.api.saving import archive, identity
from boundedlab.api.saving.values import decode, encode

UNSAVED = ("say", "_memo", "kept", "streams", "setup")


def assert_same(one, other):
    if isinstance(one, pd.DataFrame):
        pd.testing.assert_frame_equal(one, other, check_exact=True, check_index_type=True)
        assert one.attrs == other.attrs
    elif isinstance(one, dict):
        assert list(one) == list(other)
        for key in one:
            assert_same(one[key], other[key])
    elif isinstance(one, list | tuple):
        assert (type(one), len(one)) == (type(other), len(other))
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    elif isinstance(one, bl.Model):
        assert (type(one), one.bounds, one.fixed) == (type(other), other.bounds, other.fixed)
    elif dataclasses.is_dataclass(one):
        assert type(one) is type(other)
        names = [field.name for field in dataclasses.fields(one) if field.name not in UNSAVED]
        assert_same(*({name: getattr(each, name) for name in names} for each in (one, other)))
    else:
        np.testing.assert_equal(one, other)


def round_trip(fit, folder, **options):
    fit.save(folder / "fit.zip")
    loaded = bl.load(folder / "fit.zip", **options)
    assert_same(fit, loaded)
    assert loaded.problem.options.model_fields_set == fit.problem.options.model_fields_set
    assert (str(loaded), loaded.to_json()) == (str(fit), fit.to_json())
    return loaded


def through_json(value):
    return decode(json.loads(json.dumps(encode(value), allow_nan=False)))


KEYS = st.sampled_from(["$", "value", "a"]) | st.text(max_size=3) | st.integers()
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(KEYS, inner),
    max_leaves=12,
)


@given(VALUES)
def test_values_come_back(value):
    assert repr(through_json(value)) == repr(value)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1, 4, name="row"),
        pd.Index([3, 5, 6]),
        pd.Index(["a", "nan", ""], name="parameter"),
        pd.period_range("1700Q4", periods=3, freq="Q", name="quarter"),
        pd.period_range("2020-01", periods=3, freq="M"),
        pd.bdate_range("2020-01-03", periods=3),
        pd.DatetimeIndex(["1650-01-03", "2020-01-06 12:30", "2400-02-01"]).as_unit("s"),
    ],
)
def test_tables_come_back(index):
    columns = {"x": [0.1 + 0.2, math.nan, -math.inf], "n": [1, 2, 2**60], "ok": [True, False, True]}
    table = pd.DataFrame(columns | {"why": ["", None, "inf"], "x2": 5e-324}, index)
    table = table.rename(columns={"x2": "x"})
    table.attrs["notes"] = ["a"]
    assert_same(table, through_json(table))


def test_a_macro_fit_comes_back_and_works(macro_fit, tmp_path):
    loaded = round_trip(macro_fit, tmp_path)
    assert loaded.problem.sample.excluded.sum() == 1
    assert loaded.problem.solve().fit.objective == macro_fit.objective
    for method in ("forecast", "shocks", "impulse_responses"):
        assert_same(getattr(macro_fit, method)(), getattr(loaded, method)())


def test_changed_parameters_come_back(macro_fit, tmp_path):
    changed = macro_fit.with_parameters(phi_pi=2.5, phi_r=0.3)
    assert_same(changed.simulate(20), round_trip(changed, tmp_path).simulate(20))


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("brock_hommes", {"method": "simulated", "runs": 2, "draws": 20, "starts": 1}),
        ("cognitive_discounting", {"method": "gmm", "curve": "phillips"}),
        ("animal_spirits", {"method": "moments", "expectations": "rational", "starts": 1}),
    ],
)
def test_other_fits_come_back(model, options, tmp_path):
    data = sp500.load()["Close"].loc["2003":"2004"] if model == "brock_hommes" else us_levels()
    round_trip(quietly(model, data, **options), tmp_path)


def test_a_posterior_comes_back_with_its_intervals(own_model, own_series, tmp_path):
    undated = own_series.reset_index(drop=True)
    fit = quietly(own_model, undated, columns={"y": AWKWARD}, method="smc", particles=50)
    fit.intervals(0.9)
    assert_same(fit.intervals(), round_trip(fit, tmp_path, model=own_model).intervals())


def test_without_its_model_a_fit_has_tables_and_loses_nothing(own_fit, tmp_path):
    own_fit.intervals()
    own_fit.save(tmp_path / "a.zip")
    loaded = bl.load(tmp_path / "a.zip")
    assert loaded.to_latex(intervals=True) == own_fit.to_latex(intervals=True)
    for needs_it in (loaded.forecast, lambda: loaded.intervals(0.8), lambda: loaded.plot("fit")):
        with pytest.raises(bl.BoundedLabError, match=r"model=\.\.\."):
            needs_it()
    loaded.save(tmp_path / "b.zip")
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [
        ("p.mean + p.ρ", "p.mean - p.ρ", "the step function"),
        ("return CEILING", "return 0.0 if value > 1e9 else CEILING", "'squashed'"),
        ("4.0", "4.001", "'CEILING'"),
        ("0.99", "0.98", "the parameters"),
        ('"y": 0.0', '"y": 1.0', "the variables"),
        ("0.5, 0.2", "0.5, 0.1", "the priors"),
        ("    priors=", "    moments=lambda table: table.mean(),\n    priors=", "the moments"),
    ],
)  # fmt: skip
def test_a_changed_model_is_refused(own_fit, tmp_path, old, new, part):
    own_fit.save(tmp_path / "fit.zip")
    (tmp_path / "other.py").write_text(MODEL.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(bl.BoundedLabError, match=f"changed in: {part}\\."):
        bl.load(tmp_path / "fit.zip", model=tmp_path / "other.py")


def test_comments_layout_and_place_are_no_change(own_fit, tmp_path):
    source = (
        MODEL.read_text("utf-8").replace("Beliefs", "Views").replace("(value):", "(value: float):")
    )
    source = source.replace("squashed(last.y)", "squashed(  # Why.\n        (last.y)\n    )")
    (tmp_path / "moved.py").write_text(f"# A comment.\nUNUSED = 3\n{source}", "utf-8")
    own_fit.save(tmp_path / "fit.zip")
    assert_same(own_fit, bl.load(tmp_path / "fit.zip", model=tmp_path / "moved.py"))


def test_a_helper_in_another_module_counts(tmp_path, monkeypatch):
    found = []
    for number, limit in enumerate((4, 4, 5)):
        (folder := tmp_path / str(number)).mkdir()
        (folder / "rules.py").write_text(f"TOP = {limit}\ndef cut(x):\n    return min(x, TOP)\n")
        source = MODEL.read_text("utf-8").replace("squashed(last", "rules.cut(last")
        (folder / "model.py").write_text(f"import rules\n{source}", "utf-8")
        found.append(identity.model_digests(bl.get_model(folder / "model.py")))
        monkeypatch.delitem(sys.modules, "rules")
    assert [identity.changes(found[0], other) for other in found[1:]] == [[], ["'TOP'"]]


def test_a_model_without_source_is_known_by_its_paths(own_fit, tmp_path):
    own_fit.save(tmp_path / "fit.zip")
    exec(MODEL.read_text("utf-8"), same := {})
    assert bl.load(tmp_path / "fit.zip", model=same["sticky"]).problem.model is same["sticky"]
    exec(MODEL.read_text("utf-8").replace("4.0", "4.1"), other := {})
    with pytest.raises(bl.BoundedLabError, match="what it simulates"):
        bl.load(tmp_path / "fit.zip", model=other["sticky"])


def test_own_moments_are_never_replaced_by_the_usual_ones(own_model, own_series, tmp_path):
    def moments(table):
        return [table.y.var(), table.y.diff().var()]

    options = {"method": "moments", "moments": moments, "starts": 1, "samples": 2}
    fit = quietly(own_model, own_series, columns={"y": AWKWARD}, **options)
    round_trip(fit, tmp_path, model=own_model, moments=moments)
    with pytest.raises(bl.BoundedLabError, match=r"moments=\.\.\."):
        bl.load(tmp_path / "fit.zip", model=own_model).problem.solve()
    with pytest.raises(bl.BoundedLabError, match="has changed"):
        bl.load(tmp_path / "fit.zip", model=own_model, moments=lambda table: [table.y.var()])


def test_the_wrong_kind_of_model_is_refused(macro_fit, own_fit, own_model, tmp_path):
    macro_fit.save(tmp_path / "macro.zip")
    own_fit.save(tmp_path / "own.zip")
    assert bl.load(tmp_path / "macro.zip", model="heuristic_switching").problem
    for name, model in (("macro.zip", own_model), ("own.zip", "heuristic_switching")):
        with pytest.raises(bl.BoundedLabError, match="is a fit of"):
            bl.load(tmp_path / name, model=model)


@pytest.fixture
def edited(macro_fit, tmp_path):
    """Saves the fit with its two JSON files changed by a function."""
    macro_fit.save(path := tmp_path / "fit.zip")
    with zipfile.ZipFile(path) as file:
        originals = {name: json.loads(file.read(name)) for name in ("format.json", "fit.json")}

    def edit(change, folder=""):
        change(*(members := copy.deepcopy(originals)).values())
        with zipfile.ZipFile(path, "w") as file:
            for name, value in members.items():
                file.writestr(folder + name, json.dumps(value))
        return path

    return edit


def test_a_file_that_the_fit_names_is_not_run(edited, tmp_path):
    (code := tmp_path / "code.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    loaded = bl.load(edited(lambda head, body: body["fit"].update(model=str(code))))
    with pytest.raises(bl.BoundedLabError, match="no such model"):
        loaded.forecast()
    assert not (tmp_path / "ran").exists()


def test_a_fit_keeps_its_settings_when_the_defaults_change(edited):
    def from_another_release(head, body):
        body["problem"]["options"] |= {"draws": 77, "since_dropped": 1}
        del body["problem"]["options"]["burn_in"]
        body["problem"]["bounds"]["tau"]["items"] = [0, 9]
        body["fit"]["since_added"] = 1

    problem = bl.load(edited(from_another_release, folder="zipped again/")).problem
    assert (problem.options.draws, problem.bounds["tau"]) == (77, (0, 9))
    assert "draws" not in problem.options.model_fields_set


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda head, body: head.update(format=2), "format 2 by a later boundedlab"),
        (lambda head, body: head.update(format="1"), "damaged"),
        (lambda head, body: head.pop("kind"), "not a saved fit"),
        (lambda head, body: body["fit"].pop("seed"), "'fit.seed' is missing"),
        (lambda head, body: body["fit"]["standard_errors"].clear(), "standard errors do not"),
        (lambda head, body: body["fit"]["data"]["columns"][0]["values"].pop(), "differ in length"),
        (lambda head, body: body["fit"].update(draws={"$": "pickle"}), "no known kind"),
    ],
)
def test_an_edited_file_says_what_is_wrong(edited, change, message):
    with pytest.raises(bl.BoundedLabError, match=message):
        bl.load(edited(change))


def test_any_wrong_value_ends_in_a_message_or_a_fit_that_prints(edited):
    generator, refused = np.random.default_rng(0), 0

    def spoil(head, node):
        while True:
            keys = list(node if isinstance(node, dict) else range(len(node)))
            key = keys[generator.integers(len(keys))]
            if not (node[key] and isinstance(node[key], dict | list)) or generator.random() < 0.2:
                node[key] = [None, "x", -1, 1e300, [], {}, [[1]]][generator.integers(7)]
                return
            node = node[key]

    for _ in range(150):
        try:
            fit = bl.load(edited(spoil))
        except bl.BoundedLabError:
            refused += 1
        else:
            assert "Parameter" in str(fit) and json.loads(fit.to_json())  # noqa: PT018
    assert refused > 50


def test_a_cut_or_flipped_file_is_refused_or_intact(macro_fit, tmp_path):
    macro_fit.save(path := tmp_path / "fit.zip")
    whole = path.read_bytes()
    for at in [*range(0, 130, 3), *range(130, len(whole), 301), *range(-140, -1)]:
        path.write_bytes(whole[:at])
        with pytest.raises(bl.BoundedLabError, match=r"damaged|not a saved fit"):
            bl.load(path)
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x41]) + whole[at + 1 :])
        try:
            loaded = bl.load(path)
        except bl.BoundedLabError:
            continue
        assert_same(macro_fit, loaded)


def test_other_files_are_refused(macro_fit, tmp_path, monkeypatch):
    (tmp_path / "fit.json").write_text(macro_fit.to_json())
    np.savez(tmp_path / "arrays.npz", x=[1])
    macro_fit.save(tmp_path / "fit.zip")
    monkeypatch.setattr(archive, "MOST_BYTES", (tmp_path / "fit.zip").stat().st_size + 1)
    expected = {"fit.json": "not a saved", "arrays.npz": "not a saved", "fit.zip": "holds over"}
    for name, message in (expected | {"none.zip": "No such file", "": "cannot be read"}).items():
        with pytest.raises(bl.BoundedLabError, match=message):
            bl.load(tmp_path / name)


def test_a_failed_save_keeps_the_old_file(macro_fit, tmp_path, monkeypatch):
    def full_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "fit.zip").write_text("old")
    with pytest.raises(bl.BoundedLabError, match="holds a set"):
        dataclasses.replace(macro_fit, statistics={"odd": {1}}).save(path)
    monkeypatch.setattr(type(path), "write_bytes", full_disk)
    with pytest.raises(bl.BoundedLabError, match="No space left"):
        macro_fit.save(path)
    assert [one.read_text() for one in tmp_path.iterdir()] == ["old"]
