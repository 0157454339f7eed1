rule brock_hommes:
    """Kukacka and Barunik (2016): the Brock-Hommes model by simulated maximum likelihood."""
    input:
        RUN.exhibits("brock_hommes"),
