particles: 1200
adaptive: {mutations: 2}
importance:
  {step_draws: 460, most_steps: 20, round_draws: 600, most_rounds: 8, draws: 2800, guided_particles: 512,
   extra_batches: 4}
paths: {batch: 400, most_batches: 24, effective_size: 30}
runs: 2
# `tempered` is the paper's filter. The report measures the noise and the cost of both.
filter: guided
filter_particles: {bootstrap: 39600, tempered: 10000, guided: 128}
checks_to_run: [paper, civilian]
check_particles: 2000
filtering: {particles: 2000, draws: 120}
spells: {draws: 120, paths: 100, periods: 1000}
news: {draws: 120}
regions: {points: [31, 11], draws: 600}
comparison: {bootstrap: 39600, tempered: 10800, runs: 100, ladder: [64, 128, 256, 512], ladder_runs: 20}
# Separate jobs use cores better than threads do. Raise this if you have over 20 cores.
threads: 1
