"""Each piece of the language, against a result that is known in closed form."""

import math

import numpy as np
import pytest
from scipy import stats

import boundedlab as bl
from boundedlab.files import workflow_root

AR = """var y; varexo e; parameters rho;
{before}
model; y = rho*y(-1) + e; end;
shocks; var e; stderr 1; end;
{after}
"""


def response(model, variable="y", shock="e", periods=4, **parameters):
    model = bl.read_mod(model) if isinstance(model, str) else model
    table = model.impulse_responses(parameters, periods=periods)
    return table[(table.shock == shock) & (table.variable == variable)]["mean"].to_numpy()


def rho_after(before, after="", **options):
    return bl.read_mod(AR.format(before=before, after=after), **options).fixed["rho"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^-1*3", 1.5),
        ("-2^2 + 5", 1),
        ("1d-2 + 1.E1 + .5", 10.51),
        ("8/4/2 - 3 - 1", -3),
        ("(2^3)^2", 64),
        ("LN(Exp(2)) + log10(100) + sqrt(9) + cbrt(-8)", 5),
        ("max(1, 2) - min(3, 4) + abs(-1) + sign(-3)", -1),
        ("normcdf(1, 0, 2) + normpdf(1)", stats.norm.cdf(0.5) + stats.norm.pdf(1)),
        ("(1 < 2) + (2 <= 2) + (3 > 4) + (1 == 1) + (1 != 1) + (1 >= 2)", 3),
        ("norminv(0.975) + floor(2.5) + pi", stats.norm.ppf(0.975) + 2 + math.pi),
        ("1 /* a */ + // b\n 2 % c\n", 3),
    ],
)
def test_arithmetic(text, value):
    assert rho_after(f"rho = {text};") == pytest.approx(value)


@pytest.mark.parametrize(
    "function",
    "exp log log10 sqrt cbrt abs sin cos tan asin acos atan sinh cosh tanh erf erfc".split(),  # noqa: SIM905
)
def test_derivatives_are_exact(function):
    model = bl.read_mod(
        f"var x y; varexo e; model; x = 0.4 + e; y = {function}(x)*x^x/normcdf(x); end;"
        "initval; x = 0.4; end; shocks; var e = 1; end;"
    )

    def plain(x):
        return getattr(math, function, abs)(x) * x**x / stats.norm.cdf(x)

    assert model.steady_state()["y"] == pytest.approx(plain(0.4), abs=1e-12)
    assert response(model)[0] == pytest.approx((plain(0.400001) - plain(0.399999)) / 2e-6, abs=1e-8)


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("y = x(+3)", 0.125 * 0.5 ** np.arange(4)),
        ("y = x(-3)", [0, 0, 0, 1]),
        ("y = e + 2*e(-1) + 3*e(-3) + 4*e(+1)", [1, 2, 0, 3]),
        ("y - diff(x)", [1, -0.5, -0.25, -0.125]),
        ("y = EXPECTATION(-1)(x + x(+1))", [0, 0.75, 0.375, 0.1875]),
        ("# z = 2*x(-1); y = z(-1) + a(+1)*x", [0.5, 0.25, 2.125, 1.0625]),
        ("y = x*STEADY_STATE(3 + x)", [3, 1.5, 0.75, 0.375]),
    ],
)
def test_leads_lags_and_operators(equation, expected):
    text = f"""VAR x, y; VarExo e unused; parameters a; a = 0.5;
    MODEL; x = a*x(-1) + e; {equation}; END; shocks; var e; stderr 1; end;"""
    np.testing.assert_allclose(response(text), expected, atol=1e-12)


GROWTH = """var c k z; varexo e; parameters alpha beta; alpha = 0.3; beta = 0.95; {declared}
model; [name='Euler'] 1/c = beta*alpha*exp(z(+1))*{next}^(alpha - 1)/c(+1);
c + {next} = exp(z)*{now}^alpha; z = e; end; shocks; var e; stderr 0.1; end; {steady}"""
FORMULAS = "steady_state_model; r = alpha*beta; k = r^(1/(1 - alpha)); c = k^alpha - k; end;"


