"""Intervals and confidence sets that survive weak identification."""
