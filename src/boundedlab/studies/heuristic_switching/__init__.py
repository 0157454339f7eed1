"""Kukacka and Sacht (2021): heuristic switching by simulated maximum likelihood."""
