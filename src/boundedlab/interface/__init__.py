"""What models and estimators know of each other: `Model`, abilities, priors and `Fit`."""
