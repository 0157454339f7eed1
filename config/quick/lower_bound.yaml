particles: 48
adaptive: {mutations: 1}
importance:
  {step_draws: 48, most_steps: 6, round_draws: 16, most_rounds: 1, draws: 48, guided_particles: 32,
   extra_batches: 0}
paths: {batch: 32, most_batches: 2, effective_size: 30}
runs: 1
filter: guided
filter_particles: {bootstrap: 2000, tempered: 500, guided: 32}
# Whether the paper's solver solves any of so few draws is chance.
checks_to_run: [civilian]
check_particles: 16
filtering: {particles: 500, draws: 6}
spells: {draws: 12, paths: 20, periods: 1000}
news: {draws: 2}
regions: {points: [7, 4], draws: 4}
comparison: {bootstrap: 2000, tempered: 540, runs: 20, ladder: [32, 64], ladder_runs: 5}
threads: 1
