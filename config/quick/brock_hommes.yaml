beta: {runs: 20}
beliefs: {runs: 20}
sizes: {runs: 20}
early_stopping: {runs: 20, other_runs: 0}
active_set: {runs: 0}
shapes: {profile: &profile {runs: 8, points: 31}, surface: &surface {runs: 2, points: 15}}
estimates: {runs: 20}
checks: {runs: 20}
simplex: {runs: 0}
rolling: {runs: 8}
index_shapes: {profile: *profile, surface: *surface}
chunks: {beta: 1, other: 1}
