"""A fit as a zip of JSON, which later releases open and which holds no code."""
