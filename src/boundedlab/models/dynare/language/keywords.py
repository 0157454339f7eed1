"""The words that start a statement of Dynare's, by what becomes of the statement."""

# ruff: noqa: SIM905

DECLARATIONS = {
    "var": "variable", "varexo": "shock", "varexo_det": "known", "parameters": "parameter",
    "trend_var": "trend", "log_trend_var": "trend", "model_local_variable": "",
}  # fmt: skip
TREND_OPTIONS = ("deflator", "log_deflator", "growth_factor", "log_growth_factor")
BLOCKS = frozenset(
    """model steady_state_model observation_trends verbatim initval endval shocks estimated_params
    estimated_params_init estimated_params_bounds estimated_params_remove""".split()
)
SKIPPED_BLOCKS = frozenset(
    """conditional_forecast_paths epilogue generate_irfs histval homotopy_setup init2shocks
    irf_calibration matched_irfs matched_irfs_weights matched_moments moment_calibration mshocks
    optim_weights osr_params_bounds ramsey_constraints shock_groups svar_identification""".split()
)
OTHER_COMPUTATIONS = frozenset(
    """calib_smoother dynare_sensitivity extended_path identification method_of_moments
    perfect_foresight_solver sensitivity simul""".split()
)
"""In a file with no stoch_simul and no estimation, the first of these settles the values."""
_SKIPPED_COMMANDS = frozenset(
    """bvar_density bvar_forecast check collect_latex_files conditional_forecast dsample dynasave
    dynatype evaluate_planner_objective forecast generate_trace_plots histval_file
    initial_condition_decomposition model_comparison model_diagnostics model_info osr_params
    perfect_foresight_setup periods planner_objective plot_conditional_forecast
    plot_shock_decomposition posterior_function prior_function realtime_shock_decomposition resid
    rplot save_params_and_steady_state set_time shock_decomposition smoother2histval
    squeeze_shock_decomposition unit_root_vars write_latex_definitions write_latex_dynamic_model
    write_latex_original_model write_latex_parameter_table write_latex_prior_table
    write_latex_static_model write_latex_steady_state_model external_function varexobs""".split()
)
_POLICY = "Write the policy maker's first-order conditions, or a rule, into the model."
_BY_HAND = "Make the change in the declarations and the model block themselves."
_VALUES = (
    "Write the values into the file, or supply them in Python with read_mod(..., parameters=)."
)
REFUSED = {
    **dict.fromkeys(("ramsey_model", "ramsey_policy", "discretionary_policy"), _POLICY),
    **dict.fromkeys(("change_type", "model_remove", "model_replace", "var_remove"), _BY_HAND),
    **dict.fromkeys(("osr", "homotopy_setup", "initval_file"), _VALUES),
    **dict.fromkeys(("var_model", "pac_model", "trend_component_model"), _BY_HAND),
    "load_params_and_steady_state": _VALUES,
    "occbin_constraints": "Keep only the regime that holds at the steady state.",
    "markov_switching": "Keep one regime.",
    "heteroskedastic_shocks": "Remove the block, to give each shock one variance.",
    "filter_initial_state": "Remove the block, and choose the filter's start with lik_init.",
    "deterministic_trends": "Use observation_trends.",
}
SETS_VALUES = ("osr", "homotopy_setup", "initval_file", "load_params_and_steady_state")
"""These are refused only before the values are settled."""
ALL = frozenset(
    {*DECLARATIONS, *BLOCKS, *SKIPPED_BLOCKS, *OTHER_COMPUTATIONS, *_SKIPPED_COMMANDS, *REFUSED}
    | {"varobs", "predetermined_variables", "stoch_simul", "estimation", "steady"}
)
MOMENTS = ("stderr_", "corr_")
TOO_LATE = "after the first stoch_simul or estimation"
