rule animal_spirits:
    """Jang and Sacht (2014): animal spirits by moment matching."""
    input:
        RUN.exhibits("animal_spirits"),
