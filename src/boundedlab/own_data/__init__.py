"""Estimates on a user's own series. What is particular to a model is in its study's own_data.py."""
