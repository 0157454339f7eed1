"""Numba kernels: arrays in, arrays out; no files, pandas or economics."""
