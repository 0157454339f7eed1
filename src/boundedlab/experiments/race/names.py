"""The parts that the papers' models play in a race. Settings read this, so it loads no model."""

MACRO_SERIES = ("output_gap", "inflation", "rate")
PAPERS = ("heuristic_switching", "animal_spirits", "cognitive_discounting")
INERTIA = "heuristic_switching_inertia"
BOUNDED = (*PAPERS, INERTIA)
TWINS = {INERTIA: f"{PAPERS[0]}_rational"} | {name: f"{name}_rational" for name in PAPERS[1:]}
"""Pairs that differ in expectations alone. Switching as its paper has it lacks its rival's lags."""
STRUCTURAL = tuple(name for paper in PAPERS for name in (paper, f"{paper}_rational"))
BENCHMARKS = ("random_walk", "ar", "bvar", "garch")
MACRO = (*STRUCTURAL, "random_walk", "ar", "bvar")
PRICES = ("brock_hommes", "random_walk", "garch")
KNOWN = tuple(dict.fromkeys((*MACRO, INERTIA, *PRICES)))
