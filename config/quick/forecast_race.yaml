macro:
  design: {step: 5, refit_every: 5, starts: 2, draws: 200, evidence_draws: 0}
prices:
  design: {refit_every: 50, starts: 2, evidence_draws: 0}
  days: 150
chunks: 1
