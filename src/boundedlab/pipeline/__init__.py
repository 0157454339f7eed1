"""What the Snakefile runs: config, task plans, jobs and stored results."""
