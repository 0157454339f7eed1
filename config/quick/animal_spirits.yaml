runs: {estimates: 20, memory: 3, us: 3, data_choices: 2, readings: 2, bootstrap: 9, recovery: 6}
estimator: {starts: 1, rational_starts: 1}
chunks: 1
