"""Linear algebra, state spaces and rational expectations."""
