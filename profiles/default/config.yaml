# Outputs appear atomically, so a killed run can simply start again.
rerun-incomplete: true
# The workflow takes its own lock, which a killed run does not leave behind.
nolock: true
# Exact scheduling costs more than it saves with many small jobs.
scheduler: greedy
# A source that fails must not stop the other downloads and studies.
keep-going: true
