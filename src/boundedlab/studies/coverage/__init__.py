"""How often the intervals of a fit cover the truth."""
