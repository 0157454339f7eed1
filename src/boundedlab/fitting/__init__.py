"""Estimators as objects. Each picks its algorithm by what the model can do."""
