"""Andrade, Cordeiro and Lambais (2022): cognitive discounting with robust confidence sets."""
