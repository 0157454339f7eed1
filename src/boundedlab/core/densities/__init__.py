"""Exact and simulated densities of observations."""
