"""What cannot be read is refused with its line, and no file gets anything else."""

import random
import re

import pytest

import boundedlab as bl
from boundedlab.files import workflow_root

START = "var y; varexo e; parameters rho; rho = 0.5;\n"
MODEL = "model; y = rho*y(-1) + e; end;\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rho = 2^3^2;", "ambiguous"),
        ("rho = fzero(1);", "needs MATLAB"),
        ("rho = never_set;", "no value there"),
        ("x = [1 2]; set_param_value('rho', x(1))", "needs MATLAB"),
        ("for i = 1:2, set_param_value('rho', 0.1); end", "needs MATLAB"),
        ("load values.mat", "parameters="),
        ("calibrate", "could change the model"),
        ("M_.params(1) = 0.9;", "could change the model"),
        ("x = eval('1');", "could change the model"),
        ("if rand > 0.5 set_param_value('rho', 0.1); end", "could change the model"),
        ("ramsey_model(planner_discount=1);", "first-order conditions"),
        ("load_params_and_steady_state('a.txt');", "could change the model"),
        ("rho.prior(shape=beta, mean=0.5, stdev=0.1);", "estimated_params"),
        ("var rho;", "already declared"),
        ("varobs yy;", "Did you mean 'y'"),
        ("model; y = rhoo*y(-1); end;", "Did you mean 'rho'"),
        ("model; y = y(0.5); end;", "whole number"),
        ("model; y = (1 + e; end;", "expected '\\)'"),
        ("model; y = 1 − e; end;", "U\\+2212"),
        ("model; y = __import__('os').getcwd(); end;", "not declared"),
        ("model; y = e; end;", "2 equations for 1 variables"),
        ("steady_state_model; [y] = helper(rho); end;", "steady_state="),
        ("shocks; var e = -1; end;", "negative"),
        ("estimated_params; rho, beta_pdf, 0.5, 0.9; end;", "No beta distribution"),
        ("estimated_params; rho, bta_pdf, 0.5, 0.1; end;", "Did you mean 'beta_pdf'"),
        ("estimated_params; rho, 0.5, 1, 0; end;", "lower bound"),
        ("/* never closed", "lacks its"),
        ("@#if 1", "lacks its @#endif"),
        ("@#endfor", "belongs to no"),
        ("rho = @{nothing};", "not defined"),
        ('@#include "other.mod"', "cannot include"),
        ('@#error "stop"', "stop"),
    ],
)
def test_the_line_and_a_remedy_are_given(line, words):
    with pytest.raises(bl.BoundedLabError, match=f"line 2: .*{words}"):
        bl.read_mod(f"{START}{line}\n{MODEL}")


def test_the_caller_can_answer_for_matlab():
    model = bl.read_mod(f"{START}load values\nrho = saved/2;\n{MODEL}", parameters={"saved": 0.4})
    assert model.fixed["rho"] == 0.2
    assert model.notes == ["Line 2 was not run, and may set values: load values"]


def test_a_steady_state_program_is_not_ignored(tmp_path):
    (tmp_path / "m.mod").write_text(START + MODEL)
    (tmp_path / "m_steadystate.m").write_text("")
    with pytest.raises(bl.BoundedLabError, match=r"m_steadystate\.m"):
        bl.read_mod(tmp_path / "m.mod")
    assert bl.read_mod(tmp_path / "m.mod", steady_state={"y": 0}).determinacy() == "unique"


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("y = y^2 + 1; end;", "no steady state was found: equation 1 'market' \\(line 2\\) is off"),
        ("y = 1; end; steady_state_model; y = 2; end;", "wrong: equation 1 'market' .* off by 1"),
        ("y = 1; end; steady_state_model; y = log(-rho); end;", "y is not a finite real number"),
        ("y = sqrt(e); end;", "'market' .* no finite derivative by e"),
    ],
)
def test_a_failed_steady_state_names_the_equation(rest, words):
    with pytest.raises(bl.BoundedLabError, match=words):
        bl.read_mod(f"{START}model; [name='market'] {rest}").impulse_responses()


@pytest.mark.parametrize(
    "text",
    [
        "rho = " + "(" * 5000 + "1" + ")" * 5000 + ";",
        "rho = " + "-" * 5000 + "1;",
        "// " + "x" * 3_000_000,
        "@#if 1\n" * 500 + "@#endif\n" * 500,
        "@#for i in 1:1e12\n@#endfor",
        "@#for i in 1:9999\n@#for j in 1:9999\n@#endfor\n@#endfor",
        '@#define s = "xx"\n' + "@#define s = s + s\n" * 60,
        "@#define s = [1]\n" + "@#define s = [s, s, s, s, s, s, s, s, s]\n" * 60,
        "@#define f(x) = f(x)\nrho = @{f(1)};",
        "@#define s = " + "1 + " * 5000 + "1",
        "@#for i in 1:9999\n" + "x" * 9999 + "\n@#endfor",
        "var a b; model; a = b(+1000) + b(-1000); b = a(-1000); end;",
        "if 1\n" * 500,
    ],
    ids=range(13),
)
def test_limits(text):
    with pytest.raises(bl.BoundedLabError, match="more than"):
        bl.read_mod(f"{START}{text}\n{MODEL}")


def test_a_file_that_includes_itself(tmp_path):
    (tmp_path / "m.mod").write_text('@#include "m.mod"')
    with pytest.raises(bl.BoundedLabError, match="nested more than"):
        bl.read_mod(tmp_path / "m.mod")


def test_a_long_sum_is_no_deep_nesting():
    model = bl.read_mod(START + "model; y = " + " + ".join(["e"] * 3000) + "; end;")
    assert model.linear_system().shock.item() == -3000


SEEDS = [
    (workflow_root() / "examples" / "new_keynesian.mod").read_text(),
    """@#define n = ["a", "b"]
@#for s in n when length(s) < 2
var y_@{s}; varexo e_@{s};
@#endfor
var k; parameters p q; half = 0.5; disp('x')
if half > 0
p = half;
end
set_param_value('q', 2);
predetermined_variables k;
model; # m = exp(y_a(+2)); [name='k'] k(+1) = k^p*m*steady_state(k);
@#if n[1] == "a"
y_a = p*y_a(-1) + e_a(-1);
@#endif
y_b = max(q, EXPECTATION(-1)(y_a)) + e_b; end; initval; k = 1; end; steady;
shocks; var e_a = 1; var e_b; stderr q; corr e_a, e_b = 0.1; end; varobs k;
observation_trends; k (p); end; estimated_params; p, 0.5, 0, 1; corr e_a, e_b, 0; end;
stoch_simul(order=1) k;""",
]
PIECES = re.compile(r"\s+|\w+|.")
EXTRA = [*"()[];,='\"$#^-*/%\n\0é", "@{", "@#", "/*", "end", "1e999", "nan", "0", "(-9)", "..."]


def mutated(generator):
    pieces = PIECES.findall(generator.choice(SEEDS))
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(pieces))
        new = generator.choice([[], [generator.choice(EXTRA)], [generator.choice(pieces)]])
        pieces[at : at + generator.choice([0, 1, 1, 4])] = new
    return "".join(pieces)


def test_fuzzed_files_are_solved_or_refused():
    assert all(bl.read_mod(seed).determinacy() == "unique" for seed in SEEDS)
    generator, solved = random.Random(0), 0
    for _ in range(400):
        try:
            table = bl.read_mod(mutated(generator)).impulse_responses(periods=2)
        except bl.BoundedLabError:
            continue
        assert table["mean"].notna().all()
        solved += 1
    assert 20 < solved < 350
