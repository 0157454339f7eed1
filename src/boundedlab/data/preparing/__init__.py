"""From a user's files to the sample that a model explains."""
