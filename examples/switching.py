import math

import boundedlab as bl

OWN = ["", "_before", "_sum", "_adaptive", "_trend", "_anchor"]


def beliefs(p, count, x, before, total, adaptive, trend, anchor):
    """Each rule's forecast, and their mean with more weight on those that were nearer last time."""
    errors = (adaptive - x) ** 2, (trend - x) ** 2, (anchor - x) ** 2
    a = math.exp(p.gamma * (min(errors) - errors[0]))
    t = math.exp(p.gamma * (min(errors) - errors[1]))
    n = math.exp(p.gamma * (min(errors) - errors[2]))
    adaptive, trend = p.eta * x + (1 - p.eta) * adaptive, x + p.iota * (x - before)
    anchor = p.mu * (total / max(count, 1) + x) + x - before
    return adaptive, trend, anchor, (a * adaptive + t * trend + n * anchor) / (a + t + n)


@bl.model(
    parameters=dict.fromkeys(["tau", "kappa", "phi_y", "eta", "mu"], (0, 1))
    | {"phi_pi": (0, 3), "iota": (0, 2), "gamma": (0, 10), "nu": 0.99}
    | dict.fromkeys(["sigma_y", "sigma_pi", "sigma_r"], (0.01, 3)),
    variables={x + own: 0.0 for x in ("y", "pi") for own in OWN} | {"r": 0.0, "count": 0.0},
    shocks=["demand", "supply", "policy"],
    observed=["y", "pi", "r"],
)
def switching(p, last, shock, now):
    """The built-in heuristic switching model (Kukacka and Sacht 2021), restated"""
    y_rules = last.y_adaptive, last.y_trend, last.y_anchor
    now.y_adaptive, now.y_trend, now.y_anchor, y_next = beliefs(
        p, last.count, last.y, last.y_before, last.y_sum, *y_rules
    )
    pi_rules = last.pi_adaptive, last.pi_trend, last.pi_anchor
    now.pi_adaptive, now.pi_trend, now.pi_anchor, pi_next = beliefs(
        p, last.count, last.pi, last.pi_before, last.pi_sum, *pi_rules
    )
    demand = y_next + p.tau * pi_next + p.sigma_y * shock.demand
    supply, policy = p.nu * pi_next + p.sigma_pi * shock.supply, p.sigma_r * shock.policy
    feedback = 1 + p.tau * (p.phi_y + p.phi_pi * p.kappa)
    now.y = (demand - p.tau * (policy + p.phi_pi * supply)) / feedback
    now.pi = supply + p.kappa * now.y
    now.r = p.phi_pi * now.pi + p.phi_y * now.y + policy
    now.y_before, now.pi_before, now.count = last.y, last.pi, last.count + 1
    now.y_sum, now.pi_sum = last.y_sum + now.y, last.pi_sum + now.pi
