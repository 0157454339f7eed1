rule lower_bound:
    """Hirose, Iiboshi, Shintani and Ueda (2022): the zero lower bound, by sequential Monte Carlo."""
    input:
        RUN.exhibits("lower_bound"),
