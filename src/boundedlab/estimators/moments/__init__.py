"""Moment matching and GMM."""
