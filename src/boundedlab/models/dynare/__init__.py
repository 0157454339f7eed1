"""Forward-looking models in the language of Dynare: read, linearised, solved and filtered."""