@pytest.mark.parametrize("steady", [FORMULAS, "initval; k = 1; c = k/2; end; steady;", ""])
@pytest.mark.parametrize(
    "timing",
    [
        {"declared": "", "now": "k(-1)", "next": "k"},
        {"declared": "predetermined_variables k;", "now": "k", "next": "k(+1)"},
    ],
)
def test_brock_and_mirmans_growth_model(steady, timing):
    model = bl.read_mod(GROWTH.format(steady=steady, **timing))
    capital = (0.4 * 0.95) ** (1 / 0.6)
    assert model.steady_state({"alpha": 0.4})["k"] == pytest.approx(capital)
    expected = 0.1 * capital * 0.4 ** np.arange(4)
    np.testing.assert_allclose(response(model, "k", alpha=0.4), expected)


def test_a_supplied_steady_state_replaces_matlab():
    text = GROWTH.format(
        declared="", now="k(-1)", next="k", steady="steady_state_model; k = f(1); end;"
    )

    def steady_state(p):
        k = (p["alpha"] * 0.9) ** (1 / (1 - p["alpha"]))
        return {"k": k, "c": k ** p["alpha"] - k, "beta": 0.9}

    model = bl.read_mod(text, steady_state=steady_state)
    assert model.derived == {"beta"}
    assert model.steady_state({"alpha": 0.5})["k"] == pytest.approx(0.45**2)
    found = bl.read_mod(text, steady_state={"k": 0.2, "c": 0.4}).steady_state()
    assert found["k"] == pytest.approx(0.285 ** (1 / 0.7))


def test_the_steady_state_may_set_parameters():
    model = bl.read_mod("""var y; varexo e; parameters level scale; level = 2;
    model; y = scale*exp(e); end; steady_state_model; scale = level^2; y = scale; end;
    shocks; var e = 1; end;""")
    assert response(model, level=3)[0] == pytest.approx(9)
    assert response(model, scale=4)[0] == pytest.approx(4)
    with pytest.raises(bl.BoundedLabError, match="the steady state sets it"):
        response(model, scale=5)


def test_trends_are_removed():
    model = bl.read_mod("""var g; varexo e; trend_var(growth_factor=g) A; var(deflator=A) k;
    model; g = 1.25*exp(e); k = 0.5*k(-1) + A; end; initval; g = 1; k = 1; end;
    shocks; var e = 1; end;""")
    assert model.steady_state()["k"] == pytest.approx(1 / 0.6)
    assert response(model, "k")[0] == pytest.approx(-0.4 / 0.6)


def test_static_equations_pin_down_a_unit_root():
    model = bl.read_mod("var y; varexo e; model; [dynamic] y = y(-1) + e; [static] y = 7; end;")
    assert model.steady_state()["y"] == pytest.approx(7)
    np.testing.assert_allclose(response(model, stderr_e=2), 2)


@pytest.mark.parametrize("statement", ["corr e, u = 0.6;", "var u, e = 3.6;"])
def test_correlated_shocks_are_split_in_their_order(statement):
    model = bl.read_mod(
        f"var x y; varexo e u; model; x = e; y = u; end; shocks; var e = 4; {statement} "
        "var u; stderr 3; end;"
    )
    impacts = [response(model, name, shock)[0] for name in "xy" for shock in "eu"]
    np.testing.assert_allclose(impacts, [2, 0, 1.8, 2.4], atol=1e-12)
    assert response(model, corr_e_u=-0.5)[0] == pytest.approx(-1.5)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("half = 1/2; quarter = half^2\nrho = 2*quarter;", ""),
        ("rho = 0.1;\nx = 2^1^-1; set_param_value('rho', x)", ""),
        ("close all; clc\ndisp('a; rho = 1; % b')\nrho = 0.5;\noptions_.nograph = 1;", ""),
        ("rho = 0.5;", "stoch_simul(order=1, irf=[1 2]) y;\nrho = 0.9;\nmy_script\nload x"),
        ("rho = 0.1;", "steady; check; rho = 0.5; stoch_simul; set_param_value('rho', 0.9)"),
        ("m = [1 2\n 3 4]';\nz = fsolve(@f, ...\n 1);\nrho = 0.5;", ""),
        (
            "a = 2;\nif a == 1\nrho = 1;\nelseif a > 1 && a < 3\nrho = .5;\nelse\nrho = 0;\nend",
            "",
        ),
        ("verbatim;\nhalf = 0.5;\nfor i = 1:2\ndisp(i)\nend;\nend;\nrho = half;", ""),
    ],
)
def test_values_are_those_in_force_at_the_first_computation(before, after):
    assert rho_after(before, after) == 0.5


