rule coverage:
    """Ours: how often the intervals of a fit cover the truth."""
    input:
        RUN.exhibits("coverage"),
