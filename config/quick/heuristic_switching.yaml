baseline: {runs: {usual: 20, long: 2}}
parametrisations: {runs: &runs {usual: 20, long: 2}}
heuristics: {runs: *runs}
memory: {runs: *runs}
moments: {runs: {usual: 20, long: 2}}
bias: {runs: *runs}
profile_runs: {usual: 4, long: 1}
us: {runs: 3}
us_checks: {runs: 2}
us_readings: {runs: 1}
moment_readings: {runs: {usual: 1, long: 1}}
chunks: 1
