"""The parts that the papers' models play in a race. Settings read this, so it loads no model."""

MACRO_SERIES = ("output_gap", "inflation", "rate")
BOUNDED = ("heuristic_switching", "animal_spirits", "cognitive_discounting")
TWINS = {name: f"{name}_rational" for name in BOUNDED}
"""Each paper's own rational rival, within that paper's bounds."""
STRUCTURAL = tuple(name for pair in TWINS.items() for name in pair)
BENCHMARKS = ("random_walk", "ar", "bvar", "garch")
MACRO = (*STRUCTURAL, "random_walk", "ar", "bvar")
PRICES = ("brock_hommes", "random_walk", "garch")
KNOWN = tuple(dict.fromkeys((*MACRO, "heuristic_switching_inertia", *PRICES)))
