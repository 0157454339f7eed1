"""The `Dynamics` of each kind of model: from any state, and along observed data."""
