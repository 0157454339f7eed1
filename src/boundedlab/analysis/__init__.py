"""What follows a fit: responses, decompositions, forecasts, states and diagnostics."""
