"""From the text of a .mod file to a `ModFile`. Nothing in the text is ever run."""
