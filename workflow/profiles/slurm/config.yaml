# boundedlab run --profile workflow/profiles/slurm; see docs/clusters.md.
# Each rule declares its own threads, memory and run time.
executor: slurm
jobs: 100
# Shared file systems can be slow to show a finished job's output.
latency-wait: 60
# A job that was pre-empted or timed out goes on from its last checkpoint.
retries: 1
