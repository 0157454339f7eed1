"""`estimate`, `compare` and `load`, and the results that they return."""
