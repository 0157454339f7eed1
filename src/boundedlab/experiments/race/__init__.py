"""A race of forecasts: its entrants, their scores, and the tests of their differences."""
