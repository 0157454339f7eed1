# Defaults. Override them with --config or --configfile; see docs/configuration.md.
data: bundled # bundled, download or a folder
scale: quick # quick or paper
seed: 20210211
run: null # the report's folder; <scale>-<data> if empty
studies: null # all if empty
