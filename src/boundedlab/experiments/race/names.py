"""The entrants' names, for settings and help texts, which must not wait for the models to load."""

MACRO_SERIES = ("output_gap", "inflation", "rate")
BOUNDED = ("heuristic_switching", "animal_spirits", "cognitive_discounting")
TWINS = {name: f"{name}_rational" for name in BOUNDED}
"""Each paper's own rational rival, within that paper's bounds."""
STRUCTURAL = tuple(name for pair in TWINS.items() for name in pair)
BENCHMARKS = ("random_walk", "ar", "bvar", "garch")
MACRO = (*STRUCTURAL, "random_walk", "ar", "bvar")
PRICES = ("brock_hommes", "random_walk", "garch")
KNOWN = tuple(dict.fromkeys((*MACRO, *PRICES)))
