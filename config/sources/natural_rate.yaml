natural_rate:
  title: Laubach-Williams natural rate of interest, one-sided estimate
  file: other/Laubach_Williams_current_estimates.xlsx
  column: One-Sided Estimates rstar
  publisher: Federal Reserve Bank of New York
  page: https://www.newyorkfed.org/research/policy/rstar
  download: {published: laubach_williams, starts_by: 1961-01-01, runs_to: 2019-04-01}
