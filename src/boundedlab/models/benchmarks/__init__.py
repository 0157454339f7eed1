"""Statistical models that an economic one has to beat."""
