baseline: {runs: &runs {usual: 300, long: 300}}
parametrisations: {runs: *runs}
heuristics: {runs: *runs}
memory: {runs: *runs}
moments: {runs: *runs}
bias: {runs: *runs}
profile_runs: *runs
us: {runs: 300}
us_checks: {runs: 30}
chunks: 4
