"""One folder per paper: its settings, plan, experiments and exhibits."""
