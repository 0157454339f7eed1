# Defaults. Override them with --config or --configfile; see docs/configuration.md.
data: bundled # bundled, download or a folder
scale: quick # quick or paper
seed: 20210211
run: null # the report's folder; <scale>-<data> if empty
studies: null # all if empty, unless there are models
models: {} # chapters on models and data of your own; see docs/own-model.md

# For data=download; see docs/data.md. Times are in seconds.
downloads:
  addresses:
    fred_api: https://api.stlouisfed.org/fred
    fred_csv: https://fred.stlouisfed.org/graph/fredgraph.csv
    alfred_csv: https://alfred.stlouisfed.org/graph/alfredgraph.csv
    yahoo: https://{host}
  published:
    awm: https://eabcn.org/sites/default/files/2026-09/AWMD_Sep2026.zip # if awm18 is gone
    awm15: https://eabcn.org/sites/default/files/awm19up15.csv # inferred from the next
    awm18: https://eabcn.org/sites/default/files/awm19up18.csv
    laubach_williams: https://www.newyorkfed.org/medialibrary/media/research/economists/williams/data/Laubach_Williams_current_estimates.xlsx
  timeout: 60
  attempts: 4
  backoff: 10 # the waits add up to over a minute, for which FRED's limit holds
  longest_wait: 120
  interval: 0.6 # FRED allows 120 requests a minute
