"""Our own study: how often the intervals of a fit cover the truth."""
