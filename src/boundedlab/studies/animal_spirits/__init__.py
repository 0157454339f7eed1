"""Jang and Sacht (2014): animal spirits by moment matching."""
