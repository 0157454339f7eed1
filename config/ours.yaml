# The studies that are our own and replicate no paper, in the order of their chapters.
- forecast_race
- coverage
