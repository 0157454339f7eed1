"""Gabaix (2019), as Andrade, Cordeiro and Lambais (2022) estimate it."""
