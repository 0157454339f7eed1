# A trial of a few minutes: two_nodes.sh tiny.yaml
studies: cognitive_discounting
cognitive_discounting:
  likelihood: {starts: 2}
  score_sets: {draws: 10, iterations: 2}
  simulated: {coverage_runs: 6}
  size: {runs: 3}
  weak_instruments: {runs: 3}
  chart: {choices: {rates: [quarterly]}}
