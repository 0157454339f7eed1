# Outputs appear atomically, so a killed run can simply start again.
rerun-incomplete: true
# The workflow takes its own lock, which a killed run does not leave behind.
nolock: true
# Exact scheduling costs more than it saves with many small jobs.
scheduler: greedy
# A source that fails must not stop the other downloads and studies.
keep-going: true
# Snakemake wakes once a timespan for every job that has ended. At its default of a second, that
# takes an eighth of a core late in a long run. It also waits this long before it exits.
max-jobs-per-timespan: 300/3s
