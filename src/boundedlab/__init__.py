"""Replications of five papers on estimating models of bounded rationality."""
