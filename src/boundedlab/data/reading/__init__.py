"""Files as people save them: bytes, cells, layout, then dates and numbers. Needs no pandas."""
