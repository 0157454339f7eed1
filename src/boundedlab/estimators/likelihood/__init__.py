"""Likelihoods with their scores, and searches for their maximum."""
