"""Jang and Sacht (2014), on the kernels of `heuristic_switching`."""
