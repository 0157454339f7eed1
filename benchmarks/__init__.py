"""Speed beside what a competent user would write: `make bench`."""
