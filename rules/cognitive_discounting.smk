rule cognitive_discounting:
    """Andrade, Cordeiro and Lambais (2022): cognitive discounting with robust confidence sets."""
    input:
        RUN.exhibits("cognitive_discounting"),
