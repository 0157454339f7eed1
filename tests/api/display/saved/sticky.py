import math

import boundedlab as bl

CEILING = 4.0


def squashed(value):
    return CEILING * math.tanh(value / CEILING)


@bl.model(
    parameters={"ρ": (0, 0.99), "_scale": (0.05, 2), "mean": 0.0},
    variables={"y": 0.0, "_belief": 0.0},
    shocks=["_ε"],
    observed=["y"],
    priors={"ρ": ("beta", 0.5, 0.2)},
)
def sticky(p, last, shock, now):
    r"""Beliefs in $ & €: <script>100%</script> \input{x}"""
    now._belief = squashed(last.y)
    now.y = p.mean + p.ρ * now._belief + p._scale * shock._ε
