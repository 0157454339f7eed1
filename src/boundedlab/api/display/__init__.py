"""A fit as tables, plots and a page."""
