rule forecast_race:
    """Our own study: which of the models forecasts best, on the same data."""
    input:
        RUN.exhibits("forecast_race"),
