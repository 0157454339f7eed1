"""A few words on each parameter, for tables and for `estimate`."""

MEANINGS = {
    "m": "households' cognitive discount factor",
    "m_f": "firms' cognitive discount factor",
    "h": "habit persistence",
    "a_bar": "trend growth, per cent a quarter",
    "omega": "inverse Frisch elasticity",
    "kappa": "slope of the Phillips curve",
    "pi_bar": "inflation target, per cent a quarter",
    "rho_r": "interest-rate smoothing",
    "psi_pi": "policy response to inflation",
    "psi_y": "policy response to the output gap",
    "psi_dy": "policy response to growth",
    "rho_a": "persistence of the technology shock",
    "rho_b": "persistence of the preference shock",
    "sigma_a": "SD of the technology shock",
    "sigma_b": "SD of the preference shock",
    "sigma_r": "SD of the policy shock",
    "sigma": "risk aversion",
    "beta": "discount factor",
    "epsilon": "elasticity of substitution",
}
