rule heuristic_switching:
    """Kukacka and Sacht (2021): heuristic switching by simulated maximum likelihood."""
    input:
        RUN.exhibits("heuristic_switching"),
