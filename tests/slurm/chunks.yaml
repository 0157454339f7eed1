animal_spirits: {chunks: 3}
brock_hommes: {chunks: {beta: 5, other: 3}}
cognitive_discounting: {chunks: 3}
coverage: {chunks: 2}
forecast_race: {chunks: 2}
heuristic_switching: {chunks: 3}
lower_bound: {threads: 2}
