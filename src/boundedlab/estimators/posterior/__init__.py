"""Samplers of a posterior, and marginal likelihoods."""