def test_what_is_skipped_is_listed():
    model = bl.read_mod(AR.format(before="rho = 0.5;\nclose all", after="stoch_simul;\nrho = 0.9;"))
    assert [(one.place.line, one.text) for one in model.skipped] == [
        (3, "close all"),
        (7, "rho = 0.9"),
    ]
    assert "order 2" in model.notes[0]


def test_a_kink_is_mentioned():
    model = bl.read_mod("var y; varexo e; model; [name='floor'] y = max(0, 1 + e); end;")
    assert "equation 1 'floor' (line 1), the kink of max" in model.notes[0]
    assert response(model, stderr_e=1)[0] == 1


def test_a_parameter_that_is_computed_once_is_not_left_stale_in_silence():
    text = AR.format(before="parameters half; half = 0.25; rho = 2*half;", after="")
    with pytest.raises(bl.BoundedLabError, match="only goes into rho"):
        response(text, half=0.1)
    assert bl.read_mod(text, parameters={"half": 0.1}).fixed["rho"] == 0.2
    assert "does not follow" in bl.read_mod(text, bounds={"half": (0, 0.4)}).notes[0]


@pytest.mark.parametrize(
    "macros",
    [
        "@#define a = 2\nrho = @{1/a};",
        "@#ifndef a\n@#define a = 1\n@#endif\n@#if a == 2\nrho = 1;\n@#elseif !(a > 1)\n"
        "rho = 0.5;\n@#else\nrho = 0;\n@#endif",
        "rho = 0\n@#for i in 1:4 when i != 3\n+ @{i}/14\n@#endfor\n;",
        '@#define names = ["r", "x"] - ["x"]\n@#for (n, v) in names*[0.5]\n'
        '@{n + "ho"} = @{v};\n@#endfor',
        "@#define f(x) = x^2\n@#define v = [f(i) for i in 1:2:5]\n"
        "rho = @{(v[2] + 1)/length(1:20)};",
        '@#define a = 1 + \\\\\n 1 // two\n@#if "b" in ["a", "b"] || missing\n'
        "rho = 1/@{a};\n@#endif",
    ],
)
def test_macros(macros):
    assert rho_after(macros) == pytest.approx(0.5)


def test_defines_win_over_the_files_own():
    assert rho_after("@#define a = 2\nrho = @{a};", defines={"a": 0.5}) == 0.5
    with pytest.raises(bl.BoundedLabError, match="no macro variable 'b'"):
        rho_after("@#define a = 2\nrho = @{a};", defines={"b": 0.5})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, encoding, ending):
    text = """// Galí’s model
    var lambda $\\lambda$ (long_name='coût; <b>50%</b>'); varexo in; parameters if;
    @#include "values.inc"
    model; lambda = if*lambda(-1) + in; end;"""
    (tmp_path / "m.mod").write_bytes(text.replace("\n", ending).encode(encoding))
    (tmp_path / "values.inc").write_text("if = 0.5;")
    model = bl.read_mod(tmp_path / "m.mod")
    assert model.file.long_names == {"lambda": "coût; <b>50%</b>"}
    assert model.file.tex_names == {"lambda": "\\lambda"}
    assert response(model, "lambda", "in", stderr_in=1)[1] == 0.5


def test_the_linear_system_names_its_rows_and_columns():
    system = bl.read_mod(
        "var x y; varexo e; model(linear); [name='process', kind='ar'] x = 0.5*x(-2) + e;"
        "y = 0.9*x(+2); end;"
    ).linear_system()
    assert list(map(str, system.layout.columns)) == ["x", "y", "x(-1)", "x(+1)"]
    assert [row.number for row in system.layout.rows] == [1, 2, None, None]
    assert system.layout.rows[0].tags == {"name": "process", "kind": "ar"}
    assert (system.lead[1, 3], system.lag[0, 2], system.shock[0, 0]) == (-0.9, -0.5, -1)


def test_determinacy_follows_the_taylor_principle():
    model = bl.read_mod(workflow_root() / "examples" / "new_keynesian.mod")
    edge = 1 - 0.01 * 0.125 / 0.1
    assert model.determinacy({"phi_pi": edge + 1e-3}) == "unique"
    assert model.determinacy({"phi_pi": edge - 1e-3}) == "indeterminate"
    assert model.determinacy({"rho_cost": 1.1}) == "explosive"
    with pytest.raises(
        bl.BoundedLabError, match=r"1 root lies outside .* 2 variables look forward"
    ):
        model.impulse_responses({"phi_pi": 0.5})
