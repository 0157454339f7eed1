"""`boundedlab.compare`."""
