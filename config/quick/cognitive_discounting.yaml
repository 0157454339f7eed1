likelihood: {starts: 8}
score_sets: {draws: 200, starts: 1, iterations: 20}
simulated: {samples: 2, coverage_runs: 100}
size: {runs: 10}
weak_instruments: {runs: 40}
chart: {starts: 1, gamma_points: 100}
chunks: 1
