"""Kukacka and Sacht (2021)."""
