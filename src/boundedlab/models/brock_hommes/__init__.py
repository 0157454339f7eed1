"""Brock and Hommes (1998), as Kukacka and Barunik (2016) estimate it."""
