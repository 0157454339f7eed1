macro:
  design: {step: 1, refit_every: 1, starts: 10, draws: 1000, evidence_draws: 4000}
prices:
  design: {refit_every: 20, starts: 8, evidence_draws: 1000}
  days: 4000
chunks: 2
