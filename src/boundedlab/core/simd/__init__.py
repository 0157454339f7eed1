"""Arithmetic and random draws that fill the vector registers."""
